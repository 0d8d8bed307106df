//! Keeping the fields of an `io.BytesIO` in step with its mirror's, around each of its methods.

use std::ffi::CStr;
use std::mem::offset_of;

use super::patch;
use crate::host::cpython::{HostRef, Raised, Res, host, interpreter, sys};
use crate::host::cross::copies::streams;
use crate::host::support::persist;
use crate::host::support::thunk::Unused;

/// Any method or slot. It ignores the arguments that it does not have.
type Method = unsafe extern "C" fn(HostRef, Unused, Unused, Unused, Unused) -> Unused;

unsafe extern "C" fn call(
    stream: HostRef,
    a: Unused,
    b: Unused,
    c: Unused,
    d: Unused,
    method: Method,
) -> Unused {
    // SAFETY: the host has checked the type of `stream`, and the caller holds it.
    unsafe {
        let compare = || interpreter::shared_gil().map(|_| streams::compare(stream));
        compare();
        let result = method(stream, a, b, c, d);
        compare();
        result
    }
}

pub(super) fn install() -> Res<()> {
    let class = host!(PyImport_ImportModule(c"_io"))?.attr(c"BytesIO")?;
    let (class, wrapper) = (class.as_type().ok_or(Raised)?, call as *const ());
    // SAFETY: the type has these slots and a table of methods, each of which is given an instance.
    unsafe {
        for entry in persist::entries(class.tp_methods) {
            if (*entry).ml_flags & (sys::METH_CLASS | sys::METH_STATIC) == 0 {
                patch::method(entry, CStr::from_ptr((*entry).ml_name), wrapper)?;
            }
        }
        patch::slot(class, offset_of!(sys::PyTypeObject, tp_iternext), &[c"__next__"], wrapper)?;
        patch::slot(class, offset_of!(sys::PyTypeObject, tp_init), &[c"__init__"], wrapper)
    }
}
