/* The flags of _PyMutex_LockTimed, and an attempt that never waits. */
#ifndef CAGELINK_INTERNAL_LOCK_H
#define CAGELINK_INTERNAL_LOCK_H

#include "../Python.h"

#if _Py_SINCE(14)
#define _Py_LOCK_DONT_DETACH 0
#define _PY_LOCK_DETACH 1
#define _PY_LOCK_HANDLE_SIGNALS 2

_Py_INLINE int PyMutex_LockFast(PyMutex *mutex) {
    return __sync_bool_compare_and_swap(&mutex->_bits, 0, 1);
}
#endif

#endif
