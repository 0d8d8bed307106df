//! `_Py_Dealloc`: what happens when a count reaches zero.

use super::handle::hint::unlikely;
use super::handle::statics::{OBJECT, STR, TUPLE};
use super::handle::{Obj, Origin, Ty, freeing, observer};
use super::instances::{dying, instance};
use super::links::twins::{self, Twin};
use super::links::{linking, loose, ownership};
use super::memory;
use super::values::number;
use super::values::text::Text;
use super::values::tuple::Tuple;

/// # Safety
/// The object's count has just reached zero.
#[inline(never)]
pub(crate) unsafe fn dealloc(object: Obj) {
    // SAFETY: promised by the caller.
    unsafe {
        if object.is(TUPLE) && !freeing::is_prompt() {
            dealloc_tuple(object);
        } else if object.is_atom() {
            free_atom(object);
        } else if is_plain(object.ty()) {
            instance::free(object);
        } else {
            nested(object);
        }
    }
}

/// Whether C has left all of an instance's death to `object`, so that no code of its own can run.
#[inline(always)]
fn is_plain(ty: Ty) -> bool {
    let slots = |ty: Ty| (ty.tp_dealloc.map(|it| it as usize), ty.tp_free.map(|it| it as usize));
    slots(ty) == slots(OBJECT)
        && ty.origin() == Origin::C
        && ty.base() == Some(OBJECT)
        && !observer::is_on()
}

/// Frees an exact number whose block is from a pool. False for any other object.
///
/// # Safety
/// The object is dead.
#[inline(always)]
pub(crate) unsafe fn recycle_number(object: Obj) -> bool {
    // SAFETY: a number holds no references.
    object.is_number()
        && unsafe { memory::recycle_sized::<{ number::SIZE }>(object.gil(), object.cast()) }
}

/// # Safety
/// The object is a dead atom.
#[inline(always)]
pub(super) unsafe fn free_atom(object: Obj) {
    // SAFETY: promised by the caller.
    unsafe {
        if !recycle_number(object) {
            free_other_atom(object);
        }
    }
}

/// [`free_atom`], for one that [`recycle_number`] does not take.
///
/// # Safety
/// The object is a dead atom.
#[inline(never)]
pub(super) unsafe fn free_other_atom(object: Obj) {
    if object.is(STR) {
        Text::of(object).inspect(|text| text.drop_encodings());
    }
    // SAFETY: an atom holds no references.
    unsafe { memory::free(object.gil(), object.cast()) }
}

/// Most tuples hold only atoms and what others hold too, and then no deallocator has to run.
#[inline(never)]
unsafe fn dealloc_tuple(object: Obj) {
    // SAFETY: the object is a dead tuple, which owns a reference in each slot that is not null.
    unsafe {
        let tuple = Tuple::of(object).unwrap_unchecked();
        for slot in (0..tuple.len()).rev().map(|index| tuple.slots().add(index)) {
            let Some(item) = Obj::new(*slot) else { continue };
            let is_last = item.count() == 1;
            if is_last && !item.is_atom() {
                return nested(object);
            }
            slot.write(std::ptr::null_mut());
            item.adjust_count(-1);
            if unlikely(is_last) {
                free_atom(item);
            }
        }
        memory::free(object.gil(), object.cast());
    }
}

#[inline(never)]
unsafe fn nested(object: Obj) {
    if dying::postpone(object) {
        return;
    }
    // SAFETY: the object is dead.
    unsafe { run_deallocator(object) };
    if let Some(waiting) = dying::next_postponed(object.gil()) {
        run_postponed(waiting);
    }
}

#[cold]
fn run_postponed(first: Obj) {
    for object in
        std::iter::once(first).chain(std::iter::from_fn(|| dying::next_postponed(first.gil())))
    {
        object.adjust_count(-1);
        if object.count() == 0 {
            // SAFETY: nobody took a reference while it waited.
            unsafe { run_deallocator(object) };
        }
    }
}

#[inline(always)]
unsafe fn run_deallocator(object: Obj) {
    let (gil, twin) = (object.gil(), loose::twin(object));
    // The host still uses the twin, so C may have borrowed pointers to this mirror.
    if twin.is_some_and(Twin::is_shared) && linking::link(object).is_ok() {
        return if freeing::is_prompt() {
            ownership::lost_holder(object)
        };
    }
    let Some(deallocator) = object.ty().tp_dealloc else { return };
    let twin = twin.and_then(|_| linking::unpair(object));
    dying::while_dying(object, || {
        // SAFETY: the type's own deallocator is given its dead instance.
        let deallocate = move || unsafe { deallocator(object.ptr()) };
        observer::tell(move |observer| observer.deallocate(object, &deallocate))
            .unwrap_or_else(deallocate);
        twin.into_iter().for_each(twins::services(gil).release);
    });
}
