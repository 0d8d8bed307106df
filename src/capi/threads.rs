//! The GIL, thread states and the interpreter state. Most of these run without the GIL.

use crate::object::{GilOnce, dict};
use std::cell::{Cell, RefCell, UnsafeCell};

use crate::host::cpython::invoke::same_function;
use crate::host::cpython::{lifecycle, locking};
use crate::host::cross::copies;
use crate::host::support::scoped::Mark;

use super::prelude::*;
use crate::abi::{PyFrameObject, PyGILState_STATE, PyInterpreterState, PyThreadState};
use crate::host::builtins::frame;

/// What C sees of a thread state, and the host's behind it.
#[repr(C)]
struct Thread {
    fields: PyThreadState,
    twin: *mut sys::PyThreadState,
}

/// The bridge runs in the main interpreter only.
static mut INTERPRETER: PyInterpreterState =
    PyInterpreterState { next: null_mut(), modules_by_index: null_mut() };

const BLANK: Thread = Thread {
    fields: PyThreadState {
        interp: &raw mut INTERPRETER,
        dict: null_mut(),
        id: 0,
        gilstate_counter: 1,
    },
    twin: null_mut(),
};

thread_local! {
    /// Stands for whichever state the host made for this thread.
    static OWN: UnsafeCell<Thread> = const { UnsafeCell::new(BLANK) };
    /// The state from `PyThreadState_New` that this thread last made current.
    static ADOPTED: Cell<*mut Thread> = const { Cell::new(null_mut()) };
}

/// Our state for one of the host's that belongs to this thread.
fn mirror(twin: *mut sys::PyThreadState) -> *mut PyThreadState {
    // SAFETY: an adopted state is forgotten when it is deleted, and the other is this thread's own.
    unsafe {
        match ADOPTED.get().as_mut() {
            _ if twin.is_null() => null_mut(),
            Some(adopted) if adopted.twin == twin => &raw mut adopted.fields,
            _ => OWN.with(|own| {
                ((*own.get()).twin, (*own.get()).fields.id) =
                    (twin, sys::PyThreadState_GetID(twin) as u64);
                own.get().cast()
            }),
        }
    }
}

pub(super) fn twin(thread: *mut PyThreadState) -> *mut sys::PyThreadState {
    // SAFETY: C passes null or a state from this module.
    unsafe { thread.cast::<Thread>().as_ref() }.map_or(null_mut(), |thread| thread.twin)
}

/// The host's state for one that is about to become current.
fn entering(thread: *mut PyThreadState) -> *mut sys::PyThreadState {
    if thread != OWN.with(UnsafeCell::get).cast() {
        ADOPTED.set(thread.cast());
        locking::note_adopted(twin(thread));
    }
    twin(thread)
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
    let twin = host_raw!(PyThreadState_New(host_raw!(PyInterpreterState_Main())?))?;
    if twin.is_null() {
        return Err(Raised);
    }
    let fields = PyThreadState { id: host_raw!(PyThreadState_GetID(twin))? as u64, ..BLANK.fields };
    Ok(Box::into_raw(Box::new(Thread { fields, twin })).cast())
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

/// Frees a state if it came from `PyThreadState_New`.
fn forget(thread: *mut PyThreadState) {
    if ADOPTED.get() == thread.cast() {
        ADOPTED.set(null_mut());
        locking::note_adopted(null_mut());
    }
    if thread != OWN.with(UnsafeCell::get).cast() {
        // SAFETY: C deletes only states that it made, or its current one.
        drop(unsafe { Box::from_raw(thread.cast::<Thread>()) });
    }
}

#[export]
fn PyThreadState_Delete(thread: *mut PyThreadState) -> Void {
    host_raw!(PyThreadState_Delete(twin(thread))).map(|()| forget(thread)).into()
}

#[export]
fn PyThreadState_DeleteCurrent() -> Void {
    releasing();
    PyThreadState_Get().map(forget).and_then(|()| host_raw!(PyThreadState_DeleteCurrent())).into()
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
