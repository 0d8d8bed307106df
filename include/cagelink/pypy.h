/* What PyPy 3.11 declares and CPython 3.11 does not, for the PyPy view. */
#ifndef CAGELINK_PYPY_H
#define CAGELINK_PYPY_H

#if _Py_IN_PYPY
#define PYPY_TRACEMALLOC 1
#define PY_FORMAT_LONG_LONG "ll"
#define PyBUF_SHADOW 0x400
#define PyFloat_STR_PRECISION 12
#define PyErr_WarnPy3k(message, stack_level) 0
#define PyPy_Borrow(holder, item) ((void)0)
#define PyHeapType_GET_MEMBERS(type) ((PyMemberDef *)((char *)(type) + Py_TYPE(type)->tp_basicsize))

PyAPI_DATA(PyObject *) PyExc_ExceptionGroup;
/* A subclass in Python gets the buffer that its `__buffer__` returns. */
PyAPI_DATA(PyTypeObject) PyBufferable_Type;

PyAPI_FUNC(int) PyCode_CheckExact(_PyAnyObject *);
PyAPI_FUNC(int) PyCoro_Check(_PyAnyObject *);
PyAPI_FUNC(int) PyDictProxy_CheckExact(_PyAnyObject *);
PyAPI_FUNC(int) PyFunction_CheckExact(_PyAnyObject *);
PyAPI_FUNC(int) PyMemoryView_CheckExact(_PyAnyObject *);
PyAPI_FUNC(int) PyMethodDescr_CheckExact(_PyAnyObject *);
PyAPI_FUNC(int) PyMethod_CheckExact(_PyAnyObject *);
PyAPI_FUNC(int) PyDateTime_GET_FOLD(_PyAnyObject *);

PyAPI_FUNC(PyObject *) PyFile_FromString(const char *path, const char *mode);
PyAPI_FUNC(PyObject *) PyNumber_Divide(PyObject *, PyObject *);
PyAPI_FUNC(PyObject *) PyNumber_InPlaceDivide(PyObject *, PyObject *);
PyAPI_FUNC(PyObject *) PyObject_Unicode(PyObject *);
PyAPI_FUNC(PyObject *) PyWeakref_LockObject(PyObject *);
PyAPI_FUNC(PyObject *) Py_FindMethod(PyMethodDef *table, PyObject *self, const char *name);

PyAPI_FUNC(PyObject *) PyLong_FromUnicode(wchar_t *, Py_ssize_t length, int base);
PyAPI_FUNC(PyObject *) PyUnicode_EncodeASCII(const wchar_t *, Py_ssize_t length, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_EncodeLatin1(const wchar_t *, Py_ssize_t length, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_EncodeUTF8(const wchar_t *, Py_ssize_t length, const char *errors);
PyAPI_FUNC(int) PyUnicode_EncodeDecimal(wchar_t *, Py_ssize_t length, char *output, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_TransformDecimalToASCII(wchar_t *, Py_ssize_t length);
PyAPI_FUNC(wchar_t) PyUnicode_GetMax(void);
PyAPI_FUNC(void) Py_UNICODE_COPY(wchar_t *target, wchar_t *source, Py_ssize_t length);

PyAPI_FUNC(int) _PyBytes_Eq(PyObject *, PyObject *);
PyAPI_FUNC(void) _PyImport_AcquireLock(void);
PyAPI_FUNC(int) _PyImport_ReleaseLock(void);
PyAPI_FUNC(PyObject *) _PyNamespace_New(PyObject *items);
PyAPI_FUNC(PyObject *) _PyObject_GC_Malloc(size_t);
PyAPI_FUNC(int) _PySet_Next(PyObject *, Py_ssize_t *position, PyObject **key);
PyAPI_FUNC(PyObject *) _Py_strhex(const char *, Py_ssize_t size);
PyAPI_FUNC(PyObject *) _Py_strhex_bytes(const char *, Py_ssize_t size);
#endif

#endif
