//! A second entry to each exported function, for the reference checker.
//!
//! Extensions are bound to these entries only while it runs, so the usual ones pay nothing. Each
//! is a stub that puts its [`Export`] and its caller's address in the last two floating-point
//! argument registers, which no function uses, and jumps to [`enter`].

use std::cell::Cell;
use std::mem::{MaybeUninit, transmute};
use std::sync::OnceLock;

use crate::host::support::thunk::Unused;

/// What an argument or a result means for ownership.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Plain,
    /// An argument that is not passed in a word.
    Float,
    Borrowed,
    /// A stolen argument, or a new reference.
    Owned,
}

/// An exported function. `#[export]` puts one for each in the section `cagelink_exports`.
#[repr(C)]
pub(crate) struct Export {
    pub(crate) name: &'static str,
    pub(crate) raw: *const (),
    pub(crate) observed: *const (),
    pub(crate) arguments: &'static [Role],
    pub(crate) result: Role,
}

// SAFETY: the pointers are addresses of functions.
unsafe impl Sync for Export {}

pub(crate) fn all() -> &'static [Export] {
    unsafe extern "C" {
        static __start_cagelink_exports: u8;
        static __stop_cagelink_exports: u8;
    }
    let (start, stop) = (&raw const __start_cagelink_exports, &raw const __stop_cagelink_exports);
    let len = (stop as usize - start as usize) / size_of::<Export>();
    // SAFETY: the linker puts these two symbols around the section, which holds only exports.
    unsafe { std::slice::from_raw_parts(start.cast(), len) }
}

/// The positions of the bits that are set.
#[inline]
pub(crate) fn positions(bits: u32) -> impl Iterator<Item = usize> {
    let rest = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
    rest.take_while(|bits| *bits != 0).map(|bits| bits.trailing_zeros() as usize)
}

/// The arguments that are passed in words. No function has more.
pub(crate) type Words = [Unused; 18];

/// One call of an exported function.
pub(crate) struct Invocation<'a> {
    pub(crate) export: &'static Export,
    pub(crate) caller: usize,
    pub(crate) words: Words,
    /// Where the result is, which starts out as zero.
    pub(crate) result: *mut u8,
    /// Calls the function, and stores its result.
    pub(crate) run: &'a dyn Fn(&Words),
}

// Who called the variadic function that this thread has just entered.
thread_local!(pub(crate) static VARIADIC_CALLER: Cell<usize> = const { Cell::new(0) });

/// What runs each call that comes through these entries.
pub(crate) static WRAPPER: OnceLock<fn(&mut Invocation)> = OnceLock::new();

macro_rules! define_enter {
    ($($word:ident)*; $($float:ident)*) => {
        /// Has a superset of every function's arguments, so it can pass them on unread.
        pub(crate) unsafe extern "C" fn enter<R>(
            $($word: Unused,)*
            $($float: f64,)*
            export: f64,
            caller: f64,
        ) -> R {
            type Function<R> = unsafe extern "C" fn($($word: Unused,)* $($float: f64),*) -> R;
            let mut result = MaybeUninit::<R>::zeroed();
            let place = result.as_mut_ptr();
            // SAFETY: the stub passed its export, whose function takes some of these arguments and
            // returns an `R`. Zero is a value of every result type.
            unsafe {
                let export = &*(export.to_bits() as *const Export);
                let function = transmute::<*const (), Function<R>>(export.raw);
                WRAPPER.wait()(&mut Invocation {
                    export,
                    caller: caller.to_bits() as usize,
                    words: [$($word),*],
                    result: place.cast(),
                    run: &|&[$($word),*]| place.write(function($($word,)* $($float),*)),
                });
                result.assume_init()
            }
        }
    };
}

define_enter!(a b c d e f g h i j k l m n o p q r; s t u v w x);

/// The body of a stub, which passes the address of a static and its caller's to a function.
#[cfg(target_arch = "x86_64")]
macro_rules! stub {
    ($export:ident, $target:path) => {
        core::arch::naked_asm!(
            "lea r11, [rip + {}]", "movq xmm6, r11", "movq xmm7, [rsp]", "jmp {}",
            sym $export, sym $target,
        )
    };
}

#[cfg(target_arch = "aarch64")]
macro_rules! stub {
    ($export:ident, $target:path) => {
        core::arch::naked_asm!(
            "adrp x16, {0}", "add x16, x16, :lo12:{0}", "fmov d6, x16", "fmov d7, x30", "b {1}",
            sym $export, sym $target,
        )
    };
}
pub(crate) use stub;

/// The address that C is to see for an exported function.
macro_rules! entry_of {
    ($($path:ident)::+) => {
        [$($path)::+::raw, $($path)::+::observed][usize::from(crate::object::observer::is_on())]
    };
}
pub(crate) use entry_of;
