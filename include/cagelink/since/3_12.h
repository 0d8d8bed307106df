/* What is new in CPython 3.12. */
#ifndef CAGELINK_SINCE_3_12_H
#define CAGELINK_SINCE_3_12_H
#if _Py_HOST_FROM(12)

#define Py_T_SHORT 0
#define Py_T_INT 1
#define Py_T_LONG 2
#define Py_T_FLOAT 3
#define Py_T_DOUBLE 4
#define Py_T_STRING 5
#define _Py_T_OBJECT 6
#define Py_T_CHAR 7
#define Py_T_BYTE 8
#define Py_T_UBYTE 9
#define Py_T_USHORT 10
#define Py_T_UINT 11
#define Py_T_ULONG 12
#define Py_T_STRING_INPLACE 13
#define Py_T_BOOL 14
#define Py_T_OBJECT_EX 16
#define Py_T_LONGLONG 17
#define Py_T_ULONGLONG 18
#define Py_T_PYSSIZET 19
#define _Py_T_NONE 20
#define Py_READONLY 1
#define Py_AUDIT_READ 2
#define _Py_WRITE_RESTRICTED 4
#define Py_RELATIVE_OFFSET 8

#define Py_INFINITY ((double)INFINITY)

PyAPI_FUNC(PyObject *) PyErr_GetRaisedException(void);
PyAPI_FUNC(void) PyErr_SetRaisedException(PyObject *);
PyAPI_FUNC(PyObject *) PyException_GetArgs(PyObject *);
PyAPI_FUNC(void) PyException_SetArgs(PyObject *, PyObject *args);

#endif
#if _Py_SINCE(12)

#define SSTATE_INTERNED_IMMORTAL_STATIC 3

#define Py_mod_multiple_interpreters 3
#define Py_MOD_MULTIPLE_INTERPRETERS_NOT_SUPPORTED ((void *)0)
#define Py_MOD_MULTIPLE_INTERPRETERS_SUPPORTED ((void *)1)
#define Py_MOD_PER_INTERPRETER_GIL_SUPPORTED ((void *)2)

PyAPI_FUNC(void) PyErr_DisplayException(PyObject *);
PyAPI_FUNC(PyObject *) PyUnstable_Exc_PrepReraiseStar(PyObject *original, PyObject *raised);

PyAPI_FUNC(PyObject *) PyType_FromMetaclass(
    PyTypeObject *, PyObject *module, PyType_Spec *, PyObject *bases);
PyAPI_FUNC(PyObject *) PyType_GetDict(PyTypeObject *);
PyAPI_FUNC(int) PyUnstable_Type_AssignVersionTag(PyTypeObject *);
PyAPI_FUNC(Py_ssize_t) PyType_GetTypeDataSize(PyTypeObject *);
PyAPI_FUNC(void *) PyObject_GetTypeData(PyObject *, PyTypeObject *);
PyAPI_FUNC(void *) PyObject_GetItemData(PyObject *);
PyAPI_FUNC(PyObject *) PyUnstable_Object_GC_NewWithExtraData(PyTypeObject *, size_t extra);
#if _Py_BEFORE(13)
PyAPI_FUNC(int) _PyObject_VisitManagedDict(PyObject *, visitproc, void *state);
PyAPI_FUNC(void) _PyObject_ClearManagedDict(PyObject *);
#endif

PyAPI_FUNC(int) PyUnstable_Long_IsCompact(const PyLongObject *);
PyAPI_FUNC(Py_ssize_t) PyUnstable_Long_CompactValue(const PyLongObject *);

PyAPI_FUNC(PyCodeObject *) PyUnstable_Code_New(
    int args, int keyword_only, int locals, int stack_size, int flags, PyObject *code,
    PyObject *constants, PyObject *names, PyObject *variables, PyObject *free_variables,
    PyObject *cell_variables, PyObject *path, PyObject *name, PyObject *qualified_name,
    int first_line, PyObject *line_table, PyObject *exception_table);
PyAPI_FUNC(PyCodeObject *) PyUnstable_Code_NewWithPosOnlyArgs(
    int args, int positional_only, int keyword_only, int locals, int stack_size, int flags,
    PyObject *code, PyObject *constants, PyObject *names, PyObject *variables,
    PyObject *free_variables, PyObject *cell_variables, PyObject *path, PyObject *name,
    PyObject *qualified_name, int first_line, PyObject *line_table, PyObject *exception_table);
PyAPI_FUNC(int) PyCode_GetFirstFree(PyCodeObject *);
PyAPI_FUNC(Py_ssize_t) PyUnstable_Eval_RequestCodeExtraIndex(freefunc);
PyAPI_FUNC(int) PyUnstable_Code_GetExtra(PyObject *code, Py_ssize_t index, void **extra);
PyAPI_FUNC(int) PyUnstable_Code_SetExtra(PyObject *code, Py_ssize_t index, void *extra);
PyAPI_FUNC(PyObject *) PyFrame_GetVar(PyFrameObject *, PyObject *name);
PyAPI_FUNC(PyObject *) PyFrame_GetVarString(PyFrameObject *, const char *name);
PyAPI_FUNC(PyCodeObject *) PyGen_GetCode(PyGenObject *);
PyAPI_FUNC(void) PyFunction_SetVectorcall(PyFunctionObject *, vectorcallfunc);
PyAPI_DATA(PyTypeObject) _PyAsyncGenASend_Type;
#define PyAsyncGenASend_CheckExact(op) Py_IS_TYPE(op, &_PyAsyncGenASend_Type)
typedef void (*atexit_datacallbackfunc)(void *);

PyAPI_FUNC(void) PyEval_SetProfileAllThreads(Py_tracefunc, PyObject *state);
PyAPI_FUNC(void) PyEval_SetTraceAllThreads(Py_tracefunc, PyObject *state);

PyAPI_FUNC(int) PyUnstable_PerfMapState_Init(void);
PyAPI_FUNC(void) PyUnstable_PerfMapState_Fini(void);
#if PY_MINOR_VERSION >= 15 || defined(CAGELINK_RUST_VIEW)
PyAPI_FUNC(int) PyUnstable_WritePerfMapEntry(const void *code, size_t size, const char *name);
#else
PyAPI_FUNC(int) PyUnstable_WritePerfMapEntry(const void *code, unsigned size, const char *name);
#endif

#endif
#endif
