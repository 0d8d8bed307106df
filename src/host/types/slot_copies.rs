//! Carrying slots and their tables between a type and its twin.

use std::ptr::null_mut;

use super::slots::{self, TABLES, Table};
use super::{adapters, instantiate};
use crate::host::builtins::buffer;
use crate::host::cpython::{HostType, Res, host_raw, names, sys};
use crate::host::reclaim::hearing;
use crate::host::support::thunk;
use crate::object::Ty;

/// Where a mirror's tables go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Room {
    /// In the mirror, which was allocated as a heap type.
    Own,
    /// In a block that is never freed, for a static type.
    Leaked,
}

/// Gives a new mirror each table that its twin has.
pub(super) fn add_tables(ty: Ty, twin: HostType, room: Room) {
    let tables = if room == Room::Own { ty.ptr().cast() } else { Box::into_raw(Box::default()) };
    // SAFETY: both types are live, and there is room for every table.
    unsafe {
        for table in TABLES.into_iter().filter(|table| !(*table.theirs(twin.ptr())).is_null()) {
            table.ours(ty).write(table.embedded_in_ours(tables));
        }
    }
}

/// Gives a type, for each table that it lacks, that of the first of `bases` which has one.
pub(super) fn inherit_tables(ty: Ty, bases: [Ty; 2]) {
    // SAFETY: the types are live, and a base keeps its tables for as long as it has subtypes.
    unsafe {
        for table in TABLES.into_iter().filter(|table| (*table.ours(ty)).is_null()) {
            let inherited =
                bases.map(|base| *table.ours(base)).into_iter().find(|table| !table.is_null());
            table.ours(ty).write(inherited.unwrap_or(null_mut()));
        }
    }
}

/// Which of a type's slots take the twin's function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slots {
    Empty,
    /// All but those in a table that is an ancestor's.
    Own,
}

/// Translates the twin's slots into ours.
pub(super) fn to_c(ty: Ty, twin: HostType, which: Slots) -> Res<()> {
    let gil = ty.gil();
    // SAFETY: both types are live, and each slot is a word in a table that exists.
    unsafe {
        let is_borrowed = |table: &Table| {
            ty.mro().iter().any(|base| *base != ty && *table.ours(*base) == *table.ours(ty))
        };
        let borrowed: Vec<_> = TABLES.into_iter().filter(is_borrowed).collect();
        for (slot, adapter) in slots::crossing() {
            let replace = |ours: usize| match which {
                Slots::Empty => ours == 0,
                Slots::Own => slot.table.is_none_or(|table| !borrowed.contains(&table)),
            };
            let theirs = slot.theirs(twin).map_or(0, |slot| hearing::unwrapped(gil, *slot));
            if let Some(ours) =
                slot.ours(ty).filter(|ours| (**ours, theirs) != (0, 0) && replace(**ours))
            {
                // A table that needs no change may be in read-only memory.
                let function = adapter.for_c(gil, theirs)?;
                if *ours != function {
                    *ours = function;
                }
            }
        }
        if let Some(procs) = buffer::c_procs(ty, twin)?.filter(|_| !ty.tp_as_buffer.is_null()) {
            *ty.tp_as_buffer = procs;
        }
    }
    // A lookup gives the twin a version, which its next change takes away.
    host_raw!(_PyType_Lookup(twin, names::interned(gil, c"__class__")?))?;
    ty.edit(|ty| ty.tp_version_tag = twin.tp_version_tag);
    Ok(())
}

/// Gives a new twin C's own slots.
///
/// # Safety
/// The twin has room for every table.
pub(super) unsafe fn to_new_twin(ty: Ty, twin: HostType) -> Res<()> {
    let on_heap = twin.has(sys::Py_TPFLAGS_HEAPTYPE);
    // SAFETY: promised by the caller, and each slot is a word in a table that exists.
    unsafe {
        for table in TABLES.into_iter().filter(|table| on_heap || !(*table.ours(ty)).is_null()) {
            table.theirs(twin.ptr()).write(table.embedded_in_theirs(twin.ptr().cast()));
        }
        for (slot, adapter) in slots::crossing() {
            if let Some(place) = slot.theirs(twin) {
                *place = adapter.for_host(ty.gil(), slot.get(ty))?;
            }
        }
    }
    share_buffer(ty, twin)?;
    add_vectorcall(ty, twin)
}

/// Gives the twin C's buffer functions, or none if C has none.
pub(super) fn share_buffer(ty: Ty, twin: HostType) -> Res<()> {
    let procs = buffer::host_procs(ty, twin)?;
    if procs.is_none() && buffer::procs(ty).bf_getbuffer.is_some() {
        // The twin inherits them, as the type does.
        return Ok(());
    }
    // SAFETY: a twin's table is null or lasts as long as the twin.
    if let Some(table) = unsafe { twin.tp_as_buffer.as_mut() } {
        *table = procs.unwrap_or(sys::PyBufferProcs { bf_getbuffer: None, bf_releasebuffer: None });
    }
    Ok(())
}

pub(super) fn add_vectorcall(ty: Ty, twin: HostType) -> Res<()> {
    let handler = adapters::vectorcall_to_c as *const () as usize;
    let own =
        ty.tp_vectorcall.map(|call| thunk::make(ty.gil(), handler, call as usize)).transpose()?;
    let vectorcall = own.or_else(|| instantiate::function_for(ty));
    // SAFETY: the thunk takes the arguments of this slot.
    unsafe {
        (&raw mut (*twin.ptr()).tp_vectorcall).cast::<usize>().write(vectorcall.unwrap_or(0))
    };
    Ok(())
}
