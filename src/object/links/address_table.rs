//! A word of our own for each host object, found from its address with no hashing.
//!
//! It is a two-level table over the address space, like a page table. Objects that are close in
//! the host's heap have their words close together, and only pages that are written take memory.

use std::ptr::null_mut;

use crate::heap::OutOfMemory;
use crate::object::handle::Guarded;
use crate::object::memory::Alloc;

/// No two objects start within the same 16 bytes.
const GRAIN_BITS: u32 = 4;
const LEAF_BITS: u32 = 23;
/// With the others, this covers the 48 bits of a user-space address.
const TOP_BITS: u32 = 21;

type Leaf = [usize; 1 << LEAF_BITS];

#[derive(Guarded)]
pub(crate) struct AddressTable([*mut Leaf; 1 << TOP_BITS]);

#[inline(always)]
fn indexes(address: usize) -> [usize; 2] {
    let part = |shift: u32, bits: u32| (address >> shift) & ((1 << bits) - 1);
    [part(GRAIN_BITS + LEAF_BITS, TOP_BITS), part(GRAIN_BITS, LEAF_BITS)]
}

/// Keeps one written word from costing a huge page.
fn keep_sparse<T>(table: *mut T) {
    const PAGE: usize = 4096;
    let start = (table as usize).next_multiple_of(PAGE);
    // SAFETY: the advice changes no content.
    unsafe { libc::madvise(start as *mut _, size_of::<T>() - PAGE, libc::MADV_NOHUGEPAGE) };
}

/// A leaf of pages that read as zero until they are written. It is never unmapped.
fn new_leaf() -> Alloc<*mut Leaf> {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
    // SAFETY: a new anonymous mapping touches nothing else.
    match unsafe { libc::mmap(null_mut(), size_of::<Leaf>(), access, flags, -1, 0) } {
        libc::MAP_FAILED => Err(OutOfMemory),
        pages => Ok(pages.cast()).inspect(|leaf| keep_sparse(*leaf)),
    }
}

impl AddressTable {
    pub(crate) const fn new() -> Self {
        Self([null_mut(); 1 << TOP_BITS])
    }

    /// The word for an address, unless none near it was ever made.
    #[inline(always)]
    pub(crate) fn word(&mut self, address: usize) -> Option<&mut usize> {
        let [top, leaf] = indexes(address);
        // SAFETY: each entry is null or came from `new_leaf`.
        unsafe { Some(&mut self.0[top].as_mut()?[leaf]) }
    }

    /// The word for an address that has none yet.
    #[cold]
    pub(crate) fn make_word(&mut self, address: usize) -> Alloc<&mut usize> {
        keep_sparse(&raw mut self.0);
        self.0[indexes(address)[0]] = new_leaf()?;
        self.word(address).ok_or(OutOfMemory)
    }
}
