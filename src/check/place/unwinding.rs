//! The machine stack, as the system's unwinder reads it. Nothing here allocates.

use std::ffi::{c_int, c_void};

#[derive(Clone, Copy, Default)]
pub(crate) struct Frame {
    /// A return address. Where a signal stopped the frame, one past the start of its instruction.
    pub(crate) address: usize,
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
    fn _Unwind_GetCFA(context: Context) -> usize;
}

/// Shows this thread's frames to `visit`, innermost first, for as long as it returns true.
pub(crate) fn walk(mut visit: Visitor) {
    unsafe extern "C" fn step(context: Context, visit: *mut c_void) -> c_int {
        let mut interrupted = 0;
        // SAFETY: the unwinder passes its context, and the state that it was given.
        unsafe {
            let address = _Unwind_GetIPInfo(context, &mut interrupted) + interrupted as usize;
            let frame =
                Frame { address, floor: _Unwind_GetCFA(context), is_interrupted: interrupted != 0 };
            c_int::from(!(*visit.cast::<Visitor>())(frame))
        }
    }
    // SAFETY: `step` gets the state that it expects.
    unsafe { _Unwind_Backtrace(step, (&raw mut visit).cast()) };
}

const MOST_FRAMES: usize = 96;

/// The addresses of the frames that a signal stopped, innermost first.
#[derive(Clone, Copy)]
pub(crate) struct Trace([usize; MOST_FRAMES], usize);

impl Trace {
    pub(crate) const EMPTY: Self = Self([0; MOST_FRAMES], 0);

    /// For a signal's handler. The frames of other handlers, which passed the signal on, are left
    /// out. If the unwinder itself crashes, what it had read is kept.
    pub(crate) fn fill(&mut self) {
        let mut has_begun = false;
        walk(&mut |frame| {
            if frame.is_interrupted {
                (has_begun, self.1) = (true, 0);
            }
            if has_begun {
                self.0[self.1] = frame.address;
                self.1 += 1;
            }
            self.1 < MOST_FRAMES
        });
    }

    pub(crate) fn addresses(&self) -> &[usize] {
        &self.0[..self.1]
    }
}
