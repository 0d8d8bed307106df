/* str: its layout, its operations and its writers. Encodings are in encodings.h. */
#ifndef CAGELINK_STRINGS_H
#define CAGELINK_STRINGS_H

typedef uint8_t Py_UCS1;
typedef uint16_t Py_UCS2;
typedef uint32_t Py_UCS4;
typedef wchar_t Py_UNICODE;
#define Py_UNICODE_SIZE SIZEOF_WCHAR_T
#define PY_UNICODE_TYPE wchar_t
#define Py_UNICODE_WIDE
#define Py_USING_UNICODE

/* A kind is the size of one character in bytes. */
enum PyUnicode_Kind {
#if _Py_BEFORE(12)
    PyUnicode_WCHAR_KIND = 0,
#endif
    PyUnicode_1BYTE_KIND = 1,
    PyUnicode_2BYTE_KIND = 2,
    PyUnicode_4BYTE_KIND = 4
};

#define SSTATE_NOT_INTERNED 0
#define SSTATE_INTERNED_MORTAL 1
#define SSTATE_INTERNED_IMMORTAL 2

typedef struct {
    unsigned char interned;
    unsigned char kind;
    unsigned char compact;
    unsigned char ascii;
    unsigned char ready;
#if !_Py_IN_PYPY && PY_MINOR_VERSION >= 12
    unsigned char statically_allocated;
#endif
} _PyASCIIObject_state_t;

/* A compact ASCII string: the characters follow. */
typedef struct {
    PyObject ob_base;
    Py_ssize_t length;
    Py_hash_t hash;
    _PyASCIIObject_state_t state;
    wchar_t *wstr;
} PyASCIIObject;

/* Any other compact string: the characters follow. */
typedef struct {
    PyASCIIObject _base;
    Py_ssize_t utf8_length;
    char *utf8;
    Py_ssize_t wstr_length;
} PyCompactUnicodeObject;

/* A string that is not compact, which an ASCII string may be too. */
typedef struct {
    PyCompactUnicodeObject _base;
#if _Py_IN_PYPY
    void *data;
#define _PyUnicode_OUTSIDE(op) _PyUnicodeObject_CAST(op)->data
#else
    union {
        void *any;
        Py_UCS1 *latin1;
        Py_UCS2 *ucs2;
        Py_UCS4 *ucs4;
    } data;
#define _PyUnicode_OUTSIDE(op) _PyUnicodeObject_CAST(op)->data.any
#endif
} PyUnicodeObject;

PyAPI_DATA(PyTypeObject) PyUnicode_Type;
PyAPI_DATA(PyTypeObject) PyUnicodeIter_Type;
PyAPI_FUNC(int) PyUnicode_Check(_PyAnyObject *);
PyAPI_FUNC(int) PyUnicode_CheckExact(_PyAnyObject *);
#define PyUnicode_Check(op) _PyObject_HasFlag(op, Py_TPFLAGS_UNICODE_SUBCLASS)
#define PyUnicode_CheckExact(op) Py_IS_TYPE(op, &PyUnicode_Type)

#define _PyASCIIObject_CAST(op) ((PyASCIIObject *)(op))
#define _PyCompactUnicodeObject_CAST(op) ((PyCompactUnicodeObject *)(op))
#define _PyUnicodeObject_CAST(op) ((PyUnicodeObject *)(op))

_Py_INLINE void *_PyUnicode_Data(PyASCIIObject *text) {
    if (!text->state.compact) return _PyUnicode_OUTSIDE(text);
    if (text->state.ascii) return text + 1;
    return _PyCompactUnicodeObject_CAST(text) + 1;
}

_Py_INLINE Py_UCS4 _PyUnicode_Read(int kind, const void *data, Py_ssize_t index) {
    if (kind == PyUnicode_1BYTE_KIND) return ((const Py_UCS1 *)data)[index];
    if (kind == PyUnicode_2BYTE_KIND) return ((const Py_UCS2 *)data)[index];
    return ((const Py_UCS4 *)data)[index];
}

