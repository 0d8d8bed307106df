//! Counting the large blocks that the host asks for, since a dead cycle through C may keep them.

use std::ffi::c_void;
use std::mem::MaybeUninit;

use crate::host::cpython::sys::PyMemAllocatorDomain::PYMEM_DOMAIN_RAW;
use crate::host::cpython::{Res, sys};
use crate::host::support::thunk::{self, Unused};
use crate::object::Gil;
use crate::object::memory::debt;

/// A resize does not tell the old size. Lists and buffers grow by about an eighth, and a string
/// may grow by one character, so this much is the most that counts if the block is not known.
const MOST_GROWTH: usize = 64 << 10;

type Function = unsafe extern "C" fn(*mut c_void, usize, Unused) -> Unused;
type Wrapper = unsafe extern "C" fn(*mut c_void, usize, Unused, Unused, Unused, Function) -> Unused;

const MALLOC: u8 = 0;
const CALLOC: u8 = 1;
const REALLOC: u8 = 2;
const FREE: u8 = 3;

unsafe extern "C" fn counted<const WHICH: u8>(
    context: *mut c_void,
    first: usize,
    second: Unused,
    _: Unused,
    _: Unused,
    allocate: Function,
) -> Unused {
    let is_known = matches!(WHICH, REALLOC | FREE) && debt::repay(first).is_some();
    // SAFETY: the host's function gets what was meant for it. Only `malloc` and `free` lack the
    // second word, and only `free` a result.
    unsafe {
        let result = allocate(context, first, second);
        if WHICH == FREE || result.assume_init() == 0 {
            return result;
        }
        match (WHICH, result.assume_init()) {
            (MALLOC, block) => debt::incur(block, first),
            (CALLOC, block) => debt::incur(block, first.saturating_mul(second.assume_init())),
            (_, block) if is_known || first == 0 => debt::incur(block, second.assume_init()),
            _ => debt::incur(0, MOST_GROWTH.min(second.assume_init() / 8)),
        }
        result
    }
}

/// Wraps the raw allocator, from which the host's others take their large blocks, unless it is wrapped.
pub(super) fn install(gil: Gil) -> Res<()> {
    let wrap = |function: &mut usize, wrapper: Wrapper| -> Res<()> {
        if thunk::context(gil, *function, wrapper as usize).is_none() {
            *function = thunk::make(gil, wrapper as usize, *function)?;
        }
        Ok(())
    };
    let mut allocator = MaybeUninit::<sys::PyMemAllocatorEx>::uninit();
    // SAFETY: the struct is a context and four functions. The context stays, so a thread that has
    // no GIL may meanwhile call any mixture of the old and the new.
    unsafe {
        sys::PyMem_GetAllocator(PYMEM_DOMAIN_RAW, allocator.as_mut_ptr());
        let [_, malloc, calloc, realloc, free]: &mut [usize; 5] =
            &mut *allocator.as_mut_ptr().cast();
        wrap(malloc, counted::<MALLOC>)?;
        wrap(calloc, counted::<CALLOC>)?;
        wrap(realloc, counted::<REALLOC>)?;
        wrap(free, counted::<FREE>)?;
        sys::PyMem_SetAllocator(PYMEM_DOMAIN_RAW, allocator.as_mut_ptr());
    }
    Ok(())
}
