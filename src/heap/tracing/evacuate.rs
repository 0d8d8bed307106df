//! Emptying the sparse cages of the old space, after a marking.
//!
//! By then the marks say exactly what each cage holds, and every list has only live objects. So
//! neither the marker nor the order of finalizers has to know that old objects move.

use super::copy::Moved;
use super::survivors::{Step, Survivors};
use crate::heap::memory::cage::{CAPACITY, Header};
use crate::heap::memory::object::Object;
use crate::heap::memory::space::Space;
use crate::heap::system::run::Run;

/// A cage that is fuller is not worth emptying.
const FULLEST: usize = CAPACITY / 4 * 3;

/// Copies the objects of sparse cages elsewhere, to gain about `wanted` bytes. Those that are
/// `pinned`, a sorted list, stay. It has every object refer to the copies, and the lists are left
/// to the caller, who then frees the condemned cages.
///
/// # Safety
/// The world must be stopped, with the nursery empty and nothing swept since a marking ended.
#[allow(unsafe_op_in_unsafe_fn)] // Marked runs are tiled by live objects.
pub(in crate::heap) unsafe fn evacuate(
    space: &mut Space,
    wanted: usize,
    pinned: &[Object],
) -> Option<Moved> {
    let pinned_in = |run: Run| {
        let before = |end| pinned.partition_point(|object| object.address() < end);
        &pinned[before(run.start)..before(run.end)]
    };
    let fullest = if space.poison { CAPACITY } else { FULLEST };
    space.condemn_sparse(wanted, fullest, |cage| !pinned_in(cage).is_empty());
    if space.condemned.is_empty() {
        return None;
    }
    let (mut free, mut moved) = (Run::default(), Moved::default());
    for index in 0..space.condemned.len() {
        let contents = space.condemned[index].contents();
        let (cage, staying) = (Header::of(contents.start), pinned_in(contents));
        for mut run in cage.runs(true) {
            while run.len() > 0 {
                let object = Object::starting_at(run.start);
                let extent = run.take(object.extent().len());
                if staying.binary_search(&object).is_err() {
                    space.fit(&mut free, extent.len());
                    object.move_to(extent, free.take(extent.len()).start, 0);
                    moved = Moved { objects: moved.objects + 1, bytes: moved.bytes + extent.len() };
                }
            }
        }
        cage.clear_marks();
        staying.iter().for_each(|object| cage.mark_run(object.extent()));
    }
    space.take_back(free);
    space.sweep(usize::MAX);
    let survivors = Survivors(Step::Evacuation);
    for object in space.objects().chain(pinned.iter().copied()) {
        object.update_children(|child| survivors.get(child).unwrap_or(child));
    }
    Some(moved)
}
