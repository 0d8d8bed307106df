/* Small macros that involve no object. */
#ifndef CAGELINK_UTILITY_H
#define CAGELINK_UTILITY_H

#define Py_MIN(a, b) ((b) < (a) ? (b) : (a))
#define Py_MAX(a, b) ((b) < (a) ? (a) : (b))
#define Py_ABS(n) ((n) < 0 ? -(n) : (n))
#define Py_ARITHMETIC_RIGHT_SHIFT(type, n, bits) ((n) >> (bits))
#define Py_ARRAY_LENGTH(array) (sizeof(array) / sizeof((array)[0]))
#define Py_MEMBER_SIZE(type, member) sizeof(((type *)0)->member)
#define Py_CHARMASK(c) ((unsigned char)((c) & 0xff))
#define Py_FORCE_EXPANSION(tokens) tokens
#define _Py_XSTRINGIFY(tokens) #tokens
#define Py_STRINGIFY(tokens) _Py_XSTRINGIFY(tokens)
#define Py_BUILD_ASSERT_EXPR(holds) (0 * sizeof(char[(holds) ? 1 : -1]))
#define Py_BUILD_ASSERT(holds) ((void)Py_BUILD_ASSERT_EXPR(holds))
#define Py_UNREACHABLE() Py_FatalError("reached code that was marked unreachable")
#define Py_GETENV(name) getenv(name)
#define _Py_RVALUE(value) ((void)0, (value))
#define Py_MEMCPY memcpy
#define Py_VA_COPY va_copy
#define Py_LL(digits) digits##LL
#define Py_ULL(digits) digits##ULL

/* `unit` is a power of two. */
#define _Py_SIZE_ROUND_DOWN(n, unit) ((size_t)(n) & ~((size_t)(unit) - 1))
#define _Py_SIZE_ROUND_UP(n, unit) _Py_SIZE_ROUND_DOWN((size_t)(n) + (size_t)(unit) - 1, unit)
#define _Py_ALIGN_DOWN(pointer, unit) ((void *)_Py_SIZE_ROUND_DOWN(pointer, unit))
#define _Py_ALIGN_UP(pointer, unit) ((void *)_Py_SIZE_ROUND_UP(pointer, unit))
#define _Py_IS_ALIGNED(pointer, unit) ((uintptr_t)(pointer) % (unit) == 0)

#define PyDoc_STR(text) text
#define PyDoc_VAR(name) static const char name[]
#define PyDoc_STRVAR(name, text) PyDoc_VAR(name) = text

#define Py_MATH_E 2.718281828459045
#define Py_MATH_PI 3.141592653589793
#define Py_MATH_TAU 6.28318530717958647692528676655900577L
#define Py_MATH_El 2.71828182845904523536028747135266250L
#define Py_MATH_PIl 3.14159265358979323846264338327950288L
#define Py_HUGE_VAL HUGE_VAL
#define Py_NAN __builtin_nan("")
#define Py_IS_NAN(x) __builtin_isnan(x)
#define Py_IS_INFINITY(x) __builtin_isinf(x)
#define Py_IS_FINITE(x) __builtin_isfinite(x)
#define PyFPE_START_PROTECT(message, on_error)
#define PyFPE_END_PROTECT(result)

#endif
