/* What C does without telling anyone: it keeps pointers, and writes into objects that have crossed. */
#include "common.h"

static const char *kept;

FUNCTION(keep) {
    kept = PyBytes_Check(args) ? PyBytes_AS_STRING(args) : PyUnicode_AsUTF8(args);
    return kept ? Py_NewRef(Py_None) : NULL;
}

FUNCTION(make_kept) {
    PyObject *made = PyObject_IsTrue(args) ? PyBytes_FromString("made in C")
                                           : PyUnicode_FromString("made in C");
    if (made) kept = PyBytes_Check(made) ? PyBytes_AS_STRING(made) : PyUnicode_AsUTF8(made);
    return made;
}

FUNCTION(read_kept) { return PyBytes_FromString(kept); }

FUNCTION(ignore) { Py_RETURN_NONE; }

FUNCTION(address) { return PyLong_FromVoidPtr(args); }

/* Hands `args` a new bytes object, string and tuple, and fills them afterwards. */
FUNCTION(give_then_fill) {
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, 4), *text = PyUnicode_New(4, 127);
    PyObject *pair = PyTuple_New(2);
    if (!bytes || !text || !pair) return NULL;
    if (PyList_Append(args, bytes) || PyList_Append(args, text) || PyList_Append(args, pair))
        return NULL;
    memcpy(PyBytes_AS_STRING(bytes), "late", 4);
    memcpy(PyUnicode_1BYTE_DATA(text), "LATE", 4);
    PyTuple_SET_ITEM(pair, 0, bytes);
    PyTuple_SET_ITEM(pair, 1, text);
    return pair;
}

/* Calls `args` three times with one tuple, whose item it replaces each time. */
FUNCTION(refill) {
    PyObject *results = PyList_New(0), *one = PyTuple_New(1);
    for (long i = 0; results && one && i < 3; i++) {
        PyObject *old = PyTuple_GET_ITEM(one, 0);
        PyTuple_SET_ITEM(one, 0, PyLong_FromLong(1000 + i));
        Py_XDECREF(old);
        PyObject *result = PyObject_CallOneArg(args, one);
        if (!result || PyList_Append(results, result)) Py_CLEAR(results);
        Py_XDECREF(result);
    }
    Py_XDECREF(one);
    return results;
}

FUNCTION(new_float_then_set) {
    PyObject *none = PyTuple_New(0);
    PyObject *made = PyFloat_Type.tp_new((PyTypeObject *)args, none, NULL);
    Py_DECREF(none);
    if (made) ((PyFloatObject *)made)->ob_fval = -7.5;
    return made;
}

FUNCTION(swap_ends) {
    PyObject **items = PySequence_Fast_ITEMS(args), *first = items[0];
    Py_ssize_t last = PyList_GET_SIZE(args) - 1;
    items[0] = items[last];
    items[last] = first;
    Py_RETURN_NONE;
}

/* Overwrites the first item through the array, and returns what a callback then sees. */
FUNCTION(overwrite_then_call) {
    PyObject *list, *item, *callback;
    PARSE("OOO", &list, &item, &callback);
    PyObject **items = PySequence_Fast_ITEMS(list);
    Py_SETREF(items[0], Py_NewRef(item));
    return PyObject_CallNoArgs(callback);
}

/* Takes the last item as Cython's `list.pop` does. */
FUNCTION(pop_by_size) {
    Py_SET_SIZE(args, PyList_GET_SIZE(args) - 1);
    return PyList_GET_ITEM(args, PyList_GET_SIZE(args));
}

FUNCTION(nan_hashes_alike) {
    PyObject *nan = PyFloat_FromDouble(Py_NAN);
    if (!nan) return NULL;
    Py_hash_t before = PyObject_Hash(nan);
    PyObject *result = PyObject_CallNoArgs(args);
    int same = PyObject_Hash(nan) == before;
    Py_DECREF(nan);
    if (!result) return NULL;
    Py_DECREF(result);
    return PyBool_FromLong(same);
}

static PyMethodDef functions[] = {
    ENTRY(keep, METH_O),
    ENTRY(make_kept, METH_O),
    ENTRY(read_kept, METH_NOARGS),
    ENTRY(ignore, METH_VARARGS),
    ENTRY(address, METH_O),
    ENTRY(give_then_fill, METH_O),
    ENTRY(refill, METH_O),
    ENTRY(new_float_then_set, METH_O),
    ENTRY(swap_ends, METH_O),
    ENTRY(overwrite_then_call, METH_VARARGS),
    ENTRY(pop_by_size, METH_O),
    ENTRY(nan_hashes_alike, METH_O),
    {NULL, NULL, 0, NULL},
};

MODULE(unannounced) {
    return PyModule_Create(&definition);
}
