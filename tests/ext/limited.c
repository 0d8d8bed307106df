/* A module in the limited API of Python 3.12 or later. */
#include <Python.h>

static PyObject *caught(PyObject *Py_UNUSED(module), PyObject *action) {
    Py_XDECREF(PyObject_CallNoArgs(action));
    return PyErr_GetRaisedException();
}

static PyMethodDef functions[] = {{"caught", caught, METH_O, NULL}, {NULL, NULL, 0, NULL}};

static PyModuleDef_Slot slots[] = {
    {Py_mod_multiple_interpreters, Py_MOD_PER_INTERPRETER_GIL_SUPPORTED},
#ifdef Py_mod_gil
    {Py_mod_gil, Py_MOD_GIL_NOT_USED},
#endif
    {0, NULL},
};

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, .m_name = "limited", .m_methods = functions, .m_slots = slots,
};

PyMODINIT_FUNC PyInit_limited(void) { return PyModuleDef_Init(&definition); }
