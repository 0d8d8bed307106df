//! Tuples, strings, bytes objects and numbers that C fills after they have got their twins.

use std::ffi::c_ulong;

use smallvec::SmallVec;

use super::register;
use crate::abi::{self, PyComplexObject, PyFloatObject};
use crate::host::cpython::{HostRef, Res};
use crate::host::cross::door;
use crate::host::kinds::named;
use crate::host::support::scoped::{Entry, Mark};
use crate::host::support::stack;
use crate::object::bytes::Bytes;
use crate::object::cell::{self, Cell, Flag};
use crate::object::text::Text;
use crate::object::tuple::Tuple;
use crate::object::{Gil, Obj, Ty, number, statics, twins};

/// Whether C may write into such an object while it is new, or while C is its only holder.
#[inline(always)]
pub(crate) fn is_writable(mirror: Obj) -> bool {
    const DATA: c_ulong = abi::Py_TPFLAGS_TUPLE_SUBCLASS
        | abi::Py_TPFLAGS_UNICODE_SUBCLASS
        | abi::Py_TPFLAGS_BYTES_SUBCLASS;
    let ty = mirror.ty();
    match ty {
        _ if ty == statics::STR => Text::of(mirror).is_some_and(Text::is_blank),
        _ if ty == statics::BYTES => Bytes::of(mirror).is_some_and(Bytes::is_blank),
        _ => ty.has(DATA) || !ty.tp_as_number.is_null() && is_number_subclass(mirror),
    }
}

/// A subclass's value is set after its base has made the instance.
#[inline(never)]
fn is_number_subclass(mirror: Obj) -> bool {
    let has_value = |base: Ty| base == statics::FLOAT || base == named::COMPLEX;
    mirror.ty().tp_basicsize as usize >= size_of::<PyFloatObject>()
        && mirror.ty().lineage().skip(1).any(has_value)
}

/// Opens an object that has just got its twin, or whose twin only it holds.
#[inline]
pub(crate) fn open(mirror: Obj, twin: HostRef) {
    let entry = (mirror, Some(twin.twin()));
    register::with(mirror.gil(), |open| {
        if open.values.entries().next() != Some(entry) {
            open.values.push(entry);
        }
    });
}

/// An object that has a twin crosses again. If C is its only holder, C may have written it anew.
#[inline(never)]
pub(crate) fn share_if_private(mirror: Obj, twin: HostRef) -> Res<()> {
    if cell::is_held_by_host(mirror) {
        return Ok(());
    }
    open(mirror, twin);
    share(mirror, twin, false)
}

/// Whether the functions that fill an object may: nothing but its first holder has it.
pub(crate) fn may_write(mirror: Obj) -> bool {
    let is_open = || {
        let is_its = |entry: Entry| entry.0 == mirror;
        register::with(mirror.gil(), |open| {
            open.values.entries().any(is_its) || open.unfilled.iter().copied().any(is_its)
        })
    };
    mirror.owners() + isize::from(cell::is_held_by_host(mirror)) <= 1
        || mirror.owners() == 1 && is_open()
}

/// Gives the twin what the mirror holds. A `cursory` look skips the middle of long data.
fn share(mirror: Obj, twin: HostRef, cursory: bool) -> Res<()> {
    if let Some(tuple) = Tuple::of(mirror) {
        (0..tuple.len()).try_for_each(|index| share_item(tuple, twin, index))
    } else if let Some(text) = Text::of(mirror) {
        // One that is not compact reads the twin's own data, or is of a subclass.
        if text.is_compact() { twin.overwrite(text.raw(), cursory) } else { Ok(()) }
    } else if let Some(bytes) = Bytes::of(mirror) {
        twin.overwrite(bytes.as_slice(), cursory)
    } else {
        number::float_value(mirror).inspect(|value| twin.set_float(*value));
        mirror
            .fields::<PyComplexObject>()
            .inspect(|ours| twin.set_complex(ours.cval.real, ours.cval.imag));
        Ok(())
    }
}

/// Gives a tuple's twin one item. An empty slot is `None` there.
pub(crate) fn share_item(tuple: Tuple, twin: HostRef, index: usize) -> Res<()> {
    let ours = tuple.items()[index].unwrap_or(statics::NONE);
    let theirs = twin.tuple_items().and_then(|items| *items.get(index)?);
    if theirs.and_then(|theirs| twins::find(theirs.twin())) != Some(ours) {
        stack::check(twin.gil())?;
        twin.set_tuple_item(index, door::to_host(ours)?);
    }
    Ok(())
}

/// Compares an open object, if it still lives. True if it is a tuple with an empty slot.
fn share_entry((mirror, twin): Entry, cursory: bool) -> Res<bool> {
    let Some(twin) = twin.filter(|twin| twins::find(*twin) == Some(mirror) && !twin.is_dying())
    else {
        return Ok(false);
    };
    // The addresses may by now be those of a tuple that the host fills.
    if Cell::of(mirror).is_some_and(|cell| cell.has(Flag::Refillable) && cell.has(Flag::Weak)) {
        return Ok(false);
    }
    // Releasing an old item may run code that lets go of the object.
    let _held = mirror.own();
    share(mirror, twin.into(), cursory)?;
    Ok(Tuple::of(mirror).is_some_and(|tuple| tuple.items().contains(&None)))
}

pub(super) fn share_newest(gil: Gil, count: usize) -> Res<()> {
    let newest: SmallVec<[Entry; 16]> = register::with(gil, |open| {
        open.values
            .entries()
            .take(count)
            .chain(open.unfilled.iter().rev().copied().take(count))
            .collect()
    });
    newest.into_iter().try_for_each(|entry| share_entry(entry, true).map(drop))
}

pub(super) fn close_returned(gil: Gil, began: Mark) -> Res<()> {
    let earlier = register::with(gil, |open| std::mem::take(&mut open.unfilled));
    let returned = std::iter::from_fn(|| register::with(gil, |open| open.values.pop_since(began)));
    let mut unfilled = Vec::new();
    for entry in earlier.into_iter().chain(returned) {
        if share_entry(entry, false)? && unfilled.last() != Some(&entry) {
            unfilled.push(entry);
        }
    }
    register::with(gil, |open| open.unfilled.append(&mut unfilled));
    Ok(())
}
