/* Integer types, linkage and compiler attributes. */
#ifndef CAGELINK_PLATFORM_H
#define CAGELINK_PLATFORM_H

#define _Py_VISIBLE __attribute__((visibility("default")))
#define Py_EXPORTED_SYMBOL _Py_VISIBLE
#define Py_IMPORTED_SYMBOL _Py_VISIBLE
#define Py_LOCAL_SYMBOL __attribute__((visibility("hidden")))
/* Much that is a macro on CPython is a call here, so calls skip the procedure linkage table. */
#if defined(__GNUC__) && __GNUC__ >= 6 && !defined(__clang__)
#define PyAPI_FUNC(type) _Py_VISIBLE __attribute__((noplt)) type
#else
#define PyAPI_FUNC(type) _Py_VISIBLE type
#endif
#define PyAPI_DATA(type) extern _Py_VISIBLE type
#ifdef __cplusplus
#define PyMODINIT_FUNC extern "C" _Py_VISIBLE PyObject *
#else
#define PyMODINIT_FUNC _Py_VISIBLE PyObject *
#endif

#define Py_GCC_ATTRIBUTE(list) __attribute__(list)
#define Py_ALIGNED(bytes) __attribute__((aligned(bytes)))
#define Py_ALWAYS_INLINE __attribute__((always_inline))
#define Py_NO_INLINE __attribute__((noinline))
#define Py_DEPRECATED(version) __attribute__((deprecated))
#define Py_UNUSED(name) _unused_##name __attribute__((unused))
#define Py_LOCAL(type) static type
#define Py_LOCAL_INLINE(type) static inline type
#define _Py_NO_RETURN __attribute__((noreturn))
#define _Py_HOT_FUNCTION __attribute__((hot))
#define _Py_PRINTF(format_at, values_at) __attribute__((format(printf, format_at, values_at)))
#define _Py_COMP_DIAG_PUSH _Pragma("GCC diagnostic push")
#define _Py_COMP_DIAG_POP _Pragma("GCC diagnostic pop")
#define _Py_COMP_DIAG_IGNORE_DEPR_DECLS \
    _Pragma("GCC diagnostic ignored \"-Wdeprecated-declarations\"")

/* Inlined even without optimisation, so that debug information names the caller's line. */
#define _Py_INLINE static inline __attribute__((always_inline, artificial, unused))

#define _Py_CAST(type, value) ((type)(value))
#define _Py_STATIC_CAST(type, value) ((type)(value))
#define Py_SAFE_DOWNCAST(value, wide, narrow) ((narrow)(value))
#if defined(__cplusplus) && __cplusplus >= 201103L
#define _Py_NULL nullptr
#else
#define _Py_NULL NULL
#endif

typedef ssize_t Py_ssize_t;
typedef Py_ssize_t Py_ssize_clean_t;
typedef Py_ssize_t Py_hash_t;
typedef size_t Py_uhash_t;
typedef intptr_t Py_intptr_t;
typedef uintptr_t Py_uintptr_t;

#define PY_SSIZE_T_MAX __LONG_MAX__
#define PY_SSIZE_T_MIN (-PY_SSIZE_T_MAX - 1)
#define PY_LONG_LONG long long
#define PY_SIZE_MAX SIZE_MAX
#define PY_LLONG_MIN LLONG_MIN
#define PY_LLONG_MAX LLONG_MAX
#define PY_ULLONG_MAX ULLONG_MAX
#define PY_INT32_T int32_t
#define PY_INT64_T int64_t
#define PY_UINT32_T uint32_t
#define PY_UINT64_T uint64_t
#ifndef PY_FORMAT_SIZE_T
#define PY_FORMAT_SIZE_T "z"
#endif
#define PY_DWORD_MAX 4294967295U
#define SIZEOF_PY_HASH_T SIZEOF_SIZE_T
#define SIZEOF_PY_UHASH_T SIZEOF_SIZE_T

#ifdef WORDS_BIGENDIAN
#define PY_BIG_ENDIAN 1
#define PY_LITTLE_ENDIAN 0
#else
#define PY_BIG_ENDIAN 0
#define PY_LITTLE_ENDIAN 1
#endif
#ifndef HAVE_LONG_LONG
#define HAVE_LONG_LONG 1
#endif
#ifndef WITH_THREAD
#define WITH_THREAD
#endif

/* A source may define these for a Python that lacks them. */
#if _Py_HOST_FROM(12)
#define _Py_TYPEOF(value) __typeof__(value)
#define _Py_IS_TYPE_SIGNED(type) ((type)-1 <= 0)
#endif
#if _Py_HOST_FROM(13)
#define _Py_FUNC_CAST(type, function) ((type)(void (*)(void))(function))
#endif
#if _Py_HOST_FROM(14)
#define _Py_FALLTHROUGH __attribute__((fallthrough))
#endif

#endif
