//! Writes past either end of a block.

use crate::check::books::blocks::{self, Block};
use crate::check::place::calls;
use crate::check::place::sites::{Place, Spot};
use crate::check::report::faults::{self, Kind};

/// Looks at a block that is about to be freed or resized at `place`. It needs no GIL.
///
/// # Safety
/// `entry` describes the block.
#[inline]
pub(crate) unsafe fn check(block: usize, entry: &Block, place: &dyn Fn() -> Place) {
    // SAFETY: promised by the caller.
    if let Some(offset) = entry.fence.and_then(|fence| unsafe { fence.mend(block, entry.size) }) {
        report(entry, offset, Some(calls::spot(place())));
    }
}

/// Looks at the blocks that are still in use.
pub(crate) fn search() {
    blocks::mend_all().iter().for_each(|(block, offset)| report(block, *offset, None));
}

#[cold]
fn report(block: &Block, offset: isize, found: Option<Spot>) {
    let note = match offset {
        ..0 => "the bytes before the block were written".into(),
        _ => format!("the block has {} bytes, and was written at offset {offset}", block.size),
    };
    faults::anywhere(Kind::Overrun, None, &[("allocated", block.origin()), ("found", found)], note);
}
