//! This thread's machine stack: where it lies, and its frames. Nothing here needs the GIL.

use std::cell::OnceCell;
use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;

/// An address in the caller's stack frame.
#[inline(always)]
pub(crate) fn here() -> usize {
    let marker = MaybeUninit::<u8>::uninit();
    (&raw const marker) as usize
}

/// The stack's lowest address and its size.
pub(crate) fn bounds() -> (usize, usize) {
    thread_local!(static STACK: OnceCell<(usize, usize)> = const { OnceCell::new() });
    STACK.with(|stack| *stack.get_or_init(ask_the_system))
}

fn ask_the_system() -> (usize, usize) {
    let mut attributes = MaybeUninit::uninit();
    let (mut bottom, mut size) = (std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only once they are initialised.
    unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) == 0 {
            libc::pthread_attr_getstack(attributes.as_ptr(), &mut bottom, &mut size);
            libc::pthread_attr_destroy(attributes.as_mut_ptr());
        }
    }
    (bottom as usize, size)
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Frame {
    /// A return address. Where a signal stopped the frame, one past the start of its instruction.
    pub(crate) address: usize,
    /// Where its function starts.
    pub(crate) function: usize,
    /// The lowest address of the frame. What it called lies below.
    pub(crate) floor: usize,
    pub(crate) is_interrupted: bool,
}

type Context = *mut c_void;
type Visitor<'a> = &'a mut dyn FnMut(Frame) -> bool;

unsafe extern "C" {
    fn _Unwind_Backtrace(
        visit: unsafe extern "C" fn(Context, *mut c_void) -> c_int,
        state: *mut c_void,
    ) -> c_int;
    fn _Unwind_GetIPInfo(context: Context, is_interrupted: *mut c_int) -> usize;
    fn _Unwind_GetRegionStart(context: Context) -> usize;
    fn _Unwind_GetCFA(context: Context) -> usize;
}

/// Shows this thread's frames to `visit`, innermost first, for as long as it returns true.
pub(crate) fn walk(mut visit: Visitor) {
    unsafe extern "C" fn step(context: Context, visit: *mut c_void) -> c_int {
        let mut interrupted = 0;
        // SAFETY: the unwinder passes its context, and the state that it was given.
        unsafe {
            let address = _Unwind_GetIPInfo(context, &mut interrupted) + interrupted as usize;
            let frame = Frame {
                address,
                function: _Unwind_GetRegionStart(context),
                floor: _Unwind_GetCFA(context),
                is_interrupted: interrupted != 0,
            };
            c_int::from(!(*visit.cast::<Visitor>())(frame))
        }
    }
    // SAFETY: `step` gets the state that it expects.
    unsafe { _Unwind_Backtrace(step, (&raw mut visit).cast()) };
}
