//! The GIL, thread states and the interpreter state. Most of these run without the GIL.

use crate::object::{GilOnce, dict};
use std::cell::RefCell;

use crate::host::cpython::invoke::same_function;
use crate::host::cpython::{lifecycle, locking};
use crate::host::cross::copies;
use crate::host::support::scoped::Mark;

use super::prelude::*;
use super::thread_states::{INTERPRETER, mirror, twin};
use crate::abi::{PyFrameObject, PyGILState_STATE, PyInterpreterState, PyThreadState};
use crate::host::builtins::frame;

/// The host's state for one that is about to become current.
fn entering(thread: *mut PyThreadState) -> *mut sys::PyThreadState {
    let state = twin(thread);
    // SAFETY: the function needs no GIL. The host deletes a thread's own state unheard.
    if state != unsafe { sys::PyGILState_GetThisThreadState() } {
        locking::note_adopted(state);
    }
    state
}

/// This thread is about to let others have the GIL.
fn releasing() {
    turn::to_host();
    locking::forget_holder();
}

passed_through! {
    PyGILState_Check() -> c_int;
}

// When this thread took the GIL, for each time that it has and has not yet given it back.
thread_local!(static TAKEN: RefCell<Vec<Mark>> = const { RefCell::new(Vec::new()) });

const UNLOCKED: PyGILState_STATE = abi::PyGILState_UNLOCKED;

/// C that makes thread states of its own counts their users in the same field.
fn count_ensured(change: c_int) {
    // SAFETY: the GIL is held, so there is a current state, and it is this thread's.
    unsafe { (*mirror(sys::current_thread())).gilstate_counter += change };
}

/// Between this and its release, C is as in a call from the host: nothing else may ever end it.
#[export]
fn PyGILState_Ensure() -> PyGILState_STATE {
    lifecycle::stop_if_too_late();
    let previous = same_function!(PyGILState_Ensure() -> PyGILState_STATE);
    count_ensured(1);
    if previous == UNLOCKED {
        // A thread's destructors may run C after its storage is gone.
        let _ = TAKEN.try_with(|taken| taken.borrow_mut().push(Mark::now()));
    }
    previous
}

#[export]
fn PyGILState_Release(gil: Gil, previous: PyGILState_STATE) {
    if previous == UNLOCKED
        && let Ok(Some(began)) = TAKEN.try_with(|taken| taken.borrow_mut().pop())
    {
        copies::after_return(gil, began);
    }
    count_ensured(-1);
    locking::forget_holder();
    same_function!(PyGILState_Release(previous: PyGILState_STATE));
}

#[export]
fn PyGILState_GetThisThreadState() -> Res<*mut PyThreadState> {
    host_raw!(PyGILState_GetThisThreadState()).map(mirror)
}

#[export]
fn PyEval_SaveThread() -> Res<*mut PyThreadState> {
    releasing();
    host_raw!(PyEval_SaveThread()).map(mirror)
}

#[export]
fn PyEval_RestoreThread(thread: *mut PyThreadState) -> Void {
    host_raw!(PyEval_RestoreThread(entering(thread))).into()
}

#[export]
fn PyEval_AcquireThread(thread: *mut PyThreadState) -> Void {
    PyEval_RestoreThread(thread)
}

#[export]
fn PyEval_ReleaseThread(thread: *mut PyThreadState) -> Void {
    releasing();
    host_raw!(PyEval_ReleaseThread(twin(thread))).into()
}

/// Since Python 3.7 the GIL always exists.
#[export]
fn PyEval_InitThreads() {}

#[export]
fn PyEval_ThreadsInitialized() -> c_int {
    super::system::Py_IsInitialized()
}

#[export]
fn PyThreadState_Get() -> Res<*mut PyThreadState> {
    host_raw!(PyThreadState_Get()).map(mirror)
}

/// Python 3.11 gives the state of whichever thread has the GIL, which must not pass for this one's.
#[export]
fn _PyThreadState_UncheckedGet() -> Res<*mut PyThreadState> {
    Ok(mirror(if locking::is_held() { host_raw!(current_thread())? } else { null_mut() }))
}

