//! The exported functions that stand in slots, which the layer above supplies.

use crate::abi;
use crate::host::cpython::Res;
use crate::object::{Gil, GilOnce, Guarded};

/// C compares slots with these, so nothing that merely does the same will serve.
#[derive(Guarded)]
pub(crate) struct Exports {
    pub(crate) alloc: abi::allocfunc,
    pub(crate) free: abi::freefunc,
    pub(crate) gc_free: abi::freefunc,
    pub(crate) get_attribute: abi::getattrofunc,
    pub(crate) set_attribute: abi::setattrofunc,
    pub(crate) unhashable: abi::hashfunc,
    pub(crate) self_iter: abi::getiterfunc,
    pub(crate) not_an_iterator: abi::iternextfunc,
}

static INSTALLED: GilOnce<Exports> = GilOnce::new();

impl Exports {
    pub(crate) fn install(self, gil: Gil) -> Res<()> {
        INSTALLED.get_or_try_init(gil, || Ok(self)).map(drop)
    }

    pub(super) fn get(gil: Gil) -> &'static Self {
        INSTALLED.get(gil).expect("the bridge is started")
    }
}
