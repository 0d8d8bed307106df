//! The blocks that C asks for by size, and its instances: those that `tracemalloc` may see.

use std::ptr::NonNull;

use super::pressure::{self, Alloc};
use super::tracing::{self, Family};
use super::{pages, pools};
use crate::object::handle::Gil;

/// A block from `malloc`. It needs no GIL.
#[inline]
pub(crate) fn unpooled(family: Family, size: usize, zeroed: bool) -> Alloc<NonNull<u8>> {
    let block = match family {
        Family::Raw => pressure::plain_alloc(size, zeroed),
        Family::Managed if zeroed => pressure::raw_alloc_zeroed(size),
        Family::Managed => pressure::raw_alloc(size),
    };
    block.inspect(|block| tracing::track(family, *block, size))
}

#[inline]
pub(crate) fn pooled(gil: Gil, size: usize, zeroed: bool) -> Alloc<NonNull<u8>> {
    match zeroed {
        _ if tracing::is_on() => unpooled(Family::Managed, size, zeroed),
        true => pools::alloc_zeroed(gil, size),
        false => pools::alloc(gil, size),
    }
}

/// Resizes a block, keeping its contents. On failure the old block stays.
///
/// # Safety
/// As for [`free`].
pub(crate) unsafe fn resize(family: Family, old: *mut u8, size: usize) -> Alloc<NonNull<u8>> {
    if old.is_null() {
        return unpooled(family, size, false);
    }
    // SAFETY: promised by the caller.
    unsafe {
        let new = match NonNull::new(old).filter(|_| tracing::is_on() && pages::contain(old)) {
            Some(old) => pools::relocate(Gil::assume(), old, pressure::raw_alloc(size)?, size),
            None => pools::realloc(old, size)?,
        };
        tracing::untrack(old);
        tracing::track(family, new, size);
        Ok(new)
    }
}

/// Needs no GIL for a block that came from `malloc`.
///
/// # Safety
/// `block` is null or came from here, and is not used again. It is not a container's, and the GIL
/// is held if it is from a pool.
#[inline]
pub(crate) unsafe fn free(block: *mut u8) {
    // SAFETY: promised by the caller.
    unsafe {
        if pages::contain(block) {
            return pools::free(Gil::assume(), block);
        }
        tracing::untrack(block);
        pressure::raw_free(block);
    }
}
