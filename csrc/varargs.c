/* The variadic functions. Each starts a va_list and passes it on to src/capi/format.
 * src/capi/entries.rs exports a jump to it under its link name. */
#include "Python.h"

/* Defines cagelink_<name>, with the type that the headers give the function. */
#define ENTRY(name, result, ...)                     \
    Py_LOCAL_SYMBOL __typeof__(name) cagelink_##name; \
    result cagelink_##name(__VA_ARGS__, ...)

static inline void end(va_list *list) { va_end(*list); }

/* Declares `rest`, the arguments after `last`, and ends it when the function returns. */
#define REST_AFTER(last)                        \
    va_list rest __attribute__((cleanup(end))); \
    va_start(rest, last)

/* Set by the checker. It notes the caller, and gives the checked entry of the function named. */
Py_LOCAL_SYMBOL void *(*cagelink_on_variadic)(const char *name, void *caller);

#define VA_FORM(name)                                                                   \
    (__builtin_expect(!cagelink_on_variadic, 1)                                         \
         ? name                                                                         \
         : (__typeof__(&name))cagelink_on_variadic(#name, __builtin_return_address(0)))

ENTRY(PyArg_Parse, int, PyObject *value, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyArg_VaParseOne)(value, format, 0, rest);
}

ENTRY(_PyArg_Parse_SizeT, int, PyObject *value, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyArg_VaParseOne)(value, format, 1, rest);
}

ENTRY(PyArg_ParseTuple, int, PyObject *args, const char *format) {
    REST_AFTER(format);
    return VA_FORM(PyArg_VaParse)(args, format, rest);
}

ENTRY(_PyArg_ParseTuple_SizeT, int, PyObject *args, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyArg_VaParse_SizeT)(args, format, rest);
}

ENTRY(PyArg_ParseTupleAndKeywords, int,
      PyObject *args, PyObject *kwargs, const char *format, char **names) {
    REST_AFTER(names);
    return VA_FORM(PyArg_VaParseTupleAndKeywords)(args, kwargs, format, names, rest);
}

ENTRY(_PyArg_ParseTupleAndKeywords_SizeT, int,
      PyObject *args, PyObject *kwargs, const char *format, char **names) {
    REST_AFTER(names);
    return VA_FORM(_PyArg_VaParseTupleAndKeywords_SizeT)(args, kwargs, format, names, rest);
}

ENTRY(_PyArg_ParseStack, int, PyObject *const *args, Py_ssize_t nargs, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyArg_VaParseStack)(args, nargs, format, rest);
}

ENTRY(_PyArg_ParseStackAndKeywords, int,
      PyObject *const *args, Py_ssize_t nargs, PyObject *kwnames, _PyArg_Parser *parser) {
    REST_AFTER(parser);
    return VA_FORM(_PyArg_VaParseStackAndKeywords)(args, nargs, kwnames, parser, rest);
}

ENTRY(_PyArg_ParseTupleAndKeywordsFast, int,
      PyObject *args, PyObject *kwargs, _PyArg_Parser *parser) {
    REST_AFTER(parser);
    return VA_FORM(_PyArg_VaParseTupleAndKeywordsFast)(args, kwargs, parser, rest);
}

ENTRY(PyArg_UnpackTuple, int, PyObject *args, const char *name, Py_ssize_t min, Py_ssize_t max) {
    REST_AFTER(max);
    return VA_FORM(_PyArg_VaUnpackTuple)(args, name, min, max, rest);
}

ENTRY(_PyArg_UnpackStack, int,
      PyObject *const *args, Py_ssize_t nargs, const char *name, Py_ssize_t min, Py_ssize_t max) {
    REST_AFTER(max);
    return VA_FORM(_PyArg_VaUnpackStack)(args, nargs, name, min, max, rest);
}

ENTRY(Py_BuildValue, PyObject *, const char *format) {
    REST_AFTER(format);
    return VA_FORM(Py_VaBuildValue)(format, rest);
}

ENTRY(_Py_BuildValue_SizeT, PyObject *, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_Py_VaBuildValue_SizeT)(format, rest);
}

ENTRY(PyTuple_Pack, PyObject *, Py_ssize_t size) {
    REST_AFTER(size);
    return VA_FORM(_PyTuple_VaPack)(size, rest);
}

ENTRY(PyObject_CallFunction, PyObject *, PyObject *callable, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyObject_VaCallFunction)(callable, format, 0, rest);
}

ENTRY(_PyObject_CallFunction_SizeT, PyObject *, PyObject *callable, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyObject_VaCallFunction)(callable, format, 1, rest);
}

ENTRY(PyEval_CallFunction, PyObject *, PyObject *callable, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyObject_VaCallFunction)(callable, format, 0, rest);
}

