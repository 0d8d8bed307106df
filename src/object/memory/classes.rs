//! The free blocks of each size class.
//!
//! A class hands out the blocks of one page at a time, and a block that is freed goes back to its own
//! page. So what is made together lies together, in whatever order its blocks were freed.

use std::ptr::{NonNull, null_mut};

use super::pages::{PAGE, Pages};
use crate::heap::run::prefetch;
use crate::object::handle::Guarded;

pub(super) const GRAIN: usize = 16;
pub(super) const SMALL_LIMIT: usize = 512;
/// How many sizes there are. The classes for plain blocks come first, and then those for containers.
pub(super) const SIZES: usize = SMALL_LIMIT / GRAIN + 1;

/// The start of a page, which holds blocks of one class.
#[repr(C, align(64))]
struct Header {
    class: usize,
    /// Its free blocks, chained by their first words, unless it is its class's current page.
    free: *mut u8,
    /// The next of its class's waiting pages.
    next: *mut Header,
}

#[inline(always)]
fn header_of(block: *mut u8) -> *mut Header {
    (block as usize & !(PAGE - 1)) as *mut Header
}

/// # Safety
/// The block is in one of the pages.
#[inline(always)]
pub(super) unsafe fn class_of(block: *mut u8) -> usize {
    // SAFETY: every page starts with a header.
    unsafe { (*header_of(block)).class }
}

#[inline(always)]
pub(super) fn block_size(class: usize) -> usize {
    class % SIZES * GRAIN
}

/// The blocks of a page of this class.
pub(super) fn blocks(
    page: usize,
    class: usize,
) -> impl DoubleEndedIterator<Item = *mut u8> + ExactSizeIterator {
    const HEADER: usize = size_of::<Header>();
    (0..(PAGE - HEADER) / block_size(class))
        .map(move |index| (page + HEADER + index * block_size(class)) as *mut u8)
}

/// # Safety
/// The block is free.
#[inline(always)]
unsafe fn chain(block: *mut u8, first: &mut *mut u8) {
    // SAFETY: a free block's first word is ours.
    unsafe { block.cast::<*mut u8>().write(std::mem::replace(first, block)) }
}

#[derive(Guarded)]
#[repr(align(32))]
pub(super) struct Class {
    /// The free blocks of the current page.
    free: *mut u8,
    current: *mut Header,
    /// The first of the other pages that have a free block.
    waiting: *mut Header,
}

impl Class {
    pub(super) const EMPTY: Self =
        Self { free: null_mut(), current: null_mut(), waiting: null_mut() };

    /// A block of the current page.
    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<NonNull<u8>> {
        let block = NonNull::new(self.free)?;
        // SAFETY: a free block's first word is the next one.
        self.free = unsafe { block.cast::<*mut u8>().read() };
        // Blocks are freed in batches, so the next has often left the cache.
        prefetch(self.free as usize);
        Some(block)
    }

    /// # Safety
    /// The block is of this class, and is not used again.
    #[inline(always)]
    pub(super) unsafe fn push(&mut self, block: *mut u8) {
        let page = header_of(block);
        // SAFETY: promised by the caller, and every page starts with a header.
        unsafe {
            if page == self.current {
                return chain(block, &mut self.free);
            }
            if (*page).free.is_null() {
                (*page).next = std::mem::replace(&mut self.waiting, page);
            }
            chain(block, &mut (*page).free);
        }
    }

    /// Goes on to a waiting page, when the current one has no block left, and takes one of its.
    pub(super) fn pop_from_next(&mut self) -> Option<NonNull<u8>> {
        // SAFETY: a waiting page is mapped.
        let page = unsafe { self.waiting.as_mut() }?;
        (self.current, self.waiting) = (self.waiting, page.next);
        self.free = std::mem::replace(&mut page.free, null_mut());
        self.pop()
    }

    /// Goes on to a new page, when the current one has no block left.
    ///
    /// # Safety
    /// The page is mapped and unused, and `class` is this one's number.
    pub(super) unsafe fn carve(&mut self, page: usize, class: usize) {
        self.current = page as *mut Header;
        // SAFETY: promised by the caller.
        unsafe {
            self.current.write(Header { class, free: null_mut(), next: null_mut() });
            blocks(page, class).rev().for_each(|block| chain(block, &mut self.free));
        }
    }

    /// Gives back each waiting page whose blocks are all free, and tells `on_gone` of it.
    pub(super) fn trim(&mut self, pages: &mut Pages, mut on_gone: impl FnMut(usize)) {
        let mut rest = std::mem::replace(&mut self.waiting, null_mut());
        // SAFETY: a waiting page is mapped, and a free block's first word is the next one. A page
        // is given back only when none of its blocks is in use.
        unsafe {
            while let Some(&Header { class, free, next }) = rest.as_ref() {
                let page = std::mem::replace(&mut rest, next);
                let after = |block: &NonNull<u8>| block.cast::<Option<NonNull<u8>>>().read();
                let count = std::iter::successors(NonNull::new(free), after).count();
                if count == blocks(0, class).len() && pages.give_back(page as usize) {
                    on_gone(page as usize);
                } else {
                    (*page).next = std::mem::replace(&mut self.waiting, page);
                }
            }
        }
    }
}