_Py_INLINE void _PyUnicode_Write(int kind, void *data, Py_ssize_t index, Py_UCS4 character, int line) {
    if (character > (kind == PyUnicode_1BYTE_KIND ? 0xffu : kind == PyUnicode_2BYTE_KIND ? 0xffffu : 0x10ffffu))
        _Py_Use(_Py_NULL, _Py_NULL, "PyUnicode_WRITE", line, CAGELINK_WRITES_WIDE, (Py_ssize_t)character);
    if (kind == PyUnicode_1BYTE_KIND) ((Py_UCS1 *)data)[index] = (Py_UCS1)character;
    else if (kind == PyUnicode_2BYTE_KIND) ((Py_UCS2 *)data)[index] = (Py_UCS2)character;
    else ((Py_UCS4 *)data)[index] = character;
}

_Py_INLINE Py_UCS4 _PyUnicode_CharAt(PyASCIIObject *text, Py_ssize_t index, int line) {
    _Py_Use(_PyObject_CAST(text), &PyUnicode_Type, "PyUnicode_READ_CHAR", line, CAGELINK_READS_ITEM, index);
    return _PyUnicode_Read(text->state.kind, _PyUnicode_Data(text), index);
}

_Py_INLINE Py_UCS4 _PyUnicode_Ceiling(PyASCIIObject *text) {
    if (text->state.ascii) return 0x7f;
    if (text->state.kind == PyUnicode_1BYTE_KIND) return 0xff;
    return text->state.kind == PyUnicode_2BYTE_KIND ? 0xffff : 0x10ffff;
}

_Py_INLINE int _PyUnicode_IsCompactASCII(PyASCIIObject *text) {
    return text->state.ascii && text->state.compact;
}

/* Every string is ready from birth. */
_Py_INLINE int _PyUnicode_AlreadyReady(PyObject *Py_UNUSED(text)) { return 0; }

#define _PyUnicode_FIELDS(macro, op) _PyASCIIObject_CAST(_Py_AS(PyUnicode_Type, macro, op))

#define PyUnicode_READY(op) _PyUnicode_AlreadyReady(_PyObject_CAST(op))
#if _Py_BEFORE(12)
#define _PyUnicode_Ready(op) PyUnicode_READY(op)
#endif
#define PyUnicode_IS_READY(op) (_PyUnicode_FIELDS("PyUnicode_IS_READY", op)->state.ready)
#define PyUnicode_GET_LENGTH(op) (_PyUnicode_FIELDS("PyUnicode_GET_LENGTH", op)->length)
#define PyUnicode_KIND(op) ((int)_PyUnicode_FIELDS("PyUnicode_KIND", op)->state.kind)
#define PyUnicode_IS_ASCII(op) (_PyUnicode_FIELDS("PyUnicode_IS_ASCII", op)->state.ascii)
#define PyUnicode_IS_COMPACT(op) (_PyUnicode_FIELDS("PyUnicode_IS_COMPACT", op)->state.compact)
#define PyUnicode_IS_COMPACT_ASCII(op) \
    _PyUnicode_IsCompactASCII(_PyUnicode_FIELDS("PyUnicode_IS_COMPACT_ASCII", op))
#define PyUnicode_CHECK_INTERNED(op) \
    (_PyUnicode_FIELDS("PyUnicode_CHECK_INTERNED", op)->state.interned)
#define PyUnicode_MAX_CHAR_VALUE(op) \
    _PyUnicode_Ceiling(_PyUnicode_FIELDS("PyUnicode_MAX_CHAR_VALUE", op))
#define PyUnicode_DATA(op) \
    _PyUnicode_Data(_PyASCIIObject_CAST(_Py_DATA_OF(PyUnicode_Type, "PyUnicode_DATA", op)))
