/* What differs between the versions of CPython that can be the host. */
#include "common.h"

static PyObject *answer(PyObject *self, PyObject *args, PyObject *keywords) {
    return PyLong_FromLong(42);
}

FUNCTION(make_callable) {
    ((PyTypeObject *)args)->tp_call = answer;
    PyType_Modified((PyTypeObject *)args);
    Py_RETURN_NONE;
}

FUNCTION(has_call_slot) { return PyBool_FromLong(Py_TYPE(args)->tp_call != NULL); }

/* Whether two ints of one value are one object, and whether that is the argument. */
FUNCTION(is_small) {
    long value = PyLong_AsLong(args);
    PyObject *one = PyLong_FromLong(value), *other = PyLong_FromLong(value);
    PyObject *result = Py_BuildValue("iiO", one == other, one == args, one);
    Py_XDECREF(one);
    Py_XDECREF(other);
    return result;
}

/* An instance of a subclass of tuple, allocated and filled by hand. */
FUNCTION(pair_of_class) {
    PyObject *pair = ((PyTypeObject *)args)->tp_alloc((PyTypeObject *)args, 2);
    for (int i = 0; pair && i < 2; i++) PyTuple_SET_ITEM(pair, i, PyLong_FromLong(5000 + i));
    return pair;
}

static PyObject *kept;

FUNCTION(keep) {
    Py_XSETREF(kept, Py_NewRef(args));
    Py_RETURN_NONE;
}

FUNCTION(is_kept) { return PyBool_FromLong(args == kept); }

FUNCTION(release) {
    Py_CLEAR(kept);
    Py_RETURN_NONE;
}

FUNCTION(call) { return PyObject_CallNoArgs(args); }

static PyMethodDef functions[] = {
    ENTRY(make_callable, METH_O), ENTRY(has_call_slot, METH_O), ENTRY(is_small, METH_O),
    ENTRY(pair_of_class, METH_O), ENTRY(keep, METH_O), ENTRY(is_kept, METH_O),
    ENTRY(release, METH_NOARGS), ENTRY(call, METH_O), {0},
};

MODULE(hosts) { return PyModule_Create(&definition); }
