//! Carrying to the twin what C writes into a type after it is ready.
//!
//! Nothing announces such a write, so the two are compared at `PyType_Modified`, and when the
//! module that made the type has been initialised.

use std::ffi::c_ulong;

use super::flags::SHARED_FLAGS;
use super::slot_copies;
use crate::abi;
use crate::host::cpython::{HostType, Raised, Res, host};
use crate::host::cross::to_host;
use crate::host::kinds::docs;
use crate::object::{Gil, GilCell, Origin, Own, Ty};

/// The types made ready by the module that is being initialised, if there is one.
static NEW_TYPES: GilCell<Option<Vec<Own>>> = GilCell::new(None);

pub(crate) fn note_ready(ty: Ty) {
    NEW_TYPES.with(ty.gil(), |types| types.as_mut().map(|types| types.push(ty.obj().own())));
}

/// Runs a step of a module's initialisation, and then amends the types that it made.
pub(crate) fn after<T>(gil: Gil, step: impl FnOnce() -> Res<T>) -> Res<T> {
    let outer = NEW_TYPES.replace(gil, Some(Vec::new()));
    let result = step();
    let made = NEW_TYPES.replace(gil, outer).unwrap_or_default();
    let result = result?;
    made.iter().filter_map(|ty| ty.as_type()).try_for_each(amend)?;
    Ok(result)
}

/// Publishes C's changes, and tells the host that the type has changed.
pub(crate) fn amend(ty: Ty) -> Res<()> {
    const KEPT: c_ulong = !SHARED_FLAGS | abi::Py_TPFLAGS_IS_ABSTRACT;
    let Some(twin) = HostType::twin_of(ty) else { return Ok(()) };
    slot_copies::to_twin(ty, twin)?;
    if ty.origin() == Origin::C && ty.has(abi::Py_TPFLAGS_READY) {
        docs::share_of_type(ty)?;
        // A metatype's own fields are in the mirror alone.
        twin.set_metatype(to_host(ty.obj().ty().obj())?.as_type().ok_or(Raised)?);
        twin.edit(|twin| twin.tp_flags = twin.tp_flags & KEPT | ty.tp_flags & !KEPT);
    }
    host!(PyType_Modified(twin))
}
