//! Sparing a collection the linked atoms that die with a host list, tuple or dict.

use smallvec::SmallVec;

use crate::host::cpython::{Host, HostRef};
use crate::host::support::spare_numbers;
use crate::object::cell::Cell;
use crate::object::{Obj, Own, observer, reuse, turn, twins};

/// The container's reference and the link's.
const HOLDERS: isize = 2;

/// Atoms that must outlast the items before them, whose deaths may run code that points at them.
#[derive(Default)]
pub(super) struct LaterAtoms(SmallVec<[Own; 4]>);

impl Drop for LaterAtoms {
    #[inline]
    fn drop(&mut self) {
        while let Some(atom) = self.0.pop() {
            // The release of a linked atom frees nothing, so the cell stays as it is.
            let cell = Cell::of(*atom);
            drop(atom);
            cell.into_iter().for_each(reuse::free_if_dead);
        }
    }
}

/// Frees the mirrors of a dying container's atoms. Drop the result once the container has gone.
#[inline]
pub(super) fn free_mirrors_in(container: HostRef) -> LaterAtoms {
    let (mut later, mut has_run_code) = (LaterAtoms::default(), false);
    // The checker follows for itself the items that C may know.
    let Some(len) = container.plain_item_count().filter(|_| !observer::is_on()) else {
        return later;
    };
    container.for_each_dying_item(
        #[inline(always)]
        |item| match item.atom_kind() {
            None => has_run_code |= item.count() as usize <= len + 1,
            Some(_) if item.count() != HOLDERS => {}
            // With no room to note it, an atom is left to a collection.
            Some(_) if has_run_code => {
                let atom = twins::find_at_once(item.twin());
                let atom = atom.filter(|_| later.0.try_reserve(1).is_ok());
                later.0.extend(atom.map(Obj::own));
            }
            Some(kind) => {
                let twin = reuse::free_mirror_of(item.twin(), kind).map(Host::from_twin);
                if let Some(number) = twin.filter(|_| kind.is_number()) {
                    spare_numbers::keep(number, kind);
                }
            }
        },
    );
    later
}

/// Drops a reference that a link or a loose mirror owned.
#[inline]
pub(crate) fn release_twin(twin: Host) {
    if turn::is_of_c() && twin.count() == 1 && !twin.is_atom() {
        turn::to_host();
    }
    let _later = (twin.count() == 1).then(|| free_mirrors_in(*twin));
    drop(twin);
}
