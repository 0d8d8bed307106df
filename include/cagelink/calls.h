/* Calling objects. The calls that take C varargs are in formats.h. */
#ifndef CAGELINK_CALLS_H
#define CAGELINK_CALLS_H

PyAPI_FUNC(int) PyCallable_Check(PyObject *);
PyAPI_FUNC(PyObject *) PyObject_Call(PyObject *, PyObject *args, PyObject *kwargs);
PyAPI_FUNC(PyObject *) PyVectorcall_Call(PyObject *, PyObject *args, PyObject *kwargs);
#if _Py_BEFORE(13)
PyAPI_FUNC(PyObject *) PyEval_CallObjectWithKeywords(PyObject *, PyObject *args, PyObject *kwargs);
#endif
PyAPI_FUNC(PyObject *) PyObject_CallObject(PyObject *, PyObject *args);
PyAPI_FUNC(PyObject *) PyObject_CallNoArgs(PyObject *);
PyAPI_FUNC(PyObject *) PyObject_CallOneArg(PyObject *, PyObject *arg);
PyAPI_FUNC(PyObject *) PyObject_CallMethodNoArgs(PyObject *, PyObject *name);
PyAPI_FUNC(PyObject *) PyObject_CallMethodOneArg(PyObject *, PyObject *name, PyObject *arg);
#if _Py_BEFORE(13)
#define PyEval_CallObject(op, args) PyEval_CallObjectWithKeywords(op, args, NULL)
#endif

#define PY_VECTORCALL_ARGUMENTS_OFFSET ((size_t)PY_SSIZE_T_MAX + 1)
PyAPI_FUNC(PyObject *) PyObject_Vectorcall(
    PyObject *, PyObject *const *args, size_t nargsf, PyObject *kwnames);
PyAPI_FUNC(PyObject *) PyObject_VectorcallDict(
    PyObject *, PyObject *const *args, size_t nargsf, PyObject *kwargs);
PyAPI_FUNC(PyObject *) PyObject_VectorcallMethod(
    PyObject *name, PyObject *const *args, size_t nargsf, PyObject *kwnames);

PyAPI_FUNC(Py_ssize_t) PyVectorcall_NARGS(size_t nargsf);
PyAPI_FUNC(vectorcallfunc) PyVectorcall_Function(PyObject *);

_Py_INLINE Py_ssize_t _PyVectorcall_NARGS(size_t nargsf) {
    return (Py_ssize_t)(nargsf & ~PY_VECTORCALL_ARGUMENTS_OFFSET);
}
#define PyVectorcall_NARGS(nargsf) _PyVectorcall_NARGS(nargsf)

_Py_INLINE vectorcallfunc _PyVectorcall_FunctionInline(PyObject *op) {
    vectorcallfunc function = _Py_NULL;
    if (_PyObject_HasFlag(op, Py_TPFLAGS_HAVE_VECTORCALL))
        memcpy(&function, (char *)op + op->ob_type->tp_vectorcall_offset, sizeof function);
    return function;
}
#define PyVectorcall_Function(op) _PyVectorcall_FunctionInline(op)

/* The names these had before they were public. */
#define _PyObject_Vectorcall PyObject_Vectorcall
#define _PyObject_VectorcallMethod PyObject_VectorcallMethod
#define _PyObject_FastCallDict PyObject_VectorcallDict
#define _PyObject_CallNoArg PyObject_CallNoArgs
#define _PyObject_CallOneArg PyObject_CallOneArg
#define _PyObject_CallMethodNoArgs PyObject_CallMethodNoArgs
#define _PyObject_CallMethodOneArg PyObject_CallMethodOneArg
#define _PyVectorcall_Function PyVectorcall_Function
#if _Py_BEFORE(13)
#define _PyObject_FastCall(op, args, nargs) PyObject_Vectorcall(op, args, (size_t)(nargs), NULL)
#endif

PyAPI_FUNC(int) Py_EnterRecursiveCall(const char *where);
PyAPI_FUNC(void) Py_LeaveRecursiveCall(void);
PyAPI_FUNC(int) Py_GetRecursionLimit(void);
PyAPI_FUNC(void) Py_SetRecursionLimit(int);

#endif
