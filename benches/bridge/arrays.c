/* Takes a small array and returns one. */
#include <Python.h>
#include <numpy/arrayobject.h>

static PyObject *doubled(PyObject *Py_UNUSED(module), PyObject *values) {
    PyArrayObject *in = (PyArrayObject *)PyArray_FROMANY(values, NPY_DOUBLE, 1, 1, NPY_ARRAY_IN_ARRAY);
    if (!in) return NULL;
    PyObject *out = PyArray_SimpleNew(1, PyArray_DIMS(in), NPY_DOUBLE);
    for (npy_intp i = 0, count = out ? PyArray_SIZE(in) : 0; i < count; i++)
        ((double *)PyArray_DATA((PyArrayObject *)out))[i] = 2 * ((double *)PyArray_DATA(in))[i];
    Py_DECREF(in);
    return out;
}

static PyMethodDef methods[] = {{"doubled", doubled, METH_O, NULL}, {NULL, NULL, 0, NULL}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "arrays", .m_methods = methods};

PyMODINIT_FUNC PyInit_arrays(void) {
    import_array();
    return PyModule_Create(&definition);
}
