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
PyAPI_FUNC(int) _PySlice_GetLongIndices(
    PySliceObject *, PyObject *length, PyObject **start, PyObject **stop, PyObject **step);
#define _PyObject_ASSERT(op, holds) assert(holds)
#define _PyObject_ASSERT_WITH_MSG(op, holds, message) assert(holds)
#define _PyUnicodeWriter_PrepareKind(writer, wanted) \
    ((int)(wanted) <= (writer)->kind                 \
         ? 0                                         \
         : _PyUnicodeWriter_PrepareInternal(writer, 0, (int)(wanted) == 2 ? 0xffff : 0x10ffff))
#define _PyBaseExceptionGroup_Check(op) PyObject_TypeCheck(op, (PyTypeObject *)PyExc_BaseExceptionGroup)
#define _PyByteArray_CAST(op) ((PyByteArrayObject *)(op))
#define _PyBytes_CAST(op) ((PyBytesObject *)(op))
#define _PyList_CAST(op) ((PyListObject *)(op))
#define _PyCFunctionObject_CAST(op) ((PyCFunctionObject *)(op))
#define _PyCMethodObject_CAST(op) ((PyCMethodObject *)(op))
#endif

#if _Py_SINCE(11) && _Py_BEFORE(12)
PyAPI_FUNC(Py_ssize_t) _PyEval_RequestCodeExtraIndex(freefunc);
#endif
#if _Py_SINCE(12) && !_Py_BEFORE(12)
#define _PyEval_RequestCodeExtraIndex PyUnstable_Eval_RequestCodeExtraIndex
#define _PyCode_GetExtra PyUnstable_Code_GetExtra
#define _PyCode_SetExtra PyUnstable_Code_SetExtra
#define _PyLong_IsCompact PyUnstable_Long_IsCompact
#define _PyLong_CompactValue PyUnstable_Long_CompactValue
#define _Py_NewReferenceNoTotal _Py_NewReference
#define _Py_IsImmortal(op) _Py_GET_IMMORTALITY(_PyObject_CAST(op))
#define _PyFloat_CAST(op) ((PyFloatObject *)(op))
#define _PyFunction_CAST(op) ((PyFunctionObject *)(op))
#define _PyMethod_CAST(op) ((PyMethodObject *)(op))
#define _PySet_CAST(op) ((PySetObject *)(op))
#endif
#if _Py_SINCE(12)
PyAPI_FUNC(int) _Py_GET_IMMORTALITY(PyObject *);
#endif
#if _Py_SINCE(13)
/* It tells only a debug build and a tracer that the object lives again. */
#define _Py_ResurrectReference(op) ((void)(op))
#endif
#if _Py_SINCE(14) && !_Py_BEFORE(14)
#define _PyCFunctionFast_CAST(function) _Py_FUNC_CAST(PyCFunctionFast, function)
#define _PyCFunctionWithKeywords_CAST(function) _Py_FUNC_CAST(PyCFunctionWithKeywords, function)
#define _PyCFunctionFastWithKeywords_CAST(function) _Py_FUNC_CAST(PyCFunctionFastWithKeywords, function)
#endif

#if _Py_SINCE(11) && _Py_BEFORE(13)
PyAPI_FUNC(int) _PySet_Update(PyObject *set, PyObject *items);
PyAPI_FUNC(int) _PyDict_Next(
    PyObject *, Py_ssize_t *position, PyObject **key, PyObject **value, Py_hash_t *hash);
PyAPI_FUNC(int) _PyObject_GetMethod(PyObject *, PyObject *name, PyObject **method);
PyAPI_FUNC(PyObject *) _PyUnicode_JoinArray(
    PyObject *separator, PyObject *const *items, Py_ssize_t count);
PyAPI_FUNC(char *) _PyMem_Strdup(const char *);
PyAPI_FUNC(char *) _PyMem_RawStrdup(const char *);
#define _PyDict_GetItemWithError PyDict_GetItemWithError
#define _PyInterpreterState_Get PyInterpreterState_Get
#define _PyInterpreterState_GetConfig(interpreter) ((void)(interpreter), _Py_GetConfig())
#define PY_ITERSEARCH_COUNT 1
#define PY_ITERSEARCH_INDEX 2
#define PY_ITERSEARCH_CONTAINS 3
PyAPI_FUNC(PyTypeObject *) _PyType_CalculateMetaclass(PyTypeObject *least, PyObject *bases);
/* Each writes up to three characters, and returns how many. */
PyAPI_FUNC(int) _PyUnicode_ToFoldedFull(Py_UCS4, Py_UCS4 *result);
PyAPI_FUNC(int) _PyUnicode_ToLowerFull(Py_UCS4, Py_UCS4 *result);
PyAPI_FUNC(int) _PyUnicode_ToTitleFull(Py_UCS4, Py_UCS4 *result);
PyAPI_FUNC(int) _PyUnicode_ToUpperFull(Py_UCS4, Py_UCS4 *result);
#endif

#if _Py_BEFORE(13)
PyAPI_FUNC(int) _PyArg_NoKwnames(const char *name, PyObject *kwnames);
PyAPI_FUNC(int) _PyDict_HasOnlyStringKeys(PyObject *);
PyAPI_FUNC(PyObject *) _PyThreadState_GetDict(PyThreadState *);
PyAPI_FUNC(void) _Py_RestoreSignals(void);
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

#if _Py_SINCE(14) && !_Py_BEFORE(14)
/* The count of a static object, and the flags that go with it, for which our header has no field.
 * `cagelink install` and `cagelink.load` drop an initialiser that sets them. */
#define _Py_IMMORTAL_INITIAL_REFCNT (PY_SSIZE_T_MAX / 4 + 1 + ((Py_ssize_t)1 << 40))
#define _Py_STATIC_FLAG_BITS _Py_static_flag_bits
enum { _Py_static_flag_bits };
#endif

#if _Py_SINCE(14)
PyAPI_FUNC(void) _Py_SetImmortal(PyObject *);
PyAPI_FUNC(PyLockStatus) _PyMutex_LockTimed(PyMutex *, PyTime_t nanoseconds, int flags);
#endif

#if _Py_SINCE(13)
PyAPI_FUNC(PyObject *) _PyType_LookupRef(PyTypeObject *, PyObject *name);
#endif

#endif
