/* One Python function for each C API function that takes plain arguments.

   Each is called as f(rebuild, *arguments) and returns (result, first argument). With `rebuild`, the
   arguments are first copied into values made in C, which the host has never seen. Its doc
   gives a letter for each argument, and test_function_families.py has the values for each. */
#include "common.h"
#include <datetime.h>
#include <marshal.h>

static PyObject *rebuilt(PyObject *value) {
    if (PyLong_CheckExact(value)) {
        int overflow;
        long long number = PyLong_AsLongLongAndOverflow(value, &overflow);
        if (!overflow) return PyLong_FromLongLong(number);
    }
    if (PyFloat_CheckExact(value)) return PyFloat_FromDouble(PyFloat_AS_DOUBLE(value));
    if (PyComplex_CheckExact(value)) return PyComplex_FromCComplex(PyComplex_AsCComplex(value));
    if (PyBytes_CheckExact(value))
        return PyBytes_FromStringAndSize(PyBytes_AS_STRING(value), PyBytes_GET_SIZE(value));
    if (PyUnicode_CheckExact(value))
        return PyUnicode_FromKindAndData(PyUnicode_KIND(value), PyUnicode_DATA(value),
                                         PyUnicode_GET_LENGTH(value));
    if (PyDict_CheckExact(value)) {
        PyObject *copy = PyDict_New(), *key, *item;
        for (Py_ssize_t position = 0; PyDict_Next(value, &position, &key, &item);) {
            PyDict_SetItem(copy, key = rebuilt(key), item = rebuilt(item));
            Py_DECREF(key);
            Py_DECREF(item);
        }
        return copy;
    }
    if (!PyList_CheckExact(value) && !PyTuple_CheckExact(value)) return Py_NewRef(value);
    Py_ssize_t size = PySequence_Fast_GET_SIZE(value);
    PyObject *copy = PyList_Check(value) ? PyList_New(size) : PyTuple_New(size);
    for (Py_ssize_t i = 0; i < size; i++) {
        PyObject *item = rebuilt(PySequence_Fast_GET_ITEM(value, i));
        if (PyList_Check(value)) PyList_SET_ITEM(copy, i, item);
        else PyTuple_SET_ITEM(copy, i, item);
    }
    return copy;
}

/* Results. NULL without an exception is the string "NULL". */
static PyObject *NEW(PyObject *result) {
    return result || PyErr_Occurred() ? result : PyUnicode_FromString("NULL");
}
static PyObject *LENT(PyObject *result) { return NEW(Py_XNewRef(result)); }
static PyObject *INT(long long result) { return PyErr_Occurred() ? NULL : PyLong_FromLongLong(result); }
static PyObject *REAL(double result) { return PyErr_Occurred() ? NULL : PyFloat_FromDouble(result); }
static PyObject *TEXT(const char *result) { return NEW(result ? PyBytes_FromString(result) : NULL); }
#define VOID(call) INT(((call), 0))

/* Arguments. The letters for objects differ only in the values that the test passes. */
#define o(index) PyTuple_GET_ITEM(args, index + 1)
#define a o /* a number, or nearly */
#define b o /* bytes */
#define c o /* a callable */
#define d o /* a dict */
#define e o /* an exception class */
#define g o /* an exception */
#define k o /* a key or small item */
#define l o /* a list */
#define m o /* an attribute's name */
#define p o /* a tuple of arguments */
#define q o /* a sequence */
#define t o /* a tuple */
#define u o /* a string, or nearly */
#define U o /* a string */
#define w o /* a datetime */
#define y o /* a set */
#define z o /* a slice */
#define I o /* an int */
#define O(index) (o(index) == Py_None ? NULL : o(index))
#define K(index) Py_NewRef(o(index))
#define n(index) PyLong_AsSsize_t(o(index))
#define i(index) ((int)n(index))
#define r(index) ((int)n(index)) /* a comparison */
#define f(index) PyFloat_AsDouble(o(index))
#define s(index) PyBytes_AS_STRING(o(index))
#define S(index) s(index), PyBytes_GET_SIZE(o(index))
#define E s /* an encoding */
#define H s /* an error handler */
#define M s /* an attribute's name */

