//! The two variadic entries, which `csrc/numpy.c` defines, and the function that they both call.

use super::declare::export;
use crate::capi::observed::{self, Export};
use crate::numpy::api::iterators;
use crate::object::observer;

unsafe extern "C" {
    pub(super) fn cagelink_PyArray_MultiIterNew();
    pub(super) fn cagelink_PyArray_MultiIterFromObjects();
}

static BROADCAST: &Export =
    export!(Array 209 PyArray_MultiIterNew(Plain, Plain) -> New = iterators::broadcast);

#[unsafe(no_mangle)]
extern "C" fn cagelink_numpy_broadcast(caller: usize) -> *const () {
    observed::VARIADIC_CALLER.set(caller);
    if observer::is_on() { BROADCAST.observed } else { BROADCAST.raw }
}
