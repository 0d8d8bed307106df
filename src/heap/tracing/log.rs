//! The log of the write barrier.
//!
//! One log serves both generations and concurrent marking. It lists the old objects (or the cards
//! of long vectors) that were given a young reference, or any reference during a marking. The next
//! pause scans them: young targets are promoted and old ones are shaded.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::heap::memory::cage::{CARD_ITEMS, Header};
use crate::heap::memory::object::{Object, WATCHED, WHOLE, update_slots};
use crate::heap::system::WORD;
use crate::heap::system::run::prefetch;

const LEAST_WITH_CARDS: usize = 32;

/// An entry in the log: a whole object, or one card of a vector or a slice that has cards.
#[derive(Clone, Copy)]
pub(in crate::heap) struct Logged {
    pub object: Object,
    pub card: usize,
}

/// How many cards an object has. Short vectors and records have none, and are logged whole.
///
/// # Safety
/// `object` must be current.
#[inline]
pub(in crate::heap) unsafe fn cards_of(object: Object) -> usize {
    // SAFETY: the caller's promise.
    let len = unsafe { if object.key().has_traced_items() { object.len() } else { 0 } };
    if len < LEAST_WITH_CARDS { 0 } else { len / CARD_ITEMS }
}

#[allow(unsafe_op_in_unsafe_fn)] // Logged objects are old, so they stay put until the next pause.
impl Logged {
    /// The words that the entry stands for. The last card takes in the odd ones.
    unsafe fn words(self) -> Range<usize> {
        let (start, is_last) = (self.card * CARD_ITEMS, self.card + 1 >= cards_of(self.object));
        start..if is_last { WHOLE.end } else { start + CARD_ITEMS }
    }

    /// The slots among them.
    ///
    /// # Safety
    /// The entry must have been made since the last pause.
    pub unsafe fn slots<'a>(self) -> &'a [AtomicUsize] {
        let (slots, words) = (self.object.slots(), self.words());
        &slots[words.start.min(slots.len())..words.end.min(slots.len())]
    }

    /// Replaces each object that may have been stored by what `f` gives.
    ///
    /// # Safety
    /// As for [`Self::slots`], with the world stopped.
    #[inline(always)]
    pub unsafe fn update(self, mut f: impl FnMut(Object) -> Object) {
        update_slots(self.slots(), &mut f);
        self.object.update_in_value(Some(self.words()), f);
    }

    /// Starts loading the words that the entry stands for.
    #[inline(always)]
    pub fn prefetch(self) {
        let start = self.object.address() + self.card * CARD_ITEMS * WORD;
        prefetch(start + WORD);
        prefetch(start + CARD_ITEMS * WORD);
    }

    /// Makes the next store to those slots log them again.
    ///
    /// # Safety
    /// As for [`Self::slots`], with the world stopped.
    pub unsafe fn rearm(self) {
        if cards_of(self.object) == 0 {
            self.object.set_flag(WATCHED, true);
        } else {
            Header::of(self.object.address()).card(self.object, self.card).store(0, Relaxed);
        }
    }
}
