//! `_Py_Dealloc`: what happens when a count reaches zero, and finalization just before.

use hashbrown::HashSet;

use super::statics::{STR, TUPLE};
use super::text::Text;
use super::tuple::Tuple;
use super::twins::{self, Twin};
use super::{GilCell, Obj, Ty, cell, loose, memory, number};

/// Deallocators nest at most this deep. Deeper objects wait until the stack has unwound a level.
const MAX_DEPTH: usize = 50;

struct Dying {
    object: Obj,
    /// Whether the deallocator has freed the object and a new one has its address.
    replaced: bool,
    /// Whether it has an entry in [`AFTERWARDS`].
    has_sequel: bool,
}

type Sequel = Box<dyn FnOnce()>;

/// Deallocators that are running, on any thread.
static DYING: GilCell<Vec<Dying>> = GilCell::new(Vec::new());
/// What runs when a deallocator returns, for an object that was shown to the host meanwhile.
static AFTERWARDS: GilCell<Vec<(Obj, Sequel)>> = GilCell::new(Vec::new());
/// Dead objects that were too deep to deallocate at once. Each has been given one count.
static POSTPONED: GilCell<Vec<Obj>> = GilCell::new(Vec::new());
/// Objects whose `tp_finalize` has run.
static FINALIZED: GilCell<Option<HashSet<Obj>>> = GilCell::new(None);

/// # Safety
/// The object's count has just reached zero.
#[inline(never)]
pub(crate) unsafe fn dealloc(object: Obj) {
    // SAFETY: promised by the caller.
    unsafe {
        if cell::is_atom(object) {
            free_atom(object);
        } else if object.is(TUPLE) {
            dealloc_tuple(object);
        } else {
            nested(object);
        }
    }
}

/// Frees an exact number whose block is from a pool. False for any other object.
///
/// # Safety
/// The object is dead.
#[inline(always)]
pub(crate) unsafe fn recycle_number(object: Obj) -> bool {
    // SAFETY: a number holds no references.
    number::is_exact(object) && unsafe { memory::recycle_sized::<{ number::SIZE }>(object.cast()) }
}

/// # Safety
/// The object is a dead [atom](cell::is_atom).
#[inline(always)]
pub(super) unsafe fn free_atom(object: Obj) {
    // SAFETY: promised by the caller.
    unsafe {
        if !recycle_number(object) {
            free_other_atom(object);
        }
    }
}

#[inline(never)]
unsafe fn free_other_atom(object: Obj) {
    if object.is(STR) {
        Text::of(object).inspect(|text| text.drop_encodings());
    }
    // SAFETY: an atom holds no references.
    unsafe { memory::free(object.cast()) }
}

/// Most tuples hold only atoms and what others hold too, and then no deallocator has to run.
#[inline(never)]
unsafe fn dealloc_tuple(object: Obj) {
    // SAFETY: the object is a dead tuple, which owns a reference in each slot that is not null.
    unsafe {
        let tuple = Tuple::of(object).unwrap_unchecked();
        for slot in (0..tuple.len()).rev().map(|index| tuple.slots().add(index)) {
            let Some(item) = Obj::new(*slot) else { continue };
            if item.count() == 1 && !cell::is_atom(item) {
                return nested(object);
            }
            slot.write(std::ptr::null_mut());
            item.adjust_count(-1);
            if item.count() == 0 {
                free_atom(item);
            }
        }
        memory::free(object.cast());
    }
}

#[inline(never)]
unsafe fn nested(object: Obj) {
    if DYING.with(|dying| dying.len()) >= MAX_DEPTH {
        object.adjust_count(1);
        return POSTPONED.with(|postponed| postponed.push(object));
    }
    // SAFETY: the object is dead.
    unsafe { run_deallocator(object) };
    if POSTPONED.with(|postponed| !postponed.is_empty()) {
        run_postponed();
    }
}

#[cold]
fn run_postponed() {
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
    DYING.with(|dying| dying.push(Dying { object, replaced: false, has_sequel: false }));
    // SAFETY: the type's own deallocator is given its dead instance.
    unsafe { deallocator(object.ptr()) };
    if let Some(twin) = twin {
        (twins::services().release)(twin);
    }
    // Ours is the last entry, unless a deallocator let another thread run.
    let is_plain = |entry: &mut Dying| entry.object == object && !entry.has_sequel;
    if DYING.with(|dying| dying.pop_if(is_plain)).is_none() {
        finish_slowly(object);
    }
}

#[cold]
fn finish_slowly(object: Obj) {
    let entry = DYING.with(|dying| {
        dying.iter().rposition(|entry| entry.object == object).map(|index| dying.remove(index))
    });
    if entry.is_some_and(|entry| entry.has_sequel) {
        let sequel = AFTERWARDS.with(|all| {
            all.iter().rposition(|entry| entry.0 == object).map(|index| all.remove(index).1)
        });
        sequel.into_iter().for_each(|sequel| sequel());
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
            entry.has_sequel = true;
            AFTERWARDS.with(|all| all.push((object, Box::new(action))));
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