/* Functions with results that a macro cannot return. */
static PyObject *utf8_and_size(PyObject *text) {
    Py_ssize_t size;
    const char *data = PyUnicode_AsUTF8AndSize(text, &size);
    return data ? PyBytes_FromStringAndSize(data, size + 1) : NULL;
}

static PyObject *long_and_overflow(PyObject *number) {
    int overflow;
    long value = PyLong_AsLongAndOverflow(number, &overflow);
    return PyErr_Occurred() ? NULL : Py_BuildValue("li", value, overflow);
}

static PyObject *long_from_string(const char *digits, int base) {
    char *end;
    PyObject *value = PyLong_FromString(digits, &end, base);
    return value ? Py_BuildValue("Nn", value, end - digits) : NULL;
}

#if PY_VERSION_HEX >= 0x030D0000
#define _PyLong_AsInt PyLong_AsInt
#endif

static PyObject *long_bytes(PyObject *number, int is_signed) {
    unsigned char data[9];
#if PY_VERSION_HEX >= 0x030D0000
    if (_PyLong_AsByteArray((PyLongObject *)number, data, 9, 1, is_signed, 1) < 0) return NULL;
#else
    if (_PyLong_AsByteArray((PyLongObject *)number, data, 9, 1, is_signed) < 0) return NULL;
#endif
    return Py_BuildValue("y#N", data, (Py_ssize_t)9, _PyLong_FromByteArray(data, 9, 0, is_signed));
}

static PyObject *double_to_string(double value) {
    char *digits = PyOS_double_to_string(value, 'r', 0, Py_DTSF_ADD_DOT_0, NULL);
    PyObject *result = TEXT(digits);
    PyMem_Free(digits);
    return result;
}

static PyObject *as_complex(PyObject *number) {
    Py_complex value = PyComplex_AsCComplex(number);
    return PyErr_Occurred() ? NULL : PyComplex_FromCComplex(_Py_c_neg(value));
}

static PyObject *wide_round_trip(PyObject *text) {
    Py_ssize_t size;
    wchar_t *wide = PyUnicode_AsWideCharString(text, &size);
    PyObject *copy = wide ? PyUnicode_FromWideChar(wide, size) : NULL;
    PyMem_Free(wide);
    return copy;
}

static PyObject *append_text(PyObject *head, PyObject *tail) {
    head = rebuilt(head);
    PyUnicode_Append(&head, tail);
    return head;
}

static PyObject *append_bytes(PyObject *head, PyObject *tail) {
    head = rebuilt(head);
    PyBytes_Concat(&head, tail);
    return head;
}

static PyObject *resize_bytes(Py_ssize_t size) {
    PyObject *bytes = PyBytes_FromString("abcdefgh");
    return _PyBytes_Resize(&bytes, size) < 0 ? NULL : bytes;
}

static PyObject *resize_tuple(Py_ssize_t size) {
    PyObject *tuple = Py_BuildValue("iiiiiiii", 1, 2, 3, 4, 5, 6, 7, 8);
    return _PyTuple_Resize(&tuple, size) < 0 ? NULL : tuple;
}

static PyObject *edit_text(PyObject *source, Py_ssize_t index) {
    PyObject *text = PyUnicode_New(6, PyUnicode_MAX_CHAR_VALUE(source));
    PyUnicode_Fill(text, 0, 99, '-');
    if (PyUnicode_CopyCharacters(text, 1, source, 0, 4) < 0 ||
        PyUnicode_WriteChar(text, index, '!') < 0 || PyUnicode_Resize(&text, 5) < 0)
        Py_CLEAR(text);
    return text;
}

