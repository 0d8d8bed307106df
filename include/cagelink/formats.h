/* Everything that is driven by a format string or takes C varargs. */
#ifndef CAGELINK_FORMATS_H
#define CAGELINK_FORMATS_H

#define Py_CLEANUP_SUPPORTED 0x20000

#if PY_MINOR_VERSION < 13
#define _Py_KEYWORD_LIST char **
#else
#define _Py_KEYWORD_LIST PY_CXX_CONST char *const *
#endif
#if PY_MINOR_VERSION >= 13 && !defined(PY_CXX_CONST)
#ifdef __cplusplus
#define PY_CXX_CONST const
#else
#define PY_CXX_CONST
#endif
#endif

PyAPI_FUNC(int) PyArg_Parse(PyObject *, const char *format, ...);
PyAPI_FUNC(int) _PyArg_Parse_SizeT(PyObject *, const char *format, ...);
PyAPI_FUNC(int) PyArg_ParseTuple(PyObject *args, const char *format, ...);
PyAPI_FUNC(int) _PyArg_ParseTuple_SizeT(PyObject *args, const char *format, ...);
PyAPI_FUNC(int) PyArg_VaParse(PyObject *args, const char *format, va_list);
PyAPI_FUNC(int) _PyArg_VaParse_SizeT(PyObject *args, const char *format, va_list);
PyAPI_FUNC(int) PyArg_ParseTupleAndKeywords(
    PyObject *args, PyObject *kwargs, const char *format, _Py_KEYWORD_LIST keywords, ...);
PyAPI_FUNC(int) _PyArg_ParseTupleAndKeywords_SizeT(
    PyObject *args, PyObject *kwargs, const char *format, _Py_KEYWORD_LIST keywords, ...);
PyAPI_FUNC(int) PyArg_VaParseTupleAndKeywords(
    PyObject *args, PyObject *kwargs, const char *format, _Py_KEYWORD_LIST keywords, va_list);
PyAPI_FUNC(int) _PyArg_VaParseTupleAndKeywords_SizeT(
    PyObject *args, PyObject *kwargs, const char *format, _Py_KEYWORD_LIST keywords, va_list);
PyAPI_FUNC(int) PyArg_UnpackTuple(
    PyObject *args, const char *name, Py_ssize_t min, Py_ssize_t max, ...);
PyAPI_FUNC(int) PyArg_ValidateKeywordArguments(PyObject *kwargs);
PyAPI_FUNC(int) _PyArg_NoKeywords(const char *name, PyObject *kwargs);
PyAPI_FUNC(int) _PyArg_NoPositional(const char *name, PyObject *args);
PyAPI_FUNC(int) _PyArg_CheckPositional(
    const char *name, Py_ssize_t nargs, Py_ssize_t min, Py_ssize_t max);
PyAPI_FUNC(void) _PyArg_BadArgument(
    const char *name, const char *argument, const char *expected, PyObject *given);

/* The forms for METH_FASTCALL. Only the first three fields are read. */
typedef struct _PyArg_Parser {
    const char *format;
    const char *const *keywords;
    const char *fname;
    const char *custom_msg;
    int pos;
    int min;
    int max;
    PyObject *kwtuple;
    struct _PyArg_Parser *next;
} _PyArg_Parser;

PyAPI_FUNC(int) _PyArg_ParseStack(PyObject *const *args, Py_ssize_t nargs, const char *format, ...);
PyAPI_FUNC(int) _PyArg_ParseStackAndKeywords(
    PyObject *const *args, Py_ssize_t nargs, PyObject *kwnames, _PyArg_Parser *, ...);
PyAPI_FUNC(int) _PyArg_ParseTupleAndKeywordsFast(
    PyObject *args, PyObject *kwargs, _PyArg_Parser *, ...);
PyAPI_FUNC(int) _PyArg_UnpackStack(
    PyObject *const *args, Py_ssize_t nargs, const char *name, Py_ssize_t min, Py_ssize_t max, ...);
PyAPI_FUNC(PyObject *const *) _PyArg_UnpackKeywords(
    PyObject *const *args, Py_ssize_t nargs, PyObject *kwargs, PyObject *kwnames, _PyArg_Parser *,
    int min_positional, int max_positional, int min_keywords, PyObject **buffer);

