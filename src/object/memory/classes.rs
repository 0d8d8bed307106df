//! The free blocks of each size class.
//!
//! A class hands out the blocks of one page at a time, and a block that is freed goes back to its own
//! page. So what is made together lies together, in whatever order its blocks were freed.

use std::ptr::{NonNull, null_mut};

use super::pages::{PAGE, Pages};
use crate::heap::prefetch;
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
    /// How many those are.
    free_count: usize,
    /// The next of its class's waiting pages.
    next: *mut Header,
}

impl Header {
    /// Whether all blocks of a waiting page are free.
    fn is_unused(&self) -> bool {
        self.free_count == blocks(0, self.class).len()
    }
}

#[inline]
fn header_of(block: *mut u8) -> *mut Header {
    (block as usize & !(PAGE - 1)) as *mut Header
}

/// # Safety
/// The block is in one of the pages.
#[inline]
pub(super) unsafe fn class_of(block: *mut u8) -> usize {
    // SAFETY: every page starts with a header.
    unsafe { (*header_of(block)).class }
}

#[inline]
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
#[inline]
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
    #[inline]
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
    #[inline]
    pub(super) unsafe fn push(&mut self, block: *mut u8) {
        let page = header_of(block);
        // SAFETY: promised by the caller, and every page starts with a header.
        unsafe {
            if page == self.current {
                return chain(block, &mut self.free);
            }
            if (*page).free_count == 0 {
                (*page).next = std::mem::replace(&mut self.waiting, page);
            }
            (*page).free_count += 1;
            chain(block, &mut (*page).free);
        }
    }

    /// Goes on to a waiting page, when the current one has no block left, and takes one of its.
    pub(super) fn pop_from_next(&mut self) -> Option<NonNull<u8>> {
        // SAFETY: a waiting page is mapped.
        let page = unsafe { self.waiting.as_mut() }?;
        (self.current, self.waiting) = (self.waiting, page.next);
        if page.is_unused() {
            // Its chain is in the order of freeing, and following that would wait for each block.
            // SAFETY: the page is mapped, and its number is this class's.
            unsafe { self.carve(self.current as usize, page.class) };
        } else {
            (self.free, page.free, page.free_count) = (page.free, null_mut(), 0);
        }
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
            self.current.write(Header { class, free: null_mut(), free_count: 0, next: null_mut() });
            blocks(page, class).rev().for_each(|block| chain(block, &mut self.free));
        }
    }

    /// Gives back each waiting page whose blocks are all free, and tells `on_gone` of it.
    pub(super) fn trim(&mut self, pages: &mut Pages, mut on_gone: impl FnMut(usize)) {
        let mut rest = std::mem::replace(&mut self.waiting, null_mut());
        // SAFETY: a waiting page is mapped. It is given back only when none of its blocks is in use.
        unsafe {
            while let Some((is_unused, next)) = rest.as_ref().map(|it| (it.is_unused(), it.next)) {
                let page = std::mem::replace(&mut rest, next);
                if is_unused && pages.give_back(page as usize) {
                    on_gone(page as usize);
                } else {
                    (*page).next = std::mem::replace(&mut self.waiting, page);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[repr(align(32768))]
    struct Page(#[expect(dead_code)] [u8; PAGE]);

    #[test]
    fn a_page_that_was_emptied_is_handed_out_in_order_and_another_keeps_what_is_in_use() {
        const CLASS: usize = 4;
        let (mut class, mut pages) = (Class::EMPTY, [0; 3].map(|_| Box::new(Page([0; PAGE]))));
        let drain = |class: &mut Class| Vec::from_iter(std::iter::from_fn(|| class.pop()));
        let [emptied, in_use, _] = pages.each_mut().map(|page| {
            // SAFETY: the page is unused, and outlives the class's use of it.
            unsafe { class.carve(&raw mut **page as usize, CLASS) };
            drain(&mut class)
        });
        // SAFETY: each block is of this class, and is freed once.
        emptied.iter().chain(&in_use[1..]).for_each(|it| unsafe { class.push(it.as_ptr()) });
        let mut next_page = || [Vec::from_iter(class.pop_from_next()), drain(&mut class)].concat();
        assert_eq!(next_page(), Vec::from_iter(in_use[1..].iter().rev().copied()));
        assert_eq!(next_page(), emptied);
        assert_eq!(next_page(), []);
    }
}
