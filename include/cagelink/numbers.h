/* int, bool, float and complex. */
#ifndef CAGELINK_NUMBERS_H
#define CAGELINK_NUMBERS_H

/* An int has no digits that C can see. */
typedef struct _longobject {
    PyObject ob_base;
} PyLongObject;

PyAPI_DATA(PyTypeObject) PyLong_Type;
PyAPI_DATA(PyTypeObject) PyBool_Type;
#define PyLong_Check(op) _PyObject_HasFlag(op, Py_TPFLAGS_LONG_SUBCLASS)
#define PyLong_CheckExact(op) Py_IS_TYPE(op, &PyLong_Type)
#define PyBool_Check(op) Py_IS_TYPE(op, &PyBool_Type)

PyAPI_FUNC(PyObject *) PyBool_FromLong(long);
PyAPI_FUNC(PyObject *) PyLong_FromLong(long);
PyAPI_FUNC(PyObject *) PyLong_FromUnsignedLong(unsigned long);
PyAPI_FUNC(PyObject *) PyLong_FromLongLong(long long);
PyAPI_FUNC(PyObject *) PyLong_FromUnsignedLongLong(unsigned long long);
PyAPI_FUNC(PyObject *) PyLong_FromSsize_t(Py_ssize_t);
PyAPI_FUNC(PyObject *) PyLong_FromSize_t(size_t);
PyAPI_FUNC(PyObject *) PyLong_FromDouble(double);
PyAPI_FUNC(PyObject *) PyLong_FromVoidPtr(void *);
PyAPI_FUNC(PyObject *) PyLong_FromString(const char *, char **end, int base);
PyAPI_FUNC(PyObject *) PyLong_FromUnicodeObject(PyObject *, int base);
PyAPI_FUNC(PyObject *) _PyLong_FromByteArray(
    const unsigned char *, size_t size, int little_endian, int is_signed);
#if _Py_BEFORE(13)
PyAPI_FUNC(int) _PyLong_AsInt(PyObject *);
#endif
PyAPI_FUNC(long) PyLong_AsLong(PyObject *);
PyAPI_FUNC(long) PyLong_AsLongAndOverflow(PyObject *, int *overflow);
PyAPI_FUNC(unsigned long) PyLong_AsUnsignedLong(PyObject *);
PyAPI_FUNC(unsigned long) PyLong_AsUnsignedLongMask(PyObject *);
PyAPI_FUNC(long long) PyLong_AsLongLong(PyObject *);
PyAPI_FUNC(long long) PyLong_AsLongLongAndOverflow(PyObject *, int *overflow);
PyAPI_FUNC(unsigned long long) PyLong_AsUnsignedLongLong(PyObject *);
PyAPI_FUNC(unsigned long long) PyLong_AsUnsignedLongLongMask(PyObject *);
PyAPI_FUNC(Py_ssize_t) PyLong_AsSsize_t(PyObject *);
PyAPI_FUNC(size_t) PyLong_AsSize_t(PyObject *);
PyAPI_FUNC(double) PyLong_AsDouble(PyObject *);
PyAPI_FUNC(void *) PyLong_AsVoidPtr(PyObject *);
PyAPI_FUNC(int) _PyLong_AsByteArrayO(
    _PyAnyObject *, unsigned char *, size_t size, int little_endian, int is_signed);
PyAPI_FUNC(int) _PyLong_Sign(PyObject *);
PyAPI_FUNC(size_t) _PyLong_NumBits(PyObject *);
PyAPI_FUNC(PyObject *) PyLong_GetInfo(void);
#if _Py_BEFORE(13)
#define _PyLong_AsByteArray _PyLong_AsByteArrayO
PyAPI_FUNC(PyObject *) _PyLong_Format(PyObject *, int base);
#endif
#define PyLong_AS_LONG PyLong_AsLong
#define PyLong_FromPid PyLong_FromLong
#if _Py_BEFORE(13)
#define PyLong_AsPid _PyLong_AsInt
#endif
#define _Py_PARSE_PID "i"
#define _Py_PARSE_INTPTR "l"
#define _Py_PARSE_UINTPTR "k"

typedef struct {
    PyObject ob_base;
    double ob_fval;
} PyFloatObject;