static PyObject *write_text(PyObject *first, PyObject *second) {
    _PyUnicodeWriter writer;
    _PyUnicodeWriter_Init(&writer);
    writer.overallocate = 1;
    _PyUnicodeWriter_WriteStr(&writer, first);
    _PyUnicodeWriter_WriteChar(&writer, ' ');
    _PyUnicodeWriter_WriteSubstring(&writer, second, 0, PyUnicode_GET_LENGTH(second) / 2);
    _PyUnicodeWriter_WriteASCIIString(&writer, "end", -1);
    return _PyUnicodeWriter_Finish(&writer);
}

static PyObject *intern(PyObject *text) {
    PyObject *one = rebuilt(text), *other = rebuilt(text);
    PyUnicode_InternInPlace(&one);
    PyUnicode_InternInPlace(&other);
    return Py_BuildValue("iNN", one == other, one, other);
}

static PyObject *slice_indices(PyObject *slice, Py_ssize_t size) {
    Py_ssize_t start, stop, step, count;
    if (PySlice_GetIndicesEx(slice, size < 0 ? 0 : size, &start, &stop, &step, &count) < 0) return NULL;
    return Py_BuildValue("nnnn", start, stop, step, count);
}

static PyObject *iterate(PyObject *iterable) {
    PyObject *iterator = PyObject_GetIter(iterable), *item;
    if (!iterator) return NULL;
    PyObject *items = PyList_New(0);
    for (; (item = PyIter_Next(iterator)); Py_DECREF(item)) PyList_Append(items, item);
    Py_DECREF(iterator);
    if (PyErr_Occurred()) Py_CLEAR(items);
    return items;
}

static PyObject *fast_items(PyObject *iterable) {
    PyObject *fast = PySequence_Fast(iterable, "no"), *items = fast ? PyList_New(0) : NULL;
    for (Py_ssize_t index = 0; fast && index < PySequence_Fast_GET_SIZE(fast); index++)
        PyList_Append(items, PySequence_Fast_ITEMS(fast)[index]);
    Py_XDECREF(fast);
    return items;
}

static PyObject *view_of(PyObject *exporter, int writable) {
    Py_buffer view;
    if (PyObject_GetBuffer(exporter, &view, writable > 0 ? PyBUF_FULL : PyBUF_FULL_RO) < 0) return NULL;
    PyObject *data = PyBytes_FromStringAndSize(NULL, view.len);
    PyBuffer_ToContiguous(PyBytes_AS_STRING(data), &view, view.len, 'C');
    PyObject *result = Py_BuildValue("Nsiinii", data, view.format, view.readonly, view.ndim,
                                     view.strides[0], PyBuffer_IsContiguous(&view, 'C'), view.obj == exporter);
    PyBuffer_Release(&view);
    return result;
}

static PyObject *raise_and_fetch(PyObject *class, PyObject *argument) {
    PyObject *type, *value, *traceback;
    PyErr_SetObject(class, argument);
    int matches = PyErr_ExceptionMatches(PyExc_LookupError);
    PyErr_Fetch(&type, &value, &traceback);
    PyErr_NormalizeException(&type, &value, &traceback);
    Py_XDECREF(traceback);
    return Py_BuildValue("iNN", matches, type, value);
}

static PyObject *from_errno(int code, PyObject *path) {
    errno = code;
    return PyErr_SetFromErrnoWithFilenameObject(PyExc_OSError, path);
}

static PyObject *weak_round_trip(PyObject *object) {
    PyObject *reference = PyWeakref_NewRef(object, NULL);
    PyObject *referent = reference ? referent_of(reference) : NULL;
    PyObject *result = referent ? PyBool_FromLong(referent == object) : NULL;
    Py_XDECREF(referent);
    Py_XDECREF(reference);
    return result;
}

