/* Names with an underscore that generated code and backports call on CPython. */
#ifndef CAGELINK_SINCE_PRIVATE_H
#define CAGELINK_SINCE_PRIVATE_H

#if _Py_SINCE(11)
PyAPI_FUNC(PyObject *) _PyObject_GenericGetAttrWithDict(
    PyObject *, PyObject *name, PyObject *dict, int suppress);
PyAPI_FUNC(PyObject *) _PyStack_AsDict(PyObject *const *values, PyObject *names);
PyAPI_FUNC(PyObject *) _PyLong_Copy(PyLongObject *);
#endif

#if _Py_SINCE(11) && _Py_BEFORE(14)
PyAPI_FUNC(FILE *) _Py_fopen_obj(PyObject *path, const char *mode);
#endif

#if _Py_SINCE(13)
PyAPI_FUNC(PyObject *) _PyType_LookupRef(PyTypeObject *, PyObject *name);
#endif

#endif