#define PyUnicode_1BYTE_DATA(op) ((Py_UCS1 *)PyUnicode_DATA(op))
#define PyUnicode_2BYTE_DATA(op) ((Py_UCS2 *)PyUnicode_DATA(op))
#define PyUnicode_4BYTE_DATA(op) ((Py_UCS4 *)PyUnicode_DATA(op))
#define PyUnicode_READ_CHAR(op, index) _PyUnicode_CharAt(_PyASCIIObject_CAST(op), index, __LINE__)
#define PyUnicode_READ(kind, data, index) _PyUnicode_Read((int)(kind), (const void *)(data), index)
#define PyUnicode_WRITE(kind, data, index, character) \
    _PyUnicode_Write((int)(kind), (void *)(data), index, (Py_UCS4)(character), __LINE__)

PyAPI_FUNC(PyObject *) PyUnicode_New(Py_ssize_t length, Py_UCS4 largest);
PyAPI_FUNC(PyObject *) PyUnicode_FromString(const char *);
PyAPI_FUNC(PyObject *) PyUnicode_FromStringAndSize(const char *, Py_ssize_t size);
PyAPI_FUNC(PyObject *) PyUnicode_FromKindAndData(int kind, const void *data, Py_ssize_t length);
PyAPI_FUNC(PyObject *) PyUnicode_FromWideChar(const wchar_t *, Py_ssize_t length);
PyAPI_FUNC(PyObject *) PyUnicode_FromOrdinal(int);
PyAPI_FUNC(PyObject *) PyUnicode_FromObject(PyObject *);
PyAPI_FUNC(PyObject *) PyUnicode_InternFromString(const char *);
PyAPI_FUNC(void) PyUnicode_InternInPlace(PyObject **);
#if _Py_BEFORE(12)
PyAPI_FUNC(void) PyUnicode_InternImmortal(PyObject **);
#endif
PyAPI_FUNC(int) PyUnicode_Resize(PyObject **, Py_ssize_t length);
PyAPI_FUNC(int) PyUnicode_WriteChar(PyObject *, Py_ssize_t index, Py_UCS4);
PyAPI_FUNC(Py_ssize_t) PyUnicode_Fill(PyObject *, Py_ssize_t start, Py_ssize_t count, Py_UCS4);
PyAPI_FUNC(Py_ssize_t) PyUnicode_CopyCharacters(
    PyObject *target, Py_ssize_t target_start, PyObject *source, Py_ssize_t source_start,
    Py_ssize_t count);
#if _Py_BEFORE(13)
#define _PyUnicode_FastCopyCharacters (void)PyUnicode_CopyCharacters
#endif

PyAPI_FUNC(Py_ssize_t) PyUnicode_GetLength(PyObject *);
#if _Py_BEFORE(12)
PyAPI_FUNC(Py_ssize_t) PyUnicode_GetSize(PyObject *);
#endif
PyAPI_FUNC(Py_UCS4) PyUnicode_ReadChar(PyObject *, Py_ssize_t index);
PyAPI_FUNC(const char *) PyUnicode_AsUTF8(PyObject *);
PyAPI_FUNC(const char *) PyUnicode_AsUTF8AndSize(PyObject *, Py_ssize_t *size);
PyAPI_FUNC(Py_UCS4 *) PyUnicode_AsUCS4(
    PyObject *, Py_UCS4 *target, Py_ssize_t capacity, int terminate);
PyAPI_FUNC(Py_UCS4 *) PyUnicode_AsUCS4Copy(PyObject *);
PyAPI_FUNC(Py_ssize_t) PyUnicode_AsWideChar(PyObject *, wchar_t *target, Py_ssize_t capacity);
PyAPI_FUNC(wchar_t *) PyUnicode_AsWideCharString(PyObject *, Py_ssize_t *length);
#define _PyUnicode_AsString PyUnicode_AsUTF8

