//! Mirrors that own their twin without a link.
//!
//! A host object that only C holds, such as the result of a call, needs no cell. Its mirror keeps
//! the twin in a last, hidden word and is plainly reference counted, so the twin is released as
//! promptly as on CPython. It is linked if it is stored, or if the host has taken a share in the
//! twin by the time the count reaches zero.

use super::twins::Twin;
use crate::object::handle::{Obj, Ty};

/// The bytes that an instance of `ty` needs for the hidden word.
#[inline]
pub(crate) fn room(ty: Ty) -> usize {
    if ty.can_be_loose() { size_of::<usize>() } else { 0 }
}

#[inline]
fn word(mirror: Obj) -> Option<*mut Option<Twin>> {
    let ty = mirror.ty();
    ty.can_be_loose().then(|| mirror.at(ty.tp_basicsize))
}

#[inline]
pub(crate) fn twin(mirror: Obj) -> Option<Twin> {
    // SAFETY: instances of the type are allocated with the word, and it starts out null.
    unsafe { word(mirror)?.read() }
}

#[inline]
pub(crate) fn take(mirror: Obj) -> Option<Twin> {
    // SAFETY: instances of the type are allocated with the word.
    unsafe { word(mirror)?.replace(None) }
}

/// Gives an unlinked mirror, of a type that [can be loose](Ty::can_be_loose), a host reference.
#[inline]
pub(crate) fn hold(mirror: Obj, twin: Twin) {
    // SAFETY: instances of the type are allocated with the word.
    unsafe { word(mirror).expect("the type has a word for the twin").write(Some(twin)) }
}
