//! Tracing on a thread, and attaching one to an interpreter that may be ending.

use super::prelude::*;
use crate::abi::PyThreadState;
use crate::capi::thread_states::twin;

#[export]
fn PyThreadState_EnterTracing(thread: *mut PyThreadState) -> Void {
    relay!(PyThreadState_EnterTracing(twin(thread)) -> ()).into()
}

#[export]
fn PyThreadState_LeaveTracing(thread: *mut PyThreadState) -> Void {
    relay!(PyThreadState_LeaveTracing(twin(thread)) -> ()).into()
}

#[cfg(Py_3_15)]
mod guards {
    use std::cell::RefCell;

    use super::*;
    use crate::abi::{
        PyInterpreterGuard, PyInterpreterState, PyInterpreterView, PyThreadStateToken,
    };
    use crate::host::cpython::locking;
    use crate::host::cross::copies;
    use crate::host::support::scoped::Mark;

    passed_through! {
        PyInterpreterGuard_FromCurrent() -> *mut PyInterpreterGuard;
        PyInterpreterGuard_FromView(view: *mut PyInterpreterView) -> *mut PyInterpreterGuard;
        PyInterpreterGuard_Close(guard: *mut PyInterpreterGuard);
        PyInterpreterView_FromCurrent() -> *mut PyInterpreterView;
        PyInterpreterView_FromMain() -> *mut PyInterpreterView;
        PyInterpreterView_Close(view: *mut PyInterpreterView);
    }

    // For each attachment that is not released, when it took the GIL, if it had to.
    thread_local!(static ATTACHED: RefCell<Vec<Option<Mark>>> = const { RefCell::new(Vec::new()) });

    /// As with `PyGILState_Ensure`, C is as in a call from the host until the release.
    fn attach(
        ensure: impl FnOnce() -> Res<*mut PyThreadStateToken>,
    ) -> Res<*mut PyThreadStateToken> {
        let (was_held, token) = (locking::is_held(), ensure()?);
        if !token.is_null() {
            // A thread's destructors may run C after its storage is gone.
            let _ = ATTACHED.try_with(|all| all.borrow_mut().push((!was_held).then(Mark::now)));
        }
        Ok(token)
    }

    #[export]
    fn PyThreadState_Ensure(guard: *mut PyInterpreterGuard) -> Res<*mut PyThreadStateToken> {
        attach(|| relay!(PyThreadState_Ensure(guard) -> *mut PyThreadStateToken))
    }

    #[export]
    fn PyThreadState_EnsureFromView(view: *mut PyInterpreterView) -> Res<*mut PyThreadStateToken> {
        attach(|| relay!(PyThreadState_EnsureFromView(view) -> *mut PyThreadStateToken))
    }

    #[export]
    fn PyThreadState_Release(gil: Gil, token: *mut PyThreadStateToken) -> Void {
        if let Ok(Some(Some(began))) = ATTACHED.try_with(|all| all.borrow_mut().pop()) {
            copies::after_return(gil, began);
        }
        relay!(PyThreadState_Release(token) -> ()).into()
    }

    #[export]
    fn PyUnstable_DumpTraceback(fd: c_int, thread: *mut PyThreadState) -> Res<*const c_char> {
        relay!(PyUnstable_DumpTraceback(fd, twin(thread)) -> *const c_char)
    }

    #[export]
    fn PyUnstable_DumpTracebackThreads(
        fd: c_int,
        _interpreter: *mut PyInterpreterState,
        current: *mut PyThreadState,
        most: isize,
    ) -> Res<*const c_char> {
        let main = host_raw!(PyInterpreterState_Main())?;
        relay!(PyUnstable_DumpTracebackThreads(fd, main, twin(current), most) -> *const c_char)
    }
}
