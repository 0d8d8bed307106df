//! Giving memory back to a process that is under a limit on its address space.

use crate::host::cpython::{error, exception};
use crate::object::memory::{self, reserve, shortage};
use crate::object::{Gil, twins, world};

/// Notes that a call into C has failed, perhaps for want of memory.
#[cold]
pub(crate) fn note_failure(gil: Gil) {
    if error::occurred() == Some(exception!(PyExc_MemoryError)) {
        shortage::begin(gil);
    }
}

/// Returns to the system what collections have emptied, if it may be needed there.
pub(super) fn give_back(gil: Gil) {
    if shortage::is_limited() {
        memory::trim_pools(gil);
        twins::trim(gil);
        reserve::fit(world::with(gil, |world| {
            world.links.shrink_to_fit();
            world.link_count()
        }));
    }
    shortage::end_if_over(gil);
}
