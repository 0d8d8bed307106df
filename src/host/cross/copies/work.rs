//! How much comparing the copies have cost.

use crate::object::{Gil, GilCell};

static SLOTS_COMPARED: GilCell<u64> = GilCell::new(0);

#[inline]
pub(crate) fn count(gil: Gil, slots: usize) {
    SLOTS_COMPARED.with(gil, |total| *total += slots as u64);
}

pub(crate) fn slots_compared(gil: Gil) -> u64 {
    SLOTS_COMPARED.get(gil)
}
