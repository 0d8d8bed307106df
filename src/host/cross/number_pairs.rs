//! The commonest crossing of all: an exact int or float that the other side has not met.
//!
//! One that [died a moment ago](reuse) lends the part that is missing, which only needs a new value.

use crate::host::cpython::{Host, HostRef, Res, host};
use crate::host::support::spare_numbers;
use crate::object::cell::Cell;
use crate::object::reuse::{self, Dead, Kind};
use crate::object::statics::{FLOAT, INT};
use crate::object::{Gil, Obj, linking, number, twins};

/// The mirror of a host object that has none, if it is a number that a mirror can hold.
#[inline]
pub(crate) fn import(object: HostRef) -> Option<Res<Obj>> {
    if let Some(value) = object.exact_float() {
        return Some(import_float(object, value));
    }
    let value = object.machine_int().filter(|value| number::fits(*value))?;
    Some(number::small_int(value).map_or_else(|| import_int(object, value), Ok))
}

#[inline(never)]
fn import_int(object: HostRef, value: i64) -> Res<Obj> {
    import_as(Kind::Int, object, value)
}

#[inline(never)]
fn import_float(object: HostRef, value: f64) -> Res<Obj> {
    import_as(Kind::Float, object, value.to_bits() as i64)
}

#[inline(always)]
fn import_as(kind: Kind, object: HostRef, word: i64) -> Res<Obj> {
    let dead = reuse::next_dead(object.gil(), kind);
    if let Some(dead) = dead.filter(|dead| number::renew(dead.atom, word)) {
        twins::insert(object.twin(), dead.atom, false)?;
        drop(linking::swap_twin(dead.cell, object.own().leak().twin()).map(Host::from_twin));
        return Ok(dead.atom);
    }
    import_afresh(dead.map(|dead| dead.cell), object, kind, word)
}

#[inline(always)]
fn import_afresh(dead: Option<Cell>, object: HostRef, kind: Kind, word: i64) -> Res<Obj> {
    let gil = object.gil();
    // Taking a block of the pools collects nothing, so the dead cell stays where it is.
    let mirror = match kind {
        Kind::Int => number::int(gil, word)?,
        _ => number::float(gil, f64::from_bits(word as u64))?,
    };
    let cell = link_over(dead, *mirror, kind)?;
    // The link keeps it from here on.
    let mirror = mirror.leak();
    mirror.adjust_count(-1);
    twins::insert(object.twin(), mirror, false)?;
    cell.reset_atom(Some(object.own().leak().twin()));
    Ok(mirror)
}

/// Links a number, for which [`reuse::next_dead`] has given the cell `dead`.
#[inline]
fn link_over(dead: Option<Cell>, mirror: Obj, kind: Kind) -> Res<Cell> {
    #[inline(never)]
    fn take_link(cell: Cell, mirror: Obj, kind: Kind) -> Cell {
        Dead { cell, atom: cell.mirror(), twin: cell.twin() }.yield_link(mirror, kind)
    }
    Ok(match dead {
        Some(cell) => take_link(cell, mirror, kind),
        None => reuse::link_anew(mirror, kind, 0)?,
    })
}

/// The kind and the [word](number::word) of an exact number that holds its own value.
#[inline]
fn value_of(mirror: Obj) -> Option<(Kind, i64)> {
    if mirror.is(INT) {
        number::int_value(mirror).map(|value| (Kind::Int, value))
    } else {
        mirror.is(FLOAT).then(|| (Kind::Float, number::word(mirror)))
    }
}

/// A host number that nobody else has. The value is no [small](is_small) int.
#[inline(always)]
fn make(gil: Gil, kind: Kind, word: i64) -> Res<Host> {
    match kind {
        Kind::Int => spare_numbers::int(gil, word),
        _ => spare_numbers::float(gil, f64::from_bits(word as u64)),
    }
}

#[inline]
fn renew(twin: HostRef, kind: Kind, word: i64) -> bool {
    match kind {
        Kind::Int => twin.renew_int(word),
        _ => twin.renew_float(f64::from_bits(word as u64)),
    }
}

/// A host number with the value of an exact one.
#[inline]
pub(crate) fn copy(mirror: Obj) -> Option<Res<Host>> {
    Some(match value_of(mirror)? {
        (Kind::Int, value) if is_small(value) => host!(PyLong_FromLong(value)),
        (kind, word) => make(mirror.gil(), kind, word),
    })
}

/// The twin of a mirror, if it is an exact number that has none yet.
#[inline(always)]
pub(crate) fn export(mirror: Obj) -> Option<Res<Host>> {
    match Cell::of(mirror) {
        Some(cell) => export_stored(cell),
        None => export_unlinked(mirror),
    }
}

/// The same, for a mirror that has no cell.
#[inline]
pub(crate) fn export_unlinked(mirror: Obj) -> Option<Res<Host>> {
    Some(match value_of(mirror)? {
        (Kind::Int, value) if is_small(value) => host!(PyLong_FromLong(value)),
        _ if linking::brief_twin(mirror).is_some() => keep_brief_twin(mirror),
        (Kind::Int, value) => export_int(mirror, value),
        (_, word) => export_float(mirror, word),
    })
}

#[cold]
fn keep_brief_twin(mirror: Obj) -> Res<Host> {
    Ok(HostRef::from(linking::link(mirror)?.twin().expect("linking keeps the twin")).own())
}

/// The same, for the mirror that is linked to `cell`.
#[inline(always)]
pub(crate) fn export_stored(cell: Cell) -> Option<Res<Host>> {
    Some(match cell.twin().is_none().then(|| value_of(cell.mirror()))?? {
        (Kind::Int, value) if is_small(value) => host!(PyLong_FromLong(value)),
        (Kind::Int, value) => pair_with_copy(cell, Kind::Int, value),
        (_, word) => pair_with_copy(cell, Kind::Float, word),
    })
}

/// Such an int is shared, and has its one mirror already.
#[inline]
fn is_small(value: i64) -> bool {
    number::SMALL_INTS.contains(&value)
}

#[inline(always)]
fn pair_with_copy(cell: Cell, kind: Kind, word: i64) -> Res<Host> {
    // Making a number runs no code, so the cell stays where it is.
    let twin = make(cell.gil(), kind, word)?;
    linking::pair_atom(cell, twin.twin())?;
    twin.clone().leak();
    Ok(twin)
}

#[inline(never)]
fn export_int(mirror: Obj, value: i64) -> Res<Host> {
    export_as(Kind::Int, mirror, value)
}

#[inline(never)]
fn export_float(mirror: Obj, word: i64) -> Res<Host> {
    export_as(Kind::Float, mirror, word)
}

#[inline(always)]
fn export_as(kind: Kind, mirror: Obj, word: i64) -> Res<Host> {
    let Some(dead) = reuse::next_dead(mirror.gil(), kind) else {
        return export_afresh(None, mirror, kind, word);
    };
    match dead.twin.map(HostRef::from) {
        Some(twin) if renew(twin, kind, word) && twins::replace_at_once(twin.twin(), mirror) => {
            let twin = twin.own();
            dead.yield_all(mirror, kind);
            Ok(twin)
        }
        _ => export_afresh(Some(dead.cell), mirror, kind, word),
    }
}

#[inline(never)]
fn export_afresh(dead: Option<Cell>, mirror: Obj, kind: Kind, word: i64) -> Res<Host> {
    pair_with_copy(link_over(dead, mirror, kind)?, kind, word)
}
