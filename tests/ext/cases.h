/* Each CASE is a function of up to four objects, `a` to `d`, in which Ellipsis stands for null. */
#include "common.h"

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#pragma GCC diagnostic ignored "-Wunused-function"

#define SINCE(minor) (PY_MINOR_VERSION >= (minor))
#define B Py_BuildValue
#define TEXT(object) ((object) ? PyUnicode_AsUTF8(object) : NULL)
#define INT(object) ((int)PyLong_AsLong(object))
#define CLASS(object) ((PyTypeObject *)(object))

static PyMethodDef functions[200];

#define BODY(name)                                                                        \
    static PyObject *name##_body(PyObject *, PyObject *, PyObject *, PyObject *, PyObject *); \
    FUNCTION(name) {                                                                      \
        PyObject *given[4] = {NULL};                                                      \
        for (Py_ssize_t i = 0; i < PyTuple_Size(args); i++)                               \
            if (PyTuple_GetItem(args, i) != Py_Ellipsis) given[i] = PyTuple_GetItem(args, i); \
        return name##_body(self, given[0], given[1], given[2], given[3]);                   \
    }                                                                                     \
    __attribute__((constructor)) static void add_##name(void) {                           \
        PyMethodDef *entry = functions;                                                   \
        while (entry->ml_name) entry++;                                                   \
        *entry = (PyMethodDef){#name, name, METH_VARARGS, NULL};                          \
    }                                                                                     \
    static PyObject *name##_body(PyObject *self, PyObject *a, PyObject *b, PyObject *c, PyObject *d)

#define CASE(name, result) BODY(name) { return result; }

static inline PyObject *number(long long value) {
    return PyErr_Occurred() ? NULL : PyLong_FromLongLong(value);
}

static inline PyObject *or_none(PyObject *result) {
    return result || PyErr_Occurred() ? result : Py_NewRef(Py_None);
}

#define NUMBER(name, value) CASE(name, number(value))
#define DOES(name, action) BODY(name) { action; return or_none(NULL); }

/* For a call that gives a status and leaves a new reference in `out`, or else null. */
#define FINDS(name, call)                                                             \
    BODY(name) {                                                                      \
        PyObject *out = Py_Ellipsis;                                                  \
        int status = call;                                                            \
        if (status < 0 && out) PyErr_SetString(PyExc_AssertionError, "out is not null"); \
        return status < 0 ? NULL : B("iN", status, or_none(out));                     \
    }

/* A copy of a list or a dict that C has made, which the host has not seen. */
static inline PyObject *made_in_c(PyObject *object) {
    PyObject *copy, *key, *value;
    Py_ssize_t position = 0;
    if (PyList_CheckExact(object)) {
        copy = PyList_New(0);
        while (position < PyList_Size(object)) PyList_Append(copy, PyList_GetItem(object, position++));
    } else if (PyDict_CheckExact(object)) {
        copy = PyDict_New();
        while (PyDict_Next(object, &position, &key, &value)) PyDict_SetItem(copy, key, value);
    } else copy = Py_NewRef(object);
    return copy;
}

/* Calls the case named `a` on a copy of `b`, and gives that too. */
BODY(on_copy) {
    PyObject *copy = made_in_c(b), *rest = B("OOO", copy, or_dots(c), or_dots(d));
    PyMethodDef *entry = functions;
    while (strcmp(entry->ml_name, PyUnicode_AsUTF8(a))) entry++;
    PyObject *result = entry->ml_meth(self, rest);
    Py_DECREF(rest);
    return B("NN", result, copy);
}
