//! Numbers that C only shows to the host for the length of one call.
//!
//! Such a *brief* twin is in the table, but the mirror is linked only if the host keeps the twin, or
//! either of them crosses again meanwhile. Most calls do neither, and the number stays a plain temporary.

use super::{door, number_pairs, twinning};
use crate::host::cpython::{Host, HostRef, Res, error};
use crate::host::support::spare_numbers;
use crate::object::cell::Cell;
use crate::object::reuse::Kind;
use crate::object::{Obj, Own, linking, number, statics, twins};

/// The twin of an argument.
pub(crate) struct BriefTwin {
    twin: Host,
    /// Set if the two were not paired. It owns a count.
    unpaired: Option<Obj>,
}

impl BriefTwin {
    #[inline]
    pub(crate) fn new(mirror: Obj) -> Res<Self> {
        match twinning::ready(mirror) {
            Some(twin) => Ok(Self { twin: twin.own(), unpaired: None }),
            None => Self::of_other(mirror),
        }
    }

    #[inline(never)]
    fn of_other(mirror: Obj) -> Res<Self> {
        // A NaN is hashed by its address, so its twin must last.
        if mirror.is_number()
            && Cell::of(mirror).is_none()
            && linking::brief_twin(mirror).is_none()
            && !(mirror.is(statics::FLOAT) && number::float_value(mirror).is_some_and(f64::is_nan))
        {
            return Self::of_number(mirror);
        }
        Ok(Self { twin: door::to_host(mirror)?, unpaired: None })
    }

    #[inline]
    fn of_number(mirror: Obj) -> Res<Self> {
        let twin = number_pairs::copy(mirror).unwrap_or_else(|| error::bad_call("a number"))?;
        // A small int is shared, and has its one mirror already.
        if twin.count() != 1 {
            return Ok(Self { twin, unpaired: None });
        }
        twins::insert(twin.twin(), mirror, false)?;
        linking::set_brief_twin(mirror, Some(twin.twin()));
        Ok(Self { twin, unpaired: Some(mirror.own().leak()) })
    }

    #[inline]
    pub(crate) fn twin(&self) -> HostRef {
        *self.twin
    }
}

impl Drop for BriefTwin {
    #[inline]
    fn drop(&mut self) {
        if let Some(mirror) = self.unpaired {
            // SAFETY: the field owns a count.
            part(unsafe { mirror.assume_owned() }, *self.twin);
        }
    }
}

#[inline(never)]
fn part(mirror: Own, twin: HostRef) {
    // With the heap full the two stay strangers, which only their addresses can show.
    if twin.count() != 1 && linking::link(*mirror).is_ok() {
        return;
    }
    twins::remove(twin.twin());
    linking::set_brief_twin(*mirror, None);
    spare_numbers::keep(twin.own(), if mirror.is(statics::INT) { Kind::Int } else { Kind::Float });
}
