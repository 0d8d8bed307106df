/* What is new in CPython 3.13. */
#ifndef CAGELINK_SINCE_3_13_H
#define CAGELINK_SINCE_3_13_H

/* No limit hides these. */
#if _Py_HOST_FROM(13)
#undef PyObject_DelAttr
#undef PyObject_DelAttrString
PyAPI_FUNC(int) PyObject_DelAttr(PyObject *, PyObject *name);
PyAPI_FUNC(int) PyObject_DelAttrString(PyObject *, const char *name);
PyAPI_FUNC(int) PyMapping_HasKeyWithError(PyObject *, PyObject *key);
PyAPI_FUNC(int) PyMapping_HasKeyStringWithError(PyObject *, const char *key);
typedef _PyCFunctionFast PyCFunctionFast;
typedef _PyCFunctionFastWithKeywords PyCFunctionFastWithKeywords;
#define Py_CAN_START_THREADS 1
PyAPI_FUNC(PyObject *) PyEval_GetFrameBuiltins(void);
PyAPI_FUNC(PyObject *) PyEval_GetFrameGlobals(void);
PyAPI_FUNC(PyObject *) PyEval_GetFrameLocals(void);

#define Py_CONSTANT_NONE 0
#define Py_CONSTANT_FALSE 1
#define Py_CONSTANT_TRUE 2
#define Py_CONSTANT_ELLIPSIS 3
#define Py_CONSTANT_NOT_IMPLEMENTED 4
#define Py_CONSTANT_ZERO 5
#define Py_CONSTANT_ONE 6
#define Py_CONSTANT_EMPTY_STR 7
#define Py_CONSTANT_EMPTY_BYTES 8
#define Py_CONSTANT_EMPTY_TUPLE 9
#endif

#if !_Py_BEFORE(13)
/* A static object is immortal: it starts with the count of None. */
#undef PyObject_HEAD_INIT
#define PyObject_HEAD_INIT(type) {(Py_ssize_t)1 << 40, 0, type},

static inline int _PyLong_AsPid(PyObject *op) {
    long value = PyLong_AsLong(op);
    if (value == (int)value) return (int)value;
    PyErr_SetString(PyExc_OverflowError, "Python int too large to convert to C int");
    return -1;
}
#define PyLong_AsPid _PyLong_AsPid

static inline int _PyLong_AsByteArray(
    PyLongObject *op, unsigned char *bytes, size_t size, int little_endian, int is_signed,
    int with_exceptions) {
    int status = _PyLong_AsByteArrayO(op, bytes, size, little_endian, is_signed);
    if (status < 0 && !with_exceptions) PyErr_Clear();
    return status;
}
#endif

#if _Py_SINCE(13)

PyAPI_FUNC(PyObject *) Py_GetConstant(unsigned int);
PyAPI_FUNC(PyObject *) Py_GetConstantBorrowed(unsigned int);

/* These give 1 and a new reference, 0 and null if there is none, or -1 and null. */
PyAPI_FUNC(int) PyObject_GetOptionalAttr(PyObject *, PyObject *name, PyObject **result);
PyAPI_FUNC(int) PyObject_GetOptionalAttrString(PyObject *, const char *name, PyObject **result);
PyAPI_FUNC(int) PyMapping_GetOptionalItem(PyObject *, PyObject *key, PyObject **result);
PyAPI_FUNC(int) PyMapping_GetOptionalItemString(PyObject *, const char *key, PyObject **result);
PyAPI_FUNC(int) PyDict_GetItemRef(PyObject *, PyObject *key, PyObject **result);
PyAPI_FUNC(int) PyDict_GetItemStringRef(PyObject *, const char *key, PyObject **result);
PyAPI_FUNC(int) PyDict_Pop(PyObject *, PyObject *key, PyObject **result);
PyAPI_FUNC(int) PyDict_PopString(PyObject *, const char *key, PyObject **result);
PyAPI_FUNC(int) PyWeakref_GetRef(PyObject *, PyObject **result);

PyAPI_FUNC(int) PyObject_HasAttrWithError(PyObject *, PyObject *name);
PyAPI_FUNC(int) PyObject_HasAttrStringWithError(PyObject *, const char *name);
PyAPI_FUNC(int) PyDict_ContainsString(PyObject *, const char *key);
PyAPI_FUNC(int) PyDict_SetDefaultRef(
    PyObject *, PyObject *key, PyObject *fallback, PyObject **result);
PyAPI_FUNC(PyObject *) PyList_GetItemRef(PyObject *, Py_ssize_t index);
PyAPI_FUNC(int) PyList_Extend(PyObject *, PyObject *items);
PyAPI_FUNC(int) PyList_Clear(PyObject *);
PyAPI_FUNC(int) PyUnicode_EqualToUTF8(PyObject *, const char *);
PyAPI_FUNC(int) PyUnicode_EqualToUTF8AndSize(PyObject *, const char *, Py_ssize_t size);

#define PyHASH_BITS _PyHASH_BITS
#define PyHASH_IMAG _PyHASH_IMAG
#define PyHASH_INF _PyHASH_INF
#define PyHASH_MODULUS _PyHASH_MODULUS
#define PyHASH_MULTIPLIER _PyHASH_MULTIPLIER
PyAPI_FUNC(Py_hash_t) Py_HashPointer(const void *);
PyAPI_FUNC(Py_hash_t) PyObject_GenericHash(PyObject *);

