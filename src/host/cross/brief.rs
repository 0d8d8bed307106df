//! Numbers that C only shows to the host for the length of one call.
//!
//! Such a *brief* twin is in the table, but the mirror is linked only if the host keeps the twin or
//! hands it back. Most calls do neither, and the number stays a plain temporary.

use super::pairing::pair;
use super::{door, late, number_pairs};
use crate::host::cpython::{Host, HostRef, Res, error};
use crate::host::support::spare_numbers;
use crate::object::cell::{self, Cell};
use crate::object::reuse::Kind;
use crate::object::{Obj, number, statics, twins};

/// The twin of an argument. The caller holds the mirror until this is dropped.
pub(crate) struct BriefTwin {
    twin: Host,
    /// Set if the two are not paired.
    unpaired: Option<Obj>,
}

impl BriefTwin {
    #[inline(always)]
    pub(crate) fn new(mirror: Obj) -> Res<Self> {
        // A NaN is hashed by its address, so its twin must last.
        if mirror.is_number()
            && Cell::of(mirror).is_none()
            && !(mirror.is(statics::FLOAT) && number::float_value(mirror).is_some_and(f64::is_nan))
        {
            return Self::of_number(mirror);
        }
        Ok(Self { twin: door::to_host(mirror)?, unpaired: None })
    }

    #[inline(always)]
    fn of_number(mirror: Obj) -> Res<Self> {
        let twin = number_pairs::copy(mirror).unwrap_or_else(|| error::bad_call("a number"))?;
        // A small int is shared, and has its one mirror already.
        let unpaired = (twin.count() == 1).then_some(mirror);
        unpaired.map(|mirror| twins::insert(twin.twin(), mirror, true)).transpose()?;
        Ok(Self { twin, unpaired })
    }

    #[inline(always)]
    pub(crate) fn twin(&self) -> HostRef {
        *self.twin
    }
}

impl Drop for BriefTwin {
    #[inline(always)]
    fn drop(&mut self) {
        match self.unpaired {
            Some(mirror) if self.twin.count() == 1 => {
                twins::remove(self.twin.twin());
                spare_numbers::keep(
                    self.twin.clone(),
                    if mirror.is(statics::INT) { Kind::Int } else { Kind::Float },
                );
            }
            Some(mirror) => end_of_kept(mirror, *self.twin),
            None => late::after_host(self.twin.gil()),
        }
    }
}

#[inline(never)]
fn end_of_kept(mirror: Obj, twin: HostRef) {
    if twins::find_ready(twin.twin()) == Err(mirror) {
        // With the heap full the two stay strangers, which only their addresses can show.
        error::shielded(|| make_permanent(mirror, twin).is_ok());
    }
}

/// Pairs a brief twin with its mirror, unless that has got another twin meanwhile.
pub(crate) fn make_permanent(mirror: Obj, twin: HostRef) -> Res<Option<Obj>> {
    twins::remove(twin.twin());
    cell::twin_of(mirror).is_none().then(|| pair(mirror, twin).map(|()| mirror)).transpose()
}
