//! A word of our own for each host object, found from its address with no hashing.
//!
//! It is a two-level table over the address space, like a page table. Objects that are close in
//! the host's heap have their words close together, and only pages that are written take memory.
//! Both levels are small, since all of them counts against a limit on address space. So regions
//! that are far apart may share a place in the top level. All but the newest are then found by a search.

use std::ptr::{NonNull, null_mut};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Acquire;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::heap::OutOfMemory;
use crate::object::handle::Guarded;
use crate::object::handle::hint::unlikely;
use crate::object::memory::{Alloc, system};

/// No two objects start within the same 16 bytes.
const GRAIN: usize = 16;
/// The addresses that a leaf covers.
const REGION: usize = 4 << 20;
const PLACES: usize = 1 << 16;

type Leaf = [usize; REGION / GRAIN];

/// Keeps the regions as they are. Their words may still change.
fn lock_regions() -> MutexGuard<'static, ()> {
    static REGIONS: Mutex<()> = Mutex::new(());
    REGIONS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What tells an address's region from all others. It is never zero.
#[inline]
fn tag_of(address: usize) -> usize {
    !address / REGION
}

#[derive(Clone)]
struct Region {
    tag: usize,
    leaf: *mut Leaf,
}

/// For each place, the region that was last put there. The two arrays make a look-up shortest.
#[repr(C)]
pub(crate) struct AddressTable {
    /// Zero where there is none.
    tags: [usize; PLACES],
    /// Where its leaf would start if it covered all addresses from zero on.
    origins: [*mut usize; PLACES],
    /// The regions that have lost their places, by tag.
    displaced: Vec<Region>,
}

// SAFETY: it owns plain memory.
unsafe impl Guarded for AddressTable {}

impl Region {
    /// Its leaf reads as zero until it is written.
    fn around(address: usize) -> Alloc<Self> {
        let leaf = system::map(0, size_of::<Leaf>()).ok_or(OutOfMemory)? as *mut Leaf;
        // SAFETY: the advice changes no content. It keeps one written word from costing a huge page.
        unsafe { libc::madvise(leaf.cast(), size_of::<Leaf>(), libc::MADV_NOHUGEPAGE) };
        Ok(Self { tag: tag_of(address), leaf })
    }

    /// How many words lie before its first, for a region with this tag.
    fn words_before(tag: usize) -> usize {
        !(tag * REGION) / REGION * (REGION / GRAIN)
    }

    fn origin(&self) -> *mut usize {
        self.leaf.cast::<usize>().wrapping_sub(Self::words_before(self.tag))
    }

    fn words<'a>(&self) -> &'a Leaf {
        // SAFETY: a region's leaf is mapped until the table drops the region.
        unsafe { &*self.leaf }
    }

    /// Unmaps its leaf if no word of that is set. The region must then be dropped.
    fn give_back(&self) -> bool {
        static BLANK: [usize; 512] = [0; 512];
        self.words().chunks(BLANK.len()).all(|part| part == BLANK)
            // SAFETY: a region owns its leaf.
            && unsafe { system::unmap(self.leaf as usize, size_of::<Leaf>()) }
    }
}

impl AddressTable {
    pub(crate) const fn new() -> Self {
        Self { tags: [0; PLACES], origins: [null_mut(); PLACES], displaced: Vec::new() }
    }

    fn region_at(&self, place: usize) -> Option<Region> {
        let tag = Some(self.tags[place]).filter(|tag| *tag != 0)?;
        Some(Region {
            tag,
            leaf: self.origins[place].wrapping_add(Region::words_before(tag)).cast(),
        })
    }

    /// The word for an address, unless none near it was made.
    #[inline]
    pub(crate) fn word(&mut self, address: usize) -> Option<&mut usize> {
        let other = || (!self.displaced.is_empty()).then(|| self.displaced_place(address))?;
        let place = self.place_of(address).or_else(other);
        // SAFETY: the word is in a mapped leaf, and the table owns it.
        unsafe { place.map(|mut word| word.as_mut()) }
    }

    /// The same, unless its region is displaced.
    #[inline]
    pub(crate) fn word_at_once(&mut self, address: usize) -> Option<&mut usize> {
        // SAFETY: as above.
        unsafe { self.place_of(address).map(|mut word| word.as_mut()) }
    }

