/* The clocks of the time module, in nanoseconds. */
#ifndef CAGELINK_CLOCKS_H
#define CAGELINK_CLOCKS_H

#if _Py_BEFORE(13)
typedef int64_t _PyTime_t;
#define _PyTime_MIN INT64_MIN
#define _PyTime_MAX INT64_MAX

typedef struct {
    const char *implementation;
    int monotonic;
    int adjustable;
    double resolution;
} _Py_clock_info_t;

PyAPI_FUNC(int) _PyTime_GetSystemClockWithInfo(_PyTime_t *, _Py_clock_info_t *);
PyAPI_FUNC(int) _PyTime_GetMonotonicClockWithInfo(_PyTime_t *, _Py_clock_info_t *);
PyAPI_FUNC(_PyTime_t) _PyTime_GetSystemClock(void);
PyAPI_FUNC(_PyTime_t) _PyTime_GetMonotonicClock(void);
#define _PyTime_GetPerfCounter _PyTime_GetMonotonicClock
#define _PyTime_GetPerfCounterWithInfo _PyTime_GetMonotonicClockWithInfo

_Py_INLINE double _PyTime_AsSecondsDouble(_PyTime_t time) { return (double)time / 1e9; }
#endif

#endif
