/* Code, frames, tracebacks and generators, and running Python source. */
#ifndef CAGELINK_FRAMES_H
#define CAGELINK_FRAMES_H

struct PyCodeObject {
    PyObject ob_base;
    PyObject *co_name;
    PyObject *co_filename;
    int co_argcount;
    int co_flags;
#if _Py_SINCE(11)
    PyObject *co_qualname;
    int co_posonlyargcount;
    int co_kwonlyargcount;
    int co_nlocals;
    int co_stacksize;
    int co_firstlineno;
#endif
};

#define CO_OPTIMIZED 0x1
#define CO_NEWLOCALS 0x2
#define CO_VARARGS 0x4
#define CO_VARKEYWORDS 0x8
#define CO_NESTED 0x10
#define CO_GENERATOR 0x20
#define CO_COROUTINE 0x80
#define CO_ITERABLE_COROUTINE 0x100
#define CO_ASYNC_GENERATOR 0x200
#define CO_FUTURE_DIVISION 0x20000
#define CO_FUTURE_ABSOLUTE_IMPORT 0x40000
#define CO_FUTURE_WITH_STATEMENT 0x80000
#define CO_FUTURE_PRINT_FUNCTION 0x100000
#define CO_FUTURE_UNICODE_LITERALS 0x200000
#define CO_FUTURE_GENERATOR_STOP 0x800000
#define CO_FUTURE_ANNOTATIONS 0x1000000

PyAPI_DATA(PyTypeObject) PyCode_Type;
PyAPI_DATA(PyTypeObject) PyFrame_Type;
PyAPI_DATA(PyTypeObject) PyTraceBack_Type;
PyAPI_DATA(PyTypeObject) PyGen_Type;
PyAPI_DATA(PyTypeObject) PyCoro_Type;
PyAPI_DATA(PyTypeObject) PyAsyncGen_Type;
#define PyCode_Check(op) Py_IS_TYPE(op, &PyCode_Type)
PyAPI_FUNC(PyCodeObject *) PyCode_NewEmpty(const char *path, const char *name, int first_line);
PyAPI_FUNC(PyCodeObject *) PyCode_New(
    int args, int keyword_only, int locals, int stack_size, int flags, PyObject *code,
    PyObject *constants, PyObject *names, PyObject *variables, PyObject *free_variables,
    PyObject *cell_variables, PyObject *path, PyObject *name, PyObject *qualified_name,
    int first_line, PyObject *line_table, PyObject *exception_table);
PyAPI_FUNC(PyCodeObject *) PyCode_NewWithPosOnlyArgs(
    int args, int positional_only, int keyword_only, int locals, int stack_size, int flags,
    PyObject *code, PyObject *constants, PyObject *names, PyObject *variables,
    PyObject *free_variables, PyObject *cell_variables, PyObject *path, PyObject *name,
    PyObject *qualified_name, int first_line, PyObject *line_table, PyObject *exception_table);
PyAPI_FUNC(PyObject *) PyCode_GetCode(PyCodeObject *);
PyAPI_FUNC(PyObject *) PyCode_GetVarnames(PyCodeObject *);
PyAPI_FUNC(PyObject *) PyCode_GetCellvars(PyCodeObject *);
PyAPI_FUNC(PyObject *) PyCode_GetFreevars(PyCodeObject *);
PyAPI_FUNC(Py_ssize_t) PyCode_GetNumFree(PyCodeObject *);
PyAPI_FUNC(int) PyCode_Addr2Line(PyCodeObject *, int offset);

/* In the host view it is opaque, as on CPython, but for what internal/pycore_frame.h shows. */
#if _Py_IN_PYPY
struct _frame {
    PyObject ob_base;
    PyFrameObject *f_back;
    PyCodeObject *f_code;
    PyObject *f_globals;
    PyObject *f_locals;
    int f_lineno;
};
#endif

#define PyFrame_Check(op) Py_IS_TYPE(op, &PyFrame_Type)
PyAPI_FUNC(PyFrameObject *) PyFrame_New(
    PyThreadState *, PyCodeObject *, PyObject *globals, PyObject *locals);
PyAPI_FUNC(PyFrameObject *) PyFrame_GetBack(PyFrameObject *);
PyAPI_FUNC(PyCodeObject *) PyFrame_GetCode(PyFrameObject *);
PyAPI_FUNC(PyObject *) PyFrame_GetGlobals(PyFrameObject *);
PyAPI_FUNC(PyObject *) PyFrame_GetLocals(PyFrameObject *);
PyAPI_FUNC(PyObject *) PyFrame_GetBuiltins(PyFrameObject *);
PyAPI_FUNC(PyObject *) PyFrame_GetGenerator(PyFrameObject *);
PyAPI_FUNC(int) PyFrame_GetLineNumber(PyFrameObject *);
PyAPI_FUNC(int) PyFrame_GetLasti(PyFrameObject *);

