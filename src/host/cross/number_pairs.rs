//! The commonest crossing of all: an exact int or float that the other side has not met.
//!
//! One that [died a moment ago](reuse) lends the part that is missing, which only needs a new value.

use crate::host::cpython::{Host, HostRef, Res, host};
use crate::object::cell::Cell;
use crate::object::reuse::{self, Kind};
use crate::object::statics::{FLOAT, INT};
use crate::object::{Obj, linking, number, twins};

/// The mirror of a host object that has none, if it is a number that a mirror can hold.
#[inline(always)]
pub(crate) fn import(object: HostRef) -> Option<Res<Obj>> {
    if let Some(value) = object.exact_float() {
        return Some(import_as(Kind::Float, object, value.to_bits() as i64));
    }
    let value = object.machine_int().filter(|value| number::fits(*value))?;
    Some(number::small_int(value).map_or_else(|| import_as(Kind::Int, object, value), Ok))
}

#[inline(always)]
fn import_as(kind: Kind, object: HostRef, word: i64) -> Res<Obj> {
    let (gil, dead) = (object.gil(), reuse::next_dead(object.gil(), kind));
    let cell = match dead {
        Some(cell) if number::renew(cell.mirror(), word) => {
            drop(linking::unpair_atom(cell).map(Host::from_twin));
            cell
        }
        _ => {
            let mirror = match kind {
                Kind::Int => number::int(gil, word)?,
                _ => number::float(gil, f64::from_bits(word as u64))?,
            };
            let cell = reuse::link_over(dead, *mirror, kind)?;
            // The link keeps it from here on.
            mirror.leak().adjust_count(-1);
            cell
        }
    };
    linking::pair_atom(cell, object.twin())?;
    object.own().leak();
    Ok(cell.mirror())
}

/// The kind and the [word](number::word) of an exact number that holds its own value.
#[inline(always)]
fn value_of(mirror: Obj) -> Option<(Kind, i64)> {
    if mirror.is(INT) {
        number::int_value(mirror).map(|value| (Kind::Int, value))
    } else {
        mirror.is(FLOAT).then(|| (Kind::Float, number::word(mirror)))
    }
}

#[inline(always)]
fn make(kind: Kind, word: i64) -> Res<Host> {
    match kind {
        Kind::Int => host!(PyLong_FromLong(word)),
        _ => host!(PyFloat_FromDouble(f64::from_bits(word as u64))),
    }
}

#[inline(always)]
fn renew(twin: HostRef, kind: Kind, word: i64) -> bool {
    match kind {
        Kind::Int => twin.renew_int(word),
        _ => twin.renew_float(f64::from_bits(word as u64)),
    }
}

/// A new host number with the value of an exact one.
#[inline(always)]
pub(crate) fn copy(mirror: Obj) -> Option<Res<Host>> {
    value_of(mirror).map(|(kind, word)| make(kind, word))
}

/// The twin of a mirror, if it is an exact number that has none yet.
#[inline(always)]
pub(crate) fn export(mirror: Obj) -> Option<Res<Host>> {
    if let Some(cell) = Cell::of(mirror) {
        return export_stored(cell);
    }
    Some(match value_of(mirror)? {
        (Kind::Int, value) if is_small(value) => make(Kind::Int, value),
        (Kind::Int, value) => export_unlinked(mirror, Kind::Int, value),
        (_, word) => export_unlinked(mirror, Kind::Float, word),
    })
}

/// The same, for the mirror that is linked to `cell`.
#[inline(always)]
pub(crate) fn export_stored(cell: Cell) -> Option<Res<Host>> {
    Some(match cell.twin().is_none().then(|| value_of(cell.mirror()))?? {
        (Kind::Int, value) if is_small(value) => make(Kind::Int, value),
        (kind, word) => pair_with_copy(cell, kind, word),
    })
}

/// Such an int is shared, and has its one mirror already.
#[inline(always)]
fn is_small(value: i64) -> bool {
    number::SMALL_INTS.contains(&value)
}

#[inline(always)]
fn pair_with_copy(cell: Cell, kind: Kind, word: i64) -> Res<Host> {
    // Making a number runs no code, so the cell stays where it is.
    let twin = make(kind, word)?;
    linking::pair_atom(cell, twin.twin())?;
    twin.clone().leak();
    Ok(twin)
}

#[inline(always)]
fn export_unlinked(mirror: Obj, kind: Kind, word: i64) -> Res<Host> {
    let dead = reuse::next_dead(mirror.gil(), kind);
    let twin = dead.and_then(Cell::twin).map(HostRef::from);
    match dead.zip(twin) {
        Some((cell, twin)) if renew(twin, kind, word) => {
            twins::insert(twin.twin(), mirror, false)?;
            reuse::take_over(cell, mirror, true);
            Ok(twin.own())
        }
        _ => export_afresh(dead, mirror, kind, word),
    }
}

#[inline(never)]
fn export_afresh(dead: Option<Cell>, mirror: Obj, kind: Kind, word: i64) -> Res<Host> {
    pair_with_copy(reuse::link_over(dead, mirror, kind)?, kind, word)
}
