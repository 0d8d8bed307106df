//! The short strings that C interned last. A parser interns the same few keys again and again.

use super::text::Text;
use crate::object::handle::{Gil, GilCell, Own, observer};

const SLOT_BITS: u32 = 9;
const LONGEST: usize = 64;

static INTERNED: GilCell<[Option<Own>; 1 << SLOT_BITS]> =
    GilCell::new([const { None }; 1 << SLOT_BITS]);

/// The slot for a string's content. Only speed depends on how well this spreads them.
#[inline]
fn slot(text: Text) -> Option<usize> {
    let data = Some(text.raw()).filter(|data| data.len() <= LONGEST)?;
    let ends = match data.first_chunk().zip(data.last_chunk()) {
        Some((first, last)) => {
            u64::from(u32::from_ne_bytes(*first)) << 32 | u64::from(u32::from_ne_bytes(*last))
        }
        None => data.iter().fold(0, |all, byte| all << 8 | u64::from(*byte)),
    };
    let hash = (ends ^ (data.len() as u64) << 24).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    Some((hash >> (u64::BITS - SLOT_BITS)) as usize)
}

/// The interned string that equals `text`, if it is among them.
#[inline]
pub(crate) fn find(text: Text) -> Option<Own> {
    let slot = slot(text)?;
    let is_equal = |known: &&Own| Text::of(***known).is_some_and(|known| known.equals(text));
    INTERNED.with(text.gil(), |all| all[slot].as_ref().filter(is_equal).cloned())
}

pub(crate) fn remember(interned: Text) {
    // To the checker, a count that nobody owns would excuse an over-release.
    if let Some(slot) = slot(interned).filter(|_| !observer::is_on()) {
        drop(INTERNED.with(interned.gil(), |all| all[slot].replace(interned.obj().own())));
    }
}

/// Lets go of them all, so that a collection can free those that nobody else has.
pub(crate) fn forget(gil: Gil) {
    INTERNED.with(gil, |all| all.fill(None));
}
