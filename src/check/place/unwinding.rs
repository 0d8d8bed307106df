//! The frames that a signal stopped. Nothing here allocates.

use super::libraries;
use crate::object::memory::stack::walk;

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

    /// The frames beyond the bridge's own that are running now.
    pub(crate) fn here() -> Self {
        let mut trace = Self::EMPTY;
        walk(&mut |frame| {
            if trace.1 > 0 || !libraries::is_ours(frame.address) {
                trace.0[trace.1] = frame.address;
                trace.1 += 1;
            }
            trace.1 < MOST_FRAMES
        });
        trace
    }

    pub(crate) fn addresses(&self) -> &[usize] {
        &self.0[..self.1]
    }
}
