//! The raised exception as one object, and the places of syntax errors.

use super::prelude::*;

/// If the exception cannot cross, C gets that failure instead.
#[export]
fn PyErr_GetRaisedException() -> Option<Own> {
    adopt(error::take()?).ok().or_else(|| adopt(error::take()?).ok())
}

#[export]
fn PyErr_SetRaisedException(exception: Option<Own>) -> Void {
    error::clear();
    let raise =
        |exception: Own| instance(*exception, "PyErr_SetRaisedException").map(error::restore);
    exception.map_or(Ok(()), raise).into()
}

/// The host reads an exception's fields unchecked.
fn instance(exception: Obj, function: &str) -> Res<Host> {
    if exception.is_exception() { to_host(exception) } else { bad_call(function) }
}

#[cfg(Py_3_12)]
#[export]
fn PyException_GetArgs(exception: Obj) -> Res<Own> {
    let exception = instance(exception, "PyException_GetArgs")?;
    // SAFETY: the function returns a new reference.
    adopt(unsafe { Host::new(relay!(PyException_GetArgs(exception) -> *mut sys::PyObject)?) }?)
}

#[cfg(Py_3_12)]
#[export]
fn PyException_SetArgs(exception: Obj, args: Obj) -> Void {
    let set = |exception: Host| relay!(PyException_SetArgs(exception, args) -> ());
    instance(exception, "PyException_SetArgs").and_then(set).into()
}

#[cfg(Py_3_12)]
relayed! {
    PyErr_DisplayException(exception: Obj) -> Void;
    PyUnstable_Exc_PrepReraiseStar(original: Option<Obj>, raised: Option<Obj>) -> Own;
}

relayed! {
    PyErr_ProgramTextObject(path: Option<Obj>, line: c_int) -> Own;
    PyErr_SyntaxLocationObject(path: Option<Obj>, line: c_int, column: c_int) -> Void;
    PyErr_RangedSyntaxLocationObject(path: Option<Obj>, line: c_int, column: c_int, end_line: c_int, end_column: c_int) -> Void;
}
