//! Wrappers of the C and C++ allocators, which enter an extension's own blocks in [`blocks`].

use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};
use std::mem::transmute;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;

use super::bridge_blocks;
use crate::check::books::blocks::{self, Family, Source};
use crate::check::books::fences::{self, padded};
use crate::check::books::guards::Slot;
use crate::check::books::junk::Junk;
use crate::check::place::sites::Place;
use crate::check::place::{calls, libraries, stacks};
use crate::check::rules::memory::lost_blocks::THREADS_OF_C;
use crate::check::rules::memory::{edges, families};
use crate::check::trials::{Provocation, real};
use crate::host::support::stack::with_caller;

type Block = *mut c_void;
/// Covers every wrapped function, since one that takes fewer arguments ignores the rest.
type Function = unsafe extern "C-unwind" fn(usize, usize, usize, usize, usize, usize) -> Block;

/// One call of a wrapped function.
struct Request {
    words: [usize; 6],
    next: Function,
    /// Where it was made.
    place: Place,
}

/// Gives each name a wrapper with the body given.
macro_rules! wrappers {
    ($(|$request:ident, $words:pat_param| $body:block for $($name:literal $(as $action:literal)?)*;)*) => {
        /// The wrapper for the import `name`, which would otherwise be bound to `function`.
        pub(crate) fn wrap(name: &str, function: impl FnOnce() -> Option<usize>) -> Option<usize> {
            let (wrapper, next): (unsafe extern "C" fn(), &OnceLock<usize>) = match name {
                $($($name => {
                    static NEXT: OnceLock<usize> = OnceLock::new();
                    unsafe extern "C-unwind" fn body(a: usize, b: usize, c: usize, d: usize, e: usize, f: usize, caller: f64) -> Block {
                        let (address, action) = (caller.to_bits() as usize, [$($action,)? $name][0]);
                        let (words, place) = ([a, b, c, d, e, f], Place { address, action, ..Place::default() });
                        // SAFETY: the caller's arguments are passed on to the function that it
                        // named, and the body reads them as that function documents.
                        unsafe {
                            let $request = Request { words, next: transmute::<usize, Function>(*NEXT.wait()), place };
                            let $words = words;
                            $body
                        }
                    }
                    #[unsafe(naked)]
                    unsafe extern "C" fn wrapper() {
                        with_caller!(body)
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

// The extension's call of `new` that the C++ library is serving.
thread_local!(static SERVED: Cell<Option<Place>> = const { Cell::new(None) });

impl Request {
    /// # Safety
    /// These suit the function, in place of its first arguments.
    unsafe fn pass(&self, first: &[usize]) -> Block {
        let mut words = self.words;
        words[..first.len()].copy_from_slice(first);
        let [a, b, c, d, e, f] = words;
        // SAFETY: promised by the caller.
        unsafe { (self.next)(a, b, c, d, e, f) }
    }

    /// The place with its callers, if it is in an extension.
    fn own(&self) -> Option<Place> {
        libraries::is_extension(self.place.address).then(|| stacks::if_locked(self.place))
    }

    /// Whether this is a trial, in which the call is to find no memory.
    fn fails(&self) -> bool {
        let fails = real::are_on()
            && SERVED.get().is_none()
            && self.own().is_some_and(|at| real::is_tried(at, Provocation::NoMemory));
        // SAFETY: it is this thread's variable.
        fails.then(|| unsafe { *libc::__errno_location() = libc::ENOMEM }).is_some()
    }

    fn owe(&self, block: Block, family: Family) -> Block {
        self.own()
            .filter(|_| !block.is_null())
            .inspect(|at| families::note(block as usize, family, *at));
        block
    }

    /// As `malloc`, or as `calloc` if `is_zeroed`.
    unsafe fn allocate(&self, size: usize, is_zeroed: bool) -> Block {
        if self.fails() {
            return std::ptr::null_mut();
        }
        let asker =
            SERVED.take().or(Some(self.place)).filter(|at| libraries::is_extension(at.address));
        let may_guard = *fences::IS_OF_GLIBC
            && calls::with(|call| call.function.address != 0 && !call.is_import);
        let guarded = asker
            .filter(|_| may_guard)
            .and_then(|at| blocks::guarded(size, at.address, Source::Library));
        // SAFETY: the block is null, or new and padded. A stale pointer in it would hide a leak.
        unsafe {
            let block = guarded.unwrap_or_else(|| {
                let block = self.pass(&[padded(size), 1]);
                blocks::add_padded(block, size, Source::Library);
                block
            });
            if !is_zeroed && !block.is_null() {
                Junk::Unset.fill(block as usize..block as usize + size);
            }
            self.owe(block, Family::Malloc)
        }
    }

    /// Enters a block that was allocated just as C asked.
    unsafe fn adopt(&self, block: Block, size: usize, family: Family) -> Block {
        if !block.is_null()
            && blocks::get(block).is_none_or(|known| known.size != size || family == Family::Malloc)
        {
            // SAFETY: the block is new.
            unsafe { Junk::Unset.fill(block as usize..block as usize + size) };
            blocks::add(block, size, Source::Library);
        }
        self.owe(block, family)
    }

    /// As `operator new`, which may come back here for `malloc`.
    unsafe fn construct(&self, family: Family) -> Block {
        if libraries::is_extension(self.place.address) {
            SERVED.set(Some(self.place));
        }
        // SAFETY: the request is passed on unchanged.
        unsafe {
            let block = self.pass(&[]);
            SERVED.set(None);
            self.adopt(block, self.words[0], family)
        }
    }

    /// As `realloc`. `counts` come before the size among the function's arguments.
    unsafe fn resize(&self, block: Block, size: usize, counts: &[usize]) -> Block {
        if size != 0 && self.fails() {
            return std::ptr::null_mut();
        }
        let place = || stacks::if_locked(self.place);
        families::check(block as usize, Family::Malloc, self.place);
        let entry = blocks::get(block);
        // SAFETY: the block is C's to resize. On PyPy, it may be one from `PyMem_Malloc`.
        let moved = unsafe {
            if size == 0 && !block.is_null() {
                bridge_blocks::free(block, &place);
                return std::ptr::null_mut();
            } else if Slot::at(block as usize).is_some() {
                bridge_blocks::resize(block, size, &place)
            } else {
                entry.inspect(|entry| edges::check(block as usize, entry, &place));
                let realloc = |size| self.pass(&[&[block as usize], counts, &[size]].concat());
                bridge_blocks::with_views(block, entry, &place, &|| {
                    blocks::resize(block, size, Source::Library, &realloc)
                })
            }
        };
        self.owe(moved, Family::Malloc)
    }

    /// As `free`, or an `operator delete`, which may come back here for that.
    unsafe fn release(&self, family: Option<Family>) -> Block {
        let (block, place) = (self.words[0] as Block, || stacks::if_locked(self.place));
        family.inspect(|family| families::check(block as usize, *family, self.place));
        let result = Cell::new(std::ptr::null_mut());
        // SAFETY: the block is C's to free, as for `resize`.
        unsafe {
            match Slot::at(block as usize) {
                Some(_) if family.is_some() => bridge_blocks::free(block, &place),
                _ => bridge_blocks::free_unguarded(block, &place, &|| result.set(self.pass(&[]))),
            }
        }
        result.get()
    }

    /// As `getdelim`, in which the C library resizes a block unseen.
    unsafe fn read_line(&self) -> Block {
        let [line, room, ..] = self.words;
        // SAFETY: C passes the places of a block and of its size, or null for the function to refuse.
        unsafe {
            let Some((line, room)) =
                (line as *mut Block).as_mut().zip((room as *const usize).as_ref())
            else {
                return self.pass(&[]);
            };
            if Slot::at(*line as usize).is_some() {
                let copy = libc::malloc(*room);
                copy.copy_from(*line, if copy.is_null() { 0 } else { *room });
                bridge_blocks::free(std::mem::replace(line, copy), &|| self.place);
            }
            blocks::remove(*line);
            let result = self.pass(&[]);
            let [line, room] = [0, 1].map(|index| (self.words[index] as *const usize).read());
            blocks::add(line as Block, room, Source::Library);
            self.owe(line as Block, Family::Malloc);
            result
        }
    }

    /// As `pthread_create`.
    unsafe fn start_thread(&self) -> Block {
        struct Life;
        impl Drop for Life {
            fn drop(&mut self) {
                THREADS_OF_C.fetch_sub(1, Relaxed);
            }
        }
        thread_local!(static LIFE: Life = const { Life });
        unsafe extern "C-unwind" fn begin(work: *mut [usize; 2]) -> Block {
            LIFE.with(|_| ());
            // SAFETY: these are the function and the argument that C gave.
            unsafe {
                let [function, argument] = *Box::from_raw(work);
                transmute::<usize, unsafe extern "C-unwind" fn(usize) -> Block>(function)(argument)
            }
        }
        let [thread, attributes, function, argument, ..] = self.words;
        blocks::entrust(argument);
        THREADS_OF_C.fetch_add(1, Relaxed);
        let work = Box::into_raw(Box::new([function, argument]));
        // SAFETY: `begin` takes over the box, unless no thread starts.
        unsafe {
            let status =
                self.pass(&[thread, attributes, begin as *const () as usize, work as usize]);
            if status as c_int != 0 {
                drop((Box::from_raw(work), Life));
            }
            status
        }
    }
}

wrappers! {
    |call, [size, ..]| { call.allocate(size, false) } for "malloc";
    |call, [items, size, ..]| { call.allocate(items.saturating_mul(size), true) } for "calloc";
    |call, _| { call.construct(Family::New) } for "_Znwm" as "new" "_ZnwmRKSt9nothrow_t" as "new" "_ZnwmSt11align_val_t" as "new";
    |call, _| { call.construct(Family::NewArray) } for "_Znam" as "new" "_ZnamRKSt9nothrow_t" as "new" "_ZnamSt11align_val_t" as "new";
    |call, [_, size, ..]| { call.adopt(call.pass(&[]), size, Family::Malloc) } for "aligned_alloc" "memalign";
    |call, [place, _, size, ..]| {
        let status = call.pass(&[]);
        if status as c_int == 0 {
            call.adopt(*(place as *const Block), size, Family::Malloc);
        }
        status
    } for "posix_memalign";
    |call, _| {
        let copy = if call.fails() { std::ptr::null_mut() } else { call.pass(&[]) };
        blocks::add(copy, if copy.is_null() { 0 } else { libc::strlen(copy.cast::<c_char>()) + 1 }, Source::Library);
        call.owe(copy, Family::Malloc)
    } for "strdup" "strndup";
    |call, [block, size, ..]| { call.resize(block as Block, size, &[]) } for "realloc";
    |call, [block, items, size, ..]| { call.resize(block as Block, items.saturating_mul(size), &[1]) }
        for "reallocarray";
    |call, [block, ..]| { blocks::get(block as Block).map_or_else(|| call.pass(&[]), |it| it.size as Block) }
        for "malloc_usable_size";
    |call, _| { call.read_line() } for "getline" "getdelim" "__getdelim";
    |call, [_, size, _, flags, ..]| {
        let mapping = call.pass(&[]);
        if mapping != libc::MAP_FAILED && flags as c_int & libc::MAP_ANONYMOUS != 0 {
            blocks::add(mapping, size, Source::Mapping);
        }
        mapping
    } for "mmap" "mmap64";
    |call, [first, second, ..]| {
        [first, second].into_iter().for_each(blocks::entrust);
        call.pass(&[])
    } for "pthread_setspecific" "setvbuf" "setbuf" "on_exit" "putenv" "openlog" "tsearch" "__cxa_atexit"
        "__cxa_thread_atexit" "__cxa_thread_atexit_impl";
    |call, _| { call.start_thread() } for "pthread_create";
    |call, _| { call.release(None) } for "munmap";
    |call, _| { call.release(Some(Family::Malloc)) } for "free";
    |call, _| { call.release(Some(Family::New)) } for "_ZdlPv" as "delete" "_ZdlPvm" as "delete"
        "_ZdlPvSt11align_val_t" as "delete" "_ZdlPvmSt11align_val_t" as "delete";
    |call, _| { call.release(Some(Family::NewArray)) } for "_ZdaPv" as "delete" "_ZdaPvm" as "delete"
        "_ZdaPvSt11align_val_t" as "delete" "_ZdaPvmSt11align_val_t" as "delete";
}
