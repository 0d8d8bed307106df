//! A lock of one word, which lies in an object. It is never held across a collection point.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crate::sync::thread;

/// A container is changing the values, and soon ends.
const WRITING: usize = 1;
/// The embedder has them as `&mut`, and their handles are roots.
const LENT: usize = 2;
/// One of the collector's threads reads them, or one of the embedder's.
const TRACER: usize = 4;
const READER: usize = 1 << 16;
const TRACERS: usize = READER - TRACER;

#[derive(Default)]
#[repr(transparent)]
pub(in crate::heap) struct Latch(AtomicUsize);

/// Gives up its share of a latch when it is dropped.
pub(in crate::heap) struct Share<'a>(&'a Latch, usize);

impl Latch {
    /// Takes a `share` once none of the bits that it `waits` for is set, unless one that `refuses` is.
    #[inline(always)]
    fn take(&self, share: usize, waits: usize, refuses: usize) -> Option<Share<'_>> {
        loop {
            let state = self.0.load(Relaxed);
            if state & refuses != 0 {
                return None;
            }
            if state & waits != 0 {
                thread::yield_now();
            } else if self.0.compare_exchange_weak(state, state + share, Acquire, Relaxed).is_ok() {
                return Some(Share(self, share));
            }
        }
    }

    /// For the collector, which has no need to see what is lent.
    #[inline]
    pub fn trace(&self) -> Option<Share<'_>> {
        self.take(TRACER, WRITING, LENT)
    }

    /// Fails only while the values are lent.
    #[inline]
    pub fn read(&self) -> Option<Share<'_>> {
        self.take(READER, WRITING, LENT)
    }

    /// Waits for all others.
    #[inline]
    pub fn write(&self) -> Option<Share<'_>> {
        self.take(WRITING, usize::MAX, 0)
    }

    /// Waits for the collector, and fails while the embedder has any share.
    #[inline]
    pub fn lend(&self) -> Option<Share<'_>> {
        self.take(LENT, TRACERS, !TRACERS)
    }
}

impl Drop for Share<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.0.fetch_sub(self.1, Release);
    }
}
