/* The atomic operations that Python.h has from 3.13 on, as `_Py_atomic_<operation>_<type>`. */
#ifndef CAGELINK_SINCE_ATOMICS_H
#define CAGELINK_SINCE_ATOMICS_H

#if _Py_SINCE(13) && !_Py_BEFORE(13) && !defined(Py_LIMITED_API)

/* A place for a pointer is passed as `void *`, so `Place` may differ from `T`. */
#define _Py_ATOMIC_ORDERED(name, T, Place, reading, writing, read_order, write_order) \
    _Py_INLINE T _Py_atomic_load_##name##reading(const Place *at) {                   \
        return __atomic_load_n((T const *)at, read_order);                            \
    }                                                                                 \
    _Py_INLINE void _Py_atomic_store_##name##writing(Place *at, T value) {            \
        __atomic_store_n((T *)at, value, write_order);                                \
    }

#define _Py_ATOMIC_WORD(name, T, Place)                                                         \
    _Py_ATOMIC_ORDERED(name, T, Place, , , __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)                  \
    _Py_ATOMIC_ORDERED(name, T, Place, _acquire, _release, __ATOMIC_ACQUIRE, __ATOMIC_RELEASE)  \
    _Py_ATOMIC_ORDERED(name, T, Place, _relaxed, _relaxed, __ATOMIC_RELAXED, __ATOMIC_RELAXED)  \
    _Py_INLINE T _Py_atomic_exchange_##name(Place *at, T value) {                               \
        return __atomic_exchange_n((T *)at, value, __ATOMIC_SEQ_CST);                           \
    }                                                                                           \
    _Py_INLINE int _Py_atomic_compare_exchange_##name(Place *at, Place *expected, T value) {    \
        return __atomic_compare_exchange_n((T *)at, (T *)expected, value, 0, __ATOMIC_SEQ_CST,  \
                                           __ATOMIC_SEQ_CST);                                   \
    }

/* Each change gives the value from before. */
#define _Py_ATOMIC_INTEGER(name, T)                                           \
    _Py_ATOMIC_WORD(name, T, T)                                               \
    _Py_INLINE T _Py_atomic_add_##name(T *at, T value) {                      \
        return __atomic_fetch_add(at, value, __ATOMIC_SEQ_CST);               \
    }                                                                         \
    _Py_INLINE T _Py_atomic_and_##name(T *at, T value) {                      \
        return __atomic_fetch_and(at, value, __ATOMIC_SEQ_CST);               \
    }                                                                         \
    _Py_INLINE T _Py_atomic_or_##name(T *at, T value) {                       \
        return __atomic_fetch_or(at, value, __ATOMIC_SEQ_CST);                \
    }

typedef void *_Py_AnyPointer;
_Py_ATOMIC_WORD(ptr, _Py_AnyPointer, void)
_Py_ATOMIC_INTEGER(int, int)
_Py_ATOMIC_INTEGER(uint, unsigned)
_Py_ATOMIC_INTEGER(ullong, unsigned long long)
_Py_ATOMIC_INTEGER(ssize, Py_ssize_t)
_Py_ATOMIC_INTEGER(int8, int8_t)
_Py_ATOMIC_INTEGER(int16, int16_t)
_Py_ATOMIC_INTEGER(int32, int32_t)
_Py_ATOMIC_INTEGER(int64, int64_t)
_Py_ATOMIC_INTEGER(intptr, intptr_t)
_Py_ATOMIC_INTEGER(uint8, uint8_t)
_Py_ATOMIC_INTEGER(uint16, uint16_t)
_Py_ATOMIC_INTEGER(uint32, uint32_t)
_Py_ATOMIC_INTEGER(uint64, uint64_t)
_Py_ATOMIC_INTEGER(uintptr, uintptr_t)

#define _Py_atomic_fence_seq_cst() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#define _Py_atomic_fence_acquire() __atomic_thread_fence(__ATOMIC_ACQUIRE)
#define _Py_atomic_fence_release() __atomic_thread_fence(__ATOMIC_RELEASE)

#endif

#endif
