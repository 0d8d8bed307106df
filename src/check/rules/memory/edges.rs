//! Writes past either end of a block, and the API's reads past its end.

use std::ops::Range;

use crate::check::books::blocks::{self, Block, Family};
use crate::check::place::calls;
use crate::check::place::sites::{Place, Spot};
use crate::check::report::faults::{self, Kind};
use crate::host::cpython::locking;
use crate::object::{Obj, dying};

/// Looks at a block that is about to be freed or resized at `place`. It needs no GIL.
///
/// # Safety
/// `entry` describes the block.
#[inline]
pub(crate) unsafe fn check(block: usize, entry: &Block, place: &dyn Fn() -> Place) {
    // SAFETY: promised by the caller.
    if let Some(offset) = entry.fence.and_then(|fence| unsafe { fence.mend(block, entry.size) }) {
        report(block, entry, offset, Some(calls::spot(place())));
    }
}

/// C has the API read this range at `place`.
pub(crate) fn check_read(range: Range<usize>, place: Place) {
    // The C library may have freed a block unseen, and then its fence is gone.
    // SAFETY: C has the API read the fence too.
    let is_past = |(start, block): &(usize, Block)| unsafe {
        block.family.is_some_and(|family| family != Family::Lent)
            && range.end > start + block.size
            && block.fence.is_some_and(|fence| fence.stands(*start, block.size))
    };
    if let Some((start, block)) = blocks::around(range.start).filter(is_past) {
        let note = format!(
            "the block has {} bytes, and is read up to offset {}",
            block.size,
            range.end - start
        );
        let steps = [("read", Some(calls::spot(place))), ("allocated", block.origin())];
        faults::anywhere(Kind::Overrun, None, &steps, note);
    }
}

/// Looks at the blocks that are still in use.
pub(crate) fn search() {
    blocks::mend_all()
        .iter()
        .for_each(|(start, block, offset)| report(*start, block, *offset, None));
}

#[cold]
fn report(start: usize, block: &Block, offset: isize, found: Option<Spot>) {
    let note = match offset {
        ..0 => "the bytes before the block were written".into(),
        _ => format!("the block has {} bytes, and was written at offset {offset}", block.size),
    };
    // SAFETY: it is only compared, until it is known to be an object.
    let instance = locking::held()
        .and_then(|_| unsafe { Obj::new(start as *mut u8) })
        .filter(|it| dying::is_dying(*it));
    faults::anywhere(
        Kind::Overrun,
        instance,
        &[("allocated", block.origin()), ("found", found)],
        note,
    );
}
