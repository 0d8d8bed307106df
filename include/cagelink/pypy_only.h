/* Functions of PyPy's that are macros here, or absent. Its wheels and PyO3 link to them.
 * Only the bridge's own code sees these declarations. */
#ifndef CAGELINK_PYPY_ONLY_H
#define CAGELINK_PYPY_ONLY_H

#ifdef CAGELINK_RUST_VIEW
PyAPI_FUNC(int) PyCode_Check(PyObject *);
PyAPI_FUNC(int) PyCode_CheckExact(PyObject *);
PyAPI_FUNC(int) PyCoro_Check(PyObject *);
PyAPI_FUNC(int) PyDictProxy_CheckExact(PyObject *);
PyAPI_FUNC(int) PyFunction_Check(PyObject *);
PyAPI_FUNC(int) PyFunction_CheckExact(PyObject *);
PyAPI_FUNC(int) PyMemoryView_CheckExact(PyObject *);
PyAPI_FUNC(int) PyMethodDescr_CheckExact(PyObject *);
PyAPI_FUNC(int) PyMethod_CheckExact(PyObject *);
PyAPI_FUNC(int) PyModule_CheckExact(PyObject *);
PyAPI_FUNC(int) PyWeakref_Check(PyObject *);
PyAPI_FUNC(int) PyWeakref_CheckProxy(PyObject *);
PyAPI_FUNC(int) PyWeakref_CheckRef(PyObject *);
PyAPI_FUNC(int) PyWeakref_CheckRefExact(PyObject *);
PyAPI_FUNC(int) PyErr_Warn(PyObject *category, const char *message);
PyAPI_FUNC(void) PyObject_Del(void *);
PyAPI_FUNC(Py_ssize_t) PySet_GET_SIZE(PyObject *);
PyAPI_FUNC(PyObject *) PyWeakref_GET_OBJECT(PyObject *);
PyAPI_FUNC(PyObject *) PyWeakref_LockObject(PyObject *);
PyAPI_FUNC(int) _PyUnicode_Ready(PyObject *);
#endif

#endif
