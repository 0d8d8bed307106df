//! Guards for the data of NumPy's arrays, so that a use past its end or after its array is found.

use std::ffi::c_void;
use std::sync::OnceLock;

use super::bridge_blocks;
use crate::check::books::blocks::{self, Source};
use crate::check::books::guards::Slot;
use crate::check::books::sanitizer;
use crate::check::place::calls;

type Block = *mut c_void;
type Context = usize;

#[derive(Clone, Copy)]
#[repr(C)]
struct Allocator {
    context: Context,
    allocate: unsafe extern "C" fn(Context, usize) -> Block,
    allocate_zeroed: unsafe extern "C" fn(Context, usize, usize) -> Block,
    resize: unsafe extern "C" fn(Context, Block, usize) -> Block,
    free: unsafe extern "C" fn(Context, Block, usize),
}

static NEXT: OnceLock<Allocator> = OnceLock::new();
/// NumPy keeps no freed block of this size for another array.
const UNCACHED: usize = 1 << 16;

/// # Safety
/// The words are NumPy's default allocator.
pub(super) unsafe fn wrap(allocator: *mut [usize; 5]) {
    // SAFETY: promised by the caller. Each wrapper passes on the blocks that are not its own.
    unsafe {
        let own = allocator.cast::<Allocator>();
        own.write(Allocator {
            allocate,
            allocate_zeroed,
            resize,
            free,
            ..*NEXT.get_or_init(|| *own)
        });
    }
}

fn guarded(size: usize) -> Option<Block> {
    let block = blocks::guarded(size, bridge_blocks::guarding_place()?, Source::Data)?;
    if calls::with(|call| call.function.address != 0) {
        blocks::lay_to(block as usize, calls::spot(calls::place()), None, false);
    }
    Some(block)
}

unsafe extern "C" fn allocate(context: Context, size: usize) -> Block {
    // SAFETY: NumPy's own function gets what was meant for it.
    guarded(size).unwrap_or_else(|| unsafe { (NEXT.wait().allocate)(context, size) })
}

unsafe extern "C" fn allocate_zeroed(context: Context, items: usize, size: usize) -> Block {
    // SAFETY: as above.
    let next = || unsafe { (NEXT.wait().allocate_zeroed)(context, items, size) };
    guarded(items.saturating_mul(size)).unwrap_or_else(next)
}

unsafe extern "C" fn resize(context: Context, block: Block, size: usize) -> Block {
    // SAFETY: as above. Both blocks have the bytes that are copied.
    unsafe {
        let Some(old) = Slot::at(block as usize).and_then(|_| blocks::get(block)) else {
            return (NEXT.wait().resize)(context, block, size);
        };
        let moved = allocate(context, size);
        if !moved.is_null() {
            moved.copy_from(block, old.size.min(size));
            bridge_blocks::free(block, &calls::place);
        }
        moved
    }
}

unsafe extern "C" fn free(context: Context, block: Block, size: usize) {
    // SAFETY: the block is NumPy's to free.
    unsafe {
        match Slot::at(block as usize) {
            Some(_) => bridge_blocks::free(block, &calls::place),
            None if sanitizer::is_on() => (NEXT.wait().free)(context, block, size.max(UNCACHED)),
            None => {
                // C may have given the array a block of its own.
                blocks::remove(block);
                (NEXT.wait().free)(context, block, size)
            }
        }
    }
}
