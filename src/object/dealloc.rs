//! `_Py_Dealloc`: what happens when a count reaches zero.

use super::handle::statics::{DICT, LIST, OBJECT, STR, TUPLE};
use super::handle::{Obj, Origin, Ty, observer, turn};
use super::instances::{dying, instance, trashcan};
use super::links::cell::{self, Cell};
use super::links::{linking, loose, state, twins};
use super::memory;
use super::values::bytes::Bytes;
use super::values::text::Text;
use super::values::{number, tuple};

/// # Safety
/// The object's count has just reached zero.
#[inline(never)]
pub(crate) unsafe fn dealloc(object: Obj) {
    // SAFETY: promised by the caller.
    unsafe {
        if object.is_atom() {
            free_atom(object);
        } else if Cell::of(object).is_some() {
            state::settle(object);
        } else if observer::is_on() {
            run_deallocator(object);
        } else if object.is(TUPLE) {
            free_tuple(object);
        } else if object.is(LIST) && loose::twin(object).is_none() {
            memory::free(object.gil(), object.cast());
        } else if object.is(DICT) && loose::twin(object).is_none() {
            DICT.tp_dealloc.inspect(|deallocate| deallocate(object.ptr()));
        } else if is_plain(object.ty()) {
            instance::free(object);
        } else {
            run_deallocator(object);
        }
    }
}

#[inline(never)]
unsafe fn free_tuple(object: Obj) {
    // SAFETY: the caller passes a dead tuple.
    trashcan::free_mirror(object, || unsafe { tuple::dealloc(object.ptr()) });
}

/// Whether C has left all of an instance's death to `object`, so that no code of its own can run.
#[inline]
fn is_plain(ty: Ty) -> bool {
    let slots = |ty: Ty| (ty.tp_dealloc.map(|it| it as usize), ty.tp_free.map(|it| it as usize));
    slots(ty) == slots(OBJECT) && ty.origin() == Origin::C && ty.base() == Some(OBJECT)
}

/// Frees an exact number whose block is from a pool. False for any other object.
///
/// # Safety
/// The object is dead.
#[inline]
pub(crate) unsafe fn recycle_number(object: Obj) -> bool {
    // SAFETY: a number holds no references.
    object.is_number()
        && unsafe { memory::recycle_sized::<{ number::SIZE }>(object.gil(), object.cast()) }
}

/// # Safety
/// The object is a dead atom.
#[inline]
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
    } else if let Some(backing) = Bytes::of(object).and_then(Bytes::take_backing) {
        backing.release_quietly();
    }
    // SAFETY: an atom holds no references.
    unsafe { memory::free(object.gil(), object.cast()) }
}

#[inline(never)]
unsafe fn run_deallocator(object: Obj) {
    // SAFETY: the caller passes a dead object.
    trashcan::free_mirror(object, || unsafe { run_deallocator_now(object) });
}

unsafe fn run_deallocator_now(object: Obj) {
    let (gil, twin) = (object.gil(), loose::twin(object));
    // C's last writes to the mirror belong to the twin.
    twin.inspect(|_| turn::to_host());
    // The host still uses the twin, so C may have borrowed pointers to this mirror.
    if twin.is_some() && cell::is_held_by_host(object) && linking::link(object).is_ok() {
        return state::settle(object);
    }
    let Some(deallocator) = object.ty().tp_dealloc else { return };
    let twin = twin.and_then(|_| linking::unpair(object));
    dying::while_dying(object, || {
        if !object.ty().is_host_only() {
            turn::to_c();
        }
        // SAFETY: the type's own deallocator is given its dead instance.
        let deallocate = move || unsafe { deallocator(object.ptr()) };
        observer::tell(move |observer| observer.deallocate(object, &deallocate))
            .unwrap_or_else(deallocate);
        twin.into_iter().for_each(twins::services(gil).release);
    });
}
