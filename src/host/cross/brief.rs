//! Numbers that C only shows to the host for the length of one call.
//!
//! Such a twin is in the table, but the mirror is linked only if the host keeps the twin or
//! hands it back. Most calls do neither, and the number stays a plain temporary.

use crate::host::inbound::pair;
use crate::host::{Host, HostRef, Res, error, outbound, to_host};
use crate::object::cell::{self, Cell};
use crate::object::{Obj, number, twins};

/// The twin of an argument. The caller holds the mirror until this is dropped.
pub(crate) struct Loan {
    twin: Host,
    /// Set if the two are not paired.
    lender: Option<Obj>,
}

impl Loan {
    #[inline(always)]
    pub(crate) fn new(mirror: Obj) -> Res<Self> {
        if number::is_exact(mirror) && Cell::of(mirror).is_none() {
            return Self::of_number(mirror);
        }
        Ok(Self { twin: to_host(mirror)?, lender: None })
    }

    #[inline]
    fn of_number(mirror: Obj) -> Res<Self> {
        let twin = outbound::atom(mirror, true)?.map_or_else(|| error::bad_call("a number"), Ok)?;
        // A small int is shared, and has its one mirror already.
        let lender = (twin.count() == 1).then_some(mirror);
        lender.map(|mirror| twins::insert(twin.twin(), mirror, true)).transpose()?;
        Ok(Self { twin, lender })
    }

    #[inline(always)]
    pub(crate) fn twin(&self) -> HostRef {
        *self.twin
    }
}

impl Drop for Loan {
    #[inline(always)]
    fn drop(&mut self) {
        match self.lender {
            Some(_) if self.twin.count() == 1 => twins::remove(self.twin.twin()),
            Some(mirror) => end_of_kept(mirror, *self.twin),
            None => {}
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

/// Pairs a twin that is on loan with its mirror, unless that has got another twin meanwhile.
pub(crate) fn make_permanent(mirror: Obj, twin: HostRef) -> Res<Option<Obj>> {
    twins::remove(twin.twin());
    cell::twin_of(mirror).is_none().then(|| pair(mirror, twin).map(|()| mirror)).transpose()
}
