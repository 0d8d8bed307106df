//! Function pointers that carry one word of context.
//!
//! A slot or method is a bare function pointer, yet a wrapper must know which function it wraps:
//! `Base.__add__(derived, x)` has to reach the base's. A thunk is two instructions that load the
//! context as the sixth argument and jump to a handler. Each (handler, context) pair has one, so
//! slots compare equal exactly when the functions behind them do.

use hashbrown::HashMap;

use crate::object::{Alloc, Gil, GilCell, Guarded, OutOfMemory};

/// A block is this much code, never written after it is made, and then as much data.
const HALF: usize = 1 << 16;
const STUB: usize = 16;

/// The arguments that a handler declares to put its context in sixth place.
pub(crate) type Unused = std::mem::MaybeUninit<usize>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(C)]
pub(crate) struct Target {
    pub(crate) context: usize,
    pub(crate) handler: usize,
}

#[derive(Default, Guarded)]
struct Thunks {
    made: HashMap<Target, usize>,
    blocks: Vec<usize>,
    /// The bytes used of the last block's code.
    used: usize,
}

static THUNKS: GilCell<Option<Thunks>> = GilCell::new(None);

/// `mov r9, [context]`, `jmp [handler]`, padding.
#[cfg(target_arch = "x86_64")]
fn stub() -> [u8; STUB] {
    let [a, b, c, d] = (HALF as u32 - 7).to_le_bytes();
    let [e, f, g, h] = (HALF as u32 + 8 - 13).to_le_bytes();
    [0x4C, 0x8B, 0x0D, a, b, c, d, 0xFF, 0x25, e, f, g, h, 0xCC, 0xCC, 0xCC]
}

/// `ldr x5, context`, `ldr x16, handler`, `br x16`, `nop`.
#[cfg(target_arch = "aarch64")]
fn stub() -> [u8; STUB] {
    let load = |register: u32, offset: usize| 0x5800_0000 | (offset as u32 / 4) << 5 | register;
    let words = [load(5, HALF), load(16, HALF + 4), 0xD61F_0200, 0xD503_201F];
    std::array::from_fn(|index| words[index / 4].to_le_bytes()[index % 4])
}

fn new_block() -> Alloc<usize> {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: the mapping is new, and its first half is filled before it becomes code.
    unsafe {
        let block = libc::mmap(std::ptr::null_mut(), 2 * HALF, access, flags, -1, 0);
        if block == libc::MAP_FAILED {
            return Err(OutOfMemory);
        }
        std::slice::from_raw_parts_mut(block.cast(), HALF / STUB).fill(stub());
        match libc::mprotect(block, HALF, libc::PROT_READ | libc::PROT_EXEC) {
            0 => Ok(block as usize),
            _ => Err(OutOfMemory),
        }
    }
}

/// The address of a function that calls `handler` with its arguments, and `context` as the sixth.
pub(crate) fn make(gil: Gil, handler: usize, context: usize) -> Alloc<usize> {
    let target = Target { context, handler };
    THUNKS.with_default(gil, |thunks| {
        if let Some(address) = thunks.made.get(&target) {
            return Ok(*address);
        }
        if thunks.blocks.is_empty() || thunks.used == HALF {
            thunks.blocks.push(new_block()?);
            thunks.used = 0;
        }
        let address = thunks.blocks[thunks.blocks.len() - 1] + thunks.used;
        thunks.used += STUB;
        // SAFETY: each stub's data lies at the same place in the block's writable half.
        unsafe { ((address + HALF) as *mut Target).write(target) };
        thunks.made.insert(target, address);
        Ok(address)
    })
}

/// What the function at `address` stands for, if it is a thunk.
pub(crate) fn target(gil: Gil, address: usize) -> Option<Target> {
    THUNKS.with(gil, |thunks| {
        let ours = thunks.as_ref()?.blocks.iter().any(|block| address.wrapping_sub(*block) < HALF);
        // SAFETY: the address is a stub's, so its data follows at this distance.
        ours.then(|| unsafe { ((address + HALF) as *const Target).read() })
    })
}

/// Whether the function at `address` is a thunk with this context. It needs no GIL.
///
/// # Safety
/// A function is at the address.
#[inline]
pub(crate) unsafe fn leads_to(address: usize, context: usize) -> bool {
    // SAFETY: a stub is aligned, so its bytes lie in one page. Only ours have their data after them.
    address.is_multiple_of(STUB)
        && unsafe {
            (address as *const [u8; STUB]).read() == stub()
                && ((address + HALF) as *const Target).read().context == context
        }
}

/// The context of the function at `address`, if it is a thunk of `handler`.
pub(crate) fn context(gil: Gil, address: usize, handler: usize) -> Option<usize> {
    target(gil, address).filter(|target| target.handler == handler).map(|target| target.context)
}