    /// The value of the word for an address, or zero, unless its region may be displaced.
    #[inline]
    pub(crate) fn value_at_once(&mut self, address: usize) -> Option<usize> {
        self.word_at_once(address).copied().or_else(|| self.displaced.is_empty().then_some(0))
    }

    #[inline]
    fn place_of(&self, address: usize) -> Option<NonNull<usize>> {
        let tag = tag_of(address);
        if unlikely(self.tags[tag % PLACES] != tag) {
            return None;
        }
        // SAFETY: the word is in the region's leaf, which is not at null.
        Some(unsafe {
            NonNull::new_unchecked(self.origins[tag % PLACES].wrapping_add(address / GRAIN))
        })
    }

    #[cold]
    fn displaced_place(&self, address: usize) -> Option<NonNull<usize>> {
        let index = self.displaced.binary_search_by_key(&tag_of(address), |one| one.tag).ok()?;
        NonNull::new(self.displaced[index].origin().wrapping_add(address / GRAIN))
    }

    /// The word for an address, or zero, while another thread may be using the table.
    ///
    /// # Safety
    /// The table is live.
    pub(crate) unsafe fn read_unlocked(table: *const Self, address: usize) -> usize {
        let _steady = lock_regions();
        // SAFETY: the table's own fields change only under that lock, and the word is in a leaf.
        unsafe {
            let place = (*table).place_of(address).or_else(|| (*table).displaced_place(address));
            place.map_or(0, |place| AtomicUsize::from_ptr(place.as_ptr()).load(Acquire))
        }
    }

    /// Sets the word for an address.
    #[inline]
    pub(crate) fn set(&mut self, address: usize, value: usize) -> Alloc<()> {
        match self.word_at_once(address) {
            Some(word) => *word = value,
            None => return self.set_slowly(address, value),
        }
        Ok(())
    }

    #[cold]
    fn set_slowly(&mut self, address: usize, value: usize) -> Alloc<()> {
        if self.word(address).is_none() {
            let _changing = lock_regions();
            self.displaced.try_reserve(1).map_err(|_| OutOfMemory)?;
            let (new, place) = (Region::around(address)?, tag_of(address) % PLACES);
            if let Some(old) = self.region_at(place) {
                self.displaced.insert(self.displaced.partition_point(|one| one.tag < old.tag), old);
            }
            (self.tags[place], self.origins[place]) = (new.tag, new.origin());
        }
        self.word(address).map(|word| *word = value).ok_or(OutOfMemory)
    }

    /// Every word that is set, after the address that it is for.
    pub(crate) fn words(&self) -> impl Iterator<Item = (usize, usize)> {
        let placed = (0..PLACES).filter_map(|place| self.region_at(place));
        placed.chain(self.displaced.iter().cloned()).flat_map(|region| {
            let addresses = (Region::words_before(region.tag)..).map(|word| word * GRAIN);
            addresses.zip(region.words().iter().copied()).filter(|(_, word)| *word != 0)
        })
    }

    /// Returns the empty leaves to the system.
    pub(crate) fn trim(&mut self) {
        let _changing = lock_regions();
        self.displaced.retain(|region| !region.give_back());
        for place in 0..PLACES {
            if self.region_at(place).is_some_and(|region| region.give_back()) {
                self.tags[place] = 0;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regions_that_share_a_place_keep_their_own_words() {
        // It takes half of a test's stack, and an unoptimised call of `new` would copy it.
        let mut table = const { AddressTable::new() };
        let addresses = [3, 0, 2, 1].map(|turn| turn * REGION * PLACES + REGION - GRAIN);
        addresses.iter().for_each(|address| table.set(*address, address + 1).unwrap());
        assert!(addresses.iter().all(|at| table.word(*at).copied() == Some(at + 1)));
        assert_eq!(table.word(REGION), None);
        for address in [addresses[1], addresses[3]] {
            table.set(address, 0).unwrap();
        }
        table.trim();
        assert_eq!(addresses.map(|at| table.word(at).is_some()), [true, false, true, false]);
        assert_eq!(table.words().filter(|(at, word)| at + 1 == *word).count(), 2);
    }
}
