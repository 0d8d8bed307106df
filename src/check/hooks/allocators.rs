//! Wrappers of the C and C++ allocators, which enter an extension's own blocks in [`blocks`].

use std::ffi::{c_int, c_void};
use std::mem::transmute;
use std::sync::OnceLock;

use super::burial;
use crate::check::books::blocks::{self, Source};
use crate::check::books::guards::Slot;
use crate::check::place::libraries;
use crate::check::place::sites::Place;
use crate::object::memory::stack::walk;

type Block = *mut c_void;
/// Covers every wrapped function, since one that takes fewer arguments ignores the rest.
type Function = unsafe extern "C-unwind" fn(usize, usize, usize, usize, usize, usize) -> Block;

/// Gives each name a wrapper with the body given, in which `next` calls the function it wraps.
macro_rules! wrappers {
    ($(|$next:ident, $a:pat_param, $b:pat_param, $c:pat_param, $d:pat_param| $body:block for $($name:literal)*;)*) => {
        /// The wrapper for the import `name`, which would otherwise be bound to `function`.
        pub(crate) fn wrap(name: &str, function: impl FnOnce() -> Option<usize>) -> Option<usize> {
            let (wrapper, next): (Function, &OnceLock<usize>) = match name {
                $($($name => {
                    static NEXT: OnceLock<usize> = OnceLock::new();
                    unsafe extern "C-unwind" fn wrapper(a: usize, b: usize, c: usize, d: usize, e: usize, f: usize) -> Block {
                        // SAFETY: the caller's arguments are passed on to the function that it
                        // named, and the body reads them as that function documents.
                        unsafe {
                            let $next = || transmute::<usize, Function>(*NEXT.wait())(a, b, c, d, e, f);
                            let ($a, $b, $c, $d) = (a, b, c, d);
                            $body
                        }
                    }
                    (wrapper, &NEXT)
                })*)*
                _ => return None,
            };
            // Of two allocators under one name, only the first is followed.
            let function = function()?;
            (*next.get_or_init(|| function) == function).then_some(wrapper as usize)
        }
    };
}

/// # Safety
/// `block` is null or new, with `size` bytes.
unsafe fn fresh(block: Block, size: usize) -> Block {
    // SAFETY: promised by the caller.
    unsafe { blocks::clear(block, 0..size) };
    blocks::add(block, size, Source::Library);
    block
}

/// Where the wrapper that is running was called.
fn caller() -> Place {
    let mut address = 0;
    walk(&mut |frame| {
        address = frame.address;
        libraries::is_ours(address)
    });
    Place { address, ..Place::default() }
}

/// # Safety
/// `realloc` resizes the block.
unsafe fn resize(block: Block, size: usize, realloc: &dyn Fn() -> Block) -> Block {
    // SAFETY: promised by the caller. On PyPy, a block from `PyMem_Malloc` may be given to `realloc`.
    unsafe {
        if Slot::at(block as usize).is_some() {
            return burial::resize(block, size);
        }
        let resize = || blocks::resize(block, size, Source::Library, realloc);
        burial::with_views(block, blocks::get(block), &caller, &resize)
    }
}

/// # Safety
/// `free` frees the block.
unsafe fn release(block: Block, free: &dyn Fn() -> Block) -> Block {
    let result = std::cell::Cell::new(std::ptr::null_mut());
    // SAFETY: promised by the caller, as for `resize`.
    unsafe {
        if Slot::at(block as usize).is_some() {
            burial::free(block);
        } else {
            burial::with_views(block, blocks::remove(block), &caller, &|| result.replace(free()));
        }
    }
    result.get()
}

wrappers! {
    |next, size, _, _, _| { fresh(next(), size) } for "malloc" "_Znwm" "_Znam"
        "_ZnwmRKSt9nothrow_t" "_ZnamRKSt9nothrow_t" "_ZnwmSt11align_val_t" "_ZnamSt11align_val_t";
    |next, items, size, _, _| { fresh(next(), items.saturating_mul(size)) } for "calloc";
    |next, _, size, _, _| { fresh(next(), size) } for "aligned_alloc" "memalign";
    |next, place, _, size, _| {
        let status = next();
        if status as c_int == 0 {
            fresh(*(place as *const Block), size);
        }
        status
    } for "posix_memalign";
    |next, block, size, _, _| { resize(block as Block, size, &next) } for "realloc";
    |next, block, items, size, _| { resize(block as Block, items.saturating_mul(size), &next) }
        for "reallocarray";
    |next, _, size, _, flags| {
        let mapping = next();
        if mapping != libc::MAP_FAILED && flags as c_int & libc::MAP_ANONYMOUS != 0 {
            blocks::add(mapping, size, Source::Mapping);
        }
        mapping
    } for "mmap" "mmap64";
    |next, _, pointer, _, _| {
        blocks::entrust(pointer);
        next()
    } for "pthread_setspecific" "setvbuf" "setbuf" "on_exit";
    |next, _, _, _, pointer| {
        blocks::entrust(pointer);
        next()
    } for "pthread_create";
    |next, block, _, _, _| { release(block as Block, &next) } for "free" "munmap" "_ZdlPv" "_ZdaPv" "_ZdlPvm" "_ZdaPvm" "_ZdlPvSt11align_val_t"
        "_ZdaPvSt11align_val_t" "_ZdlPvmSt11align_val_t" "_ZdaPvmSt11align_val_t";
}
