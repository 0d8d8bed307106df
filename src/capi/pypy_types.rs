//! The types and slots that PyPy exports by name, and CPython does not.

use super::prelude::*;
use crate::abi::{Py_buffer, PyBufferProcs, PyTypeObject};
use crate::host::builtins::buffer;
use crate::host::types::{lifetime, ready};
use crate::object::statics::static_types;

static_types! {
    BUFFERABLE = PyBufferable_Type,
}

#[unsafe(export_name = "PyPyExc_ExceptionGroup")]
static mut EXCEPTION_GROUP: *mut PyObject = null_mut();

unsafe extern "C" fn get_buffer(
    object: *mut PyObject,
    view: *mut Py_buffer,
    flags: c_int,
) -> c_int {
    // SAFETY: the slot is given an instance, and a view to fill.
    super::glue::enter("bufferable", || unsafe {
        let method = to_host(Obj::new_unchecked(object))?.attr(c"__buffer__")?;
        let exporter = adopt(host!(PyObject_CallOneArg(
            method,
            host!(PyLong_FromLong(c_long::from(flags)))?
        ))?)?;
        buffer::get(*exporter, view, flags).map(|()| 0)
    })
}

/// Fills in the variables. The type is made ready when it is first used.
pub(super) fn start() -> Res<()> {
    static PROCS: PyBufferProcs =
        PyBufferProcs { bf_getbuffer: Some(get_buffer), bf_releasebuffer: None };
    let group = statics::pin(from_host(*Host::import(c"builtins", c"ExceptionGroup")?)?);
    // SAFETY: no C has run yet.
    unsafe { EXCEPTION_GROUP = group.ptr() };
    if BUFFERABLE.tp_name.is_null() {
        BUFFERABLE.edit(|ty| {
            ty.ob_base.ob_base =
                PyObject { ob_refcnt: 1, ob_pypy_link: 0, ob_type: statics::TYPE.ptr() };
            (ty.tp_name, ty.tp_flags) = (c"bufferable".as_ptr(), abi::Py_TPFLAGS_BASETYPE);
            (ty.tp_as_buffer, ty.tp_new) = ((&raw const PROCS).cast_mut(), statics::OBJECT.tp_new);
        });
    }
    Ok(())
}

#[export]
fn _Py_get_capsule_type() -> *mut PyTypeObject {
    named::CAPSULE.ptr()
}

macro_rules! deallocators {
    ($($name:ident = $function:expr;)*) => {$(
        #[export]
        fn $name(object: *mut PyObject) {
            // SAFETY: C passes a dead instance of the type.
            $function.inspect(|dealloc| unsafe { dealloc(object) });
        }
    )*};
}

deallocators! {
    _Py_object_dealloc = statics::OBJECT.tp_dealloc;
    _Py_subtype_dealloc = Some(lifetime::subtype_dealloc);
    _Py_tuple_dealloc = statics::TUPLE.tp_dealloc;
}

#[export]
fn _Py_tuple_new(ty: Ty, args: Obj, keywords: *mut PyObject) -> Res<Own> {
    ready::ready(ty)?;
    let new = statics::TUPLE.tp_new.ok_or(Raised)?;
    // SAFETY: C passes what a `tp_new` takes, which gives a new reference or null.
    unsafe { Own::new(new(ty.ptr(), args.ptr(), keywords)) }.ok_or(Raised)
}
