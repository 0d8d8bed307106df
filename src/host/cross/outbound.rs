//! From C to the host: finding or making the twin of a mirror.

use super::{escape, proxy, twinning};
use crate::host::cpython::{Host, HostRef, Res};
use crate::object::cell::Cell;
use crate::object::{Obj, Own};

/// The host object for a mirror. From now on each stands for the other.
#[inline(always)]
pub(crate) fn to_host(mirror: Obj) -> Res<Host> {
    match twinning::known(mirror)? {
        Some(twin) => Ok(twin),
        None => export(mirror, false),
    }
}

/// Takes a reference from C and gives one to the host.
///
/// If that was the only reference, the mirror is about to die and is not paired with its copy.
#[inline(always)]
pub(crate) fn into_host(mirror: Own) -> Res<Host> {
    match Cell::of(*mirror).map(Cell::twin) {
        Some(Some(twin)) if mirror.ty().tp_dictoffset == 0 => {
            // The link keeps the count above zero.
            mirror.leak().adjust_count(-1);
            Ok(HostRef::from(twin).own())
        }
        _ => twinning::doomed_number(*mirror).unwrap_or_else(|| parting_twin(*mirror)),
    }
}

/// The twin of a mirror that one of its holders is about to let go of.
#[inline(never)]
pub(crate) fn parting_twin(mirror: Obj) -> Res<Host> {
    match twinning::known(mirror)? {
        Some(twin) => Ok(twin),
        None => export(mirror, twinning::has_one_holder(mirror)),
    }
}

/// Makes the twin of a mirror that has none. A `doomed` mirror is not paired, if it can be copied.
#[inline(never)]
fn export(mirror: Obj, doomed: bool) -> Res<Host> {
    match twinning::of_atom(mirror, doomed)? {
        Some(twin) => Ok(twin),
        None if escape::is_container(mirror) => escape::run(mirror, doomed),
        None => proxy::make(mirror),
    }
}

/// The twin of an item, with `None` for one that is not filled in.
pub(crate) fn or_none(item: Option<Obj>) -> Res<Host> {
    item.map_or_else(|| Ok(HostRef::none().own()), to_host)
}
