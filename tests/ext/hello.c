/* The smallest useful extension, for the tests of building and loading. */
#include <Python.h>

static PyObject *twice(PyObject *self, PyObject *arg)
{
    (void)self;
    long value = PyLong_AsLong(arg);
    if (value == -1 && PyErr_Occurred())
        return NULL;
    return PyLong_FromLong(2 * value);
}

static PyMethodDef methods[] = {{"twice", twice, METH_O, NULL}, {NULL, NULL, 0, NULL}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "hello", .m_methods = methods};

PyMODINIT_FUNC PyInit_hello(void)
{
    return PyModuleDef_Init(&definition);
}
