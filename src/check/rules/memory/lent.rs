//! A pointer into a bytearray that is used after the array has moved.
//!
//! The memory is the host's, and is soon used again. So a pointer counts as stale only if C can have
//! got no other to that address since.

use std::ops::Range;

use crate::check::books::blocks;
use crate::check::place::calls::{self, CallId};
use crate::check::place::sites::{Place, Spot};
use crate::check::report::faults::{self, Kind};
use crate::host::kinds::named::BYTE_ARRAY;
use crate::host::{HostRef, sys};
use crate::object::{Gil, GilCell, Guarded, Obj, cell};

#[derive(Clone, Guarded)]
struct Loan {
    array: Obj,
    data: Range<usize>,
    call: CallId,
    spot: Spot,
}

static LATEST: GilCell<Option<Loan>> = GilCell::new(None);

/// The data, with all the room that is allocated for it.
fn data_of(array: Obj) -> Option<Range<usize>> {
    let twin = HostRef::from(cell::twin_of(array).filter(|_| array.is_a(BYTE_ARRAY))?);
    // SAFETY: the twin is a bytearray.
    let fields = unsafe { &*twin.cast::<sys::PyByteArrayObject>() };
    Some(fields.ob_bytes as usize..fields.ob_bytes as usize + fields.ob_alloc as usize)
}

/// From `place` on, nothing keeps the data of this object where C knows it to be.
pub(crate) fn note(array: Obj, place: Place) {
    let (call, spot) = (calls::with(|call| call.id), calls::spot(place));
    LATEST.set(array.gil(), data_of(array).map(|data| Loan { array, data, call, spot }));
}

/// C gets a pointer to other memory.
pub(crate) fn clear(gil: Gil) {
    LATEST.set(gil, None);
}

pub(crate) fn forget(object: Obj) {
    LATEST.with(object.gil(), |latest| latest.take_if(|loan| loan.array == object));
}

/// C has the API read at `address`.
pub(crate) fn check(gil: Gil, address: usize, place: Place) {
    let is_stale = |loan: &mut Loan| {
        loan.data.contains(&address)
            && data_of(loan.array).is_some_and(|now| !now.contains(&address))
    };
    if let Some(loan) = LATEST.with(gil, |latest| latest.take_if(is_stale))
        && loan.call == calls::with(|call| call.id)
        && !blocks::any_covers(address)
    {
        let steps = [("read", Some(calls::spot(place))), ("last valid", Some(loan.spot))];
        let note = "the bytearray has been resized since, and its data has moved".into();
        faults::anywhere(Kind::UseAfterFree, Some(loan.array), &steps, note);
    }
}
