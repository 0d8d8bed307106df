/* The digits of an int, for the host view. They are in its twin: see computed.h. */
#ifndef CAGELINK_DIGITS_H
#define CAGELINK_DIGITS_H

#if _Py_SINCE(12)
PyAPI_FUNC(PyLongObject *) _PyLong_FromDigits(int negative, Py_ssize_t count, uint32_t *digits);
#endif
#if _Py_SINCE(11)
PyAPI_FUNC(void *) _PyLong_GET_TWIN(_PyAnyObject *);
PyAPI_FUNC(PyLongObject *) _PyLong_New(Py_ssize_t digits);
#endif

#if !CAGELINK_API_PYPY

struct _Py_PyLongObject_fields {
#if PY_MINOR_VERSION < 12
    struct {
        void *_host_header[2];
        Py_ssize_t ob_size;
    } ob_base;
    uint32_t ob_digit[1];
#else
    void *_host_header[2];
    struct _PyLongValue {
        uintptr_t lv_tag;
        uint32_t ob_digit[1];
    } long_value;
#endif
};
#define _PyLong_Fields(op) ((struct _Py_PyLongObject_fields *)_PyLong_GET_TWIN(op))

/* Sources that keep to the limited API may use these short names for their own. */
#ifndef Py_LIMITED_API
typedef uint32_t digit;
typedef int32_t sdigit;
typedef uint64_t twodigits;
typedef int64_t stwodigits;
#ifndef PYLONG_BITS_IN_DIGIT
#define PYLONG_BITS_IN_DIGIT 30
#endif
#define PyLong_SHIFT 30
#define PyLong_BASE ((digit)1 << PyLong_SHIFT)
#define PyLong_MASK ((digit)(PyLong_BASE - 1))
#if PY_MINOR_VERSION >= 12
#define _PyLong_SIGN_MASK 3
#define _PyLong_NON_SIZE_BITS 3
#endif
#endif

#endif

#endif
