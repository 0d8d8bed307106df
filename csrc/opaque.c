/* The macros that are calls in abi3t, where an object has no fields. src/capi/entries.rs exports them. */
#include "Python.h"

PyTypeObject *cagelink_Py_TYPE(PyObject *op) { return Py_TYPE(op); }
int cagelink_Py_IS_TYPE(PyObject *op, PyTypeObject *type) { return Py_IS_TYPE(op, type); }
Py_ssize_t cagelink_Py_SIZE(PyObject *op) { return Py_SIZE(op); }
void cagelink_Py_SET_SIZE(PyVarObject *op, Py_ssize_t size) { Py_SET_SIZE(op, size); }
Py_ssize_t cagelink_Py_REFCNT(PyObject *op) { return Py_REFCNT(op); }
void cagelink__Py_SetRefcnt(PyObject *op, Py_ssize_t count) { Py_SET_REFCNT(op, count); }
