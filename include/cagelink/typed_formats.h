/* Has each call with a format tell the checker the types of its arguments.
 *
 * Not every list of arguments can pass through a macro. So `cagelink install` and `cagelink.load`
 * ask for this, and compile again without it if that fails. */
#ifndef CAGELINK_TYPED_FORMATS_H
#define CAGELINK_TYPED_FORMATS_H

#if defined(CAGELINK_CHECKS_FORMATS) && !CAGELINK_API_PYPY \
    && (__cplusplus + 0 >= 201103L || __STDC_VERSION__ + 0 >= 199901L)
#pragma GCC system_header

/* The letters: i and l are integers of up to 4 and of 8 bytes, and r is a real number. 1, 2, 4 and
 * 8 point to integers of that size, f to a float, d to a double, p to a pointer and b to a
 * Py_buffer. o is a PyObject *, * any other pointer, and ? anything else. */
#define _Py_POINTERS(X)                                                                          \
    X(char, '1') X(const char, '1') X(signed char, '1') X(unsigned char, '1') X(short, '2')      \
    X(unsigned short, '2') X(int, '4') X(unsigned, '4') X(long, '8') X(unsigned long, '8')       \
    X(long long, '8') X(unsigned long long, '8') X(float, 'f') X(double, 'd') X(char *, 'p')     \
    X(const char *, 'p') X(void *, 'p') X(PyObject *, 'p') X(Py_buffer, 'b') X(PyObject, 'o')
#define _Py_VALUES(X)                                                                            \
    X(char, 'i') X(signed char, 'i') X(unsigned char, 'i') X(short, 'i') X(unsigned short, 'i')  \
    X(int, 'i') X(unsigned, 'i') X(long, 'l') X(unsigned long, 'l') X(long long, 'l')            \
    X(unsigned long long, 'l') X(float, 'r') X(double, 'r')

#ifdef __cplusplus
extern "C++" {
template <class T> struct _Py_Letter { enum { is = '?' }; };
template <class T> struct _Py_Letter<T *> { enum { is = '*' }; };
#define _Py_VALUE(T, letter) template <> struct _Py_Letter<T> { enum { is = letter }; };
#define _Py_POINTER(T, letter) _Py_VALUE(T *, letter)
_Py_VALUES(_Py_VALUE) _Py_POINTERS(_Py_POINTER) _Py_VALUE(bool, 'i') _Py_POINTER(bool, '1')

template <class... T> struct _Py_Letters {
    static const char *all() {
        static const char letters[] = {static_cast<char>(_Py_Letter<T>::is)..., 0};
        return letters;
    }
};
template <class... T> _Py_Letters<T...> _Py_LettersOf(T...);
}
#define _Py_LETTERS(...) decltype(_Py_LettersOf(__VA_ARGS__))::all()
#else
#define _Py_VALUE(T, letter) T : letter,
#define _Py_POINTER(T, letter) T * : letter,
#define _Py_LETTER(a)                                                                   \
    __extension__ _Generic((a), _Py_VALUES(_Py_VALUE) _Py_POINTERS(_Py_POINTER)         \
                           _Bool : 'i', _Bool * : '1',                                  \
                           default : __builtin_classify_type(a) == 5 ? '*' : '?')