PyAPI_FUNC(PyObject *) Py_BuildValue(const char *format, ...);
PyAPI_FUNC(PyObject *) _Py_BuildValue_SizeT(const char *format, ...);
PyAPI_FUNC(PyObject *) Py_VaBuildValue(const char *format, va_list);
PyAPI_FUNC(PyObject *) _Py_VaBuildValue_SizeT(const char *format, va_list);
PyAPI_FUNC(PyObject *) PyTuple_Pack(Py_ssize_t size, ...);

PyAPI_FUNC(PyObject *) PyObject_CallFunction(PyObject *, const char *format, ...);
PyAPI_FUNC(PyObject *) _PyObject_CallFunction_SizeT(PyObject *, const char *format, ...);
#if _Py_BEFORE(13)
PyAPI_FUNC(PyObject *) PyEval_CallFunction(PyObject *, const char *format, ...);
#endif
PyAPI_FUNC(PyObject *) PyObject_CallMethod(PyObject *, const char *name, const char *format, ...);
PyAPI_FUNC(PyObject *) _PyObject_CallMethod_SizeT(
    PyObject *, const char *name, const char *format, ...);
#if _Py_BEFORE(13)
PyAPI_FUNC(PyObject *) PyEval_CallMethod(PyObject *, const char *name, const char *format, ...);
#endif
PyAPI_FUNC(PyObject *) PyObject_CallFunctionObjArgs(PyObject *, ...);
PyAPI_FUNC(PyObject *) PyObject_CallMethodObjArgs(PyObject *, PyObject *name, ...);
PyAPI_FUNC(int) PySys_Audit(const char *event, const char *format, ...);

PyAPI_FUNC(PyObject *) PyUnicode_FromFormat(const char *format, ...);
PyAPI_FUNC(PyObject *) PyBytes_FromFormat(const char *format, ...);
PyAPI_FUNC(PyObject *) PyUnicode_FromFormatV(const char *format, va_list);
PyAPI_FUNC(PyObject *) PyBytes_FromFormatV(const char *format, va_list);
#if _Py_IN_PYPY || _Py_SINCE(14)
PyAPI_FUNC(int) PyUnicodeWriter_Format(PyUnicodeWriter *, const char *format, ...);
#endif
PyAPI_FUNC(PyObject *) PyErr_Format(PyObject *type, const char *format, ...);
#if _Py_BEFORE(13)
PyAPI_FUNC(PyObject *) _PyErr_FormatFromCause(PyObject *type, const char *format, ...);
#endif
PyAPI_FUNC(PyObject *) PyErr_FormatV(PyObject *type, const char *format, va_list);
PyAPI_FUNC(int) PyErr_WarnFormat(
    PyObject *category, Py_ssize_t stack_level, const char *format, ...);
PyAPI_FUNC(int) PyErr_ResourceWarning(
    PyObject *source, Py_ssize_t stack_level, const char *format, ...);
PyAPI_FUNC(void) PySys_FormatStdout(const char *format, ...);
PyAPI_FUNC(void) PySys_FormatStderr(const char *format, ...);

PyAPI_FUNC(void) PySys_WriteStdout(const char *format, ...) _Py_PRINTF(1, 2);
PyAPI_FUNC(void) PySys_WriteStderr(const char *format, ...) _Py_PRINTF(1, 2);
PyAPI_FUNC(int) PyOS_snprintf(char *, size_t size, const char *format, ...) _Py_PRINTF(3, 4);
PyAPI_FUNC(int) PyOS_vsnprintf(char *, size_t size, const char *format, va_list) _Py_PRINTF(3, 0);

/* Before 3.13 the '#' units need this macro, which says that their lengths are Py_ssize_t. */
#if defined(PY_SSIZE_T_CLEAN) || PY_MINOR_VERSION >= 13
#define PyArg_Parse _PyArg_Parse_SizeT
#define PyArg_ParseTuple _PyArg_ParseTuple_SizeT
#define PyArg_VaParse _PyArg_VaParse_SizeT
#define PyArg_ParseTupleAndKeywords _PyArg_ParseTupleAndKeywords_SizeT
#define PyArg_VaParseTupleAndKeywords _PyArg_VaParseTupleAndKeywords_SizeT
#define Py_BuildValue _Py_BuildValue_SizeT
#define Py_VaBuildValue _Py_VaBuildValue_SizeT
#define PyObject_CallFunction _PyObject_CallFunction_SizeT
#define PyObject_CallMethod _PyObject_CallMethod_SizeT
#endif

#endif