ENTRY(PyObject_CallMethod, PyObject *, PyObject *object, const char *name, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyObject_VaCallMethod)(object, name, format, 0, rest);
}

ENTRY(_PyObject_CallMethod_SizeT, PyObject *,
      PyObject *object, const char *name, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyObject_VaCallMethod)(object, name, format, 1, rest);
}

ENTRY(PyEval_CallMethod, PyObject *, PyObject *object, const char *name, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyObject_VaCallMethod)(object, name, format, 0, rest);
}

ENTRY(PyObject_CallFunctionObjArgs, PyObject *, PyObject *callable) {
    REST_AFTER(callable);
    return VA_FORM(_PyObject_VaCallFunctionObjArgs)(callable, rest);
}

ENTRY(PyObject_CallMethodObjArgs, PyObject *, PyObject *object, PyObject *name) {
    REST_AFTER(name);
    return VA_FORM(_PyObject_VaCallMethodObjArgs)(object, name, rest);
}

ENTRY(PySys_Audit, int, const char *event, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PySys_VaAudit)(event, format, rest);
}

ENTRY(PyUnicode_FromFormat, PyObject *, const char *format) {
    REST_AFTER(format);
    return VA_FORM(PyUnicode_FromFormatV)(format, rest);
}

ENTRY(PyBytes_FromFormat, PyObject *, const char *format) {
    REST_AFTER(format);
    return VA_FORM(PyBytes_FromFormatV)(format, rest);
}

ENTRY(PyUnicodeWriter_Format, int, PyUnicodeWriter *writer, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyUnicodeWriter_FormatV)(writer, format, rest);
}

ENTRY(PyErr_Format, PyObject *, PyObject *type, const char *format) {
    REST_AFTER(format);
    return VA_FORM(PyErr_FormatV)(type, format, rest);
}

ENTRY(_PyErr_FormatFromCause, PyObject *, PyObject *type, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyErr_FormatFromCauseV)(type, format, rest);
}

ENTRY(PyErr_WarnFormat, int, PyObject *category, Py_ssize_t level, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyErr_WarnFormatV)(category, level, format, rest);
}

ENTRY(PyErr_ResourceWarning, int, PyObject *source, Py_ssize_t level, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyErr_ResourceWarningV)(source, level, format, rest);
}

ENTRY(PyErr_WarnExplicitFormat, int, PyObject *category, const char *path, int line,
      const char *module, PyObject *registry, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyErr_WarnExplicitFormatV)(category, path, line, module, registry, format,
                                               rest);
}

ENTRY(PyErr_FormatUnraisable, void, const char *format) {
    REST_AFTER(format);
    VA_FORM(_PyErr_VaFormatUnraisable)(format, rest);
}

ENTRY(_PyUnicode_FromFormat_Host, PyObject *, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyUnicode_FromFormatV_Host)(format, rest);
}

ENTRY(_PyErr_Format_Host, PyObject *, PyObject *type, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyErr_FormatV_Host)(type, format, rest);
}

ENTRY(PyBytesWriter_Format, int, PyBytesWriter *writer, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyBytesWriter_FormatV)(writer, format, rest);
}

ENTRY(PyArg_ParseArray, int, PyObject *const *args, Py_ssize_t nargs, const char *format) {
    REST_AFTER(format);
    return VA_FORM(_PyArg_VaParseStack)(args, nargs, format, rest);
}

ENTRY(PyArg_ParseArrayAndKeywords, int, PyObject *const *args, Py_ssize_t nargs, PyObject *kwnames,
      const char *format, const char *const *names) {
    _PyArg_Parser parser = {.format = format, .keywords = names};
    REST_AFTER(names);
    return VA_FORM(_PyArg_VaParseStackAndKeywords)(args, nargs, kwnames, &parser, rest);
}

ENTRY(PyOS_snprintf, int, char *buffer, size_t size, const char *format) {
    REST_AFTER(format);
    return VA_FORM(PyOS_vsnprintf)(buffer, size, format, rest);
}

ENTRY(PySys_FormatStdout, void, const char *format) {
    REST_AFTER(format);
    VA_FORM(_PySys_FormatV)(STDOUT_FILENO, format, rest);
}

ENTRY(PySys_FormatStderr, void, const char *format) {
    REST_AFTER(format);
    VA_FORM(_PySys_FormatV)(STDERR_FILENO, format, rest);
}

ENTRY(PySys_WriteStdout, void, const char *format) {
    REST_AFTER(format);
    VA_FORM(_PySys_WriteV)(STDOUT_FILENO, format, rest);
}

ENTRY(PySys_WriteStderr, void, const char *format) {
    REST_AFTER(format);
    VA_FORM(_PySys_WriteV)(STDERR_FILENO, format, rest);
}
