//! What is known of objects as they die: whose deallocator runs or waits, and who was finalized.

use hashbrown::HashSet;

use crate::object::handle::{Gil, GilCell, Guarded, Obj, Ty};

/// Deallocators nest at most this deep. Deeper objects wait until the stack has unwound a level.
const MAX_DEPTH: usize = 50;

#[derive(Guarded)]
struct Running {
    object: Obj,
    /// Whether the deallocator has freed the object and a new one has its address.
    replaced: bool,
    /// What runs when the deallocator returns, for an object that was shown to the host meanwhile.
    sequel: Option<fn(Obj)>,
}

#[derive(Guarded)]
struct Deaths {
    /// Deallocators that are running, on any thread.
    running: Vec<Running>,
    /// Dead objects that were too deep to deallocate at once. Each has been given one count.
    postponed: Vec<Obj>,
    /// Objects whose `tp_finalize` has run.
    finalized: Option<HashSet<Obj>>,
}

static DEATHS: GilCell<Deaths> =
    GilCell::new(Deaths { running: Vec::new(), postponed: Vec::new(), finalized: None });

/// Makes a dead object wait, if deallocators are nested too deep. True if it did.
#[inline(always)]
pub(crate) fn postpone(object: Obj) -> bool {
    DEATHS.with(object.gil(), |deaths| {
        let is_too_deep = deaths.running.len() >= MAX_DEPTH;
        if is_too_deep {
            object.adjust_count(1);
            deaths.postponed.push(object);
        }
        is_too_deep
    })
}

/// An object that has waited, and still has the count that it was given.
#[inline(always)]
pub(crate) fn next_postponed(gil: Gil) -> Option<Obj> {
    DEATHS.with(gil, |deaths| deaths.postponed.pop())
}

/// Runs `deallocate` with the object counted as dying.
#[inline(always)]
pub(crate) fn while_dying(object: Obj, deallocate: impl FnOnce()) {
    let gil = object.gil();
    DEATHS
        .with(gil, |deaths| deaths.running.push(Running { object, replaced: false, sequel: None }));
    deallocate();
    // Ours is the last entry, unless a deallocator let another thread run.
    let is_plain = |entry: &mut Running| entry.object == object && entry.sequel.is_none();
    if DEATHS.with(gil, |deaths| deaths.running.pop_if(is_plain)).is_none() {
        finish_slowly(object);
    }
}

#[cold]
fn finish_slowly(object: Obj) {
    let sequel = DEATHS.with(object.gil(), |Deaths { running, .. }| {
        running.remove(running.iter().rposition(|entry| entry.object == object)?).sequel
    });
    sequel.inspect(|sequel| sequel(object));
}

fn edit(object: Obj, change: impl FnOnce(&mut Running)) {
    DEATHS.with(object.gil(), |deaths| {
        deaths.running.iter_mut().rfind(|entry| entry.object == object).map(change)
    });
}

/// Whether the object's deallocator is running.
#[inline]
pub(crate) fn is_dying(object: Obj) -> bool {
    let is_its = |entry: &Running| entry.object == object && !entry.replaced;
    DEATHS.with(object.gil(), |deaths| deaths.running.iter().any(is_its))
}

/// The objects whose deallocators are running.
pub(super) fn all(gil: Gil) -> Vec<Obj> {
    DEATHS.with(gil, |deaths| deaths.running.iter().map(|entry| entry.object).collect())
}

/// Arranges for `sequel` to get the object's address when its deallocator returns.
pub(crate) fn after_death(object: Obj, sequel: fn(Obj)) {
    edit(object, |entry| entry.sequel = Some(sequel));
}

/// Drops what is known about an earlier object at the same address.
#[inline]
pub(super) fn forget_past_life(object: Obj, ty: Ty) {
    DEATHS.with(object.gil(), |Deaths { running, finalized, .. }| {
        let earlier = running.iter_mut().filter(|entry| entry.object == object);
        earlier.for_each(|entry| entry.replaced = true);
        if ty.tp_finalize.is_some() {
            finalized.as_mut().map(|set| set.remove(&object));
        }
    });
}

pub(crate) fn is_finalized(object: Obj) -> bool {
    let is_listed =
        |deaths: &mut Deaths| deaths.finalized.as_ref().is_some_and(|set| set.contains(&object));
    object.ty().tp_finalize.is_some() && DEATHS.with(object.gil(), is_listed)
}

/// Notes that the object is being finalized. False if it already was.
pub(crate) fn claim_finalizer(object: Obj) -> bool {
    DEATHS.with(object.gil(), |deaths| deaths.finalized.get_or_insert_default().insert(object))
}

/// Runs `action` with a dying object counted as alive, since its deallocator will check for that.
pub(crate) fn while_revivable(object: Obj, action: impl FnOnce()) {
    edit(object, |entry| entry.replaced = true);
    action();
    edit(object, |entry| entry.replaced = object.count() > 1);
}
