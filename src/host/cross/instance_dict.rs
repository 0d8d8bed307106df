//! Keeps the dict at a C type's `tp_dictoffset` and its proxy's `__dict__` the same object.
//!
//! C writes its field directly and the host makes a dict on first use, so the two are compared
//! whenever the object crosses. If both sides have one, C's wins.

use super::copies::doubles;
use super::{door, pairing};
use crate::host::cpython::{HostRef, Res, host};
use crate::host::support::stack;
use crate::object::cell::{self, Flag};
use crate::object::{Obj, instance, linking, twins};

#[inline]
pub(crate) fn sync(mirror: Obj, proxy: HostRef) -> Res<()> {
    if mirror.ty().dict_offset() == 0 { Ok(()) } else { compare(mirror, proxy) }
}

fn compare(mirror: Obj, proxy: HostRef) -> Res<()> {
    let has_place = || proxy.as_type().is_none() && proxy.has_dict_place();
    let Some(field) = instance::dict_field(mirror).filter(|_| has_place()) else { return Ok(()) };
    match (field.get(), proxy.dict()) {
        (None, Some(theirs)) if !was_shared(theirs) => {
            let dict = door::from_host(theirs)?.own();
            linking::link(*dict)?.set(Flag::InstanceDict, true);
            drop(field.swap(Some(dict)));
        }
        (None, Some(_)) => drop(proxy.replace_dict(None)),
        (Some(ours), theirs)
            if ours.is_dict() && (theirs.is_none() || pairing::twin_of(ours) != theirs) =>
        {
            stack::check(mirror.gil())?;
            linking::link(ours)?.set(Flag::InstanceDict, true);
            let ours = door::to_host(ours)?;
            // Attributes set by Python before C made its own dict must not be lost.
            if let Some(theirs) = theirs.filter(|theirs| !was_shared(*theirs)) {
                host!(PyDict_Merge(&ours, theirs, 0_i32))?;
            }
            drop(proxy.replace_dict(Some(ours)));
        }
        _ => return Ok(()),
    }
    doubles::note_change(proxy);
    Ok(())
}

/// Whether C had this dict, so that a field which no longer holds it was changed on purpose.
fn was_shared(dict: HostRef) -> bool {
    twins::find(dict.twin())
        .and_then(cell::Cell::of)
        .is_some_and(|cell| cell.has(Flag::InstanceDict))
}
