//! The clocks of the `time` module, which need no GIL, and conversions of their nanoseconds.

use libc::{time_t, timespec, timeval, tm};

use super::ints;
use super::prelude::*;
use super::relay::{relay, relayed};
use crate::abi::{_Py_clock_info_t, _PyTime_round_t as Rounding, _PyTime_t};

type Query = unsafe extern "C" fn(libc::clockid_t, *mut libc::timespec) -> c_int;

fn nanoseconds(query: Query, clock: libc::clockid_t) -> _PyTime_t {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the target is a `timespec`. With these clocks the call cannot fail.
    unsafe { query(clock, &mut time) };
    time.tv_sec * 1_000_000_000 + time.tv_nsec
}

/// # Safety
/// `time` is writable, and `info` is null or writable.
unsafe fn read(
    clock: libc::clockid_t,
    name: &'static CStr,
    time: *mut _PyTime_t,
    info: *mut _Py_clock_info_t,
) -> c_int {
    let monotonic = clock == libc::CLOCK_MONOTONIC;
    // SAFETY: promised by the caller.
    unsafe {
        time.write(nanoseconds(libc::clock_gettime, clock));
        if !info.is_null() {
            info.write(_Py_clock_info_t {
                implementation: name.as_ptr(),
                monotonic: monotonic.into(),
                adjustable: (!monotonic).into(),
                resolution: nanoseconds(libc::clock_getres, clock) as f64 / 1e9,
            });
        }
    }
    0
}

#[export]
fn _PyTime_GetSystemClock() -> _PyTime_t {
    nanoseconds(libc::clock_gettime, libc::CLOCK_REALTIME)
}

#[export]
fn _PyTime_GetMonotonicClock() -> _PyTime_t {
    nanoseconds(libc::clock_gettime, libc::CLOCK_MONOTONIC)
}

#[export]
unsafe fn _PyTime_GetSystemClockWithInfo(
    time: *mut _PyTime_t,
    info: *mut _Py_clock_info_t,
) -> c_int {
    // SAFETY: C passes a target, and one that is optional.
    unsafe { read(libc::CLOCK_REALTIME, c"clock_gettime(CLOCK_REALTIME)", time, info) }
}

#[export]
unsafe fn _PyTime_GetMonotonicClockWithInfo(
    time: *mut _PyTime_t,
    info: *mut _Py_clock_info_t,
) -> c_int {
    // SAFETY: C passes a target, and one that is optional.
    unsafe { read(libc::CLOCK_MONOTONIC, c"clock_gettime(CLOCK_MONOTONIC)", time, info) }
}

#[export]
fn _PyTime_GetPerfCounter() -> _PyTime_t {
    _PyTime_GetMonotonicClock()
}

#[export]
unsafe fn _PyTime_GetPerfCounterWithInfo(
    time: *mut _PyTime_t,
    info: *mut _Py_clock_info_t,
) -> c_int {
    // SAFETY: C gives the same places.
    unsafe { _PyTime_GetMonotonicClockWithInfo(time, info) }
}

passed_through! {
    _PyDeadline_Init(timeout: _PyTime_t) -> _PyTime_t;
    _PyDeadline_Get(deadline: _PyTime_t) -> _PyTime_t;
    _PyTime_FromSeconds(seconds: c_int) -> _PyTime_t;
    _PyTime_AsMilliseconds(time: _PyTime_t, rounding: Rounding) -> _PyTime_t;
    _PyTime_AsMicroseconds(time: _PyTime_t, rounding: Rounding) -> _PyTime_t;
    _PyTime_AsTimespec(time: _PyTime_t, result: *mut timespec) -> c_int;
    _PyTime_AsTimespec_clamp(time: _PyTime_t, result: *mut timespec);
    _PyTime_AsTimeval(time: _PyTime_t, result: *mut timeval, rounding: Rounding) -> c_int;
    _PyTime_AsTimeval_clamp(time: _PyTime_t, result: *mut timeval, rounding: Rounding);
    _PyTime_AsTimevalTime_t(time: _PyTime_t, seconds: *mut time_t, micro: *mut c_int, rounding: Rounding) -> c_int;
    _PyTime_gmtime(time: time_t, result: *mut tm) -> c_int;
    _PyTime_localtime(time: time_t, result: *mut tm) -> c_int;
}

relayed! {
    _PyLong_AsTime_t(int: Obj) -> {time_t};
    _PyLong_FromTime_t(time: time_t) -> Own;
    _PyTime_FromSecondsObject(result: *mut _PyTime_t, number: Obj, rounding: Rounding) -> {c_int};
    _PyTime_FromMillisecondsObject(result: *mut _PyTime_t, number: Obj, rounding: Rounding) -> {c_int};
    _PyTime_ObjectToTime_t(number: Obj, seconds: *mut time_t, rounding: Rounding) -> {c_int};
    _PyTime_ObjectToTimespec(number: Obj, seconds: *mut time_t, nano: *mut c_long, rounding: Rounding) -> {c_int};
    _PyTime_ObjectToTimeval(number: Obj, seconds: *mut time_t, micro: *mut c_long, rounding: Rounding) -> {c_int};
}

// PyPy has the rest on every host, and CPython only before 3.13.

#[export]
fn _PyTime_Add(left: _PyTime_t, right: _PyTime_t) -> _PyTime_t {
    left.saturating_add(right)
}

#[export]
fn _PyTime_MulDiv(ticks: _PyTime_t, factor: _PyTime_t, divisor: _PyTime_t) -> _PyTime_t {
    let exact = i128::from(ticks) * i128::from(factor) / i128::from(divisor);
    exact.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

#[export]
fn _PyTime_FromNanoseconds(time: _PyTime_t) -> _PyTime_t {
    time
}

#[export]
fn _PyTime_AsNanoseconds(time: _PyTime_t) -> _PyTime_t {
    time
}

#[export]
fn _PyTime_AsNanosecondsObject(gil: Gil, time: _PyTime_t) -> Res<Own> {
    crate::host::cross::numbers::from_i64(gil, time)
}

#[export]
fn _PyTime_AsSecondsDouble(time: _PyTime_t) -> f64 {
    if time % BILLION == 0 { (time / BILLION) as f64 } else { time as f64 / 1e9 }
}

const BILLION: i64 = 1_000_000_000;

fn too_large() -> Res<()> {
    fail!(PyExc_OverflowError, "timestamp too large to convert to C _PyTime_t")
}

#[export]
fn _PyTime_FromNanosecondsObject(result: &mut _PyTime_t, int: Obj) -> Res<()> {
    if !int.is_int() {
        return fail!(PyExc_TypeError, "expect int, got {}", int.ty().name());
    }
    ints::PyLong_AsLongLong(int).map(|time| *result = time).or_else(|_| too_large())
}

/// A sum that does not fit is clamped as well as refused.
fn combine(result: &mut _PyTime_t, seconds: time_t, nanoseconds: i64) -> Res<()> {
    *result = seconds.saturating_mul(BILLION).saturating_add(nanoseconds);
    let exact = seconds.checked_mul(BILLION).and_then(|whole| whole.checked_add(nanoseconds));
    if exact.is_some() { Ok(()) } else { too_large() }
}

#[export]
fn _PyTime_FromTimespec(result: &mut _PyTime_t, time: &mut timespec) -> Res<()> {
    combine(result, time.tv_sec, time.tv_nsec)
}

#[export]
fn _PyTime_FromTimeval(result: &mut _PyTime_t, time: &mut timeval) -> Res<()> {
    combine(result, time.tv_sec, time.tv_usec.saturating_mul(1000))
}
