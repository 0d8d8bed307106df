/* Names that no view declares as functions, and that built code links to. Only the bridge sees this. */
#ifndef CAGELINK_LINK_ONLY_H
#define CAGELINK_LINK_ONLY_H

#ifdef CAGELINK_RUST_VIEW

/* A source declares these itself, since CPython exports them. */
PyAPI_FUNC(Py_ssize_t) _PyBytes_Find(
    const char *, Py_ssize_t size, const char *part, Py_ssize_t length, Py_ssize_t offset);
PyAPI_FUNC(Py_ssize_t) _PyBytes_ReverseFind(
    const char *, Py_ssize_t size, const char *part, Py_ssize_t length, Py_ssize_t offset);

/* PyPy's wheels and PyO3 link to these, which are macros here. */
#undef PyCode_Check
#undef PyErr_Warn
#undef PyFunction_Check
#undef PyModule_CheckExact
#undef PyModule_FromDefAndSpec
#undef PyObject_Del
#undef PySet_GET_SIZE
#undef PyWeakref_Check
#undef PyWeakref_CheckProxy
#undef PyWeakref_CheckRef
#undef PyWeakref_CheckRefExact
#undef PyWeakref_GET_OBJECT
#undef Py_CompileStringFlags
#undef Py_UNICODE_TODECIMAL
#undef _PyObject_CallNoArg
#undef _PyObject_FastCall
#undef _PyUnicode_Ready
PyAPI_FUNC(int) PyCode_Check(PyObject *);
PyAPI_FUNC(int) PyFunction_Check(PyObject *);
PyAPI_FUNC(int) PyModule_CheckExact(PyObject *);
PyAPI_FUNC(int) PyWeakref_Check(PyObject *);
PyAPI_FUNC(int) PyWeakref_CheckProxy(PyObject *);
PyAPI_FUNC(int) PyWeakref_CheckRef(PyObject *);
PyAPI_FUNC(int) PyWeakref_CheckRefExact(PyObject *);
PyAPI_FUNC(int) PyErr_Warn(PyObject *category, const char *message);
PyAPI_FUNC(void) PyObject_Del(void *);
PyAPI_FUNC(Py_ssize_t) PySet_GET_SIZE(PyObject *);
PyAPI_FUNC(PyObject *) PyWeakref_GET_OBJECT(PyObject *);
PyAPI_FUNC(int) _PyUnicode_Ready(PyObject *);
PyAPI_FUNC(PyObject *) PyModule_FromDefAndSpec(PyModuleDef *, PyObject *spec);
PyAPI_FUNC(PyObject *) Py_CompileStringFlags(
    const char *source, const char *path, int start, PyCompilerFlags *);
PyAPI_FUNC(PyObject *) _PyObject_FastCall(PyObject *, PyObject *const *args, size_t count);
PyAPI_FUNC(int) Py_UNICODE_TODECIMAL(Py_UCS4);
PyAPI_FUNC(PyObject *) _PyObject_CallNoArg(PyObject *);
PyAPI_FUNC(int) PyFile_AsFileDescriptor(PyObject *);

/* Code that was built for abi3t calls these. */
#undef Py_IS_TYPE
#undef Py_REFCNT
#undef Py_SET_SIZE
#undef Py_SIZE
#undef Py_TYPE
PyAPI_FUNC(PyTypeObject *) Py_TYPE(PyObject *);
PyAPI_FUNC(int) Py_IS_TYPE(PyObject *, PyTypeObject *);
PyAPI_FUNC(Py_ssize_t) Py_SIZE(PyObject *);
PyAPI_FUNC(void) Py_SET_SIZE(PyVarObject *, Py_ssize_t);
PyAPI_FUNC(Py_ssize_t) Py_REFCNT(PyObject *);
PyAPI_FUNC(void) _Py_SetRefcnt(PyObject *, Py_ssize_t);

/* PyPy exports these for its own C. */
PyAPI_FUNC(int) _PyComplex_AsCComplex(PyObject *, Py_complex *);
PyAPI_FUNC(PyObject *) _PyComplex_FromCComplex(Py_complex *);
PyAPI_FUNC(PyObject *) _PyDate_FromDate(int year, int month, int day, PyTypeObject *);
PyAPI_FUNC(PyObject *) _PyDate_FromTimestamp(PyObject *type, PyObject *args);
PyAPI_FUNC(PyObject *) _PyDateTime_FromDateAndTime(
    int, int, int, int, int, int, int, PyObject *zone, PyTypeObject *);
PyAPI_FUNC(PyObject *) _PyDateTime_FromDateAndTimeAndFold(
    int, int, int, int, int, int, int, PyObject *zone, int fold, PyTypeObject *);
PyAPI_FUNC(PyObject *) _PyDateTime_FromTimestamp(PyObject *type, PyObject *args, PyObject *kwargs);
PyAPI_FUNC(PyObject *) _PyDelta_FromDelta(int, int, int, int normalise, PyTypeObject *);
PyAPI_FUNC(PyObject *) _PyTime_FromTime(int, int, int, int, PyObject *zone, PyTypeObject *);
PyAPI_FUNC(PyObject *) _PyTime_FromTimeAndFold(int, int, int, int, PyObject *zone, int fold, PyTypeObject *);
PyAPI_FUNC(PyObject *) _PyTimeZone_FromTimeZone(PyObject *offset, PyObject *name);
PyAPI_FUNC(void *) _PyPy_Malloc(Py_ssize_t);
PyAPI_FUNC(void) _PyPy_Free(void *);
PyAPI_FUNC(_PyOS_Hook) _Py_get_PyOS_InputHook(void);
PyAPI_FUNC(PyTypeObject *) _Py_get_capsule_type(void);
PyAPI_FUNC(void) _Py_object_dealloc(PyObject *);
PyAPI_FUNC(void) _Py_subtype_dealloc(PyObject *);
PyAPI_FUNC(void) _Py_tuple_dealloc(PyObject *);
PyAPI_FUNC(PyObject *) _Py_tuple_new(PyTypeObject *, PyObject *args, PyObject *kwargs);
PyAPI_FUNC(void) _Py_setfilesystemdefaultencoding(const char *);
PyAPI_FUNC(int) _PyArg_ParseStack_SizeT(PyObject *const *args, Py_ssize_t nargs, const char *format, ...);
PyAPI_FUNC(int) _PyArg_ParseStackAndKeywords_SizeT(
    PyObject *const *args, Py_ssize_t nargs, PyObject *kwnames, _PyArg_Parser *, ...);
PyAPI_FUNC(int) _PyArg_ParseTupleAndKeywordsFast_SizeT(
    PyObject *args, PyObject *kwargs, _PyArg_Parser *, ...);
PyAPI_FUNC(int) _PyArg_VaParseTupleAndKeywordsFast_SizeT(
    PyObject *args, PyObject *kwargs, _PyArg_Parser *, va_list);

#endif

#endif
