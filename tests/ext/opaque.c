/* A module for abi3t, which sees no field of any object. It is built with CPython's own headers. */
#define Py_TARGET_ABI3T 0x030f0000
#include <Python.h>

#pragma GCC diagnostic ignored "-Wunused-parameter"

static PyTypeObject *box_type;

static PyObject *swap(PyObject *self, PyObject *args) {
    long *value = PyObject_GetTypeData(self, box_type), old = *value;
    const char *text;
    Py_ssize_t length;
    if (!PyArg_ParseTuple(args, "s#", &text, &length)) return NULL;
    *value = length;
    return Py_BuildValue("ly#", old, text, length);
}

static PyObject *facts(PyObject *module, PyObject *sized) {
    PyObject *fresh = PyList_New(0);
    Py_ssize_t count = Py_REFCNT(fresh);
    Py_DECREF(fresh);
    return Py_BuildValue("NnniK", PyUnicode_FromFormat("%T", sized), Py_SIZE(sized), count,
                         Py_IS_TYPE(sized, &PyList_Type), (unsigned long long)Py_Version);
}

static PyObject *leak(PyObject *module, PyObject *object) {
    Py_INCREF(object); /* leak */
    return Py_NewRef((PyObject *)Py_TYPE(object));
}

static int set_up(PyObject *module) {
    static PyMethodDef methods[] = {{"swap", swap, METH_VARARGS, NULL}, {0}};
    PySlot slots[] = {PySlot_STATIC_DATA(Py_tp_name, "opaque.Box"), PySlot_STATIC_DATA(Py_tp_methods, methods),
                      PySlot_SIZE(Py_tp_extra_basicsize, sizeof(long)), PySlot_END};
    box_type = (PyTypeObject *)PyType_FromSlots(slots);
    return box_type ? PyModule_AddType(module, box_type) : -1;
}

PyABIInfo_VAR(abi);
static PyMethodDef functions[] = {{"facts", facts, METH_O, NULL}, {"leak", leak, METH_O, NULL}, {0}};
static PySlot slots[] = {PySlot_STATIC_DATA(Py_mod_abi, &abi), PySlot_STATIC_DATA(Py_mod_methods, functions),
                         PySlot_FUNC(Py_mod_exec, set_up), PySlot_END};

PyMODEXPORT_FUNC PyModExport_opaque(void) { return slots; }
