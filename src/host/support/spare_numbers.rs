//! Host ints and floats that have died, kept to be given new values.
//!
//! The host keeps a hundred of each for itself, which is too few for the items of a list.

use crate::host::cpython::{Host, Res, host};
use crate::object::hint::unlikely;
use crate::object::reuse::Kind;
use crate::object::{Gil, GilCell, Guarded};

const ROOM: usize = 2048;

#[derive(Guarded)]
struct Spares {
    numbers: [Option<Host>; ROOM],
    len: usize,
}

static INTS: GilCell<Spares> = GilCell::new(Spares::NONE);
static FLOATS: GilCell<Spares> = GilCell::new(Spares::NONE);

impl Spares {
    const NONE: Self = Self { numbers: [const { None }; ROOM], len: 0 };

    /// Gives the number back if there is no room.
    #[inline]
    fn push(&mut self, number: Host) -> Option<Host> {
        let Some(place) = self.numbers.get_mut(self.len) else { return Some(number) };
        self.len += 1;
        std::mem::forget(place.replace(number));
        None
    }

    #[inline]
    fn pop(&mut self) -> Option<Host> {
        let last = self.numbers.get_mut(self.len.wrapping_sub(1))?;
        self.len -= 1;
        last.take()
    }
}

/// Takes a reference to an int or a float whose other owners are about to let go.
#[inline]
pub(crate) fn keep(number: Host, kind: Kind) {
    let spares = if matches!(kind, Kind::Int) { &INTS } else { &FLOATS };
    drop(spares.with(number.gil(), |spares| spares.push(number)));
}

/// A spare that nobody else has, and that `renew` has given its value.
#[inline]
fn renewed(gil: Gil, spares: &GilCell<Spares>, renew: impl FnOnce(&Host) -> bool) -> Option<Host> {
    let spare = spares.with(gil, Spares::pop)?;
    if unlikely(spare.count() != 1 || !renew(&spare)) { None } else { Some(spare) }
}

/// A new int, of a value that the host does not share.
#[inline]
pub(crate) fn int(gil: Gil, value: i64) -> Res<Host> {
    renewed(gil, &INTS, |spare| spare.renew_int(value))
        .map_or_else(|| host!(PyLong_FromLong(value)), Ok)
}

#[inline]
pub(crate) fn float(gil: Gil, value: f64) -> Res<Host> {
    renewed(gil, &FLOATS, |spare| spare.renew_float(value))
        .map_or_else(|| host!(PyFloat_FromDouble(value)), Ok)
}

/// Frees them all, as the host's full collection does its own.
pub(crate) fn clear(gil: Gil) {
    for spares in [&INTS, &FLOATS] {
        while spares.with(gil, Spares::pop).is_some() {}
    }
}
