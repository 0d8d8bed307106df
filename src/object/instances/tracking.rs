//! Which instances of C's container types the cycle finder may traverse.
//!
//! Binary wheels never call `PyObject_GC_Track`, so an object counts as built once it is tracked
//! or once the call into C that made it has returned, whichever comes first.

use hashbrown::HashSet;

use super::dying;
use crate::object::handle::{Gil, GilCell, Guarded, Obj};

/// With more newborns than this, all but the oldest and the newest are taken to be built.
const NEWBORN_LIMIT: usize = 4096;

#[derive(Guarded)]
struct Untraversable {
    /// Objects that may be half built, each with the stack address at which it was made.
    newborn: Vec<(Obj, usize)>,
    /// Live objects that C has asked not to be traversed.
    untracked: Option<HashSet<Obj>>,
}

static OBJECTS: GilCell<Untraversable> =
    GilCell::new(Untraversable { newborn: Vec::new(), untracked: None });

pub(crate) fn note_birth(object: Obj, stack_address: usize) {
    OBJECTS.with(object.gil(), |Untraversable { newborn, .. }| {
        if newborn.len() == NEWBORN_LIMIT {
            newborn.drain(NEWBORN_LIMIT / 4..NEWBORN_LIMIT * 3 / 4);
        }
        newborn.push((object, stack_address));
    });
}

#[inline]
pub(crate) fn has_newborns(gil: Gil) -> bool {
    OBJECTS.with(gil, |Untraversable { newborn, .. }| !newborn.is_empty())
}

/// Takes as built the objects that were made in stack frames which have returned.
pub(crate) fn come_of_age(gil: Gil, returned: std::ops::Range<usize>) {
    OBJECTS.with(gil, |Untraversable { newborn, .. }| {
        newborn.retain(|entry| !returned.contains(&entry.1))
    });
}

/// Marks an object as built, or forgets one that is being freed.
#[inline]
pub(crate) fn track(object: Obj) {
    let gil = object.gil();
    OBJECTS.with(gil, |Untraversable { newborn, .. }| {
        // It is nearly always the last. One that is missed comes of age later.
        let recent = newborn.len().saturating_sub(8);
        if let Some(index) = newborn[recent..].iter().rposition(|entry| entry.0 == object) {
            newborn.remove(recent + index);
        }
    });
    OBJECTS.with(gil, |all| {
        all.untracked.as_mut().filter(|set| !set.is_empty()).map(|set| set.remove(&object))
    });
}

#[inline]
pub(crate) fn untrack(object: Obj) {
    if object.count() > 0 && !dying::is_dying(object) {
        OBJECTS.with(object.gil(), |all| all.untracked.get_or_insert_default().insert(object));
    }
}

pub(crate) fn is_tracked(object: Obj) -> bool {
    let gil = object.gil();
    object.count() > 0
        && !OBJECTS.with(gil, |Untraversable { newborn, .. }| {
            newborn.iter().any(|entry| entry.0 == object)
        })
        && !OBJECTS.with(gil, |all| all.untracked.as_ref().is_some_and(|set| set.contains(&object)))
}

/// Every object that must not be traversed now: half built, untracked or half freed.
pub(crate) fn off_limits(gil: Gil) -> HashSet<Obj> {
    let mut all = OBJECTS.with(gil, |all| all.untracked.clone().unwrap_or_default());
    OBJECTS
        .with(gil, |Untraversable { newborn, .. }| all.extend(newborn.iter().map(|entry| entry.0)));
    all.extend(dying::all(gil));
    all
}