#define Py_ASNATIVEBYTES_DEFAULTS (-1)
#define Py_ASNATIVEBYTES_BIG_ENDIAN 0
#define Py_ASNATIVEBYTES_LITTLE_ENDIAN 1
#define Py_ASNATIVEBYTES_NATIVE_ENDIAN 3
#define Py_ASNATIVEBYTES_UNSIGNED_BUFFER 4
#define Py_ASNATIVEBYTES_REJECT_NEGATIVE 8
#define Py_ASNATIVEBYTES_ALLOW_INDEX 16
PyAPI_FUNC(int) PyLong_AsInt(PyObject *);
PyAPI_FUNC(Py_ssize_t) PyLong_AsNativeBytes(PyObject *, void *bytes, Py_ssize_t size, int flags);
PyAPI_FUNC(PyObject *) PyLong_FromNativeBytes(const void *bytes, size_t size, int flags);
PyAPI_FUNC(PyObject *) PyLong_FromUnsignedNativeBytes(const void *bytes, size_t size, int flags);

PyAPI_FUNC(PyObject *) PyType_GetModuleName(PyTypeObject *);
PyAPI_FUNC(PyObject *) PyType_GetFullyQualifiedName(PyTypeObject *);
PyAPI_FUNC(int) PyObject_VisitManagedDict(PyObject *, visitproc, void *state);
PyAPI_FUNC(void) PyObject_ClearManagedDict(PyObject *);
PyAPI_FUNC(void) PyUnstable_Object_ClearWeakRefsNoCallbacks(PyObject *);

#define Py_mod_gil 4
#define Py_MOD_GIL_USED ((void *)0)
#define Py_MOD_GIL_NOT_USED ((void *)1)
PyAPI_FUNC(int) PyModule_Add(PyObject *, const char *name, PyObject *value);
PyAPI_FUNC(PyObject *) PyImport_AddModuleRef(const char *name);

PyAPI_DATA(PyObject *) PyExc_PythonFinalizationError;
PyAPI_FUNC(void) PyErr_FormatUnraisable(const char *format, ...);
PyAPI_FUNC(void) _PyErr_VaFormatUnraisable(const char *format, va_list);

#define CO_NO_MONITORING_EVENTS 0x2000000
#define PyCF_OPTIMIZED_AST (PyCF_ONLY_AST | 0x8000)
PyAPI_DATA(PyTypeObject) PyFrameLocalsProxy_Type;
#define PyFrameLocalsProxy_Check(op) Py_IS_TYPE(op, &PyFrameLocalsProxy_Type)
PyAPI_FUNC(int) PyUnstable_Code_GetFirstFree(PyCodeObject *);

PyAPI_FUNC(int) PyUnstable_AtExit(PyInterpreterState *, atexit_datacallbackfunc, void *data);
PyAPI_FUNC(int) Py_IsFinalizing(void);
PyAPI_FUNC(PyThreadState *) PyThreadState_GetUnchecked(void);
PyAPI_FUNC(int) PySys_AuditTuple(const char *event, PyObject *args);
PyAPI_FUNC(int) PySignal_SetWakeupFd(int fd);
PyAPI_FUNC(int) PyUnstable_PerfTrampoline_CompileCode(PyCodeObject *);
PyAPI_FUNC(int) PyUnstable_PerfTrampoline_SetPersistAfterFork(int enable);
PyAPI_FUNC(int) PyUnstable_CopyPerfMapFile(const char *path);

typedef int64_t PyTime_t;
#define PyTime_MIN INT64_MIN
#define PyTime_MAX INT64_MAX
PyAPI_FUNC(double) PyTime_AsSecondsDouble(PyTime_t);
PyAPI_FUNC(int) PyTime_Time(PyTime_t *);
PyAPI_FUNC(int) PyTime_TimeRaw(PyTime_t *);
PyAPI_FUNC(int) PyTime_Monotonic(PyTime_t *);
PyAPI_FUNC(int) PyTime_MonotonicRaw(PyTime_t *);
PyAPI_FUNC(int) PyTime_PerfCounter(PyTime_t *);
PyAPI_FUNC(int) PyTime_PerfCounterRaw(PyTime_t *);

typedef struct PyMutex {
    uint8_t _bits;
} PyMutex;

PyAPI_FUNC(void) PyMutex_Lock(PyMutex *);
PyAPI_FUNC(void) PyMutex_Unlock(PyMutex *);

/* The GIL does the work of a critical section. */
typedef struct PyCriticalSection {
    void *_room[2];
} PyCriticalSection;

typedef struct PyCriticalSection2 {
    void *_room[3];
} PyCriticalSection2;

PyAPI_FUNC(void) PyCriticalSection_Begin(PyCriticalSection *, PyObject *);
PyAPI_FUNC(void) PyCriticalSection_End(PyCriticalSection *);
PyAPI_FUNC(void) PyCriticalSection2_Begin(PyCriticalSection2 *, PyObject *, PyObject *);
PyAPI_FUNC(void) PyCriticalSection2_End(PyCriticalSection2 *);
#define Py_BEGIN_CRITICAL_SECTION(op) {
#define Py_END_CRITICAL_SECTION() }
#define Py_BEGIN_CRITICAL_SECTION2(a, b) {
#define Py_END_CRITICAL_SECTION2() }

#endif
#endif
