//! Dating what lasts until the call into C during which they came about has returned.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::object::Guarded;

/// How many entries there have ever been. Only a thread with the GIL changes it.
static COUNT: AtomicU64 = AtomicU64::new(0);

/// The moment at which a call began.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Guarded)]
pub(crate) struct Mark(u64);

impl Mark {
    #[inline]
    pub(crate) fn now() -> Self {
        Self(COUNT.load(Relaxed))
    }

    /// The date of a new entry. It is before every later [`now`](Self::now).
    pub(crate) fn tick() -> Self {
        let made = Self::now();
        COUNT.store(made.0 + 1, Relaxed);
        made
    }
}
