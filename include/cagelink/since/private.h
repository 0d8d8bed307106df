/* Names with an underscore that generated code and backports call on CPython. */
#ifndef CAGELINK_SINCE_PRIVATE_H
#define CAGELINK_SINCE_PRIVATE_H

#if _Py_SINCE(11)
PyAPI_FUNC(PyObject *) _PyObject_GenericGetAttrWithDict(
    PyObject *, PyObject *name, PyObject *dict, int suppress);
PyAPI_FUNC(int) _PyObject_GenericSetAttrWithDict(
    PyObject *, PyObject *name, PyObject *value, PyObject *dict);
PyAPI_FUNC(PyObject *) _PyStack_AsDict(PyObject *const *values, PyObject *names);
PyAPI_FUNC(PyObject *) _PyLong_Copy(PyLongObject *);
#endif

#if _Py_SINCE(11) && _Py_BEFORE(13)
PyAPI_FUNC(int) _PySet_Update(PyObject *set, PyObject *items);
PyAPI_FUNC(PyTypeObject *) _PyType_CalculateMetaclass(PyTypeObject *least, PyObject *bases);
/* Each writes up to three characters, and returns how many. */
PyAPI_FUNC(int) _PyUnicode_ToFoldedFull(Py_UCS4, Py_UCS4 *result);
PyAPI_FUNC(int) _PyUnicode_ToLowerFull(Py_UCS4, Py_UCS4 *result);
PyAPI_FUNC(int) _PyUnicode_ToTitleFull(Py_UCS4, Py_UCS4 *result);
PyAPI_FUNC(int) _PyUnicode_ToUpperFull(Py_UCS4, Py_UCS4 *result);
#endif

#if _Py_SINCE(11) && _Py_BEFORE(14)
PyAPI_FUNC(FILE *) _Py_fopen_obj(PyObject *path, const char *mode);
#endif

#if _Py_SINCE(12)
PyAPI_FUNC(void) _PyErr_ChainExceptions1(PyObject *exception);
#endif

#if _Py_SINCE(12) && !_Py_BEFORE(12) && _Py_BEFORE(14)
/* An object that is given this count stays for good, whether it is linked or not. */
#define _Py_IMMORTAL_REFCNT (PY_SSIZE_T_MAX / 4 + 1 + ((Py_ssize_t)1 << 40))
#endif

#if _Py_SINCE(14)
PyAPI_FUNC(void) _Py_SetImmortal(PyObject *);
PyAPI_FUNC(PyLockStatus) _PyMutex_LockTimed(PyMutex *, PyTime_t nanoseconds, int flags);
#endif

#if _Py_SINCE(13)
PyAPI_FUNC(PyObject *) _PyType_LookupRef(PyTypeObject *, PyObject *name);
#endif

#endif
