#include <Python.h>

/* Counts the items of a list that are true. */
static PyObject *count(PyObject *Py_UNUSED(module), PyObject *list) {
    Py_ssize_t size = PyList_Size(list), total = 0;
    if (size < 0) return NULL;
    for (Py_ssize_t i = 0; i < size; i++) {
        PyObject *item = Py_NewRef(PyList_GET_ITEM(list, i));
        int truth = PyObject_IsTrue(item);
        Py_DECREF(item);
        if (truth < 0) return NULL;
        total += truth;
    }
    return PyLong_FromSsize_t(total);
}

static PyMethodDef methods[] = {{"count", count, METH_O, NULL}, {NULL, NULL, 0, NULL}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "flags", .m_methods = methods};

PyMODINIT_FUNC PyInit_flags(void) { return PyModule_Create(&definition); }
