/* Defaults for the switches of code generators. A build's own definitions win. */
#ifndef CAGELINK_GENERATORS_H
#define CAGELINK_GENERATORS_H

/* Cython takes PYPY_VERSION to mean that static types work badly, and makes heap types, which
 * Python code can tell apart. They work here, so the default is CPython's. */
#if CAGELINK_API_PYPY && !defined(CYTHON_USE_TYPE_SPECS)
#define CYTHON_USE_TYPE_SPECS 0
#endif

/* Cython's own struct for array.array would read a mirror that has no such fields. This leaves
 * it out, and cython_arrays.h has one that works. */
#define _ARRAYARRAY_H

/* In the host view Cython takes itself to be on CPython. These keep it to the API where it would
 * read the interpreter's own state, or an object's insides in every loop. Its free lists would hide
 * an object's death from the checker. */
#if !CAGELINK_API_PYPY
#ifndef CYTHON_FAST_GIL
#define CYTHON_FAST_GIL 0
#endif
#ifndef CYTHON_FAST_PYCALL
#define CYTHON_FAST_PYCALL 0
#endif
/* Before 3.2 this follows the one above, and Cython's functions lack their vectorcall without it. */
#if !defined(CYTHON_FAST_PYCCALL) && !defined(Py_LIMITED_API) && !defined(CYTHON_LIMITED_API)
#define CYTHON_FAST_PYCCALL 1
#endif
#ifndef CYTHON_FAST_THREAD_STATE
#define CYTHON_FAST_THREAD_STATE 0
#endif
/* Before 3.13, its reports to a profiler go through the thread's state. */
#if !defined(CYTHON_PROFILE) && PY_MINOR_VERSION < 13
#define CYTHON_PROFILE 0
#endif
#ifndef CYTHON_USE_DICT_VERSIONS
#define CYTHON_USE_DICT_VERSIONS 0
#endif
#ifndef CYTHON_USE_EXC_INFO_STACK
#define CYTHON_USE_EXC_INFO_STACK 0
#endif
#ifndef CYTHON_USE_FREELISTS
#define CYTHON_USE_FREELISTS 0
#endif
#ifndef CYTHON_USE_PYLIST_INTERNALS
#define CYTHON_USE_PYLIST_INTERNALS 0
#endif
#ifndef CYTHON_USE_PYLONG_INTERNALS
#define CYTHON_USE_PYLONG_INTERNALS 0
#endif
#ifndef CYTHON_USE_UNICODE_WRITER
#define CYTHON_USE_UNICODE_WRITER 0
#endif
#endif

#endif
