/* What is new in CPython 3.15. */
#ifndef CAGELINK_SINCE_3_15_H
#define CAGELINK_SINCE_3_15_H
#if _Py_SINCE(15)

PyAPI_DATA(PyObject *) PyExc_ImportCycleError;

PyAPI_DATA(PyTypeObject) PyFrozenDict_Type;
#define PyFrozenDict_Check(op) PyObject_TypeCheck(op, &PyFrozenDict_Type)
#define PyFrozenDict_CheckExact(op) Py_IS_TYPE(op, &PyFrozenDict_Type)
#define PyAnyDict_Check(op) (PyDict_Check(op) || PyFrozenDict_Check(op))
#define PyAnyDict_CheckExact(op) (PyDict_CheckExact(op) || PyFrozenDict_CheckExact(op))

PyAPI_DATA(PyTypeObject) PySentinel_Type;
#define PySentinel_Check(op) Py_IS_TYPE(op, &PySentinel_Type)
#define PySentinel_CheckExact(op) Py_IS_TYPE(op, &PySentinel_Type)
PyAPI_FUNC(PyObject *) PySentinel_New(const char *name, const char *module, const char *repr);

PyAPI_FUNC(PyObject *) PyFrozenDict_New(PyObject *items);
PyAPI_FUNC(PyObject *) PyTuple_FromArray(PyObject *const *items, Py_ssize_t size);
PyAPI_FUNC(int) PyUnstable_SetImmortal(PyObject *);
PyAPI_FUNC(void) PyObject_Dump(PyObject *);

_Py_INLINE Py_hash_t PyUnstable_Unicode_GET_CACHED_HASH(PyObject *op) {
    return _PyASCIIObject_CAST(op)->hash;
}

PyAPI_FUNC(int) PyArg_ParseArray(PyObject *const *args, Py_ssize_t nargs, const char *format, ...);
PyAPI_FUNC(int) PyArg_ParseArrayAndKeywords(
    PyObject *const *args, Py_ssize_t nargs, PyObject *kwnames, const char *format,
    const char *const *keywords, ...);

typedef struct PyBytesWriter PyBytesWriter;
PyAPI_FUNC(PyBytesWriter *) PyBytesWriter_Create(Py_ssize_t size);
PyAPI_FUNC(void) PyBytesWriter_Discard(PyBytesWriter *);
PyAPI_FUNC(PyObject *) PyBytesWriter_Finish(PyBytesWriter *);
PyAPI_FUNC(PyObject *) PyBytesWriter_FinishWithSize(PyBytesWriter *, Py_ssize_t size);
PyAPI_FUNC(PyObject *) PyBytesWriter_FinishWithPointer(PyBytesWriter *, void *end);
PyAPI_FUNC(void *) PyBytesWriter_GetData(PyBytesWriter *);
PyAPI_FUNC(Py_ssize_t) PyBytesWriter_GetSize(PyBytesWriter *);
PyAPI_FUNC(int) PyBytesWriter_Resize(PyBytesWriter *, Py_ssize_t size);
PyAPI_FUNC(int) PyBytesWriter_Grow(PyBytesWriter *, Py_ssize_t more);
PyAPI_FUNC(void *) PyBytesWriter_GrowAndUpdatePointer(PyBytesWriter *, Py_ssize_t more, void *at);
PyAPI_FUNC(int) PyBytesWriter_WriteBytes(PyBytesWriter *, const void *, Py_ssize_t size);
PyAPI_FUNC(int) PyBytesWriter_Format(PyBytesWriter *, const char *format, ...);
PyAPI_FUNC(int) _PyBytesWriter_FormatV(PyBytesWriter *, const char *format, va_list);

PyAPI_FUNC(PyObject *) PySys_GetAttr(PyObject *name);
PyAPI_FUNC(PyObject *) PySys_GetAttrString(const char *name);
PyAPI_FUNC(int) PySys_GetOptionalAttr(PyObject *name, PyObject **result);
PyAPI_FUNC(int) PySys_GetOptionalAttrString(const char *name, PyObject **result);

typedef enum { PyImport_LAZY_NORMAL, PyImport_LAZY_ALL } PyImport_LazyImportsMode;
PyAPI_FUNC(PyImport_LazyImportsMode) PyImport_GetLazyImportsMode(void);
PyAPI_FUNC(int) PyImport_SetLazyImportsMode(PyImport_LazyImportsMode);
PyAPI_FUNC(PyObject *) PyImport_GetLazyImportsFilter(void);
PyAPI_FUNC(int) PyImport_SetLazyImportsFilter(PyObject *);
PyAPI_FUNC(PyObject *) PyImport_CreateModuleFromInitfunc(PyObject *spec, PyObject *(*init)(void));

PyAPI_FUNC(int) PyModule_Exec(PyObject *);
PyAPI_FUNC(int) PyModule_GetStateSize(PyObject *, Py_ssize_t *size);
PyAPI_FUNC(int) PyModule_GetToken(PyObject *, void **token);
PyAPI_FUNC(PyObject *) PyType_GetModuleByToken(PyTypeObject *, const void *token);

/* For a tp_traverse: these set no exception and take no reference. */
PyAPI_FUNC(void *) PyModule_GetState_DuringGC(PyObject *);
PyAPI_FUNC(int) PyModule_GetToken_DuringGC(PyObject *, void **token);
PyAPI_FUNC(void *) PyObject_GetItemData_DuringGC(PyObject *);
PyAPI_FUNC(void *) PyObject_GetTypeData_DuringGC(PyObject *, PyTypeObject *);
PyAPI_FUNC(int) PyType_GetBaseByToken_DuringGC(PyTypeObject *, void *token, PyTypeObject **result);
PyAPI_FUNC(PyObject *) PyType_GetModule_DuringGC(PyTypeObject *);
PyAPI_FUNC(PyObject *) PyType_GetModuleByToken_DuringGC(PyTypeObject *, const void *token);
PyAPI_FUNC(void *) PyType_GetModuleState_DuringGC(PyTypeObject *);

typedef struct PyInterpreterGuard PyInterpreterGuard;
typedef struct PyInterpreterView PyInterpreterView;
typedef struct PyThreadStateToken PyThreadStateToken;
PyAPI_FUNC(PyInterpreterGuard *) PyInterpreterGuard_FromCurrent(void);
PyAPI_FUNC(PyInterpreterGuard *) PyInterpreterGuard_FromView(PyInterpreterView *);
PyAPI_FUNC(void) PyInterpreterGuard_Close(PyInterpreterGuard *);
PyAPI_FUNC(PyInterpreterView *) PyInterpreterView_FromCurrent(void);
PyAPI_FUNC(PyInterpreterView *) PyInterpreterView_FromMain(void);
PyAPI_FUNC(void) PyInterpreterView_Close(PyInterpreterView *);
PyAPI_FUNC(PyThreadStateToken *) PyThreadState_Ensure(PyInterpreterGuard *);
PyAPI_FUNC(PyThreadStateToken *) PyThreadState_EnsureFromView(PyInterpreterView *);
PyAPI_FUNC(void) PyThreadState_Release(PyThreadStateToken *);
PyAPI_FUNC(const char *) PyUnstable_DumpTraceback(int fd, PyThreadState *);
PyAPI_FUNC(const char *) PyUnstable_DumpTracebackThreads(
    int fd, PyInterpreterState *, PyThreadState *current, Py_ssize_t most_threads);

#endif
#endif
