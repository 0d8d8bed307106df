//! Firing the events of `sys.monitoring`.

use super::prelude::*;
use crate::abi::PyMonitoringState;

relayed! {
    PyMonitoring_EnterScope(states: *mut PyMonitoringState, version: *mut u64, events: *const u8, count: isize) -> {c_int};
    PyMonitoring_ExitScope() -> {c_int};
}

/// Nothing crosses for an event that no tool listens to.
macro_rules! events {
    ($($name:ident = $fire:ident($($argument:ident: $ty:ty),*);)*) => {$(
        #[export]
        fn $name(state: &mut PyMonitoringState, code: Obj, offset: i32 $(, $argument: $ty)*) -> Res<c_int> {
            if state.active == 0 {
                return Ok(0);
            }
            relay!($fire(&mut *state, code, offset $(, $argument)*) -> c_int)
        }
    )*};
}

events! {
    PyMonitoring_FirePyStartEvent = _PyMonitoring_FirePyStartEvent();
    PyMonitoring_FirePyResumeEvent = _PyMonitoring_FirePyResumeEvent();
    PyMonitoring_FirePyReturnEvent = _PyMonitoring_FirePyReturnEvent(result: Obj);
    PyMonitoring_FirePyYieldEvent = _PyMonitoring_FirePyYieldEvent(result: Obj);
    PyMonitoring_FireCallEvent = _PyMonitoring_FireCallEvent(callable: Obj, first: Obj);
    PyMonitoring_FireLineEvent = _PyMonitoring_FireLineEvent(line: c_int);
    PyMonitoring_FireJumpEvent = _PyMonitoring_FireJumpEvent(target: Obj);
    PyMonitoring_FireCReturnEvent = _PyMonitoring_FireCReturnEvent(result: Obj);
    PyMonitoring_FirePyThrowEvent = _PyMonitoring_FirePyThrowEvent();
    PyMonitoring_FireRaiseEvent = _PyMonitoring_FireRaiseEvent();
    PyMonitoring_FireReraiseEvent = _PyMonitoring_FireReraiseEvent();
    PyMonitoring_FireExceptionHandledEvent = _PyMonitoring_FireExceptionHandledEvent();
    PyMonitoring_FireCRaiseEvent = _PyMonitoring_FireCRaiseEvent();
    PyMonitoring_FirePyUnwindEvent = _PyMonitoring_FirePyUnwindEvent();
    PyMonitoring_FireStopIterationEvent = _PyMonitoring_FireStopIterationEvent(value: Obj);
}

#[cfg(not(Py_3_14))]
events! {
    PyMonitoring_FireBranchEvent = _PyMonitoring_FireBranchEvent(target: Obj);
}

#[cfg(Py_3_14)]
events! {
    PyMonitoring_FireBranchLeftEvent = _PyMonitoring_FireBranchLeftEvent(target: Obj);
    PyMonitoring_FireBranchRightEvent = _PyMonitoring_FireBranchRightEvent(target: Obj);
}
