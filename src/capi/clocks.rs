//! The clocks of the `time` module, in nanoseconds. They need no GIL.

use super::prelude::*;
use crate::abi::{_Py_clock_info_t, _PyTime_t};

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
