/* Functions that a source may define again, as `static inline`. */
#ifndef CAGELINK_REPLACEABLE_H
#define CAGELINK_REPLACEABLE_H

/* PyPy lacked these for long, so portable sources supply their own under PYPY_VERSION. Others just
 * call them. Both must compile, so ours take the one form in each language that gives way to a later
 * definition: a GNU extern inline function in C, and a template in C++. */
#if CAGELINK_API_PYPY && !defined(CAGELINK_RUST_VIEW)

#ifdef __cplusplus
#if __cplusplus >= 201103L
#define _Py_REPLACEABLE extern "C++" template <int = 0> inline
#else
#define _Py_REPLACEABLE extern "C++" inline
#endif
#else
#define _Py_REPLACEABLE extern __inline__ __attribute__((gnu_inline, always_inline))
#endif

#undef PyFrame_GetCode
_Py_REPLACEABLE PyCodeObject *PyFrame_GetCode(PyFrameObject *frame) {
    return PyPyFrame_GetCode(frame);
}

#undef PyInterpreterState_Get
_Py_REPLACEABLE PyInterpreterState *PyInterpreterState_Get(void) {
    return PyPyInterpreterState_Get();
}

#undef PyThreadState_GetInterpreter
_Py_REPLACEABLE PyInterpreterState *PyThreadState_GetInterpreter(PyThreadState *thread) {
    return PyPyThreadState_GetInterpreter(thread);
}

#endif

#endif
