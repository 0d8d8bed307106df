/* Between str and bytes, and the codec registry. */
#ifndef CAGELINK_ENCODINGS_H
#define CAGELINK_ENCODINGS_H

PyAPI_FUNC(const char *) PyUnicode_GetDefaultEncoding(void);
PyAPI_FUNC(PyObject *) PyUnicode_Decode(
    const char *, Py_ssize_t size, const char *encoding, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_FromEncodedObject(
    PyObject *, const char *encoding, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_AsEncodedString(
    PyObject *, const char *encoding, const char *errors);
#if _Py_BEFORE(15)
PyAPI_FUNC(PyObject *) PyUnicode_AsEncodedObject(
    PyObject *, const char *encoding, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_AsEncodedUnicode(
    PyObject *, const char *encoding, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_AsDecodedObject(
    PyObject *, const char *encoding, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_AsDecodedUnicode(
    PyObject *, const char *encoding, const char *errors);
#endif

PyAPI_FUNC(PyObject *) PyUnicode_DecodeASCII(const char *, Py_ssize_t size, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_DecodeLatin1(const char *, Py_ssize_t size, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_DecodeUTF7(const char *, Py_ssize_t size, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_DecodeUTF8(const char *, Py_ssize_t size, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_DecodeUnicodeEscape(
    const char *, Py_ssize_t size, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_DecodeRawUnicodeEscape(
    const char *, Py_ssize_t size, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_DecodeUTF7Stateful(
    const char *, Py_ssize_t size, const char *errors, Py_ssize_t *consumed);
PyAPI_FUNC(PyObject *) PyUnicode_DecodeUTF8Stateful(
    const char *, Py_ssize_t size, const char *errors, Py_ssize_t *consumed);
PyAPI_FUNC(PyObject *) PyUnicode_DecodeUTF16(
    const char *, Py_ssize_t size, const char *errors, int *byte_order);
PyAPI_FUNC(PyObject *) PyUnicode_DecodeUTF32(
    const char *, Py_ssize_t size, const char *errors, int *byte_order);
PyAPI_FUNC(PyObject *) PyUnicode_DecodeUTF16Stateful(
    const char *, Py_ssize_t size, const char *errors, int *byte_order, Py_ssize_t *consumed);
PyAPI_FUNC(PyObject *) PyUnicode_DecodeUTF32Stateful(
    const char *, Py_ssize_t size, const char *errors, int *byte_order, Py_ssize_t *consumed);
PyAPI_FUNC(PyObject *) PyUnicode_AsASCIIString(PyObject *);
PyAPI_FUNC(PyObject *) PyUnicode_AsLatin1String(PyObject *);
PyAPI_FUNC(PyObject *) PyUnicode_AsUTF8String(PyObject *);
PyAPI_FUNC(PyObject *) PyUnicode_AsUTF16String(PyObject *);
PyAPI_FUNC(PyObject *) PyUnicode_AsUTF32String(PyObject *);
PyAPI_FUNC(PyObject *) PyUnicode_AsUnicodeEscapeString(PyObject *);
PyAPI_FUNC(PyObject *) PyUnicode_AsRawUnicodeEscapeString(PyObject *);

PyAPI_FUNC(PyObject *) PyUnicode_DecodeCharmap(
    const char *, Py_ssize_t size, PyObject *mapping, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_AsCharmapString(PyObject *, PyObject *mapping);
PyAPI_FUNC(PyObject *) PyUnicode_BuildEncodingMap(PyObject *);

PyAPI_FUNC(PyObject *) PyUnicode_DecodeLocale(const char *, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_DecodeLocaleAndSize(
    const char *, Py_ssize_t size, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_EncodeLocale(PyObject *, const char *errors);
PyAPI_FUNC(wchar_t *) Py_DecodeLocale(const char *, size_t *length);
PyAPI_FUNC(char *) Py_EncodeLocale(const wchar_t *, size_t *error_at);

PyAPI_FUNC(PyObject *) PyUnicode_DecodeFSDefault(const char *);
PyAPI_FUNC(PyObject *) PyUnicode_DecodeFSDefaultAndSize(const char *, Py_ssize_t size);
PyAPI_FUNC(PyObject *) PyUnicode_EncodeFSDefault(PyObject *);
PyAPI_FUNC(int) PyUnicode_FSConverter(PyObject *, void *result);
PyAPI_FUNC(int) PyUnicode_FSDecoder(PyObject *, void *result);
PyAPI_DATA(const char *) _Py_FileSystemDefaultEncoding;
#define Py_FileSystemDefaultEncoding _Py_FileSystemDefaultEncoding
#define Py_FileSystemDefaultEncodeErrors "surrogateescape"

PyAPI_FUNC(int) PyCodec_Register(PyObject *search);
PyAPI_FUNC(int) PyCodec_Unregister(PyObject *search);
PyAPI_FUNC(int) PyCodec_KnownEncoding(const char *encoding);
PyAPI_FUNC(PyObject *) PyCodec_Encode(PyObject *, const char *encoding, const char *errors);
PyAPI_FUNC(PyObject *) PyCodec_Decode(PyObject *, const char *encoding, const char *errors);
PyAPI_FUNC(PyObject *) PyCodec_Encoder(const char *encoding);
PyAPI_FUNC(PyObject *) PyCodec_Decoder(const char *encoding);
PyAPI_FUNC(PyObject *) PyCodec_IncrementalEncoder(const char *encoding, const char *errors);
PyAPI_FUNC(PyObject *) PyCodec_IncrementalDecoder(const char *encoding, const char *errors);
PyAPI_FUNC(PyObject *) PyCodec_StreamReader(
    const char *encoding, PyObject *stream, const char *errors);
PyAPI_FUNC(PyObject *) PyCodec_StreamWriter(
    const char *encoding, PyObject *stream, const char *errors);
PyAPI_FUNC(int) PyCodec_RegisterError(const char *name, PyObject *handler);
PyAPI_FUNC(PyObject *) PyCodec_LookupError(const char *name);
PyAPI_FUNC(PyObject *) PyCodec_StrictErrors(PyObject *error);
PyAPI_FUNC(PyObject *) PyCodec_IgnoreErrors(PyObject *error);
PyAPI_FUNC(PyObject *) PyCodec_ReplaceErrors(PyObject *error);
PyAPI_FUNC(PyObject *) PyCodec_XMLCharRefReplaceErrors(PyObject *error);
PyAPI_FUNC(PyObject *) PyCodec_BackslashReplaceErrors(PyObject *error);
PyAPI_FUNC(PyObject *) PyCodec_NameReplaceErrors(PyObject *error);
#define Py_hexdigits "0123456789abcdef"

#endif
