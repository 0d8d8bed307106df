/* Names with an underscore that are the host's own functions, for as long as its Python.h has them.
 * One that the host still exports later links for a source that declares it. */
#ifndef CAGELINK_SINCE_RELAYED_H
#define CAGELINK_SINCE_RELAYED_H

#if _Py_SINCE(11)
PyAPI_FUNC(int) _PyEval_SliceIndexNotNone(PyObject *index, Py_ssize_t *result);
PyAPI_FUNC(PyObject *) _PyLong_GCD(PyObject *left, PyObject *right);
PyAPI_FUNC(PyObject *) _PyObject_FunctionStr(PyObject *callable);
PyAPI_FUNC(PyObject *) _PySlice_FromIndices(Py_ssize_t start, Py_ssize_t stop);
PyAPI_FUNC(PyObject *) _PyThread_CurrentFrames(void);
PyAPI_FUNC(void) _PyWeakref_ClearRef(PyWeakReference *reference);
#endif

#if _Py_SINCE(11) && _Py_BEFORE(15)
PyAPI_FUNC(PyObject *) _PyCode_ConstantKey(PyObject *constant);
PyAPI_FUNC(void) _PyObject_Dump(PyObject *object);
#endif

#if _Py_SINCE(11) && _Py_BEFORE(13)
PyAPI_FUNC(int) _PyDict_DelItem_KnownHash(PyObject *dict, PyObject *key, Py_hash_t hash);
PyAPI_FUNC(Py_ssize_t) _PyDict_SizeOf(PyDictObject *dict);
PyAPI_FUNC(PyObject *) _PyErr_ProgramDecodedTextObject(
    PyObject *path, int line, const char *encoding);
PyAPI_FUNC(PyObject *) _PyEval_GetBuiltin(PyObject *name);
PyAPI_FUNC(int) _PyImport_SetModule(PyObject *name, PyObject *module);
PyAPI_FUNC(int) _PyLong_FileDescriptor_Converter(PyObject *object, void *result);
PyAPI_FUNC(int) _PyLong_Size_t_Converter(PyObject *number, void *result);
PyAPI_FUNC(int) _PyLong_UnsignedInt_Converter(PyObject *number, void *result);
PyAPI_FUNC(int) _PyLong_UnsignedLongLong_Converter(PyObject *number, void *result);
PyAPI_FUNC(int) _PyLong_UnsignedLong_Converter(PyObject *number, void *result);
PyAPI_FUNC(int) _PyLong_UnsignedShort_Converter(PyObject *number, void *result);
PyAPI_FUNC(PyObject *) _PyNumber_Index(PyObject *number);
PyAPI_FUNC(int) _PyOS_IsMainThread(void);
PyAPI_FUNC(int) _PyOS_URandomNonblock(void *bytes, Py_ssize_t size);
PyAPI_FUNC(PyObject *) _PyObject_GetState(PyObject *object);
PyAPI_FUNC(PyObject *) _PyObject_LookupSpecial(PyObject *object, PyObject *name);
PyAPI_FUNC(size_t) _PySys_GetSizeOf(PyObject *object);
PyAPI_FUNC(PyObject *) _PyUnicode_AsUTF8String(PyObject *text, const char *errors);
PyAPI_FUNC(PyObject *) _PyUnicode_Copy(PyObject *text);
PyAPI_FUNC(PyObject *) _PyUnicode_EncodeUTF16(PyObject *text, const char *errors, int order);
PyAPI_FUNC(PyObject *) _PyUnicode_EncodeUTF32(PyObject *text, const char *errors, int order);
PyAPI_FUNC(Py_ssize_t) _PyUnicode_ScanIdentifier(PyObject *text);
PyAPI_FUNC(PyObject *) _PyUnicode_TransformDecimalAndSpaceToASCII(PyObject *text);
PyAPI_FUNC(int) _Py_convert_optional_to_ssize_t(PyObject *object, void *result);
#endif

#if _Py_SINCE(11) && _Py_BEFORE(13)
PyAPI_FUNC(int) _PyDict_MergeEx(PyObject *dict, PyObject *other, int replace);
#endif

#if _Py_SINCE(11) && _Py_BEFORE(13)
PyAPI_FUNC(PyObject *) _PyImport_GetModuleAttr(PyObject *module, PyObject *name);
PyAPI_FUNC(PyObject *) _PyImport_GetModuleAttrString(const char *module, const char *name);
#endif

#if _Py_SINCE(11) && _Py_BEFORE(13)
PyAPI_FUNC(PyObject *) _PyBytes_FormatEx(
    const char *format, Py_ssize_t size, PyObject *args, int is_mutable);
PyAPI_FUNC(PyObject *) _PyBytes_FromHex(PyObject *digits, int is_mutable);
PyAPI_FUNC(PyObject *) _PyCodec_DecodeText(
    PyObject *data, const char *encoding, const char *errors);
PyAPI_FUNC(PyObject *) _PyCodec_EncodeText(
    PyObject *text, const char *encoding, const char *errors);