/* The wchar_t form, made on demand and kept in `wstr`. */
#if _Py_BEFORE(12)
PyAPI_FUNC(Py_UNICODE *) PyUnicode_AsUnicode(PyObject *);
PyAPI_FUNC(Py_UNICODE *) PyUnicode_AsUnicodeAndSize(PyObject *, Py_ssize_t *length);
PyAPI_FUNC(PyObject *) PyUnicode_FromUnicode(const Py_UNICODE *, Py_ssize_t length);
#define PyUnicode_AS_UNICODE(op) PyUnicode_AsUnicode(_PyObject_CAST(op))
#define PyUnicode_AS_DATA(op) ((const char *)PyUnicode_AS_UNICODE(op))
#define PyUnicode_WSTR_LENGTH(op) PyUnicode_GET_LENGTH(op)
#define PyUnicode_GET_SIZE(op) PyUnicode_GET_LENGTH(op)
#define PyUnicode_GET_DATA_SIZE(op) (PyUnicode_GET_LENGTH(op) * Py_UNICODE_SIZE)
#endif

PyAPI_FUNC(PyObject *) PyUnicode_Concat(PyObject *, PyObject *);
PyAPI_FUNC(void) PyUnicode_Append(PyObject **, PyObject *tail);
PyAPI_FUNC(void) PyUnicode_AppendAndDel(PyObject **, PyObject *tail);
PyAPI_FUNC(PyObject *) PyUnicode_Substring(PyObject *, Py_ssize_t start, Py_ssize_t stop);
PyAPI_FUNC(PyObject *) PyUnicode_Join(PyObject *separator, PyObject *items);
PyAPI_FUNC(PyObject *) PyUnicode_Split(PyObject *, PyObject *separator, Py_ssize_t limit);
PyAPI_FUNC(PyObject *) PyUnicode_RSplit(PyObject *, PyObject *separator, Py_ssize_t limit);
PyAPI_FUNC(PyObject *) PyUnicode_Splitlines(PyObject *, int keep_ends);
PyAPI_FUNC(PyObject *) PyUnicode_Partition(PyObject *, PyObject *separator);
PyAPI_FUNC(PyObject *) PyUnicode_RPartition(PyObject *, PyObject *separator);
PyAPI_FUNC(PyObject *) PyUnicode_Replace(
    PyObject *, PyObject *old, PyObject *replacement, Py_ssize_t limit);
PyAPI_FUNC(PyObject *) PyUnicode_Translate(PyObject *, PyObject *table, const char *errors);
PyAPI_FUNC(PyObject *) PyUnicode_Format(PyObject *, PyObject *args);
PyAPI_FUNC(Py_ssize_t) PyUnicode_Find(
    PyObject *, PyObject *part, Py_ssize_t start, Py_ssize_t stop, int direction);
PyAPI_FUNC(Py_ssize_t) PyUnicode_Tailmatch(
    PyObject *, PyObject *part, Py_ssize_t start, Py_ssize_t stop, int direction);
PyAPI_FUNC(Py_ssize_t) PyUnicode_FindChar(
    PyObject *, Py_UCS4, Py_ssize_t start, Py_ssize_t stop, int direction);
PyAPI_FUNC(Py_ssize_t) PyUnicode_Count(
    PyObject *, PyObject *part, Py_ssize_t start, Py_ssize_t stop);
PyAPI_FUNC(int) PyUnicode_Contains(PyObject *, PyObject *part);
PyAPI_FUNC(int) PyUnicode_Compare(PyObject *, PyObject *);
PyAPI_FUNC(int) PyUnicode_CompareWithASCIIString(PyObject *, const char *);
PyAPI_FUNC(PyObject *) PyUnicode_RichCompare(PyObject *, PyObject *, int comparison);
PyAPI_FUNC(int) PyUnicode_IsIdentifier(PyObject *);
#if _Py_BEFORE(13)
PyAPI_FUNC(int) _PyUnicode_EQ(PyObject *, PyObject *);
PyAPI_FUNC(int) _PyUnicode_Equal(PyObject *, PyObject *);
PyAPI_FUNC(int) _PyUnicode_EqualToASCIIString(PyObject *, const char *);
#endif