PyAPI_DATA(PyTypeObject) PyFloat_Type;
PyAPI_FUNC(int) PyFloat_Check(_PyAnyObject *);
PyAPI_FUNC(int) PyFloat_CheckExact(_PyAnyObject *);
PyAPI_FUNC(double) PyFloat_AS_DOUBLE(_PyAnyObject *);
#define PyFloat_Check(op) PyObject_TypeCheck(op, &PyFloat_Type)
#define PyFloat_CheckExact(op) Py_IS_TYPE(op, &PyFloat_Type)
#define PyFloat_AS_DOUBLE(op) \
    (((PyFloatObject *)_Py_AS(PyFloat_Type, "PyFloat_AS_DOUBLE", op))->ob_fval)
#define Py_RETURN_NAN return PyFloat_FromDouble(Py_NAN)
#define Py_RETURN_INF(sign) return PyFloat_FromDouble(copysign(Py_HUGE_VAL, sign))

PyAPI_FUNC(PyObject *) PyFloat_FromDouble(double);
PyAPI_FUNC(PyObject *) PyFloat_FromString(PyObject *);
PyAPI_FUNC(double) PyFloat_AsDouble(PyObject *);

_Py_INLINE double _PyFloat_AsDoubleInline(PyObject *op) {
    return op && Py_IS_TYPE(op, &PyFloat_Type) ? PyFloat_AS_DOUBLE(op) : PyFloat_AsDouble(op);
}
#define PyFloat_AsDouble(op) _PyFloat_AsDoubleInline(op)

PyAPI_FUNC(double) PyFloat_GetMax(void);
PyAPI_FUNC(double) PyFloat_GetMin(void);
PyAPI_FUNC(PyObject *) PyFloat_GetInfo(void);
PyAPI_FUNC(int) PyFloat_Pack2(double, char *, int little_endian);
PyAPI_FUNC(int) PyFloat_Pack4(double, char *, int little_endian);
PyAPI_FUNC(int) PyFloat_Pack8(double, char *, int little_endian);
PyAPI_FUNC(double) PyFloat_Unpack2(const char *, int little_endian);
PyAPI_FUNC(double) PyFloat_Unpack4(const char *, int little_endian);
PyAPI_FUNC(double) PyFloat_Unpack8(const char *, int little_endian);

typedef struct {
    double real;
    double imag;
} Py_complex;

typedef struct {
    PyObject ob_base;
    Py_complex cval;
} PyComplexObject;

PyAPI_DATA(PyTypeObject) PyComplex_Type;
PyAPI_FUNC(int) PyComplex_Check(_PyAnyObject *);
PyAPI_FUNC(int) PyComplex_CheckExact(_PyAnyObject *);
#define PyComplex_Check(op) PyObject_TypeCheck(op, &PyComplex_Type)
#define PyComplex_CheckExact(op) Py_IS_TYPE(op, &PyComplex_Type)
PyAPI_FUNC(PyObject *) PyComplex_FromDoubles(double real, double imag);
PyAPI_FUNC(PyObject *) PyComplex_FromCComplex(Py_complex);
PyAPI_FUNC(Py_complex) PyComplex_AsCComplex(PyObject *);
PyAPI_FUNC(double) PyComplex_RealAsDouble(PyObject *);
PyAPI_FUNC(double) PyComplex_ImagAsDouble(PyObject *);
PyAPI_FUNC(Py_complex) _Py_c_sum(Py_complex, Py_complex);
PyAPI_FUNC(Py_complex) _Py_c_diff(Py_complex, Py_complex);
PyAPI_FUNC(Py_complex) _Py_c_prod(Py_complex, Py_complex);
PyAPI_FUNC(Py_complex) _Py_c_quot(Py_complex, Py_complex);
PyAPI_FUNC(Py_complex) _Py_c_pow(Py_complex, Py_complex);
PyAPI_FUNC(Py_complex) _Py_c_neg(Py_complex);
PyAPI_FUNC(double) _Py_c_abs(Py_complex);

/* The flags of PyOS_double_to_string, and the kinds of value it reports. */
#define Py_DTSF_SIGN 0x1
#define Py_DTSF_ADD_DOT_0 0x2
#define Py_DTSF_ALT 0x4
#define Py_DTSF_NO_NEG_0 0x8
#define Py_DTST_FINITE 0
#define Py_DTST_INFINITE 1
#define Py_DTST_NAN 2
PyAPI_FUNC(char *) PyOS_double_to_string(double, char code, int precision, int flags, int *kind);
PyAPI_FUNC(double) PyOS_string_to_double(const char *, char **end, PyObject *overflow_error);
PyAPI_FUNC(long) PyOS_strtol(const char *, char **end, int base);
PyAPI_FUNC(unsigned long) PyOS_strtoul(const char *, char **end, int base);

#endif
