//! Calling a C type by vectorcall, so that its arguments cross once for `tp_new` and `tp_init` both.

use std::ptr::null_mut;

use crate::abi;
use crate::host::calls::arguments::Vector;
use crate::host::calls::entry;
use crate::host::cpython::{HostRef, HostType, Raised, sys};
use crate::host::cross::{inbound, into_host};
use crate::object::{Ty, observer, statics};

/// The twin's `tp_vectorcall`, if nothing but C's own slots can have a say in calling the type.
pub(super) fn function_for(ty: Ty) -> Option<usize> {
    let is_plain = ty.obj().is(statics::TYPE)
        && ty.has(abi::Py_TPFLAGS_IMMUTABLETYPE)
        && !ty.has(abi::Py_TPFLAGS_DISALLOW_INSTANTIATION);
    (is_plain && ty.tp_new.is_some()).then_some(instantiate as *const () as usize)
}

unsafe extern "C" fn instantiate(
    class: HostType,
    values: *const HostRef,
    count: usize,
    names: Option<HostRef>,
) -> *mut sys::PyObject {
    // SAFETY: the host follows the vectorcall protocol, and the slots get what they document.
    entry::enter_for_object(|gil| unsafe {
        let ty = inbound::type_from_host(class)?;
        Vector::new(values, count, names).with_tuple_and_dict(gil, |args, keywords| {
            let call = observer::Call::of(gil, ty.tp_new.map_or(0, |new| new as usize));
            let made = ty.tp_new.map_or(null_mut(), |new| new(ty.ptr(), args, keywords));
            let made = entry::checked(made, || format!("<class '{}'>", ty.name()))?;
            drop(call);
            let _call = observer::Call::of(gil, made.ty().tp_init.map_or(0, |init| init as usize));
            // `object.__init__` does nothing, and takes any arguments when `__new__` is overridden.
            let is_needed =
                |init: &_| Some(*init as usize) != statics::OBJECT.tp_init.map(|f| f as usize);
            let Some(init) = made.ty().tp_init.filter(is_needed).filter(|_| made.is_a(ty)) else {
                return into_host(made);
            };
            let fails = || observer::status(gil, init(made.ptr(), args, keywords)) < 0;
            let has_failed = fails();
            let repeats = observer::tell(|observer| observer.repeats_init()) == Some(true);
            if repeats.then(fails).unwrap_or(has_failed) {
                return Err(Raised);
            }
            into_host(made)
        })
    })
}
