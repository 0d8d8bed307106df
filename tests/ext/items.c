/* Containers that cross with many items, and numbers that come and go. */
#include "cases.h"

static PyObject *kept;

/* Keeps a pointer and no count, which is good for as long as anything else holds the object. */
DOES(point_at, kept = a)
CASE(pointed_at, Py_NewRef(kept))

/* The same to an item of a new list of numbers and strings, which it returns. */
BODY(pointing_into_new) {
    PyObject *list = PyList_New(0);
    for (long i = 0; i < 200; i++) {
        PyObject *item = i % 2 ? PyUnicode_FromFormat("item %ld", i) : PyLong_FromLong(i + 5000);
        PyList_Append(list, item);
        Py_DECREF(item);
        if (i == INT(a)) kept = item;
    }
    return list;
}

/* A copy that shares no object with `object`, but for those of other types. */
static PyObject *rebuilt(PyObject *object) {
    PyObject *copy, *key, *value;
    Py_ssize_t position = 0;
    if (PyLong_CheckExact(object)) return PyLong_FromLongLong(PyLong_AsLongLong(object));
    if (PyFloat_CheckExact(object)) return PyFloat_FromDouble(PyFloat_AS_DOUBLE(object));
    if (PyUnicode_CheckExact(object)) return PyUnicode_FromString(PyUnicode_AsUTF8(object));
    if (PyDict_Check(object)) {
        for (copy = PyDict_New(); PyDict_Next(object, &position, &key, &value);) {
            PyDict_SetItem(copy, key = rebuilt(key), value = rebuilt(value));
            Py_DECREF(key);
            Py_DECREF(value);
        }
    } else if (PyList_CheckExact(object)) {
        for (copy = PyList_New(0); position < PyList_GET_SIZE(object); Py_DECREF(value))
            PyList_Append(copy, value = rebuilt(PyList_GET_ITEM(object, position++)));
    } else if (PyTuple_CheckExact(object)) {
        for (copy = PyTuple_New(PyTuple_GET_SIZE(object)); position < Py_SIZE(copy); position++)
            PyTuple_SET_ITEM(copy, position, rebuilt(PyTuple_GET_ITEM(object, position)));
    } else copy = Py_NewRef(object);
    return copy;
}

static void walk(PyObject *object) {
    PyObject *key, *value;
    Py_ssize_t position = 0;
    if (PyDict_Check(object))
        for (; PyDict_Next(object, &position, &key, &value); walk(value)) walk(key);
    else if (PyList_Check(object) || PyTuple_Check(object))
        while (position < PySequence_Fast_GET_SIZE(object)) {
            walk(PySequence_Fast_GET_ITEM(object, position));
            position++;
        }
}

CASE(rebuild, rebuilt(a))
DOES(read_all, walk(a))

/* Reads down a chain of lists, each of which is the only item of the one before. */
BODY(depth) {
    long depth = 0;
    for (; PyList_Check(a); depth++) a = PyList_GET_ITEM(a, 0);
    return PyLong_FromLong(depth);
}

/* Two new lists that share their one item. Only the second is returned, after the first has gone. */
BODY(sharing_an_item) {
    PyObject *item = PyFloat_FromDouble(0.25), *first = B("[O]", item), *second = B("[N]", item);
    Py_DECREF(PyObject_CallOneArg(a, first));
    Py_DECREF(first);
    for (int turn = 0; turn < 200; turn++) Py_DECREF(PyObject_CallFunction(a, "d", turn + 0.5));
    return second;
}

MODULE(items) { return PyModule_Create(&definition); }