#define _Py_EACH_1(a) _Py_LETTER(a)
#define _Py_EACH_2(a, ...) _Py_LETTER(a), _Py_EACH_1(__VA_ARGS__)
#define _Py_EACH_3(a, ...) _Py_LETTER(a), _Py_EACH_2(__VA_ARGS__)
#define _Py_EACH_4(a, ...) _Py_LETTER(a), _Py_EACH_3(__VA_ARGS__)
#define _Py_EACH_5(a, ...) _Py_LETTER(a), _Py_EACH_4(__VA_ARGS__)
#define _Py_EACH_6(a, ...) _Py_LETTER(a), _Py_EACH_5(__VA_ARGS__)
#define _Py_EACH_7(a, ...) _Py_LETTER(a), _Py_EACH_6(__VA_ARGS__)
#define _Py_EACH_8(a, ...) _Py_LETTER(a), _Py_EACH_7(__VA_ARGS__)
#define _Py_EACH_9(a, ...) _Py_LETTER(a), _Py_EACH_8(__VA_ARGS__)
#define _Py_EACH_10(a, ...) _Py_LETTER(a), _Py_EACH_9(__VA_ARGS__)
#define _Py_EACH_11(a, ...) _Py_LETTER(a), _Py_EACH_10(__VA_ARGS__)
#define _Py_EACH_12(a, ...) _Py_LETTER(a), _Py_EACH_11(__VA_ARGS__)
#define _Py_EACH_13(a, ...) _Py_LETTER(a), _Py_EACH_12(__VA_ARGS__)
#define _Py_EACH_14(a, ...) _Py_LETTER(a), _Py_EACH_13(__VA_ARGS__)
#define _Py_EACH_15(a, ...) _Py_LETTER(a), _Py_EACH_14(__VA_ARGS__)
#define _Py_EACH_16(a, ...) _Py_LETTER(a), _Py_EACH_15(__VA_ARGS__)
#define _Py_EACH_17(a, ...) _Py_LETTER(a), _Py_EACH_16(__VA_ARGS__)
#define _Py_EACH_18(a, ...) _Py_LETTER(a), _Py_EACH_17(__VA_ARGS__)
#define _Py_EACH_19(a, ...) _Py_LETTER(a), _Py_EACH_18(__VA_ARGS__)
#define _Py_EACH_20(a, ...) _Py_LETTER(a), _Py_EACH_19(__VA_ARGS__)
#define _Py_EACH_21(a, ...) _Py_LETTER(a), _Py_EACH_20(__VA_ARGS__)
#define _Py_EACH_22(a, ...) _Py_LETTER(a), _Py_EACH_21(__VA_ARGS__)
#define _Py_EACH_23(a, ...) _Py_LETTER(a), _Py_EACH_22(__VA_ARGS__)
#define _Py_EACH_24(a, ...) _Py_LETTER(a), _Py_EACH_23(__VA_ARGS__)
#define _Py_EACH_25(a, ...) _Py_LETTER(a), _Py_EACH_24(__VA_ARGS__)
#define _Py_EACH_26(a, ...) _Py_LETTER(a), _Py_EACH_25(__VA_ARGS__)
#define _Py_EACH_27(a, ...) _Py_LETTER(a), _Py_EACH_26(__VA_ARGS__)
#define _Py_EACH_28(a, ...) _Py_LETTER(a), _Py_EACH_27(__VA_ARGS__)
#define _Py_EACH_29(a, ...) _Py_LETTER(a), _Py_EACH_28(__VA_ARGS__)
#define _Py_EACH_30(a, ...) _Py_LETTER(a), _Py_EACH_29(__VA_ARGS__)
#define _Py_EACH_31(a, ...) _Py_LETTER(a), _Py_EACH_30(__VA_ARGS__)
#define _Py_EACH_32(a, ...) _Py_LETTER(a), _Py_EACH_31(__VA_ARGS__)
#define _Py_LAST(a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15, a16, a17, \
    a18, a19, a20, a21, a22, a23, a24, a25, a26, a27, a28, a29, a30, a31, a32, last, ...) last
#define _Py_EACH(...) _Py_LAST(__VA_ARGS__, _Py_EACH_32, _Py_EACH_31, _Py_EACH_30, \
    _Py_EACH_29, _Py_EACH_28, _Py_EACH_27, _Py_EACH_26, _Py_EACH_25, _Py_EACH_24, _Py_EACH_23, \
    _Py_EACH_22, _Py_EACH_21, _Py_EACH_20, _Py_EACH_19, _Py_EACH_18, _Py_EACH_17, _Py_EACH_16, \
    _Py_EACH_15, _Py_EACH_14, _Py_EACH_13, _Py_EACH_12, _Py_EACH_11, _Py_EACH_10, _Py_EACH_9, \
    _Py_EACH_8, _Py_EACH_7, _Py_EACH_6, _Py_EACH_5, _Py_EACH_4, _Py_EACH_3, _Py_EACH_2, \
    _Py_EACH_1, )(__VA_ARGS__)
