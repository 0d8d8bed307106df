//! Telling the compiler which branch is rare, so that the common path runs straight through.

/// Marks the branch that calls it.
#[cold]
#[inline]
pub(crate) const fn rare() {}

#[inline]
pub(crate) const fn unlikely(condition: bool) -> bool {
    if condition {
        rare();
    }
    condition
}
