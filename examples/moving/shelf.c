/* An ordinary extension: it keeps C objects on a list that is in a cycle. Only where() knows about cagelink. */
#include <Python.h>

static PyObject *shelf;
static long jars_freed;

static void jar_dealloc(PyObject *self)
{
    jars_freed++;
    PyObject_Free(self);
}

static PyTypeObject JarType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "shelf.Jar",
    .tp_basicsize = sizeof(PyObject),
    .tp_dealloc = jar_dealloc,
    .tp_flags = Py_TPFLAGS_DEFAULT,
};

static PyObject *fill(PyObject *Py_UNUSED(module), PyObject *args)
{
    int count;
    if (!PyArg_ParseTuple(args, "i", &count))
        return NULL;
    Py_CLEAR(shelf);
    if (!(shelf = PyList_New(0)))
        return NULL;
    for (int i = 0; i < count; i++) {
        PyObject *jar = PyObject_New(PyObject, &JarType);
        PyObject *place = jar ? Py_BuildValue("[OO]", jar, shelf) : NULL;
        int failed = !place || PyList_Append(shelf, place) < 0;
        Py_XDECREF(place);
        Py_XDECREF(jar);
        if (failed)
            return NULL;
    }
    Py_RETURN_NONE;
}

/* The list's PyObject *, the address of the managed list behind it, and its length. */
static PyObject *where(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(args))
{
    if (!shelf)
        return PyErr_Format(PyExc_RuntimeError, "there is no list; call fill() first");
    return Py_BuildValue("nnn", (Py_ssize_t)shelf, (Py_ssize_t)shelf->ob_pypy_link,
                         PyList_Size(shelf));
}

static PyObject *drop(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(args))
{
    Py_CLEAR(shelf);
    Py_RETURN_NONE;
}

static PyObject *new_jar(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(args))
{
    return PyObject_New(PyObject, &JarType);
}

static PyObject *freed(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(args))
{
    return PyLong_FromLong(jars_freed);
}

static PyMethodDef methods[] = {
    {"fill", fill, METH_VARARGS, "Makes a list of that many places, each a jar and the list."},
    {"where", where, METH_NOARGS, "Says where the list is."},
    {"drop", drop, METH_NOARGS, "Lets go of the list."},
    {"new_jar", new_jar, METH_NOARGS, "Makes a jar that is in no cycle."},
    {"freed", freed, METH_NOARGS, "Counts the jars deallocated so far."},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, .m_name = "shelf", .m_size = -1, .m_methods = methods,
};

PyMODINIT_FUNC PyInit_shelf(void)
{
    return PyType_Ready(&JarType) < 0 ? NULL : PyModule_Create(&definition);
}