static PyObject *capsule(const char *name) {
    static int target;
    PyObject *made = PyCapsule_New(&target, "value", NULL);
    PyCapsule_SetContext(made, &target);
    void *found = PyCapsule_GetPointer(made, name);
    PyObject *result = found ? PyBool_FromLong(found == PyCapsule_GetContext(made)) : NULL;
    Py_DECREF(made);
    return result;
}

static PyObject *context_variable(PyObject *value) {
    PyObject *variable = PyContextVar_New("name", NULL), *during, *after;
    PyObject *token = PyContextVar_Set(variable, value);
    PyContextVar_Get(variable, NULL, &during);
    PyContextVar_Reset(variable, token);
    PyContextVar_Get(variable, Py_Ellipsis, &after);
    Py_DECREF(token);
    Py_DECREF(variable);
    return Py_BuildValue("NN", during, after);
}

static PyObject *moment(PyObject *value) {
    if (!PyDateTime_Check(value)) return Py_BuildValue("ii", PyDate_Check(value), PyDelta_Check(value));
    return Py_BuildValue("iiiiO", PyDateTime_GET_YEAR(value), PyDateTime_DATE_GET_HOUR(value),
                         PyDateTime_DATE_GET_MICROSECOND(value), PyDateTime_DATE_GET_FOLD(value),
                         PyDateTime_DATE_GET_TZINFO(value));
}

static PyObject *make_moments(int month, int hour) {
    PyObject *date = PyDateTime_FromDateAndTime(2024, month, 29, hour, 0, 0, 7);
    return date ? Py_BuildValue("NNN", date, PyTime_FromTime(hour, 1, 2, 3), PyDelta_FromDSU(month, -1, 0)) : NULL;
}

static PyObject *marshal(PyObject *value) {
    PyObject *data = PyMarshal_WriteObjectToString(value, Py_MARSHAL_VERSION);
    value = data ? PyMarshal_ReadObjectFromString(PyBytes_AS_STRING(data), PyBytes_GET_SIZE(data)) : NULL;
    Py_XDECREF(data);
    return value;
}

static PyObject *evaluate(const char *source) {
    PyObject *globals = PyDict_New(), *result = PyRun_String(source, Py_eval_input, globals, globals);
    Py_DECREF(globals);
    return result;
}

static PyObject *checks(PyObject *v) {
    return Py_BuildValue("iiiiiiiiiiiiiiiiiii", PyLong_Check(v), PyBool_Check(v), PyFloat_Check(v),
        PyComplex_Check(v), PyUnicode_Check(v), PyUnicode_CheckExact(v), PyBytes_Check(v),
        PyByteArray_Check(v), PyTuple_Check(v), PyList_Check(v), PyDict_Check(v), PyAnySet_Check(v),
        PySlice_Check(v), PyType_Check(v), PyCFunction_Check(v), PyFunction_Check(v),
        PyMemoryView_Check(v), PyModule_Check(v), PyExceptionInstance_Check(v));
}

#define F1(result, name, A) X(name, #name, #A, result(name(A(0))))
#define F2(result, name, A, B) X(name, #name, #A #B, result(name(A(0), B(1))))
#define F3(result, name, A, B, C) X(name, #name, #A #B #C, result(name(A(0), B(1), C(2))))
#define F4(result, name, A, B, C, D) X(name, #name, #A #B #C #D, result(name(A(0), B(1), C(2), D(3))))
#define F5(result, name, A, B, C, D, F) X(name, #name, #A #B #C #D #F, result(name(A(0), B(1), C(2), D(3), F(4))))

