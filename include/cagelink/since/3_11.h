/* What CPython 3.11 has, and the PyPy view lacks. */
#ifndef CAGELINK_SINCE_3_11_H
#define CAGELINK_SINCE_3_11_H
#if _Py_SINCE(11)

/* What host_names.h links to. */
PyAPI_FUNC(PyObject *) _PyUnicode_FromFormat_Host(const char *format, ...);
PyAPI_FUNC(PyObject *) _PyUnicode_FromFormatV_Host(const char *format, va_list);
PyAPI_FUNC(PyObject *) _PyErr_Format_Host(PyObject *type, const char *format, ...);
PyAPI_FUNC(PyObject *) _PyErr_FormatV_Host(PyObject *type, const char *format, va_list);
PyAPI_FUNC(PyObject *) _PyType_FromSpec_Host(PyType_Spec *);
PyAPI_FUNC(PyObject *) _PyType_FromSpecWithBases_Host(PyType_Spec *, PyObject *bases);
PyAPI_FUNC(PyObject *) _PyType_FromModuleAndSpec_Host(
    PyObject *module, PyType_Spec *, PyObject *bases);
PyAPI_FUNC(void) _PyThreadState_Delete_Host(PyThreadState *);

typedef struct _pycontextobject PyContext;
typedef struct _pycontextvarobject PyContextVar;
typedef struct _pycontexttokenobject PyContextToken;
typedef struct _odictobject PyODictObject;
typedef struct _PyCoroObject PyCoroObject;
typedef struct _PyAsyncGenObject PyAsyncGenObject;

PyAPI_DATA(PyTypeObject) PyODictKeys_Type;
PyAPI_DATA(PyTypeObject) PyODictValues_Type;
PyAPI_DATA(PyTypeObject) PyODictItems_Type;
PyAPI_DATA(PyTypeObject) PyODictIter_Type;

PyAPI_DATA(PyTypeObject) PyPickleBuffer_Type;
#define PyPickleBuffer_Check(op) Py_IS_TYPE(op, &PyPickleBuffer_Type)
PyAPI_FUNC(PyObject *) PyPickleBuffer_FromObject(PyObject *);
PyAPI_FUNC(int) PyPickleBuffer_Release(PyObject *);

PyAPI_FUNC(PyObject *) PyFunction_NewWithQualName(
    PyObject *code, PyObject *globals, PyObject *qualified_name);
PyAPI_FUNC(int) PyFunction_SetDefaults(PyObject *, PyObject *value);
PyAPI_FUNC(int) PyFunction_SetKwDefaults(PyObject *, PyObject *value);
PyAPI_FUNC(int) PyFunction_SetClosure(PyObject *, PyObject *value);
PyAPI_FUNC(int) PyFunction_SetAnnotations(PyObject *, PyObject *value);

/* As with PyList_SET_ITEM, the reference to the old value becomes the caller's. */
PyAPI_FUNC(PyObject *) _PyCell_GET_VALUE(PyObject *);
PyAPI_FUNC(void) _PyCell_SET_VALUE(PyObject *, PyObject *value);
#define PyCell_GET(op) _PyCell_GET_VALUE(_PyObject_CAST(op))
#define PyCell_SET(op, value) _PyCell_SET_VALUE(_PyObject_CAST(op), value)

PyAPI_FUNC(PyObject *) PyErr_ProgramTextObject(PyObject *path, int line);
PyAPI_FUNC(void) PyErr_SyntaxLocationObject(PyObject *path, int line, int column);
PyAPI_FUNC(void) PyErr_RangedSyntaxLocationObject(
    PyObject *path, int line, int column, int end_line, int end_column);
PyAPI_FUNC(int) PyErr_WarnExplicitFormat(
    PyObject *category, const char *path, int line, const char *module, PyObject *registry,
    const char *format, ...);
PyAPI_FUNC(int) _PyErr_WarnExplicitFormatV(
    PyObject *category, const char *path, int line, const char *module, PyObject *registry,
    const char *format, va_list);

#define CO_FUTURE_BARRY_AS_BDFL 0x400000
#define CO_MAXBLOCKS (PY_MINOR_VERSION < 13 ? 20 : 21)
#define PyCF_ALLOW_INCOMPLETE_INPUT 0x4000
#define PyCF_COMPILE_MASK (PY_MINOR_VERSION < 13 ? 0x7600 : 0xF600)
#define PY_INVALID_STACK_EFFECT INT_MAX
#define FUTURE_ABSOLUTE_IMPORT "absolute_import"
#define FUTURE_ANNOTATIONS "annotations"
#define FUTURE_BARRY_AS_BDFL "barry_as_FLUFL"
#define FUTURE_DIVISION "division"
#define FUTURE_GENERATORS "generators"
#define FUTURE_GENERATOR_STOP "generator_stop"
#define FUTURE_NESTED_SCOPES "nested_scopes"
#define FUTURE_PRINT_FUNCTION "print_function"
#define FUTURE_UNICODE_LITERALS "unicode_literals"
#define FUTURE_WITH_STATEMENT "with_statement"
PyAPI_FUNC(int) PyCompile_OpcodeStackEffect(int opcode, int argument);
PyAPI_FUNC(int) PyCompile_OpcodeStackEffectWithJump(int opcode, int argument, int jump);
PyAPI_FUNC(PyObject *) PyCode_Optimize(
    PyObject *code, PyObject *constants, PyObject *names, PyObject *line_table);