#[export]
fn PyThreadState_New(_interpreter: *mut PyInterpreterState) -> Res<*mut PyThreadState> {
    host_raw!(PyThreadState_New(host_raw!(PyInterpreterState_Main())?)).map(mirror)
}

#[export]
fn PyThreadState_Swap(thread: *mut PyThreadState) -> Res<*mut PyThreadState> {
    let previous = _PyThreadState_UncheckedGet()?;
    releasing();
    host_raw!(PyThreadState_Swap(entering(thread))).map(|_| previous)
}

#[export]
fn PyThreadState_Clear(thread: *mut PyThreadState) -> Void {
    host_raw!(PyThreadState_Clear(twin(thread))).into()
}

/// In Python 3.11, deleting the state that another thread has left does nothing to this thread's.
#[export]
fn PyThreadState_Delete(thread: &mut PyThreadState) -> Void {
    if PyGILState_GetThisThreadState().is_ok_and(|own| own != thread) {
        thread._status.bound_gilstate = 0;
    }
    _PyThreadState_Delete_Host(thread)
}

#[export]
fn _PyThreadState_Delete_Host(thread: &mut PyThreadState) -> Void {
    #[cfg(Py_3_12)]
    if thread._status.bound_gilstate == 0 {
        // SAFETY: C deletes only a live state.
        unsafe { crate::host::cpython::layout::unmark_bound(twin(thread)) };
    }
    locking::forget_adopted(twin(thread));
    host_raw!(PyThreadState_Delete(twin(thread))).into()
}

#[export]
fn PyThreadState_DeleteCurrent() -> Void {
    releasing();
    locking::note_adopted(null_mut());
    host_raw!(PyThreadState_DeleteCurrent()).into()
}

#[export]
fn PyInterpreterState_ThreadHead(_interpreter: *mut PyInterpreterState) -> Res<*mut PyThreadState> {
    host_raw!(PyInterpreterState_ThreadHead(host_raw!(PyInterpreterState_Main())?)).map(mirror)
}

#[export]
fn PyThreadState_Next(thread: *mut PyThreadState) -> Res<*mut PyThreadState> {
    host_raw!(PyThreadState_Next(twin(thread))).map(mirror)
}

forwarded! {
    PyThreadState_GetDict() -> Obj;
}

#[export]
fn PyThreadState_GetID(thread: &mut PyThreadState) -> u64 {
    thread.id
}

#[export]
fn PyThreadState_GetInterpreter(thread: &mut PyThreadState) -> *mut PyInterpreterState {
    thread.interp
}

#[export]
fn PyThreadState_GetFrame(thread: *mut PyThreadState) -> Res<As<PyFrameObject, Own>> {
    // SAFETY: the host gives a new reference, or null if no frame is running.
    let running = unsafe { Host::new(sys::PyThreadState_GetFrame(twin(thread))) }?;
    Ok(frame::running(*running)?.own().into())
}

#[export]
fn PyThreadState_SetAsyncExc(thread: c_ulong, exception: Option<Obj>) -> Res<c_int> {
    host!(PyThreadState_SetAsyncExc(thread as c_long, exception))
}

#[export]
fn PyInterpreterState_Main() -> *mut PyInterpreterState {
    &raw mut INTERPRETER
}

#[export]
fn PyInterpreterState_Get() -> *mut PyInterpreterState {
    PyInterpreterState_Main()
}

#[export]
fn PyInterpreterState_Head() -> *mut PyInterpreterState {
    PyInterpreterState_Main()
}

#[export]
fn PyInterpreterState_Next(interpreter: &mut PyInterpreterState) -> *mut PyInterpreterState {
    interpreter.next
}

#[export]
fn PyInterpreterState_GetID(_interpreter: *mut PyInterpreterState) -> Res<i64> {
    host_raw!(PyInterpreterState_GetID(host_raw!(PyInterpreterState_Main())?))
}

/// The host's own dict is not given out, since ordinary extensions keep their C pointers in it.
#[export]
fn PyInterpreterState_GetDict(gil: Gil, _interpreter: *mut PyInterpreterState) -> Res<Obj> {
    static DICT: GilOnce<Own> = GilOnce::new();
    DICT.get_or_try_init(gil, || Ok(dict::new(gil)?.0)).map(|dict| **dict)
}
