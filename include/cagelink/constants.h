/* Numbers of CPython's own that its public headers show, and that no function here takes. */
#ifndef CAGELINK_CONSTANTS_H
#define CAGELINK_CONSTANTS_H

#define MAX_CO_EXTRA_USERS 255
#if _Py_BEFORE(12)
#define USE_UNICODE_WCHAR_CACHE 1
#endif

#if _Py_SINCE(11)
#ifndef Py_HASH_ALGORITHM
#define Py_HASH_ALGORITHM Py_HASH_SIPHASH13
#endif
#ifndef Py_HASH_CUTOFF
#define Py_HASH_CUTOFF 0
#endif
#endif

#if _Py_SINCE(11) && !defined(Py_LIMITED_API) && !defined(CAGELINK_RUST_VIEW)
#define PySet_MINSIZE 8
#define PY_PARSER_REQUIRES_FUTURE_KEYWORD

/* The argument of the instruction that formats a value. */
#define FVC_NONE 0
#define FVC_STR 1
#define FVC_REPR 2
#define FVC_ASCII 3
#define FVC_MASK 3
#define FVS_HAVE_SPEC 4
#define FVS_MASK 4

/* Classes of ASCII characters. */
#define PY_CTF_LOWER 1
#define PY_CTF_UPPER 2
#define PY_CTF_ALPHA 3
#define PY_CTF_DIGIT 4
#define PY_CTF_ALNUM 7
#define PY_CTF_SPACE 8
#define PY_CTF_XDIGIT 16

/* The kinds of entry in a code object's `co_linetable`. */
enum {
    PY_CODE_LOCATION_INFO_SHORT0,
    PY_CODE_LOCATION_INFO_ONE_LINE0 = 10,
    PY_CODE_LOCATION_INFO_ONE_LINE1,
    PY_CODE_LOCATION_INFO_ONE_LINE2,
    PY_CODE_LOCATION_INFO_NO_COLUMNS,
    PY_CODE_LOCATION_INFO_LONG,
    PY_CODE_LOCATION_INFO_NONE
};

#if _Py_BEFORE(12)
#define Py_fstring_input 800
#endif
#if _Py_BEFORE(14)
#define PYOS_STACK_MARGIN 2048
#endif
#if PY_MINOR_VERSION == 13
#define Py_C_RECURSION_LIMIT 10000
#define Py_TRASHCAN_HEADROOM 50
#endif
#endif

#endif
