/* The va_list forms that CPython lacks, through which the variadic functions reach Rust. */
#ifndef CAGELINK_VA_FORMS_H
#define CAGELINK_VA_FORMS_H

/* `clean` says whether the caller was compiled with PY_SSIZE_T_CLEAN. */
PyAPI_FUNC(int) _PyArg_VaParseOne(PyObject *value, const char *format, int clean, va_list);
PyAPI_FUNC(int) _PyArg_VaParseStack(
    PyObject *const *args, Py_ssize_t nargs, const char *format, va_list);
PyAPI_FUNC(int) _PyArg_VaParseStackAndKeywords(
    PyObject *const *args, Py_ssize_t nargs, PyObject *kwnames, _PyArg_Parser *parser, va_list);
PyAPI_FUNC(int) _PyArg_VaParseTupleAndKeywordsFast(
    PyObject *args, PyObject *kwargs, _PyArg_Parser *parser, va_list);
PyAPI_FUNC(int) _PyArg_VaUnpackTuple(
    PyObject *args, const char *name, Py_ssize_t min, Py_ssize_t max, va_list);
PyAPI_FUNC(int) _PyArg_VaUnpackStack(
    PyObject *const *args, Py_ssize_t nargs, const char *name, Py_ssize_t min, Py_ssize_t max,
    va_list);
PyAPI_FUNC(PyObject *) _PyTuple_VaPack(Py_ssize_t size, va_list);
PyAPI_FUNC(PyObject *) _PyObject_VaCallFunction(
    PyObject *callable, const char *format, int clean, va_list);
PyAPI_FUNC(PyObject *) _PyObject_VaCallMethod(
    PyObject *object, const char *name, const char *format, int clean, va_list);
PyAPI_FUNC(PyObject *) _PyObject_VaCallFunctionObjArgs(PyObject *callable, va_list);
PyAPI_FUNC(PyObject *) _PyObject_VaCallMethodObjArgs(PyObject *object, PyObject *name, va_list);
PyAPI_FUNC(int) _PySys_VaAudit(const char *event, const char *format, va_list);
#if _Py_IN_PYPY || _Py_SINCE(14)
PyAPI_FUNC(int) _PyUnicodeWriter_FormatV(PyUnicodeWriter *writer, const char *format, va_list);
#endif
PyAPI_FUNC(PyObject *) _PyErr_FormatFromCauseV(PyObject *type, const char *format, va_list);
PyAPI_FUNC(int) _PyErr_WarnFormatV(
    PyObject *category, Py_ssize_t level, const char *format, va_list);
PyAPI_FUNC(int) _PyErr_ResourceWarningV(
    PyObject *source, Py_ssize_t level, const char *format, va_list);
PyAPI_FUNC(void) _PySys_FormatV(int descriptor, const char *format, va_list);
PyAPI_FUNC(void) _PySys_WriteV(int descriptor, const char *format, va_list);

#endif
