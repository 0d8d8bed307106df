/* Each CASE is told whether to have its fault. ENTRY makes it a function, and ROW lists that. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <structmember.h>

#define CASE(name) static PyObject *name(int faulty, PyObject *arg __attribute__((unused)))
#define ENTRY(name)                                                                     \
    static PyObject *name##_entry(PyObject *Py_UNUSED(module), PyObject *args) {        \
        int faulty;                                                                     \
        PyObject *arg = Py_None;                                                        \
        return PyArg_ParseTuple(args, "p|O", &faulty, &arg) ? name(faulty, arg) : NULL; \
    }
#define ROW(name) {#name, name##_entry, METH_VARARGS, NULL},
