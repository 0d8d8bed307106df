/* Two common mistakes, for `cagelink run --check examples/leaky/demo.py` to find. */
#include <Python.h>

/* Returns the length of each word. The list leaks when one of them has none. */
static PyObject *lengths(PyObject *Py_UNUSED(module), PyObject *words) {
    PyObject *result = PyList_New(0);
    if (!result) return NULL;
    for (Py_ssize_t i = 0; i < PyList_Size(words); i++) {
        Py_ssize_t length = PyObject_Length(PyList_GetItem(words, i));
        if (length < 0) return NULL;
        PyObject *number = PyLong_FromSsize_t(length);
        int status = number ? PyList_Append(result, number) : -1;
        Py_XDECREF(number);
        if (status < 0) {
            Py_DECREF(result);
            return NULL;
        }
    }
    return result;
}

/* Prints the first word, and releases a reference that it only borrowed. */
static PyObject *greet(PyObject *Py_UNUSED(module), PyObject *words) {
    PyObject *first = PyList_GetItem(words, 0);
    if (!first) return NULL;
    PySys_FormatStdout("Hello, %S\n", first);
    Py_DECREF(first);
    Py_RETURN_NONE;
}

static PyMethodDef methods[] = {
    {"lengths", lengths, METH_O, NULL},
    {"greet", greet, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "words", .m_methods = methods};

PyMODINIT_FUNC PyInit_words(void) { return PyModule_Create(&definition); }
