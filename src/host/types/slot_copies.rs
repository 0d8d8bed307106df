//! Carrying slots and their tables between a type and its twin.

use std::ptr::null_mut;

use super::slots::{self, BUFFER, TABLES, Table};
use super::{adapters, instantiate};
use crate::abi;
use crate::host::builtins::{buffer, struct_sequence};
use crate::host::cpython::{HostType, Res, host_raw, names, sys};
use crate::host::kinds::shape;
use crate::host::support::thunk;
use crate::object::{Origin, Ty};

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

/// Translates the twin's slots into ours, where `replace(ours, theirs)` agrees.
pub(super) fn to_c(ty: Ty, twin: HostType, replace: impl Fn(usize, usize) -> bool) -> Res<()> {
    let gil = ty.gil();
    // SAFETY: both types are live, and each slot is a word in a table that exists.
    unsafe {
        for (slot, adapter) in slots::crossing() {
            let theirs = slot.theirs(twin).map_or(0, |slot| *slot);
            if let Some(ours) =
                slot.ours(ty).filter(|ours| (**ours, theirs) != (0, 0) && replace(**ours, theirs))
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
        add_buffer(ty, twin)?;
    }
    add_vectorcall(ty, twin)
}

/// The host makes such a type, but C takes it for its own.
fn is_struct_sequence(ty: Ty) -> bool {
    std::ptr::eq(shape::of(ty), &struct_sequence::SHAPE)
}

/// Gives the twin the slots that C has written since, if the type is C's.
pub(super) fn to_twin(ty: Ty, twin: HostType) -> Res<()> {
    if !(is_struct_sequence(ty) || ty.origin() == Origin::C && ty.has(abi::Py_TPFLAGS_READY)) {
        return Ok(());
    }
    let (gil, ancestors) = (ty.gil(), || ty.mro().iter().skip(1).copied());
    // SAFETY: the twin of such a type has room for every table. All the types are live, and each
    // slot is a word in a table that exists.
    unsafe {
        let is_own = |table: &Table| {
            let ours = *table.ours(ty);
            !ours.is_null() && ancestors().all(|base| *table.ours(base) != ours)
        };
        TABLES.into_iter().filter(is_own).for_each(|table| own_table(table, twin));
        for (slot, adapter) in slots::crossing() {
            let ours = slot.get(ty);
            let is_c = ours != 0 && thunk::target(gil, ours).is_none();
            let Some(place) = slot.theirs(twin).filter(|_| is_c) else { continue };
            // A function that Python code has put in this very class stays.
            let mut inherited =
                ancestors().filter_map(|base| slot.theirs(HostType::twin_of(base)?));
            if slot.table.as_ref().is_none_or(is_own)
                && (*place == 0
                    || is_struct_sequence(ty)
                    || thunk::target(gil, *place).is_some()
                    || inherited.any(|base| *base == *place))
            {
                *place = adapter.for_host(gil, ours)?;
            }
        }
        if is_own(&BUFFER) {
            add_buffer(ty, twin)?;
        }
    }
    if ty.tp_new.is_none() {
        twin.edit(|twin| twin.tp_new = None);
    }
    add_vectorcall(ty, twin)
}

/// Gives the twin a table of its own, in place of none or of its base's.
///
/// # Safety
/// The twin has room for every table.
unsafe fn own_table(table: Table, twin: HostType) {
    // SAFETY: promised by the caller, and a table that the twin borrows has the same size.
    unsafe {
        let embedded = table.embedded_in_theirs(twin.ptr().cast());
        let borrowed = table.theirs(twin.ptr()).replace(embedded);
        if !borrowed.is_null() && borrowed != embedded {
            embedded.copy_from_nonoverlapping(borrowed, table.words);
        }
    }
}

/// # Safety
/// The twin has a table of its own wherever the C type has one.
unsafe fn add_buffer(ty: Ty, twin: HostType) -> Res<()> {
    if let Some(procs) = buffer::host_procs(ty, twin)? {
        // SAFETY: promised by the caller.
        unsafe { twin.tp_as_buffer.write(procs) };
    }
    Ok(())
}

fn add_vectorcall(ty: Ty, twin: HostType) -> Res<()> {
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
