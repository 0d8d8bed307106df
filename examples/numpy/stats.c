/* Divides an array by its sum. It leaks a dtype, which `cagelink run --check demo.py` finds. */
#include <Python.h>
#include <numpy/arrayobject.h>

static PyObject *shares(PyObject *Py_UNUSED(module), PyObject *values) {
    PyArray_Descr *dtype = PyArray_DescrFromType(NPY_DOUBLE);
    PyObject *array = PyArray_FROMANY(values, dtype->type_num, 1, 1, NPY_ARRAY_ENSURECOPY);
    if (!array) return NULL;

    double *items = PyArray_DATA((PyArrayObject *)array), sum = 0;
    npy_intp count = PyArray_SIZE((PyArrayObject *)array);
    for (npy_intp i = 0; i < count; i++) sum += items[i];
    for (npy_intp i = 0; i < count; i++) items[i] /= sum;
    return array;
}

static PyMethodDef methods[] = {{"shares", shares, METH_O, NULL}, {NULL, NULL, 0, NULL}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "stats", .m_methods = methods};

PyMODINIT_FUNC PyInit_stats(void) {
    import_array();
    return PyModule_Create(&definition);
}
