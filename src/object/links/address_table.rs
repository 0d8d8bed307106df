//! A word of our own for each host object, found from its address with no hashing.
//!
//! It is a two-level table over the address space, like a page table. Objects that are close in
//! the host's heap have their words close together, and only pages that are written take memory.
//! Both levels are small, since all of them counts against a limit on address space. So regions
//! that are far apart may share a place in the top level, where they form a chain.

use std::ptr::null_mut;

use crate::heap::OutOfMemory;
use crate::object::handle::Guarded;
use crate::object::memory::{Alloc, system};

/// No two objects start within the same 16 bytes.
const GRAIN: usize = 16;
/// The addresses that a leaf covers.
const REGION: usize = 4 << 20;
const PLACES: usize = 1 << 14;

type Leaf = [usize; REGION / GRAIN];

#[repr(align(32))]
struct Region {
    /// Its last address, or zero if this is no region.
    last: usize,
    leaf: *mut Leaf,
    next: Option<Box<Region>>,
}

pub(crate) struct AddressTable([Region; PLACES]);

// SAFETY: it owns plain memory.
unsafe impl Guarded for AddressTable {}

impl Region {
    const NONE: Self = Self { last: 0, leaf: null_mut(), next: None };

    /// Its leaf reads as zero until it is written.
    fn around(address: usize) -> Alloc<Self> {
        let leaf = system::map(0, size_of::<Leaf>()).ok_or(OutOfMemory)? as *mut Leaf;
        // SAFETY: the advice changes no content. It keeps one written word from costing a huge page.
        unsafe { libc::madvise(leaf.cast(), size_of::<Leaf>(), libc::MADV_NOHUGEPAGE) };
        Ok(Self { last: address | (REGION - 1), leaf, next: None })
    }

    #[cold]
    fn search_chain(&self, last: usize) -> Option<*mut Leaf> {
        let mut chain = std::iter::successors(self.next.as_deref(), |one| one.next.as_deref());
        chain.find(|region| region.last == last).map(|region| region.leaf)
    }

    /// Drops from the chain each region that has no word set.
    fn trim(&mut self) {
        static BLANK: [usize; 512] = [0; 512];
        if let Some(next) = &mut self.next {
            next.trim();
        }
        self.next.take_if(|next| next.last == 0);
        // SAFETY: a region owns its leaf, and is replaced if that is unmapped.
        let is_gone = unsafe {
            self.leaf
                .as_ref()
                .is_some_and(|leaf| leaf.chunks(BLANK.len()).all(|part| part == BLANK))
                && system::unmap(self.leaf as usize, size_of::<Leaf>())
        };
        if is_gone {
            *self = self.next.take().map_or(Self::NONE, |next| *next);
        }
    }
}

impl AddressTable {
    pub(crate) const fn new() -> Self {
        Self([Region::NONE; PLACES])
    }

    /// The word for an address, unless none near it was made.
    #[inline(always)]
    pub(crate) fn word(&mut self, address: usize) -> Option<&mut usize> {
        let (first, last) = (&self.0[address / REGION % PLACES], address | (REGION - 1));
        let leaf = if first.last == last { first.leaf } else { first.search_chain(last)? };
        // SAFETY: only a region that is none has no leaf, and no address ends at zero.
        unsafe { std::hint::assert_unchecked(!leaf.is_null()) };
        // SAFETY: a region's leaf is mapped, and the table owns it.
        Some(unsafe { &mut (*leaf)[address % REGION / GRAIN] })
    }

    /// The word for an address that has none yet.
    #[cold]
    pub(crate) fn make_word(&mut self, address: usize) -> Alloc<&mut usize> {
        let first = &mut self.0[address / REGION % PLACES];
        let earlier = std::mem::replace(first, Region::around(address)?);
        first.next = (earlier.last != 0).then(|| Box::new(earlier));
        self.word(address).ok_or(OutOfMemory)
    }

    /// Every word that is set.
    pub(crate) fn words(&self) -> impl Iterator<Item = usize> {
        let chain = |first| std::iter::successors(Some(first), |one: &&Region| one.next.as_deref());
        // SAFETY: a region's leaf is null or mapped, and the table owns it.
        let leaves = self.0.iter().flat_map(chain).filter_map(|one| unsafe { one.leaf.as_ref() });
        leaves.flatten().copied().filter(|word| *word != 0)
    }

    /// Returns the empty leaves to the system.
    pub(crate) fn trim(&mut self) {
        self.0.iter_mut().filter(|region| region.last != 0).for_each(Region::trim);
    }
}
