//! Threads, locks and thread-local storage. None of it involves an object or the GIL.

use super::prelude::*;
use crate::abi::{Py_tss_t, PyLockStatus, PyThread_type_lock};

passed_through! {
    PyThread_init_thread();
    PyThread_start_new_thread(run: Option<unsafe extern "C" fn(*mut c_void)>, argument: *mut c_void) -> c_ulong;
    PyThread_get_thread_ident() -> c_ulong;
    PyThread_get_thread_native_id() -> c_ulong;
    PyThread_get_stacksize() -> usize;
    PyThread_set_stacksize(size: usize) -> c_int;
    PyThread_allocate_lock() -> PyThread_type_lock;
    PyThread_free_lock(lock: PyThread_type_lock);
    PyThread_release_lock(lock: PyThread_type_lock);
    PyThread_acquire_lock(lock: PyThread_type_lock, wait: c_int) -> c_int;
    PyThread_acquire_lock_timed(lock: PyThread_type_lock, microseconds: c_longlong, interruptible: c_int) -> PyLockStatus;
    PyThread_tss_alloc() -> *mut Py_tss_t;
    PyThread_tss_free(key: *mut Py_tss_t);
    PyThread_tss_delete(key: *mut Py_tss_t);
    PyThread_tss_create(key: *mut Py_tss_t) -> c_int;
    PyThread_tss_is_created(key: *mut Py_tss_t) -> c_int;
    PyThread_tss_get(key: *mut Py_tss_t) -> *mut c_void;
    PyThread_tss_set(key: *mut Py_tss_t, value: *mut c_void) -> c_int;
    PyThread_create_key() -> c_int;
    PyThread_delete_key(key: c_int);
    PyThread_delete_key_value(key: c_int);
    PyThread_get_key_value(key: c_int) -> *mut c_void;
    PyThread_set_key_value(key: c_int, value: *mut c_void) -> c_int;
    PyThread_ReInitTLS();
}

/// Takes a lock if nobody holds it.
///
/// # Safety
/// The lock is one of the host's.
pub(crate) unsafe fn try_lock(lock: PyThread_type_lock) -> bool {
    // SAFETY: promised by the caller.
    unsafe { PyThread_acquire_lock::raw(lock, 0) == 1 }
}

forwarded! {
    PyThread_GetInfo() -> Own;
}

#[export]
fn PyThread_exit_thread() -> ! {
    // SAFETY: this frame has nothing to drop.
    unsafe { libc::pthread_exit(null_mut()) }
}
