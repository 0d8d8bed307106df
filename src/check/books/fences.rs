//! The bytes on either side of a block, which show a write past its ends.

use std::sync::LazyLock;

use super::sanitizer;
use crate::loader::linker::Loaded;

/// It follows the block. With it, `malloc`'s pointers to the next chunk cannot seem to lead there.
const REAR: [u8; 16] = [0xFD; 16];

/// Whether `malloc` is the C library's, which keeps a block's size in the word before it.
pub(crate) static IS_OF_GLIBC: LazyLock<bool> = LazyLock::new(|| {
    let library = |function: *const ()| Loaded::containing(function as usize);
    // Valgrind replaces the functions at their own addresses, and its blocks have no spare room.
    // SAFETY: the block is null or new, and is freed once.
    let has_spare_room = || unsafe {
        let block = libc::malloc(1);
        let room = libc::malloc_usable_size(block);
        libc::free(block);
        room != 1
    };
    library(libc::malloc_usable_size as _) == library(libc::gnu_get_libc_version as _)
        && has_spare_room()
});

/// The word before the block, without the bit that tells of its neighbour. Zero if it is another's.
#[derive(Clone, Copy)]
pub(crate) struct Fence(usize);

/// The size to ask `malloc` for.
pub(crate) fn padded(size: usize) -> usize {
    if sanitizer::is_on() { size.max(1) } else { size.saturating_add(REAR.len()) }
}

impl Fence {
    /// # Safety
    /// The block is guarded or from `malloc`, and was [`padded`].
    pub(crate) unsafe fn raise(block: usize, size: usize) -> Option<Self> {
        // SAFETY: promised by the caller.
        (!sanitizer::is_on()).then(|| unsafe {
            ((block + size) as *mut [u8; 16]).write(REAR);
            Self(if *IS_OF_GLIBC { (block as *const usize).sub(1).read() & !1 } else { 0 })
        })
    }

    /// # Safety
    /// It was raised around this block, and its place can be read.
    pub(crate) unsafe fn stands(self, block: usize, size: usize) -> bool {
        // SAFETY: promised by the caller.
        unsafe { ((block + size) as *const [u8; 16]).read() == REAR }
    }

    /// Mends the fence, and gives the offset from the block of a byte that had been written.
    ///
    /// # Safety
    /// It was raised around this block, which has not been freed.
    pub(crate) unsafe fn mend(self, block: usize, size: usize) -> Option<isize> {
        // SAFETY: promised by the caller.
        unsafe {
            let (front, rear) = ((block as *mut usize).sub(1), (block + size) as *mut [u8; 16]);
            let is_front_whole = self.0 == 0 || front.read_volatile() & !1 == self.0;
            if is_front_whole && rear.read() == REAR {
                return None;
            }
            if !is_front_whole {
                // A chunk that has its own mapping has no neighbour. Any other's is safest in use.
                front.write(self.0 | usize::from(self.0 & 2 == 0));
            }
            let written = rear.replace(REAR).iter().position(|byte| *byte != REAR[0]);
            Some(written.map_or(-1, |offset| (size + offset) as isize))
        }
    }
}
