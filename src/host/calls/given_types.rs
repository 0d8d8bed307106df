//! Types that C was given as arguments, and so may have written to.

use crate::object::{Gil, GilCell, Obj};

static AMEND: GilCell<Option<fn(Obj)>> = GilCell::new(None);

/// Names the function that carries such writes to the twin, which the layer above supplies.
pub(crate) fn install(gil: Gil, amend: fn(Obj)) {
    AMEND.set(gil, Some(amend));
}

pub(crate) fn take_back(ty: Obj) {
    AMEND.get(ty.gil()).inspect(|amend| amend(ty));
}
