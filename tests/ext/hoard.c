/* Keeps many objects, so that looking at all of them after each test would be slow. */
#include <Python.h>

static PyObject **kept;
static Py_ssize_t count;

static PyObject *keep(PyObject *Py_UNUSED(module), PyObject *object) {
    if (!kept && !(kept = PyMem_Calloc(1 << 20, sizeof *kept))) return PyErr_NoMemory();
    kept[count++] = Py_NewRef(object); /* keep */
    Py_RETURN_NONE;
}

/* Loses the reference that was kept last. */
static PyObject *forget(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(unused)) {
    kept[--count] = NULL;
    Py_RETURN_NONE;
}

static PyObject *leak(PyObject *Py_UNUSED(module), PyObject *object) {
    Py_INCREF(object); /* leak */
    Py_RETURN_NONE;
}

static PyMethodDef methods[] = {
    {"keep", keep, METH_O, NULL},
    {"forget", forget, METH_NOARGS, NULL},
    {"leak", leak, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "hoard", .m_methods = methods};

PyMODINIT_FUNC PyInit_hoard(void) { return PyModuleDef_Init(&definition); }