#define OBJECTS \
    F1(NEW, checks, o) F1(NEW, PyObject_Repr, o) F1(NEW, PyObject_Str, o) F1(NEW, PyObject_ASCII, o) \
    F1(NEW, PyObject_Bytes, q) F1(NEW, PyObject_Type, o) F2(NEW, PyObject_Format, a, U) \
    F1(INT, PyObject_IsTrue, o) F1(INT, PyObject_Not, o) F2(INT, PyObject_IsInstance, o, c) \
    F2(INT, PyObject_IsSubclass, c, c) F2(INT, PyObject_HasAttr, o, m) \
    F2(NEW, PyObject_GetAttr, o, m) F2(NEW, PyObject_GetAttrString, o, M) \
    F2(NEW, PyObject_GenericGetAttr, o, m) F3(INT, PyObject_SetAttr, o, m, O) \
    F3(INT, PyObject_SetAttrString, o, M, O) F2(INT, PyObject_HasAttrString, o, M) \
    F3(NEW, PyObject_RichCompare, k, k, r) F3(INT, PyObject_RichCompareBool, k, k, r) \
    F1(INT, PyObject_Hash, k) F1(INT, PyObject_Size, o) F2(INT, PyObject_LengthHint, o, n) \
    F2(NEW, PyObject_GetItem, o, k) F3(INT, PyObject_SetItem, o, k, k) F2(INT, PyObject_DelItem, o, k) \
    F1(INT, PyCallable_Check, o) F1(INT, PyIter_Check, o) F1(NEW, iterate, o) \
    F1(NEW, weak_round_trip, o) F1(NEW, capsule, M) F1(NEW, context_variable, k) \
    F1(INT, PyObject_CheckBuffer, o) F2(NEW, view_of, b, i) F1(NEW, PyMemoryView_FromObject, b) \
    F1(NEW, PyOS_FSPath, u) F1(NEW, PyImport_ImportModule, M) F1(NEW, evaluate, s) \
    F1(NEW, moment, w) F2(NEW, make_moments, i, i) F1(NEW, marshal, k)
#define CALLS \
    F1(NEW, PyObject_CallNoArgs, c) F2(NEW, PyObject_CallOneArg, c, k) F2(NEW, PyObject_CallObject, c, p) \
    F2(NEW, PyObject_CallMethodNoArgs, q, m) F3(NEW, PyObject_CallMethodOneArg, q, m, k) \
    F1(LENT, PyMethod_Self, c) F1(LENT, PyFunction_GetDefaults, c) F1(TEXT, PyEval_GetFuncName, c)
#define NUMBERS \
    F1(INT, PyNumber_Check, o) F1(INT, PyIndex_Check, o) F1(NEW, PyNumber_Index, a) \
    F1(NEW, PyNumber_Long, a) F1(NEW, PyNumber_Float, a) F1(NEW, PyNumber_Negative, a) \
    F2(NEW, PyNumber_Add, a, a) F2(NEW, PyNumber_Subtract, a, a) F2(NEW, PyNumber_InPlaceAdd, q, q) \
    F2(NEW, PyNumber_Multiply, I, I) F2(NEW, PyNumber_FloorDivide, I, I) F2(NEW, PyNumber_Remainder, I, I) \
    F2(NEW, PyNumber_TrueDivide, a, a) F2(NEW, PyNumber_And, I, I) F2(NEW, PyNumber_Xor, I, I) \
    F2(NEW, PyNumber_Or, a, a) F2(NEW, PyNumber_Divmod, a, a) F2(NEW, PyNumber_ToBase, a, i) \
    F2(INT, PyNumber_AsSsize_t, a, e) F1(INT, PyLong_AsLong, a) F1(INT, PyLong_AsLongLong, a) \
    F1(INT, PyLong_AsSsize_t, a) F1(INT, PyLong_AsSize_t, a) F1(INT, PyLong_AsUnsignedLong, a) \
    F1(INT, PyLong_AsUnsignedLongLong, a) F1(INT, PyLong_AsUnsignedLongMask, a) F1(INT, _PyLong_AsInt, a) \
    F1(REAL, PyLong_AsDouble, a) F1(NEW, long_and_overflow, a) F1(NEW, PyLong_FromSsize_t, n) \
    F1(NEW, PyLong_FromSize_t, n) F1(NEW, PyLong_FromDouble, f) F2(NEW, long_from_string, s, i) \
    F2(NEW, PyLong_FromUnicodeObject, U, i) F1(INT, _PyLong_Sign, I) F1(INT, _PyLong_NumBits, I) \
    F2(NEW, long_bytes, I, r) F1(NEW, PyBool_FromLong, n) F1(REAL, PyFloat_AsDouble, a) \
    F1(NEW, PyFloat_FromString, u) F1(NEW, double_to_string, f) F1(NEW, as_complex, a) \
    F1(REAL, PyComplex_RealAsDouble, a) F1(REAL, PyComplex_ImagAsDouble, a)
