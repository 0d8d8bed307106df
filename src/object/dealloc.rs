//! `_Py_Dealloc`: what happens when a count reaches zero.

use super::handle::statics::{OBJECT, STR, TUPLE};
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
        } else if is_plain(object.ty()) {
            instance::free(object);
        } else if object.is(TUPLE) && !observer::is_on() {
            trashcan::free_mirror(object, || tuple::dealloc(object.ptr()));
        } else {
            trashcan::free_mirror(object, || run_deallocator(object));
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
    } else if let Some(backing) = Bytes::of(object).and_then(Bytes::take_backing) {
        (twins::services(object.gil()).release)(backing);
    }
    // SAFETY: an atom holds no references.
    unsafe { memory::free(object.gil(), object.cast()) }
}

#[inline(never)]
unsafe fn run_deallocator(object: Obj) {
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
