/* Uses NumPy's C API. Each function leaks when its first argument is true. */
#define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
#include "common.h"
#include <numpy/arrayobject.h>

FUNCTION(convert) {
    int faulty;
    PyObject *values;
    PARSE("pO", &faulty, &values);
    PyObject *array = PyArray_FROM_OTF(values, NPY_DOUBLE, NPY_ARRAY_IN_ARRAY); /* convert */
    if (!array) return NULL;
    PyObject *size = PyLong_FromSsize_t(PyArray_SIZE((PyArrayObject *)array));
    if (!faulty) Py_DECREF(array);
    return size;
}

FUNCTION(wrap) {
    int faulty;
    PyObject *values;
    PARSE("pO", &faulty, &values);
    npy_intp size = 4;
    PyObject *zeros = PyArray_ZEROS(1, &size, NPY_INT, 0); /* wrap */
    return Py_BuildValue(faulty ? "(OO)" : "(NO)", zeros, values);
}

static PyMethodDef functions[] = {ENTRY(convert, METH_VARARGS), ENTRY(wrap, METH_VARARGS), {0}};

MODULE(arrays) {
    import_array();
    return PyModule_Create(&definition);
}
