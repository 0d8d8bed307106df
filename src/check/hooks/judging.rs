//! Ending a trial, once the call into C in which it began has returned.

use std::ffi::{c_int, c_void};

use crate::check::place::calls::CallId;
use crate::check::rules::contracts::pairs;
use crate::check::rules::counts::leaks;
use crate::check::rules::memory::{contents, lost_blocks, touches};
use crate::check::trials::copy::{self, End};
use crate::host::{error, sys};
use crate::object::Gil;

/// A call has returned.
#[inline]
pub(super) fn close(gil: Gil, call: CallId) {
    extern "C" fn when_python_runs(_: *mut c_void) -> c_int {
        // SAFETY: the host makes a pending call with the GIL.
        judge(unsafe { Gil::assume() })
    }
    // Until Python code runs, the failure unwinds through more C, and frees what was half made.
    if let Some(trial) = copy::current().filter(|trial| trial.call == call)
        // SAFETY: the function ignores its argument.
        && (!trial.is_of_main_thread || unsafe { sys::Py_AddPendingCall(Some(when_python_runs), std::ptr::null_mut()) } != 0)
    {
        judge(gil);
    }
}

fn judge(gil: Gil) -> ! {
    let trial = copy::current().expect("only a trial is judged");
    std::mem::forget(error::fetch());
    let _ = error::no_panic(|| {
        leaks::resolve_overdrafts(gil);
        leaks::search(gil, false);
        lost_blocks::search(gil);
        contents::search(gil);
        pairs::search(gil);
        touches::report_noted(gil);
        Ok(())
    });
    trial.write_faults(gil);
    trial.end(End::Judged)
}
