/* Shorthand that the test extensions share. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <structmember.h>

#pragma GCC diagnostic ignored "-Wunused-parameter"

#define FUNCTION(name) static PyObject *name(PyObject *self, PyObject *args)
#define ENTRY(name, flags) {#name, (PyCFunction)(void (*)(void))name, flags, NULL}
#define PARSE(...) if (!PyArg_ParseTuple(args, __VA_ARGS__)) return NULL
#define TYPE(name, layout) PyVarObject_HEAD_INIT(NULL, 0).tp_name = name, .tp_basicsize = sizeof(layout)
#define COUNT(array) (sizeof(array) / sizeof *(array))

static inline PyObject *or_dots(PyObject *object) { return object ? object : Py_Ellipsis; }

/* A new reference to what a weak reference leads to, or to None. */
static inline PyObject *referent_of(PyObject *reference) {
#if PY_VERSION_HEX >= 0x030D0000
    PyObject *referent;
    return PyWeakref_GetRef(reference, &referent) ? referent : Py_NewRef(Py_None);
#else
    return Py_XNewRef(PyWeakref_GetObject(reference));
#endif
}

/* Adds types, up to a null one, to a module that may be null. */
static inline PyObject *with_types(PyObject *module, PyTypeObject **types) {
    for (; module && *types; types++)
        if (PyModule_AddType(module, *types) < 0) Py_CLEAR(module);
    return module;
}

#define MODULE(name) \
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = #name, .m_size = -1, \
                                     .m_methods = functions}; \
    PyMODINIT_FUNC PyInit_##name(void)