#define _Py_LETTERS(...) ((const char[]){_Py_EACH(__VA_ARGS__), 0})
#endif

/* Stands for `format`. The letters of the format itself, and of a list of keywords, are `skipped`. */
#define _Py_TYPED(function, language, skipped, format, ...)                                  \
    (__builtin_expect(!_Py_FormatChecker, 1)                                                 \
         ? (const char *)(format)                                                            \
         : _Py_FormatChecker(format, _Py_LETTERS("", ##__VA_ARGS__) + skipped, function,     \
                             __LINE__, language)), ##__VA_ARGS__

#define _PyArg_Parse_SizeT(a, ...) \
    _PyArg_Parse_SizeT(a, _Py_TYPED("PyArg_Parse", CAGELINK_PARSES, 1, __VA_ARGS__))
#ifndef PyArg_Parse
#define PyArg_Parse(a, ...) \
    PyArg_Parse(a, _Py_TYPED("PyArg_Parse", CAGELINK_PARSES, 1, __VA_ARGS__))
#endif
#define _PyArg_ParseTuple_SizeT(a, ...) \
    _PyArg_ParseTuple_SizeT(a, _Py_TYPED("PyArg_ParseTuple", CAGELINK_PARSES, 1, __VA_ARGS__))
#ifndef PyArg_ParseTuple
#define PyArg_ParseTuple(a, ...) \
    PyArg_ParseTuple(a, _Py_TYPED("PyArg_ParseTuple", CAGELINK_PARSES, 1, __VA_ARGS__))
#endif
#define _PyArg_ParseTupleAndKeywords_SizeT(a, b, ...) \
    _PyArg_ParseTupleAndKeywords_SizeT(a, b, _Py_TYPED("PyArg_ParseTupleAndKeywords", CAGELINK_PARSES, 2, __VA_ARGS__))
#ifndef PyArg_ParseTupleAndKeywords
#define PyArg_ParseTupleAndKeywords(a, b, ...) \
    PyArg_ParseTupleAndKeywords(a, b, _Py_TYPED("PyArg_ParseTupleAndKeywords", CAGELINK_PARSES, 2, __VA_ARGS__))
#endif
#define _Py_BuildValue_SizeT(...) \
    _Py_BuildValue_SizeT(_Py_TYPED("Py_BuildValue", CAGELINK_BUILDS, 1, __VA_ARGS__))
#ifndef Py_BuildValue
#define Py_BuildValue(...) \
    Py_BuildValue(_Py_TYPED("Py_BuildValue", CAGELINK_BUILDS, 1, __VA_ARGS__))
#endif
#define _PyObject_CallFunction_SizeT(a, ...) \
    _PyObject_CallFunction_SizeT(a, _Py_TYPED("PyObject_CallFunction", CAGELINK_BUILDS, 1, __VA_ARGS__))
#ifndef PyObject_CallFunction
#define PyObject_CallFunction(a, ...) \
    PyObject_CallFunction(a, _Py_TYPED("PyObject_CallFunction", CAGELINK_BUILDS, 1, __VA_ARGS__))
#endif
#define _PyObject_CallMethod_SizeT(a, b, ...) \
    _PyObject_CallMethod_SizeT(a, b, _Py_TYPED("PyObject_CallMethod", CAGELINK_BUILDS, 1, __VA_ARGS__))
#ifndef PyObject_CallMethod
#define PyObject_CallMethod(a, b, ...) \
    PyObject_CallMethod(a, b, _Py_TYPED("PyObject_CallMethod", CAGELINK_BUILDS, 1, __VA_ARGS__))
#endif
#define PyUnicode_FromFormat(...) \
    PyUnicode_FromFormat(_Py_TYPED("PyUnicode_FromFormat", CAGELINK_PRINTS, 1, __VA_ARGS__))
#define PyBytes_FromFormat(...) \
    PyBytes_FromFormat(_Py_TYPED("PyBytes_FromFormat", CAGELINK_PRINTS, 1, __VA_ARGS__))
#define PyErr_Format(a, ...) \
    PyErr_Format(a, _Py_TYPED("PyErr_Format", CAGELINK_PRINTS, 1, __VA_ARGS__))

#endif

#endif