PyAPI_FUNC(int) PyCode_Addr2Location(
    PyCodeObject *, int offset, int *line, int *column, int *end_line, int *end_column);
PyAPI_FUNC(void) PyFrame_FastToLocals(PyFrameObject *);
PyAPI_FUNC(int) PyFrame_FastToLocalsWithError(PyFrameObject *);
PyAPI_FUNC(void) PyFrame_LocalsToFast(PyFrameObject *, int clear);

PyAPI_FUNC(PyObject *) Py_CompileStringObject(
    const char *source, PyObject *path, int start, PyCompilerFlags *, int optimize);
PyAPI_FUNC(int) PyRun_SimpleStringFlags(const char *source, PyCompilerFlags *);
PyAPI_FUNC(PyObject *) PyRun_FileEx(
    FILE *, const char *path, int start, PyObject *globals, PyObject *locals, int close);
PyAPI_FUNC(PyObject *) PyRun_FileFlags(
    FILE *, const char *path, int start, PyObject *globals, PyObject *locals, PyCompilerFlags *);
PyAPI_FUNC(PyObject *) PyRun_FileExFlags(
    FILE *, const char *path, int start, PyObject *globals, PyObject *locals, int close,
    PyCompilerFlags *);
PyAPI_FUNC(int) PyRun_SimpleFile(FILE *, const char *path);
PyAPI_FUNC(int) PyRun_SimpleFileEx(FILE *, const char *path, int close);
PyAPI_FUNC(int) PyRun_SimpleFileExFlags(FILE *, const char *path, int close, PyCompilerFlags *);
PyAPI_FUNC(int) PyRun_AnyFile(FILE *, const char *path);
PyAPI_FUNC(int) PyRun_AnyFileEx(FILE *, const char *path, int close);
PyAPI_FUNC(int) PyRun_AnyFileFlags(FILE *, const char *path, PyCompilerFlags *);
PyAPI_FUNC(int) PyRun_AnyFileExFlags(FILE *, const char *path, int close, PyCompilerFlags *);
PyAPI_FUNC(int) PyRun_InteractiveOne(FILE *, const char *path);
PyAPI_FUNC(int) PyRun_InteractiveOneFlags(FILE *, const char *path, PyCompilerFlags *);
PyAPI_FUNC(int) PyRun_InteractiveOneObject(FILE *, PyObject *path, PyCompilerFlags *);
PyAPI_FUNC(int) PyRun_InteractiveLoop(FILE *, const char *path);
PyAPI_FUNC(int) PyRun_InteractiveLoopFlags(FILE *, const char *path, PyCompilerFlags *);

#define PY_STDIOTEXTMODE "b"
PyAPI_DATA(PyTypeObject) PyStdPrinter_Type;
PyAPI_FUNC(PyObject *) PyFile_NewStdPrinter(int fd);
PyAPI_FUNC(PyObject *) PyFile_OpenCode(const char *path);
PyAPI_FUNC(PyObject *) PyFile_OpenCodeObject(PyObject *path);
PyAPI_FUNC(int) Py_FdIsInteractive(FILE *, const char *path);
PyAPI_FUNC(char *) Py_UniversalNewlineFgets(char *, int size, FILE *, PyObject *unused);

typedef struct {
    Py_hash_t (*const hash)(const void *, Py_ssize_t size);
    const char *name;
    const int hash_bits;
    const int seed_bits;
} PyHash_FuncDef;

#define Py_HASH_EXTERNAL 0
#define Py_HASH_SIPHASH24 1
#define Py_HASH_FNV 2
#define Py_HASH_SIPHASH13 3
PyAPI_FUNC(PyHash_FuncDef *) PyHash_GetFuncDef(void);

#define PyTrace_CALL 0
#define PyTrace_EXCEPTION 1
#define PyTrace_LINE 2
#define PyTrace_RETURN 3
#define PyTrace_C_CALL 4
#define PyTrace_C_EXCEPTION 5
#define PyTrace_C_RETURN 6
#define PyTrace_OPCODE 7
typedef int (*Py_tracefunc)(PyObject *state, PyFrameObject *, int what, PyObject *detail);
PyAPI_FUNC(void) PyEval_SetProfile(Py_tracefunc, PyObject *state);
PyAPI_FUNC(void) PyEval_SetTrace(Py_tracefunc, PyObject *state);
PyAPI_FUNC(PyThreadState *) PyInterpreterState_ThreadHead(PyInterpreterState *);
PyAPI_FUNC(PyThreadState *) PyThreadState_Next(PyThreadState *);

typedef int (*Py_AuditHookFunction)(const char *event, PyObject *args, void *data);
typedef PyObject *(*Py_OpenCodeHookFunction)(PyObject *path, void *data);
PyAPI_FUNC(int) PySys_AddAuditHook(Py_AuditHookFunction, void *data);
PyAPI_FUNC(int) PyFile_SetOpenCodeHook(Py_OpenCodeHookFunction, void *data);
PyAPI_FUNC(char *) PyOS_Readline(FILE *input, FILE *output, const char *prompt);

#endif
#endif