/* A string being built: `pos` of the `size` characters at `data` are written. */
typedef struct {
    PyObject *buffer;
    void *data;
    int kind;
    Py_UCS4 maxchar;
    Py_ssize_t size;
    Py_ssize_t pos;
    Py_ssize_t min_length;
    Py_UCS4 min_char;
    unsigned char overallocate;
    unsigned char readonly;
} _PyUnicodeWriter;

PyAPI_FUNC(void) _PyUnicodeWriter_Init(_PyUnicodeWriter *);
PyAPI_FUNC(void) _PyUnicodeWriter_Dealloc(_PyUnicodeWriter *);
PyAPI_FUNC(PyObject *) _PyUnicodeWriter_Finish(_PyUnicodeWriter *);
PyAPI_FUNC(int) _PyUnicodeWriter_PrepareInternal(
    _PyUnicodeWriter *, Py_ssize_t count, Py_UCS4 largest);
PyAPI_FUNC(int) _PyUnicodeWriter_WriteChar(_PyUnicodeWriter *, Py_UCS4);
PyAPI_FUNC(int) _PyUnicodeWriter_WriteStr(_PyUnicodeWriter *, PyObject *);
PyAPI_FUNC(int) _PyUnicodeWriter_WriteSubstring(
    _PyUnicodeWriter *, PyObject *, Py_ssize_t start, Py_ssize_t stop);
PyAPI_FUNC(int) _PyUnicodeWriter_WriteASCIIString(
    _PyUnicodeWriter *, const char *, Py_ssize_t size);
PyAPI_FUNC(int) _PyUnicodeWriter_WriteLatin1String(
    _PyUnicodeWriter *, const char *, Py_ssize_t size);

_Py_INLINE int _PyUnicodeWriter_Prepare(_PyUnicodeWriter *out, Py_ssize_t count, Py_UCS4 largest) {
    if (count == 0 || (largest <= out->maxchar && count <= out->size - out->pos)) return 0;
    return _PyUnicodeWriter_PrepareInternal(out, count, largest);
}

/* The public writer of Python 3.14. Sources that backport it leave it out under PYPY_VERSION. */
#if _Py_IN_PYPY || _Py_SINCE(14)
typedef struct PyUnicodeWriter PyUnicodeWriter;
PyAPI_FUNC(PyUnicodeWriter *) PyUnicodeWriter_Create(Py_ssize_t length);
PyAPI_FUNC(void) PyUnicodeWriter_Discard(PyUnicodeWriter *);
PyAPI_FUNC(PyObject *) PyUnicodeWriter_Finish(PyUnicodeWriter *);
PyAPI_FUNC(int) PyUnicodeWriter_WriteChar(PyUnicodeWriter *, Py_UCS4);
PyAPI_FUNC(int) PyUnicodeWriter_WriteUTF8(PyUnicodeWriter *, const char *, Py_ssize_t size);
PyAPI_FUNC(int) PyUnicodeWriter_WriteASCII(PyUnicodeWriter *, const char *, Py_ssize_t size);
PyAPI_FUNC(int) PyUnicodeWriter_WriteWideChar(
    PyUnicodeWriter *, const wchar_t *, Py_ssize_t length);
PyAPI_FUNC(int) PyUnicodeWriter_WriteUCS4(
    PyUnicodeWriter *, _Py_CONST_FROM_3_15 Py_UCS4 *, Py_ssize_t length);
PyAPI_FUNC(int) PyUnicodeWriter_WriteStr(PyUnicodeWriter *, PyObject *);
PyAPI_FUNC(int) PyUnicodeWriter_WriteRepr(PyUnicodeWriter *, PyObject *);
PyAPI_FUNC(int) PyUnicodeWriter_WriteSubstring(
    PyUnicodeWriter *, PyObject *, Py_ssize_t start, Py_ssize_t stop);
#endif

#endif
