//! The interpreter's settings, files, clocks and versions.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use libc::FILE;

use super::prelude::*;
use crate::abi::{PyThreadState, PyTime_t};
use crate::capi::clocks::{_PyTime_GetMonotonicClock, _PyTime_GetSystemClock};

macro_rules! flags {
    ($($name:ident)*) => {
        $(
            #[allow(non_upper_case_globals)]
            #[unsafe(export_name = concat!("Py", stringify!($name)))]
            static $name: AtomicI32 = AtomicI32::new(0);
        )*

        /// Copies the host's variables into those that C reads.
        pub(in crate::capi) fn copy_flags() {
            mod host {
                unsafe extern "C" {
                    $(pub(super) static mut $name: std::ffi::c_int;)*
                }
            }
            // SAFETY: the host wrote them when it started.
            unsafe { $($name.store(host::$name, Relaxed);)* }
        }
    };
}

flags! {
    Py_DontWriteBytecodeFlag Py_FrozenFlag Py_HashRandomizationFlag Py_IgnoreEnvironmentFlag
    Py_InspectFlag Py_InteractiveFlag Py_IsolatedFlag Py_NoSiteFlag Py_NoUserSiteDirectory
    Py_QuietFlag Py_UnbufferedStdioFlag
}

relayed! {
    PyFile_NewStdPrinter(fd: c_int) -> Own;
    PyFile_OpenCode(path: &CStr) -> Own;
    PyFile_OpenCodeObject(path: Obj) -> Own;
    Py_FdIsInteractive(file: *mut FILE, path: Option<&CStr>) -> {c_int};
    Py_UniversalNewlineFgets(line: *mut c_char, size: c_int, file: *mut FILE, unused: Option<Obj>) -> {*mut c_char};
    PyHash_GetFuncDef() -> {*mut abi::PyHash_FuncDef};
}

#[cfg(Py_3_12)]
relayed! {
    PyUnstable_PerfMapState_Init() -> {c_int};
    PyUnstable_PerfMapState_Fini() -> Void;
}

/// Before 3.15 the size has 32 bits, on both sides.
#[cfg(Py_3_12)]
#[export]
fn PyUnstable_WritePerfMapEntry(code: *const c_void, size: usize, name: &CStr) -> Res<c_int> {
    let size = if cfg!(Py_3_15) { size } else { size as u32 as usize };
    relay!(PyUnstable_WritePerfMapEntry(code, size, name) -> c_int)
}

#[cfg(Py_3_13)]
relayed! {
    PySys_AuditTuple(event: &CStr, args: Option<Obj>) -> {c_int};
    PySignal_SetWakeupFd(fd: c_int) -> {c_int};
    PyUnstable_PerfTrampoline_CompileCode(code: As<abi::PyCodeObject, Obj>) -> {c_int};
    PyUnstable_PerfTrampoline_SetPersistAfterFork(enable: c_int) -> {c_int};
    PyUnstable_CopyPerfMapFile(path: &CStr) -> {c_int};
}

#[cfg(Py_3_13)]
#[export]
fn PyUnstable_AtExit(
    _interpreter: *mut abi::PyInterpreterState,
    run: abi::atexit_datacallbackfunc,
    data: *mut c_void,
) -> Res<c_int> {
    let (main, run) = (host_raw!(PyInterpreterState_Main())?, run.map_or(0, |run| run as usize));
    relay!(PyUnstable_AtExit(main, run, data) -> c_int)
}

#[cfg(Py_3_14)]
relayed! {
    PyConfig_Get(name: &CStr) -> Own;
    PyConfig_GetInt(name: &CStr, value: *mut c_int) -> {c_int};
    PyConfig_Set(name: &CStr, value: Obj) -> {c_int};
    PyConfig_Names() -> Own;
    Py_fopen(path: Obj, mode: &CStr) -> {*mut FILE};
    Py_fclose(file: *mut FILE) -> {c_int};
}

#[export]
fn Py_IsFinalizing() -> Res<c_int> {
    crate::capi::system::_Py_IsFinalizing()
}

#[export]
fn PyThreadState_GetUnchecked() -> Res<*mut PyThreadState> {
    crate::capi::threads::_PyThreadState_UncheckedGet()
}

#[export]
fn Py_PACK_FULL_VERSION(
    major: c_int,
    minor: c_int,
    micro: c_int,
    level: c_int,
    serial: c_int,
) -> u32 {
    u32::from_be_bytes([major, minor, micro, level << 4 | serial & 0xF].map(|part| part as u8))
}

#[export]
fn Py_PACK_VERSION(major: c_int, minor: c_int) -> u32 {
    Py_PACK_FULL_VERSION(major, minor, 0, 0, 0)
}

macro_rules! clocks {
    ($($($name:ident)* = $read:ident;)*) => {$($(
        #[export]
        fn $name(time: Out<PyTime_t>) -> c_int {
            time.set($read());
            0
        }
    )*)*};
}

clocks! {
    PyTime_Time PyTime_TimeRaw = _PyTime_GetSystemClock;
    PyTime_Monotonic PyTime_MonotonicRaw PyTime_PerfCounter PyTime_PerfCounterRaw = _PyTime_GetMonotonicClock;
}

/// Whole seconds are divided first, so that they are exact.
#[export]
fn PyTime_AsSecondsDouble(time: PyTime_t) -> f64 {
    const SECOND: PyTime_t = 1_000_000_000;
    if time % SECOND == 0 { (time / SECOND) as f64 } else { time as f64 / SECOND as f64 }
}

/// The line moves to a block of ours, which C frees.
#[export]
fn PyOS_Readline(input: *mut FILE, output: *mut FILE, prompt: Option<&CStr>) -> Res<*mut c_char> {
    let theirs = relay!(PyOS_Readline(input, output, prompt) -> *mut c_char)?;
    if theirs.is_null() {
        return Err(Raised);
    }
    // SAFETY: the host gave a C string of its own, and the new block has room for it.
    unsafe {
        let size = libc::strlen(theirs) + 1;
        let ours = crate::capi::memory::PyMem_Malloc(size).cast::<c_char>();
        if !ours.is_null() {
            ours.copy_from_nonoverlapping(theirs, size);
        }
        sys::PyMem_Free(theirs.cast());
        if ours.is_null() { Err(crate::object::OutOfMemory.into()) } else { Ok(ours) }
    }
}
