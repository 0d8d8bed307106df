//! Which instances of C's container types the cycle finder may traverse.
//!
//! Binary wheels never call `PyObject_GC_Track`, so an object counts as built once it is tracked
//! or once the call into C that made it has returned, whichever comes first.

use hashbrown::HashSet;

use crate::object::{GilCell, Obj, dealloc};

/// With more newborns than this, all but the oldest and the newest are taken to be built.
const NEWBORN_LIMIT: usize = 4096;

/// Objects that may be half built, each with the stack address at which it was made.
static NEWBORN: GilCell<Vec<(Obj, usize)>> = GilCell::new(Vec::new());
/// Live objects that C has asked not to be traversed.
static UNTRACKED: GilCell<Option<HashSet<Obj>>> = GilCell::new(None);

pub(crate) fn note_birth(object: Obj, stack_address: usize) {
    NEWBORN.with(|newborn| {
        if newborn.len() == NEWBORN_LIMIT {
            newborn.drain(NEWBORN_LIMIT / 4..NEWBORN_LIMIT * 3 / 4);
        }
        newborn.push((object, stack_address));
    });
}

#[inline(always)]
pub(crate) fn has_newborns() -> bool {
    NEWBORN.with(|newborn| !newborn.is_empty())
}

/// Takes as built the objects that were made in stack frames which have returned.
pub(crate) fn come_of_age(returned: std::ops::Range<usize>) {
    NEWBORN.with(|newborn| newborn.retain(|entry| !returned.contains(&entry.1)));
}

/// Marks an object as built, or forgets one that is being freed.
#[inline]
pub(crate) fn track(object: Obj) {
    NEWBORN.with(|newborn| {
        // It is nearly always the last. One that is missed comes of age later.
        let recent = newborn.len().saturating_sub(8);
        if let Some(index) = newborn[recent..].iter().rposition(|entry| entry.0 == object) {
            newborn.remove(recent + index);
        }
    });
    UNTRACKED.with(|set| set.as_mut().filter(|set| !set.is_empty()).map(|set| set.remove(&object)));
}

#[inline]
pub(crate) fn untrack(object: Obj) {
    if object.count() > 0 && !dealloc::is_dying(object) {
        UNTRACKED.with(|set| set.get_or_insert_default().insert(object));
    }
}

pub(crate) fn is_tracked(object: Obj) -> bool {
    object.count() > 0
        && !NEWBORN.with(|newborn| newborn.iter().any(|entry| entry.0 == object))
        && !UNTRACKED.with(|set| set.as_ref().is_some_and(|set| set.contains(&object)))
}

/// Every object that must not be traversed now: half built, untracked or half freed.
pub(crate) fn off_limits() -> HashSet<Obj> {
    let mut all = UNTRACKED.with(|set| set.clone().unwrap_or_default());
    NEWBORN.with(|newborn| all.extend(newborn.iter().map(|entry| entry.0)));
    all.extend(dealloc::dying());
    all
}