typedef struct _traceback {
    PyObject ob_base;
    struct _traceback *tb_next;
    PyFrameObject *tb_frame;
    int tb_lasti;
    int tb_lineno;
} PyTracebackObject;

PyAPI_FUNC(int) PyTraceBack_Check(_PyAnyObject *);
PyAPI_FUNC(int) PyTraceBack_Here(PyFrameObject *);
PyAPI_FUNC(int) PyTraceBack_Print(PyObject *, PyObject *file);
PyAPI_FUNC(void) _PyTraceback_Add(const char *function, const char *path, int line);

typedef struct {
    PyObject ob_base;
    PyObject *gi_code;
} PyGenObject;

PyAPI_FUNC(int) PyGen_Check(_PyAnyObject *);
PyAPI_FUNC(int) PyGen_CheckExact(_PyAnyObject *);
PyAPI_FUNC(int) PyCoro_CheckExact(_PyAnyObject *);
#define PyAsyncGen_CheckExact(op) Py_IS_TYPE(op, &PyAsyncGen_Type)
PyAPI_FUNC(int) _PyGen_FetchStopIterationValue(PyObject **value);
PyAPI_FUNC(int) _PyGen_SetStopIterationValue(PyObject *value);

PyAPI_FUNC(PyObject *) _PyEval_GetAsyncGenFirstiter(void);
PyAPI_FUNC(PyObject *) _PyEval_GetAsyncGenFinalizer(void);

PyAPI_FUNC(PyFrameObject *) PyEval_GetFrame(void);
PyAPI_FUNC(PyObject *) PyEval_GetBuiltins(void);
PyAPI_FUNC(PyObject *) PyEval_GetGlobals(void);
PyAPI_FUNC(PyObject *) PyEval_GetLocals(void);
PyAPI_FUNC(const char *) PyEval_GetFuncName(PyObject *);
PyAPI_FUNC(const char *) PyEval_GetFuncDesc(PyObject *);

typedef struct {
    int cf_flags;
    int cf_feature_version;
} PyCompilerFlags;

#define _PyCompilerFlags_INIT {0, PY_MINOR_VERSION}
#define PyCF_MASK 0x1FE0000 /* All of CO_FUTURE_*. */
#define PyCF_MASK_OBSOLETE CO_NESTED
#define PyCF_SOURCE_IS_UTF8 0x100
#define PyCF_DONT_IMPLY_DEDENT 0x200
#define PyCF_ONLY_AST 0x400
#define PyCF_IGNORE_COOKIE 0x800
#define PyCF_TYPE_COMMENTS 0x1000
#define PyCF_ALLOW_TOP_LEVEL_AWAIT 0x2000

/* The values of `start`. */
#define Py_single_input 256
#define Py_file_input 257
#define Py_eval_input 258
#define Py_func_type_input 345

PyAPI_FUNC(int) PyEval_MergeCompilerFlags(PyCompilerFlags *);
PyAPI_FUNC(PyObject *) Py_CompileString(const char *source, const char *path, int start);
PyAPI_FUNC(PyObject *) Py_CompileStringExFlags(
    const char *source, const char *path, int start, PyCompilerFlags *, int optimize);
PyAPI_FUNC(PyObject *) PyEval_EvalCode(PyObject *code, PyObject *globals, PyObject *locals);
PyAPI_FUNC(PyObject *) PyEval_EvalCodeEx(PyObject *code, PyObject *globals, PyObject *locals,
                                         PyObject *const *args, int arg_count,
                                         PyObject *const *keywords, int keyword_count,
                                         PyObject *const *defaults, int default_count,
                                         PyObject *keyword_defaults, PyObject *closure);
PyAPI_FUNC(PyObject *) PyRun_String(
    const char *source, int start, PyObject *globals, PyObject *locals);
PyAPI_FUNC(PyObject *) PyRun_StringFlags(
    const char *source, int start, PyObject *globals, PyObject *locals, PyCompilerFlags *);
PyAPI_FUNC(PyObject *) PyRun_File(
    FILE *, const char *path, int start, PyObject *globals, PyObject *locals);
PyAPI_FUNC(int) PyRun_SimpleString(const char *source);
#define Py_CompileStringFlags(source, path, start, flags) \
    Py_CompileStringExFlags(source, path, start, flags, -1)

#endif
