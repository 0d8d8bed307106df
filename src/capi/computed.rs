//! What `include/cagelink/computed.h` and `digits.h` work out fields from.

use std::ptr::NonNull;

use super::macros::read_twin;
use super::prelude::*;
use crate::abi::PyLongObject;
use crate::host::builtins::patched;
use crate::host::cpython::invoke::same_function;
use crate::host::cpython::layout::modules::{Array, is_array_type};
use crate::host::cross::copies::arrays;
use crate::host::cross::pairing::pair;
use crate::host::support::{errands, unlocked};
use crate::host::types::members::shown;
use crate::object::{OutOfMemory, number};

#[export]
fn _PyException_Fields(exception: Obj, names: &CStr) -> Res<*mut c_void> {
    error::aside(|| arrays::exception_fields(exception, &names.to_string_lossy()))
        .map(|slots| slots.cast())
}

#[cfg(Py_3_12)]
#[export]
fn _PyCode_GET_FIRST_TRACEABLE(code: Obj) -> Res<*mut c_void> {
    read_twin(code, |twin| Ok(crate::host::cpython::layout::first_traceable_place(twin).cast()))
}

/// No function of the host's reads the field, so it is found as the one that these two change.
#[cfg(Py_3_13)]
#[export]
fn _PyThreadState_GetTracing(_gil: Gil) -> Res<c_int> {
    static INDEX: std::sync::OnceLock<Option<usize>> = std::sync::OnceLock::new();
    let state = host_raw!(PyThreadState_Get())?;
    // SAFETY: the state is this thread's, and is larger than this.
    let fields = || unsafe { state.cast::<[c_int; 24]>().read_volatile() };
    let find = || {
        same_function!(PyThreadState_EnterTracing(state: *mut sys::PyThreadState));
        let during = fields();
        same_function!(PyThreadState_LeaveTracing(state: *mut sys::PyThreadState));
        during.iter().zip(fields()).rposition(|(during, after)| *during == after.wrapping_add(1))
    };
    INDEX.get_or_init(find).map_or_else(|| bad_call("tracing"), |index| Ok(fields()[index]))
}

/// The twin lasts as long as the mirror, or for ever if it is a small int.
#[export]
fn _PyLong_GET_TWIN(int: Obj) -> Res<*mut c_void> {
    read_twin(int, |twin| Ok(twin.cast()))
}

/// C writes the digits into the twin, so the mirror has no value of its own.
#[export]
fn _PyLong_New(gil: Gil, digits: isize) -> Res<As<PyLongObject, Own>> {
    if digits < 0 {
        return bad_call("_PyLong_New");
    }
    let made = same_function!(_PyLong_New(digits: isize) -> *mut sys::PyObject);
    // SAFETY: the host gives a new reference, or null with an exception.
    let (twin, mirror) = (unsafe { Host::new(made) }?, number::big_int(gil)?);
    pair(*mirror, *twin)?;
    Ok(mirror.into())
}

#[export]
fn _PyType_GET_SIZE(ty: Ty) -> Res<isize> {
    match ty.ob_base.ob_size {
        0 => errands::with_gil(|_| error::aside(|| shown::size(ty))),
        size => Ok(size),
    }
}

#[export]
fn _PyCFunction_WatchDefinitions(gil: Gil) {
    patched::watch(gil);
}

/// Null, with no exception, for an object that is no `array.array`.
#[export]
fn _PyArray_GET_TWIN(object: Obj) -> Res<*mut c_void> {
    let is_array =
        unlocked::twin(object.ty().obj()).and_then(HostRef::as_type).is_some_and(is_array_type);
    if is_array { read_twin(object, |twin| Ok(twin.cast())) } else { Ok(null_mut()) }
}

/// The items are the host's, so its allocator must serve them.
#[export]
fn _PyArray_Reserve(object: Obj, capacity: isize) -> Res<()> {
    // SAFETY: the twin is null or an array.
    let Some(array) = (unsafe { _PyArray_GET_TWIN(object)?.cast::<Array>().as_mut() }) else {
        return bad_call("resize");
    };
    // SAFETY: an array has a kind, and its items are null or a block of the host's.
    unsafe {
        let size = capacity.checked_mul((*array.kind).size as isize).filter(|size| *size >= 0);
        let items = sys::PyMem_Realloc(array.items, size.ok_or(OutOfMemory)? as usize);
        array.items = NonNull::new(items).ok_or(OutOfMemory)?.as_ptr();
    }
    array.capacity = capacity;
    Ok(())
}

/// Makes an empty array. `kind` is that of another.
#[export]
fn _PyArray_New(ty: Ty, kind: *const c_void) -> Res<Own> {
    let class = to_host(ty.obj())?;
    let Some(class) = class.as_type().filter(|class| is_array_type(*class) && !kind.is_null())
    else {
        return bad_call("newarrayobject");
    };
    let twin = class.allocate()?;
    // SAFETY: the twin is a zeroed array.
    unsafe { (*twin.cast::<Array>()).kind = kind.cast() };
    adopt(twin)
}
