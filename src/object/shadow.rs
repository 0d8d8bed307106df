//! A word of our own for each host object, found from its address with no hashing.
//!
//! It is a three-level table over the address space, like a page table. Objects that are close in
//! the host's heap have their words close together, and only pages that are written take memory.

use std::ptr::null_mut;

use super::{Alloc, OutOfMemory};

/// No two objects start within the same 16 bytes.
const GRAIN_BITS: u32 = 4;
const LEAF_BITS: u32 = 18;
const MIDDLE_BITS: u32 = 13;
/// With the others, this covers the 48 bits of a user-space address.
const TOP_BITS: u32 = 13;

type Leaf = [usize; 1 << LEAF_BITS];
type Middle = [*mut Leaf; 1 << MIDDLE_BITS];

pub(super) struct Shadow([*mut Middle; 1 << TOP_BITS]);

#[inline(always)]
fn indexes(address: usize) -> [usize; 3] {
    let part = |shift: u32, bits: u32| (address >> shift) & ((1 << bits) - 1);
    let (leaf, middle) = (GRAIN_BITS + LEAF_BITS, GRAIN_BITS + LEAF_BITS + MIDDLE_BITS);
    [part(middle, TOP_BITS), part(leaf, MIDDLE_BITS), part(GRAIN_BITS, LEAF_BITS)]
}

/// Makes a missing level of the table, from pages that read as zero until they are written.
fn provide<T>(level: &mut *mut T) -> Alloc<&mut T> {
    let (access, flags) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: the mapping is new and never unmapped, and zero is a valid value for each level.
    unsafe {
        if level.is_null() {
            let pages = libc::mmap(null_mut(), size_of::<T>(), access, flags, -1, 0);
            if pages == libc::MAP_FAILED {
                return Err(OutOfMemory);
            }
            libc::madvise(pages, size_of::<T>(), libc::MADV_NOHUGEPAGE);
            *level = pages.cast();
        }
        Ok(&mut **level)
    }
}

impl Shadow {
    pub(super) const fn new() -> Self {
        Self([null_mut(); 1 << TOP_BITS])
    }

    /// The word for an address, unless none near it was ever made.
    #[inline(always)]
    pub(super) fn word(&mut self, address: usize) -> Option<&mut usize> {
        let [top, middle, leaf] = indexes(address);
        // SAFETY: each level is null or came from `provide`.
        unsafe { Some(&mut self.0[top].as_mut()?[middle].as_mut()?[leaf]) }
    }

    #[cold]
    pub(super) fn make_word(&mut self, address: usize) -> Alloc<&mut usize> {
        let [top, middle, leaf] = indexes(address);
        Ok(&mut provide(&mut provide(&mut self.0[top])?[middle])?[leaf])
    }
}