#define BYTES \
    F1(NEW, PyBytes_FromString, s) F1(NEW, PyBytes_FromStringAndSize, S) F1(NEW, PyBytes_FromObject, q) \
    F1(INT, PyBytes_Size, b) F1(TEXT, PyBytes_AsString, b) F2(NEW, append_bytes, b, b) \
    F1(NEW, resize_bytes, i) F1(NEW, PyByteArray_FromObject, b) F2(NEW, PyByteArray_Concat, b, b)
#define STRINGS \
    F1(NEW, PyUnicode_FromString, s) F1(NEW, PyUnicode_FromStringAndSize, S) F1(NEW, PyUnicode_FromOrdinal, i) \
    F1(NEW, PyUnicode_FromObject, u) F1(INT, PyUnicode_GetLength, u) F2(INT, PyUnicode_ReadChar, u, n) \
    F1(NEW, utf8_and_size, u) F1(NEW, wide_round_trip, u) F2(NEW, PyUnicode_Concat, u, u) \
    F2(NEW, append_text, U, u) F3(NEW, PyUnicode_Substring, U, n, n) F2(NEW, PyUnicode_Join, u, q) \
    F3(NEW, PyUnicode_Split, u, u, i) F4(NEW, PyUnicode_Replace, U, U, u, i) F2(NEW, PyUnicode_Partition, U, u) \
    F2(NEW, PyUnicode_Format, u, p) F5(INT, PyUnicode_Find, U, u, n, n, i) \
    F5(INT, PyUnicode_FindChar, U, i, n, n, i) F5(INT, PyUnicode_Tailmatch, U, u, n, n, i) \
    F2(INT, PyUnicode_Contains, u, u) F2(INT, PyUnicode_Compare, u, u) \
    F2(INT, PyUnicode_CompareWithASCIIString, U, M) F1(INT, PyUnicode_IsIdentifier, U) \
    F2(NEW, edit_text, U, i) F2(NEW, write_text, U, U) F1(NEW, intern, U) \
    F2(NEW, PyUnicode_DecodeUTF8, S, H) F2(NEW, PyUnicode_DecodeASCII, S, H) \
    F2(NEW, PyUnicode_DecodeLatin1, S, H) F3(NEW, PyUnicode_Decode, S, E, H) \
    F3(NEW, PyUnicode_AsEncodedString, u, E, H) F3(NEW, PyUnicode_FromEncodedObject, b, E, H) \
    F1(NEW, PyUnicode_AsUTF8String, u) F1(NEW, PyUnicode_AsASCIIString, u) \
    F1(NEW, PyUnicode_EncodeFSDefault, U) F3(NEW, PyCodec_Encode, u, E, H)
