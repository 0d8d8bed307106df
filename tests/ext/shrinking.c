/* Builders that ask for megabytes and keep two bytes, and one that keeps them all. */
#include <Python.h>

enum { ROOM = 4 << 20 };

static PyObject *text(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(nothing)) {
    PyObject *result = PyUnicode_New(ROOM, 127);
    if (!result) return NULL;
    memcpy(PyUnicode_DATA(result), "ok", 2);
    if (PyUnicode_Resize(&result, 2) < 0) Py_CLEAR(result);
    return result;
}

static PyObject *block(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(nothing)) {
    char *volatile large = malloc(ROOM);
    if (!large) return PyErr_NoMemory();
    memcpy(large, "ok", 2);
    char *volatile small = realloc(large, 2);
    if (!small) return free(large), PyErr_NoMemory();
    PyObject *result = PyUnicode_FromStringAndSize(small, 2);
    free(small);
    return result;
}

static PyObject *kept(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(nothing)) {
    static void **volatile newest;
    void **large = malloc(ROOM);
    if (!large) return PyErr_NoMemory();
    *large = newest;
    newest = large;
    return PyUnicode_FromString("ok");
}

static PyMethodDef methods[] = {
    {"text", text, METH_NOARGS, NULL},
    {"block", block, METH_NOARGS, NULL},
    {"kept", kept, METH_NOARGS, NULL},
    {NULL, NULL, 0, NULL},
};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "shrinking", .m_methods = methods};

PyMODINIT_FUNC PyInit_shrinking(void) { return PyModule_Create(&definition); }
