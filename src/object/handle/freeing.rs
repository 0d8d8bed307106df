//! Whether an object is freed at its last release, or later.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use super::hint::unlikely;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Freeing {
    /// After a collection has found it dead, as on PyPy.
    Deferred,
    /// At once. Every change to a count is heard of.
    Prompt,
    /// At once, though some library changes counts unseen.
    PromptWithSilentCode,
}

static CHOSEN: AtomicU8 = AtomicU8::new(Freeing::Deferred as u8);

pub(crate) fn set(freeing: Freeing) {
    CHOSEN.store(freeing as u8, Relaxed);
}

#[inline]
pub(crate) fn is_prompt() -> bool {
    !unlikely(CHOSEN.load(Relaxed) == Freeing::Deferred as u8)
}

#[inline]
pub(crate) fn has_silent_code() -> bool {
    unlikely(CHOSEN.load(Relaxed) == Freeing::PromptWithSilentCode as u8)
}
