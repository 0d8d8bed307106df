//! The process and its interpreter: versions, `sys`, files, signals, exit and `fork`.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicI32, AtomicPtr, AtomicU64, Ordering::Relaxed};

use libc::wchar_t;

use super::prelude::*;
use crate::abi::PyOS_sighandler_t;
use crate::host::cpython::invoke::same_function;
use crate::host::support::persist;

/// The version of the C API in the PyPy view, and in the host view.
#[unsafe(export_name = "PyPy_Version")]
static VERSION: c_ulong = abi::PY_VERSION_HEX as c_ulong;
#[unsafe(export_name = "_PyPy_HostVersion")]
static HOST_VERSION: AtomicU64 = AtomicU64::new(0);
#[unsafe(export_name = "PyPy_OptimizeFlag")]
static OPTIMIZE: AtomicI32 = AtomicI32::new(0);
#[unsafe(export_name = "PyPy_UTF8Mode")]
static UTF8_MODE: AtomicI32 = AtomicI32::new(0);
#[unsafe(export_name = "PyPy_VerboseFlag")]
static VERBOSE: AtomicI32 = AtomicI32::new(0);
#[unsafe(export_name = "PyPy_DebugFlag")]
static DEBUG: AtomicI32 = AtomicI32::new(0);
#[unsafe(export_name = "PyPy_BytesWarningFlag")]
static BYTES_WARNING: AtomicI32 = AtomicI32::new(0);
#[unsafe(export_name = "_PyPy_FileSystemDefaultEncoding")]
static FILE_SYSTEM_ENCODING: AtomicPtr<c_char> = AtomicPtr::new(null_mut());

/// It only lets a library open. The loader then leads the library to the host's own.
#[unsafe(export_name = "PyPyOS_InputHook")]
static INPUT_HOOK: AtomicPtr<c_void> = AtomicPtr::new(null_mut());

/// Copies the host's settings into the variables that C reads.
pub(crate) fn copy_settings(gil: Gil) -> Res<()> {
    let version = host!(PyLong_AsUnsignedLong(Host::import(c"sys", c"hexversion")?))?;
    HOST_VERSION.store(version, Relaxed);
    super::host_view::copy_flags();
    super::host_view::allocators::start()?;
    super::pypy_types::start()?;
    let flags = Host::import(c"sys", c"flags")?;
    for (flag, name) in [
        (&OPTIMIZE, c"optimize"),
        (&UTF8_MODE, c"utf8_mode"),
        (&VERBOSE, c"verbose"),
        (&DEBUG, c"debug"),
        (&BYTES_WARNING, c"bytes_warning"),
    ] {
        flag.store(host!(PyLong_AsLong(flags.attr(name)?))? as c_int, Relaxed);
    }
    let encoding = host!(PyObject_CallNoArgs(Host::import(c"sys", c"getfilesystemencoding")?))?;
    FILE_SYSTEM_ENCODING.store(persist::text(gil, encoding.utf8()?).cast_mut(), Relaxed);
    Ok(())
}

#[export]
fn _Py_GetHostVersion() -> *const c_char {
    same_function!(Py_GetVersion() -> *const c_char)
}

/// Extensions compare the start of this with the version that they were compiled for.
#[export]
fn Py_GetVersion() -> *const c_char {
    static TEXT: LazyLock<String> = LazyLock::new(|| {
        let (major, minor, micro) =
            (abi::PY_MAJOR_VERSION, abi::PY_MINOR_VERSION, abi::PY_MICRO_VERSION);
        format!("{major}.{minor}.{micro} (cagelink {})\0", env!("CARGO_PKG_VERSION"))
    });
    TEXT.as_ptr().cast()
}

passed_through! {
    Py_GetPlatform() -> *const c_char;
    Py_GetCopyright() -> *const c_char;
    Py_GetCompiler() -> *const c_char;
    Py_GetBuildInfo() -> *const c_char;
    Py_GetProgramName() -> *mut wchar_t;
    Py_GetProgramFullPath() -> *mut wchar_t;
    Py_GetPrefix() -> *mut wchar_t;
    Py_GetPath() -> *mut wchar_t;
    Py_GetPythonHome() -> *mut wchar_t;
    Py_GetArgcArgv(count: *mut c_int, values: *mut *mut *mut wchar_t);
    Py_GetExecPrefix() -> *mut wchar_t;
    Py_IsInitialized() -> c_int;
    Py_AtExit(run: Option<unsafe extern "C" fn()>) -> c_int;
    Py_AddPendingCall(run: Option<unsafe extern "C" fn(*mut c_void) -> c_int>, argument: *mut c_void) -> c_int;
    Py_MakePendingCalls() -> c_int;
    PyOS_getsig(number: c_int) -> PyOS_sighandler_t;
    PyOS_setsig(number: c_int, handler: PyOS_sighandler_t) -> PyOS_sighandler_t;
    PyOS_InterruptOccurred() -> c_int;
    PyErr_SetInterrupt();
    PyErr_SetInterruptEx(number: c_int) -> c_int;
    PyOS_BeforeFork();
    PyOS_AfterFork();
    PyOS_AfterFork_Parent();
    PyOS_AfterFork_Child();
}

#[export]
fn _Py_IsFinalizing() -> Res<c_int> {
    host_raw!(is_finalizing())
}

#[export]
fn Py_Exit(status: c_int) -> ! {
    // SAFETY: the GIL is held.
    unsafe { sys::Py_Exit(status) }
}

forwarded! {
    PySys_SetObject(name: &CStr, value: Option<Obj>) -> ();
    PySys_GetObject(name: &CStr) -> Obj;
    PySys_GetXOptions() -> Obj;
    PyFile_FromFd(fd: c_int, name: Option<&CStr>, mode: &CStr, buffering: c_int, encoding: Option<&CStr>, errors: Option<&CStr>, newline: Option<&CStr>, close: c_int) -> Own;
    PyFile_GetLine(file: Option<Obj>, limit: c_int) -> Own;
    PyFile_WriteObject(object: Option<Obj>, file: Option<Obj>, flags: c_int) -> ();
    PyFile_WriteString(text: &CStr, file: Option<Obj>) -> ();
    PyObject_AsFileDescriptor(object: Obj) -> c_int;
    PyOS_FSPath(path: Obj) -> Own;
}

/// From Python 3.12 on, this is where the collector runs for a loop in C.
#[export]
fn PyErr_CheckSignals(gil: Gil) -> Res<c_int> {
    if cfg!(Py_3_12) {
        safe_point(gil);
    }
    host!(PyErr_CheckSignals())
}

#[export]
fn _Py_get_PyOS_InputHook() -> abi::_PyOS_Hook {
    unsafe extern "C" {
        static mut PyOS_InputHook: abi::_PyOS_Hook;
    }
    // SAFETY: the host's variable holds such a function, or null.
    unsafe { PyOS_InputHook }
}

#[export]
fn _Py_setfilesystemdefaultencoding(gil: Gil, encoding: &CStr) {
    FILE_SYSTEM_ENCODING.store(persist::text(gil, encoding).cast_mut(), Relaxed);
}
