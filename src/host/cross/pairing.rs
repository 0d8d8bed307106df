//! Making a mirror and a host object stand for each other, and parting them.

use super::copies::doubles;
use crate::host::cpython::{Host, HostRef, Res};
use crate::object::{Obj, cell, link_rules, linking, state};

/// Links a mirror and gives its cell a reference to the twin.
#[inline(always)]
pub(crate) fn pair(mirror: Obj, twin: HostRef) -> Res<()> {
    let cell = linking::pair(mirror, twin.twin())?;
    twin.own().leak();
    state::update_held(cell);
    doubles::note_change(twin);
    Ok(())
}

/// Undoes [`pair`], and gives the caller the cell's reference.
#[inline]
pub(crate) fn unpair(mirror: Obj) -> Option<Host> {
    linking::unpair(mirror).map(Host::from_twin)
}

/// The twin of a mirror, if it has one.
#[inline]
pub(crate) fn twin_of(mirror: Obj) -> Option<HostRef> {
    cell::twin_of(mirror).map(HostRef::from)
}

/// Links again a mirror that was found dead, but whose twin came back before it was released.
#[cold]
pub(crate) fn revive(mirror: Obj, object: HostRef) -> Res<()> {
    link_rules::mark_queued(mirror, false);
    let cell = linking::link(mirror).inspect_err(|_| link_rules::mark_queued(mirror, true))?;
    cell.set_twin(Some(object.own().leak().twin()));
    Ok(())
}
