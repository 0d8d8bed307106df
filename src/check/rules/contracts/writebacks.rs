//! NumPy's temporary copies of arrays, which C must write back or discard before it releases them.

use hashbrown::HashMap;

use crate::check::books::ledger;
use crate::check::place::calls;
use crate::check::place::sites::{Place, Site};
use crate::check::report::faults::{self, Kind};
use crate::numpy;
use crate::object::{GilCell, Obj};

static COPIES: GilCell<Option<HashMap<Obj, Option<Site>>>> = GilCell::new(None);

/// C has got an array at `place`, which may be such a copy.
pub(crate) fn note(array: Obj, place: Place) {
    if numpy::awaits_writeback(array) {
        let site = calls::site(array.gil(), place);
        COPIES.with_default(array.gil(), |all| _ = all.entry(array).or_insert(site));
    }
}

/// The object is being freed.
pub(crate) fn forget(object: Obj) {
    let gil = object.gil();
    let Some(made) = COPIES.with(gil, |all| all.as_mut()?.remove(&object)) else { return };
    let released = ledger::read(object, |account| account.last_released).flatten();
    if released.is_some() && numpy::awaits_writeback(object) {
        let note = "PyArray_ResolveWritebackIfCopy or PyArray_DiscardWritebackIfCopy must come before the last release";
        let steps = [("called", made), (faults::giving(released), released)];
        faults::explain(gil, Kind::Unpaired, None, &steps, 1, Some(note.into()));
    }
}
