//! Cages: aligned blocks of memory, each headed by the marks and cards of its objects.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, AtomicUsize};

use super::object::Object;
use crate::heap::system::WORD;
use crate::heap::system::mapping::{HUGE_PAGE, Mapping};
use crate::heap::system::run::{Run, prefetch};

/// The size of an ordinary cage, and the alignment of every cage.
pub(in crate::heap) const CAGE_BYTES: usize = 1 << 20;
/// The bytes of an ordinary cage that objects can use.
pub(in crate::heap) const CAPACITY: usize = CAGE_BYTES - size_of::<Header>();
/// No bigger object shares a cage.
pub(in crate::heap) const MAX_SMALL_BYTES: usize = 128 << 10;
/// The items of a vector that one card stands for.
pub(in crate::heap) const CARD_ITEMS: usize = 8;

const CARD_BYTES: usize = CARD_ITEMS * WORD;
const CAGE_WORDS: usize = CAGE_BYTES / WORD;

/// The start of every cage. All zeroes is an empty ordinary cage.
///
/// Whoever holds the gray stack writes marks. Only the methods that `claim` may run in parallel.
#[repr(C, align(64))]
pub(in crate::heap) struct Header {
    /// The size of the one object of a large cage, or zero.
    large_bytes: AtomicUsize,
    /// The number of the heap that it belongs to, once it is in use.
    pub owner: AtomicUsize,
    /// The bytes that were marked when they were last counted.
    counted_bytes: AtomicUsize,
    /// Set while a collection copies out of the cage.
    condemned: AtomicBool,
    /// Whether any mark is set.
    has_marks: AtomicBool,
    cards: [AtomicU8; CAGE_BYTES / CARD_BYTES],
    /// A bit for each word. A black object has all its bits set, so a sweep finds the gaps
    /// without reading an object. One that found no room on a stack has only its header's. Clear
    /// outside a full collection, except in cages that wait to be swept.
    marks: [AtomicU64; CAGE_WORDS / 64],
}

impl Header {
    /// The header of the cage that holds `address`.
    ///
    /// # Safety
    /// `address` must lie in the first megabyte of a cage that outlives `'a`. The nursery has
    /// no header.
    #[inline]
    pub unsafe fn of<'a>(address: usize) -> &'a Self {
        // SAFETY: cages are aligned to their size, and begin with a header.
        unsafe { &*((address & !(CAGE_BYTES - 1)) as *const Self) }
    }

    fn base(&self) -> usize {
        std::ptr::from_ref(self) as usize
    }

    #[inline]
    pub fn is_large(&self) -> bool {
        self.large_bytes.load(Relaxed) != 0
    }

    #[inline]
    pub fn is_condemned(&self) -> bool {
        self.condemned.load(Relaxed)
    }

    pub fn set_condemned(&self, condemned: bool) {
        self.condemned.store(condemned, Relaxed);
    }

    pub fn has_marks(&self) -> bool {
        self.has_marks.load(Relaxed)
    }

    #[inline]
    pub fn is_marked(&self, object: Object) -> bool {
        self.has_bit(bit_of(object.address()))
    }

    #[inline(always)]
    pub fn prefetch_mark(&self, object: Object) {
        prefetch(self.marks[bit_of(object.address()) / 64].as_ptr() as usize);
    }

    #[inline]
    fn has_bit(&self, bit: usize) -> bool {
        self.marks[bit / 64].load(Relaxed) >> (bit % 64) & 1 != 0
    }

    /// Marks an object's header, and says whether it was unmarked.
    #[inline]
    pub fn mark(&self, object: Object) -> bool {
        let bit = bit_of(object.address());
        let fresh = !self.is_marked(object);
        if fresh {
            self.set_bits(bit / 64, 1 << (bit % 64));
        }
        fresh
    }

    /// Marks every word of a run that is not empty. Of a large object, only the start is marked.
    #[inline]
    pub fn mark_run(&self, run: Run) {
        let (first, words) = (bit_of(run.start), run.len() / WORD);
        if first % 64 + words <= 64 {
            self.set_bits(first / 64, u64::MAX >> (64 - words) << (first % 64));
        } else {
            self.mark_bits(first, first + if self.is_large() { 2 } else { words });
        }
    }

    fn mark_bits(&self, first: usize, end: usize) {
        masks(first, end).for_each(|(index, bits)| self.set_bits(index, bits));
    }

    /// Marks all of an object beside other threads, and says whether this one was the first.
    #[inline]
    pub fn claim(&self, object: Object, extent: Run) -> bool {
        let (first, words) = (bit_of(extent.start), extent.len() / WORD);
        if first % 64 + words <= 64 {
            let before = self.claim_bits(first / 64, u64::MAX >> (64 - words) << (first % 64));
            return before >> (bit_of(object.address()) % 64) & 1 == 0;
        }
        let is_first = self.claim_header(object);
        if is_first {
            let end = first + if self.is_large() { 2 } else { words };
            masks(first, end).for_each(|(index, bits)| _ = self.claim_bits(index, bits));
        }
        is_first
    }

    /// As [`Self::mark`], beside other threads.
    pub fn claim_header(&self, object: Object) -> bool {
        let bit = bit_of(object.address());
        self.claim_bits(bit / 64, 1 << (bit % 64)) >> (bit % 64) & 1 == 0
    }

    #[inline]
    fn claim_bits(&self, index: usize, bits: u64) -> u64 {
        let before = self.marks[index].fetch_or(bits, Relaxed);
        if before == 0 && !self.has_marks() {
            self.has_marks.store(true, Relaxed);
        }
        before
    }