PyAPI_FUNC(PyObject *) _PyCodec_Lookup(const char *encoding);
PyAPI_FUNC(PyObject *) _PyCodec_LookupTextEncoding(const char *encoding, const char *advice);
PyAPI_FUNC(PyObject *) _PyDictView_Intersect(PyObject *view, PyObject *other);
PyAPI_FUNC(PyObject *) _PyDictView_New(PyObject *dict, PyTypeObject *kind);
PyAPI_FUNC(int) _PyDict_Contains_KnownHash(PyObject *dict, PyObject *key, Py_hash_t hash);
PyAPI_FUNC(int) _PyErr_CheckSignals(void);
PyAPI_FUNC(unsigned long) _PyEval_GetSwitchInterval(void);
PyAPI_FUNC(void) _PyEval_SetSwitchInterval(unsigned long microseconds);
PyAPI_FUNC(void) _PyGen_Finalize(PyObject *generator);
PyAPI_FUNC(PyObject *) _PyLong_DivmodNear(PyObject *left, PyObject *right);
PyAPI_FUNC(double) _PyLong_Frexp(PyLongObject *number, Py_ssize_t *exponent);
PyAPI_FUNC(PyObject *) _PyLong_FromBytes(const char *digits, Py_ssize_t size, int base);
PyAPI_FUNC(PyObject *) _PyLong_Lshift(PyObject *number, size_t bits);
PyAPI_FUNC(PyObject *) _PyLong_Rshift(PyObject *number, size_t bits);
PyAPI_FUNC(int) _PyModuleSpec_IsInitializing(PyObject *spec);
PyAPI_FUNC(void) _PyModule_Clear(PyObject *module);
PyAPI_FUNC(void) _PyModule_ClearDict(PyObject *dict);
PyAPI_FUNC(int) _PyOS_URandom(void *bytes, Py_ssize_t size);
PyAPI_FUNC(int) _PyObject_HasLen(PyObject *object);
PyAPI_FUNC(int) _PyObject_IsAbstract(PyObject *object);
PyAPI_FUNC(int) _PyObject_RealIsInstance(PyObject *object, PyObject *classes);
PyAPI_FUNC(int) _PyObject_RealIsSubclass(PyObject *derived, PyObject *classes);
PyAPI_FUNC(Py_ssize_t) _PySequence_IterSearch(PyObject *items, PyObject *item, int operation);
PyAPI_FUNC(PyObject *) _PyThread_CurrentExceptions(void);
PyAPI_FUNC(PyObject *) _PyType_GetDocFromInternalDoc(const char *name, const char *doc);
PyAPI_FUNC(PyObject *) _PyType_GetTextSignatureFromInternalDoc(const char *name, const char *doc);
PyAPI_FUNC(PyObject *) _PyUnicode_AsASCIIString(PyObject *text, const char *errors);
PyAPI_FUNC(PyObject *) _PyUnicode_AsLatin1String(PyObject *text, const char *errors);
PyAPI_FUNC(PyObject *) _PyUnicode_DecodeRawUnicodeEscapeStateful(
    const char *data, Py_ssize_t size, const char *errors, Py_ssize_t *consumed);
PyAPI_FUNC(PyObject *) _PyUnicode_DecodeUnicodeEscapeStateful(
    const char *data, Py_ssize_t size, const char *errors, Py_ssize_t *consumed);
PyAPI_FUNC(PyObject *) _PyUnicode_EncodeCharmap(
    PyObject *text, PyObject *mapping, const char *errors);
PyAPI_FUNC(PyObject *) _PyUnicode_EncodeUTF7(
    PyObject *text, int optional, int spaces, const char *errors);
PyAPI_FUNC(Py_UCS4) _PyUnicode_FindMaxChar(PyObject *text, Py_ssize_t start, Py_ssize_t stop);
PyAPI_FUNC(PyObject *) _PyUnicode_FormatLong(
    PyObject *number, int alternate, int precision, int code);
PyAPI_FUNC(PyObject *) _PyUnicode_FromASCII(const char *data, Py_ssize_t size);
PyAPI_FUNC(int) _PyUnicode_IsCaseIgnorable(Py_UCS4 character);
PyAPI_FUNC(int) _PyUnicode_IsCased(Py_UCS4 character);
PyAPI_FUNC(int) _PyUnicode_IsXidContinue(Py_UCS4 character);
PyAPI_FUNC(int) _PyUnicode_IsXidStart(Py_UCS4 character);
PyAPI_FUNC(PyObject *) _PyUnicode_XStrip(PyObject *text, int sides, PyObject *characters);
PyAPI_FUNC(Py_ssize_t) _PyWeakref_GetWeakrefCount(PyWeakReference *first);
PyAPI_FUNC(Py_hash_t) _Py_HashPointerRaw(const void *pointer);
#endif

#if _Py_SINCE(11) && _Py_BEFORE(12)
PyAPI_FUNC(int) _PyCode_GetExtra(PyObject *code, Py_ssize_t index, void **extra);
PyAPI_FUNC(int) _PyCode_SetExtra(PyObject *code, Py_ssize_t index, void *extra);
#endif

#endif
