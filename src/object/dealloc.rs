//! `_Py_Dealloc`: what happens when a count reaches zero, and finalization just before.

use hashbrown::HashSet;

use super::statics::STR;
use super::text::Text;
use super::twins::{self, Twin};
use super::{GilCell, Obj, Ty, cell, loose, memory};

/// Deallocators nest at most this deep. Deeper objects wait until the stack has unwound a level.
const MAX_DEPTH: usize = 50;

struct Dying {
    object: Obj,
    /// Whether the deallocator has freed the object and a new one has its address.
    replaced: bool,
    /// Runs when the deallocator returns. Set for an object that was shown to the host meanwhile.
    afterwards: Option<Box<dyn FnOnce()>>,
}

/// Deallocators that are running, on any thread.
static DYING: GilCell<Vec<Dying>> = GilCell::new(Vec::new());
/// Dead objects that were too deep to deallocate at once. Each has been given one count.
static POSTPONED: GilCell<Vec<Obj>> = GilCell::new(Vec::new());
/// Objects whose `tp_finalize` has run.
static FINALIZED: GilCell<Option<HashSet<Obj>>> = GilCell::new(None);

/// # Safety
/// The object's count has just reached zero.
#[inline(always)]
pub(crate) unsafe fn dealloc(object: Obj) {
    // SAFETY: promised by the caller.
    unsafe { if cell::is_atom(object) { free_atom(object) } else { nested(object) } }
}

/// # Safety
/// The object is a dead [atom](cell::is_atom).
#[inline(always)]
pub(super) unsafe fn free_atom(object: Obj) {
    if object.is(STR) {
        Text::of(object).inspect(|text| text.drop_encodings());
    }
    // SAFETY: an atom holds no references.
    unsafe { memory::free(object.cast()) }
}

#[inline(never)]
unsafe fn nested(object: Obj) {
    if DYING.with(|dying| dying.len()) >= MAX_DEPTH {
        object.adjust_count(1);
        return POSTPONED.with(|postponed| postponed.push(object));
    }
    // SAFETY: the object is dead.
    unsafe { run_deallocator(object) };
    while let Some(object) = POSTPONED.with(Vec::pop) {
        object.adjust_count(-1);
        if object.count() == 0 {
            // SAFETY: nobody took a reference while it waited.
            unsafe { run_deallocator(object) };
        }
    }
}

#[inline(always)]
unsafe fn run_deallocator(object: Obj) {
    let twin = loose::twin(object);
    // The host still uses the twin, so C may have borrowed pointers to this mirror.
    if twin.is_some_and(Twin::is_shared) && cell::link(object).is_ok() {
        return;
    }
    let Some(deallocator) = object.ty().tp_dealloc else { return };
    if twin.is_some() {
        cell::unpair(object);
    }
    DYING.with(|dying| dying.push(Dying { object, replaced: false, afterwards: None }));
    // SAFETY: the type's own deallocator is given its dead instance.
    unsafe { deallocator(object.ptr()) };
    if let Some(twin) = twin {
        (twins::services().release)(twin);
    }
    let afterwards = DYING.with(|dying| {
        // Ours is the last entry, unless a deallocator let another thread run.
        if dying.last().is_some_and(|entry| entry.object == object) {
            return dying.pop()?.afterwards;
        }
        let index = dying.iter().rposition(|entry| entry.object == object)?;
        dying.remove(index).afterwards
    });
    if let Some(afterwards) = afterwards {
        afterwards();
    }
}

/// Whether the object's deallocator is running.
#[inline]
pub(crate) fn is_dying(object: Obj) -> bool {
    DYING.with(|dying| dying.iter().any(|entry| entry.object == object && !entry.replaced))
}

/// Arranges for `action` to run when the deallocator of `object` returns.
pub(crate) fn after_death(object: Obj, action: impl FnOnce() + 'static) {
    DYING.with(|dying| {
        if let Some(entry) = dying.iter_mut().rfind(|entry| entry.object == object) {
            entry.afterwards = Some(Box::new(action));
        }
    });
}

/// Drops what is known about an earlier object at the same address.
#[inline]
pub(super) fn forget_past_life(object: Obj, ty: Ty) {
    DYING.with(|dying| {
        let earlier = dying.iter_mut().filter(|entry| entry.object == object);
        earlier.for_each(|entry| entry.replaced = true);
    });
    if ty.tp_finalize.is_some() {
        FINALIZED.with(|set| set.as_mut().map(|set| set.remove(&object)));
    }
}

pub(crate) fn is_finalized(object: Obj) -> bool {
    object.ty().tp_finalize.is_some()
        && FINALIZED.with(|set| set.as_ref().is_some_and(|set| set.contains(&object)))
}

/// Notes that the object is being finalized. False if it already was.
pub(crate) fn claim_finalizer(object: Obj) -> bool {
    FINALIZED.with(|set| set.get_or_insert_default().insert(object))
}

/// Runs `action` with a dying object counted as alive, since its deallocator will check for that.
pub(crate) fn while_revivable(object: Obj, action: impl FnOnce()) {
    let set_replaced = |replaced| {
        DYING.with(|dying| {
            dying
                .iter_mut()
                .rfind(|entry| entry.object == object)
                .map(|entry| entry.replaced = replaced)
        });
    };
    set_replaced(true);
    action();
    set_replaced(object.count() > 1);
}

/// The objects whose deallocators are running.
pub(super) fn dying() -> Vec<Obj> {
    DYING.with(|dying| dying.iter().map(|entry| entry.object).collect())
}