    /// Clears the mark of an object's header.
    pub fn unmark(&self, object: Object) {
        let bit = bit_of(object.address());
        self.marks[bit / 64].fetch_and(!(1 << (bit % 64)), Relaxed);
    }

    /// Whether only the header of an object is marked. One of a single word is never gray.
    pub fn is_gray(&self, object: Object, extent: Run) -> bool {
        let other = if extent.start < object.address() { extent.start } else { extent.end - WORD };
        self.is_marked(object) && !self.has_bit(bit_of(other))
    }

    #[inline]
    fn set_bits(&self, index: usize, bits: u64) {
        let word = &self.marks[index];
        let before = word.load(Relaxed);
        word.store(before | bits, Relaxed);
        // Every cage's flag competes for one cache set, so touch it rarely.
        if before == 0 {
            self.has_marks.store(true, Relaxed);
        }
    }

    pub fn clear_marks(&self) {
        let used = if self.is_large() { FIRST_BIT / 64 + 2 } else { self.marks.len() };
        self.marks[FIRST_BIT / 64..used].iter().for_each(|word| word.store(0, Relaxed));
        self.has_marks.store(false, Relaxed);
    }

    /// Counts the marks of an ordinary cage, for [`Self::counted_bytes`].
    pub fn count_marks(&self) {
        let words: u32 = self.marks.iter().map(|bits| bits.load(Relaxed).count_ones()).sum();
        self.counted_bytes.store(words as usize * WORD, Relaxed);
    }

    pub fn counted_bytes(&self) -> usize {
        self.counted_bytes.load(Relaxed)
    }

    /// The longest runs of marked words in an ordinary cage, or of unmarked ones.
    pub fn runs(&self, are_marked: bool) -> impl Iterator<Item = Run> {
        let (mut bit, wanted) = (FIRST_BIT, if are_marked { u64::MAX } else { 0 });
        std::iter::from_fn(move || {
            let start = self.next_bit(bit, !wanted);
            bit = self.next_bit(start, wanted);
            let run = Run { start: self.base() + start * WORD, end: self.base() + bit * WORD };
            (start < bit).then_some(run)
        })
    }

    /// The first bit from `bit` on that differs from those of `skipped`.
    fn next_bit(&self, mut bit: usize, skipped: u64) -> usize {
        while bit < CAGE_WORDS {
            let found = (self.marks[bit / 64].load(Relaxed) ^ skipped) >> (bit % 64);
            if found != 0 {
                return bit + found.trailing_zeros() as usize;
            }
            bit = (bit | 63) + 1;
        }
        CAGE_WORDS
    }

    /// A card of a vector in this cage. A vector has a card for every *whole* [`CARD_ITEMS`]
    /// items, which keeps neighbours from sharing one.
    ///
    /// # Safety
    /// `card` must be one of the vector's.
    #[inline]
    pub unsafe fn card(&self, vector: Object, card: usize) -> &AtomicU8 {
        match self.large_bytes.load(Relaxed) {
            0 => &self.cards[vector.address() % CAGE_BYTES / CARD_BYTES + card],
            // SAFETY: `Cage::large` maps the cards right after the object.
            bytes => unsafe {
                AtomicU8::from_ptr((self.base() + size_of::<Self>() + bytes + card) as *mut u8)
            },
        }
    }
}

const FIRST_BIT: usize = size_of::<Header>() / WORD;

#[inline]
fn bit_of(address: usize) -> usize {
    address % CAGE_BYTES / WORD
}

/// The words of marks that a range of bits lies in, and its part of each.
fn masks(mut bit: usize, end: usize) -> impl Iterator<Item = (usize, u64)> {
    std::iter::from_fn(move || {
        let (at, count) = (bit, (64 - bit % 64).min(end - bit));
        bit += count;
        (count > 0).then(|| (at / 64, u64::MAX >> (64 - count) << (at % 64)))
    })
}

/// Owns the memory of a cage.
pub(in crate::heap) struct Cage(Mapping);

impl Cage {
    /// An ordinary cage in [`CAGE_BYTES`] of fresh, aligned memory, which stays untouched.
    pub fn new(mapping: Mapping) -> Self {
        debug_assert_eq!((mapping.run().start % CAGE_BYTES, mapping.run().len()), (0, CAGE_BYTES));
        Self(mapping)
    }

    /// A zeroed cage for one object of `bytes`, if the system has `slack` bytes more.
    pub fn large(bytes: usize, slack: usize) -> Option<Self> {
        let total = bytes.checked_add(size_of::<Header>() + bytes / CARD_BYTES)?;
        let cage = Self(Mapping::leaving(slack, total, CAGE_BYTES)?);
        if bytes >= 4 * HUGE_PAGE {
            cage.0.prefer_huge_pages();
        }
        cage.header().large_bytes.store(bytes, Relaxed);
        Some(cage)
    }

    /// Fits a large cage that is still empty to a smaller object. False if it is too small.
    pub fn shrink_to(&self, bytes: usize) -> bool {
        self.header().large_bytes.fetch_min(bytes, Relaxed) >= bytes
    }

    pub fn header(&self) -> &Header {
        // SAFETY: the mapping is a cage, and lives as long as `self`.
        unsafe { Header::of(self.0.run().start) }
    }

    /// Where the objects go.
    pub fn contents(&self) -> Run {
        let start = self.0.run().start + size_of::<Header>();
        let large_bytes = self.header().large_bytes.load(Relaxed);
        Run { start, end: start + if large_bytes == 0 { CAPACITY } else { large_bytes } }
    }
}
