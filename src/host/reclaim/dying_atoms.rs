//! Sparing a collection the linked atoms that die with a host list, tuple or dict.

use crate::host::cpython::{Host, HostRef};
use crate::host::support::spare_numbers;
use crate::object::cell::Cell;
use crate::object::reuse::Kind;
use crate::object::{Obj, Own, observer, reuse, turn, twins};

/// The container's reference and the link's.
const HOLDERS: isize = 2;

/// Has the host `deallocate` a dying object. If that is a container, its atoms' mirrors go with it.
#[inline(always)]
pub(super) fn free_with(object: HostRef, deallocate: impl FnOnce()) {
    // These must outlast the items before them, whose deaths may run code that points at them.
    let mut later = Vec::new();
    // The checker follows for itself the items that C may know.
    if let Some(len) = object.plain_item_count().filter(|_| !observer::is_on()) {
        free_mirrors_in(object, len, &mut later);
    }
    deallocate();
    if !later.is_empty() {
        free_if_dead(later);
    }
}

#[inline(never)]
fn free_mirrors_in(container: HostRef, len: usize, later: &mut Vec<Own>) {
    let mut has_run_code = false;
    container.for_each_dying_item(
        #[inline(always)]
        |item| match item.atom_kind() {
            None => has_run_code |= item.count() as usize <= len + 1,
            Some(_) if item.count() != HOLDERS => {}
            Some(_) if has_run_code => put_off(item, later),
            Some(Kind::Int) => free_number(item, Kind::Int),
            Some(Kind::Float) => free_number(item, Kind::Float),
            Some(kind) => free_text(item, kind),
        },
    );
}

#[inline(always)]
fn free_number(item: HostRef, kind: Kind) {
    if let Some(number) = reuse::free_mirror_of(item.twin(), kind) {
        spare_numbers::keep(Host::from_twin(number), kind);
    }
}

#[inline(never)]
fn free_text(item: HostRef, kind: Kind) {
    drop(reuse::free_mirror_of(item.twin(), kind).map(Host::from_twin));
}

/// With no room to note it, an atom is left to a collection.
#[inline(never)]
fn put_off(item: HostRef, later: &mut Vec<Own>) {
    let atom = twins::find_at_once(item.twin()).filter(|_| later.try_reserve(1).is_ok());
    later.extend(atom.map(Obj::own));
}

#[inline(never)]
fn free_if_dead(atoms: Vec<Own>) {
    for atom in atoms.into_iter().rev() {
        // The release of a linked atom frees nothing, so the cell stays as it is.
        let cell = Cell::of(*atom);
        drop(atom);
        cell.into_iter().for_each(reuse::free_if_dead);
    }
}

/// Drops a reference that a link or a loose mirror owned.
#[inline]
pub(crate) fn release_twin(twin: Host) {
    if turn::is_of_c() && twin.count() == 1 && !twin.is_atom() {
        turn::to_host();
    }
    if twin.count() == 1 { free_with(*twin, || drop(twin)) } else { drop(twin) }
}
