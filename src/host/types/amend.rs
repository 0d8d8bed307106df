//! Carrying to the twin what C writes into a type after it is ready.
//!
//! Nothing announces such a write, so the two are compared at `PyType_Modified`, and when the
//! module that made the type has been initialised.

use super::mirror::SHARED_FLAGS;
use super::slots::{self, BUFFER, TABLES, Table};
use super::{publish, twin};
use crate::abi;
use crate::host::{Res, buffer, host, shapes, struct_sequence, sys, thunk, to_host};
use crate::object::{GilCell, Origin, Own, Ty};

/// The types made ready by the module that is being initialised, if there is one.
static NEW_TYPES: GilCell<Option<Vec<Own>>> = GilCell::new(None);

pub(crate) fn note_ready(ty: Ty) {
    NEW_TYPES.with(|types| types.as_mut().map(|types| types.push(ty.obj().own())));
}

/// Runs a step of a module's initialisation, and then amends the types that it made.
pub(crate) fn after<T>(step: impl FnOnce() -> Res<T>) -> Res<T> {
    let outer = NEW_TYPES.replace(Some(Vec::new()));
    let result = step();
    let made = NEW_TYPES.replace(outer).unwrap_or_default();
    let result = result?;
    made.iter().filter_map(|ty| ty.as_type()).try_for_each(amend)?;
    Ok(result)
}

/// Publishes C's changes, and tells the host that the type has changed.
pub(crate) fn amend(ty: Ty) -> Res<()> {
    let Some(theirs) = twin(ty) else { return Ok(()) };
    if is_struct_sequence(ty) {
        // SAFETY: the twin of a struct sequence is a heap type, with room for every table.
        unsafe { amend_slots(ty, theirs) }?;
    } else if ty.origin() == Origin::C && ty.has(abi::Py_TPFLAGS_READY) {
        amend_doc(ty)?;
        // SAFETY: a ready C type's twin was built by `publish`.
        unsafe {
            amend_slots(ty, theirs)?;
            amend_metatype(ty, theirs)?;
            const KEPT: u64 = !SHARED_FLAGS | abi::Py_TPFLAGS_IS_ABSTRACT;
            (*theirs).tp_flags = (*theirs).tp_flags & KEPT | ty.tp_flags & !KEPT;
        }
    }
    host!(PyType_Modified(theirs))
}

/// The host makes such a type, but C takes it for its own.
fn is_struct_sequence(ty: Ty) -> bool {
    std::ptr::eq(shapes::of(ty), &struct_sequence::SHAPE)
}

/// Remembers the doc that the twin has. It is kept in `tp_weaklist`, which extensions leave null.
pub(super) fn note_doc(ty: Ty) {
    ty.edit(|ty| ty.tp_weaklist = ty.tp_doc.cast_mut().cast());
}

#[inline]
pub(crate) fn amend_doc(ty: Ty) -> Res<()> {
    if ty.tp_doc == ty.tp_weaklist.cast_const().cast() || ty.origin() != Origin::C {
        return Ok(());
    }
    if let Some(theirs) = twin(ty) {
        // SAFETY: the twin is live. The doc that it had is left to whoever still points at it.
        unsafe { (*theirs).tp_doc = publish::owned_doc(ty)? };
        note_doc(ty);
    }
    Ok(())
}

/// Gives the twin a table of its own, in place of none or of its base's.
unsafe fn own_table(table: Table, theirs: *mut sys::PyTypeObject) {
    // SAFETY: the twin has room for every table, and one that it borrows has the same size.
    unsafe {
        let embedded = table.embedded_in_theirs(theirs.cast());
        let borrowed = table.theirs(theirs).replace(embedded);
        if !borrowed.is_null() && borrowed != embedded {
            embedded.copy_from_nonoverlapping(borrowed, table.words);
        }
    }
}

unsafe fn amend_slots(ty: Ty, theirs: *mut sys::PyTypeObject) -> Res<()> {
    let ancestors = || ty.mro().iter().skip(1).copied();
    // SAFETY: all the types are live, and each slot is a word in a table that exists.
    unsafe {
        let is_own = |table: &Table| {
            let ours = *table.ours(ty);
            !ours.is_null() && ancestors().all(|base| *table.ours(base) != ours)
        };
        TABLES.into_iter().filter(is_own).for_each(|table| own_table(table, theirs));
        for (slot, adapter) in slots::crossing() {
            let ours = slot.get(ty);
            let is_c = ours != 0 && thunk::target(ours).is_none();
            let Some(place) = slot.theirs(theirs).filter(|_| is_c) else { continue };
            // A function that Python code has put in this very class stays.
            let mut inherited = ancestors().filter_map(|base| slot.theirs(twin(base)?));
            if slot.table.as_ref().is_none_or(is_own)
                && (*place == 0
                    || is_struct_sequence(ty)
                    || thunk::target(*place).is_some()
                    || inherited.any(|base| *base == *place))
            {
                *place = adapter.for_host(ours)?;
            }
        }
        if let Some(get) = buffer::procs(ty).bf_getbuffer.filter(|_| is_own(&BUFFER))
            && ancestors().all(|base| {
                buffer::procs(base).bf_getbuffer.map(|f| f as usize) != Some(get as usize)
            })
        {
            publish::add_buffer(ty, theirs)?;
        }
        if ty.tp_new.is_none() {
            (*theirs).tp_new = None;
        }
        publish::add_vectorcall(ty, theirs)
    }
}

/// Follows `Py_SET_TYPE` on the type. A metatype's own fields are in the mirror alone.
unsafe fn amend_metatype(ty: Ty, theirs: *mut sys::PyTypeObject) -> Res<()> {
    let metatype = to_host(ty.obj().ty().obj())?;
    // SAFETY: the twin is live. The reference to its earlier metatype is not given back.
    unsafe {
        let field = &raw mut (*theirs.cast::<sys::PyObject>()).ob_type;
        if *field != metatype.cast() {
            *field = metatype.into_ptr().cast();
        }
    }
    Ok(())
}