#define SEQUENCES \
    F1(INT, PyTuple_Size, t) F2(LENT, PyTuple_GetItem, t, n) F3(NEW, PyTuple_GetSlice, t, n, n) \
    F1(NEW, resize_tuple, r) F1(INT, PyList_Size, l) F2(LENT, PyList_GetItem, l, n) \
    F3(INT, PyList_SetItem, l, n, K) F3(INT, PyList_Insert, l, n, k) F2(INT, PyList_Append, l, k) \
    F3(NEW, PyList_GetSlice, l, n, n) F4(INT, PyList_SetSlice, l, n, n, q) F1(INT, PyList_Sort, l) \
    F1(INT, PyList_Reverse, l) F1(NEW, PyList_AsTuple, l) F1(INT, PySequence_Check, o) \
    F1(INT, PySequence_Size, o) F2(NEW, PySequence_GetItem, q, n) F3(INT, PySequence_SetItem, q, n, k) \
    F2(INT, PySequence_DelItem, q, n) F3(NEW, PySequence_GetSlice, q, n, n) F2(NEW, PySequence_Concat, q, q) \
    F2(NEW, PySequence_Repeat, q, r) F2(INT, PySequence_Contains, o, k) F2(INT, PySequence_Index, q, k) \
    F1(NEW, PySequence_List, o) F1(NEW, PySequence_Tuple, o) F1(NEW, fast_items, o) \
    F3(NEW, PySlice_New, O, O, O) F2(NEW, slice_indices, z, n)
#define MAPPINGS \
    F1(INT, PyDict_Size, d) F2(LENT, PyDict_GetItem, d, k) F2(LENT, PyDict_GetItemWithError, d, k) \
    F2(LENT, PyDict_GetItemString, d, s) F3(INT, PyDict_SetItem, d, k, k) F3(INT, PyDict_SetItemString, d, s, k) \
    F3(LENT, PyDict_SetDefault, d, k, k) F2(INT, PyDict_DelItem, d, k) F2(INT, PyDict_DelItemString, d, s) \
    F1(VOID, PyDict_Clear, d) F1(NEW, PyDict_Keys, d) F1(NEW, PyDict_Values, d) F1(NEW, PyDict_Items, d) \
    F1(NEW, PyDict_Copy, d) F3(INT, PyDict_Merge, d, d, r) F1(NEW, PyDictProxy_New, d) \
    F1(INT, PyMapping_Check, o) F1(INT, PyMapping_Size, o) F1(NEW, PyMapping_Items, d) \
    F1(NEW, PyMapping_Keys, o) F2(INT, PyMapping_HasKey, d, k) F2(NEW, PyMapping_GetItemString, d, s) \
    F3(INT, PyMapping_SetItemString, d, s, k) F1(NEW, PySet_New, q) F1(NEW, PyFrozenSet_New, q) \
    F1(INT, PySet_Size, y) F2(INT, PySet_Contains, y, k) F2(INT, PySet_Discard, y, k) F1(NEW, PySet_Pop, y)
#define ERRORS \
    F2(NEW, raise_and_fetch, e, k) F2(VOID, PyErr_SetString, e, M) F2(NEW, from_errno, r, O) \
    F2(INT, PyErr_GivenExceptionMatches, g, e) F2(INT, PyErr_WarnEx_once, e, M) \
    F1(NEW, PyException_GetCause, g) F2(VOID, PyException_SetContext, g, K) \
    F1(TEXT, PyExceptionClass_Name, e)
#define PyErr_WarnEx_once(category, message) PyErr_WarnEx(category, message, 1)

#define FUNCTIONS OBJECTS CALLS NUMBERS BYTES STRINGS SEQUENCES MAPPINGS ERRORS

#define X(name, label, letters, call) \
    static PyObject *call_##name(PyObject *Py_UNUSED(module), PyObject *given) { \
        int rebuild = PyTuple_GET_ITEM(given, 0) == Py_True;                     \
        PyObject *args = rebuild ? rebuilt(given) : Py_NewRef(given);            \
        PyObject *result = call;                                                 \
        if (result) result = Py_BuildValue("NO", result, o(0));                  \
        Py_DECREF(args);                                                         \
        return result;                                                           \
    }
FUNCTIONS
#undef X

#define X(name, label, letters, call) {label, call_##name, METH_VARARGS, letters},
static PyMethodDef functions[] = {FUNCTIONS{0}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "api", .m_size = -1, .m_methods = functions};

PyMODINIT_FUNC PyInit_api(void) {
    PyDateTime_IMPORT;
    return PyDateTimeAPI ? PyModule_Create(&definition) : NULL;
}
