//! Tri-colour marking of the old space.
//!
//! Black is marked and scanned, gray is on a stack, and white is neither. At the end of every pause
//! no black object refers to a white one. Between pauses only logged objects do.
//!
//! A scan pushes what it finds without looking at it. Its marks are tested when it has been popped
//! and fetched, so the scan never waits for the cache. Whichever thread marks it first scans it.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Acquire;

use super::tracer::Tracer;
use crate::heap::memory::cage::Header;
use crate::heap::memory::object::{Object, Value, WHOLE};
use crate::heap::memory::space::Space;
use crate::heap::system::run::{Run, prefetch};
use crate::heap::system::{WORD, try_push};
use crate::sync::switch_point;

/// A longer vector is scanned in pieces, which bounds both the stack and a slice of work.
const PIECE: usize = 512;
/// How many cache misses a scan keeps in flight.
const QUEUE: usize = 16;
/// The stack is never smaller, so that marking makes headway when the system has no memory.
const LEAST_STACK: usize = 1024;

/// The gray objects. Whoever holds this may write marks.
///
/// # Safety
/// Every unsafe method needs a marking of this heap to be under way, and objects that are current.
#[derive(Default)]
pub(in crate::heap) struct Gray {
    /// The nursery, which marking ignores.
    pub young: Run,
    stack: Vec<Object>,
    /// The unscanned words of long vectors and slices.
    pieces: Vec<(Object, Range<usize>)>,
    /// Whether some gray object is on no stack, for want of memory.
    has_overflowed: bool,
    /// The size of the objects scanned so far.
    pub marked_bytes: usize,
}

#[allow(unsafe_op_in_unsafe_fn)] // The type's documentation states the shared contract.
impl Gray {
    pub fn new(young: Run) -> Self {
        Self { young, stack: Vec::with_capacity(LEAST_STACK), ..Self::default() }
    }

    pub fn reset(&mut self) {
        self.stack.clear();
        self.stack.shrink_to(LEAST_STACK);
        (self.pieces, self.has_overflowed, self.marked_bytes) = (Vec::new(), false, 0);
    }

    pub fn is_empty(&self) -> bool {
        self.stack.is_empty() && self.pieces.is_empty()
    }

    /// Makes a white object gray.
    #[inline(always)]
    pub unsafe fn shade(&mut self, object: Object) {
        if !self.young.contains(object.address()) && !Header::of(object.address()).is_marked(object)
        {
            self.push(object);
        }
    }

    /// [`Self::shade`], for the object of a link. Most have no references, and turn black at once.
    #[inline(always)]
    pub unsafe fn shade_linked(&mut self, object: Object) {
        let key = object.key();
        if !key.is_record() || key.ref_fields() != 0 || self.young.contains(object.address()) {
            return self.shade(object);
        }
        let (cage, start) = (Header::of(object.address()), object.address());
        if !cage.is_marked(object) {
            cage.mark_run(Run { start, end: start + key.bytes(0) });
            self.marked_bytes += key.bytes(0);
        }
    }

    #[inline(always)]
    unsafe fn meet(&mut self, object: Object) {
        if !self.young.contains(object.address()) {
            self.push(object);
        }
    }

    #[inline(always)]
    unsafe fn push(&mut self, object: Object) {
        if !try_push(&mut self.stack, object) {
            self.overflow(object);
        }
    }

    /// Marks only the header of an object, for [`Self::rescue`] to find.
    #[cold]
    unsafe fn overflow(&mut self, object: Object) {
        if Header::of(object.address()).claim_header(object) {
            self.has_overflowed = true;
            self.marked_bytes += if object.extent().len() == WORD { WORD } else { 0 };
        }
    }

    /// Scans the gray objects that found no room on a stack. The stack must be empty, and the
    /// world stopped.
    pub unsafe fn rescue(&mut self, space: &Space) {
        while std::mem::take(&mut self.has_overflowed) {
            for object in space.objects() {
                if Header::of(object.address()).is_gray(object, object.extent()) {
                    Header::of(object.address()).unmark(object);
                    self.push(object);
                    self.drain(usize::MAX);
                }
            }
        }
    }

    /// Scans about `budget` bytes of gray objects, and says whether none is left on the stack.
    pub unsafe fn drain(&mut self, budget: usize) -> bool {
        self.work::<false>(budget)
    }

    /// The same, beside other threads.
    pub unsafe fn drain_in_parallel(&mut self, budget: usize) -> bool {
        self.work::<true>(budget)
    }

    #[inline(always)]
    unsafe fn work<const PARALLEL: bool>(&mut self, mut budget: usize) -> bool {
        // Objects wait here between their prefetch and their scan.
        let mut queue = [None; QUEUE];
        let (mut head, mut tail) = (0, 0);
        while budget > 0 {
            while tail - head < QUEUE
                && let Some(object) = self.stack.pop()
            {
                prefetch(object.address() - WORD);
                prefetch(object.address() + 3 * WORD);
                Header::of(object.address()).prefetch_mark(object);
                queue[tail % QUEUE] = Some(object);
                tail += 1;
            }
            let done = if let Some(object) = queue[head % QUEUE].take() {
                head += 1;
                self.blacken::<PARALLEL>(object)
            } else if let Some((object, words)) = self.pieces.pop() {
                self.scan_piece(object, words)
            } else {
                break;
            };
            budget = budget.saturating_sub(done);
        }
        queue.into_iter().flatten().for_each(|object| self.push(object));
        self.is_empty()
    }

    /// Returns the work done in bytes.
    #[inline(always)]
    unsafe fn blacken<const PARALLEL: bool>(&mut self, object: Object) -> usize {
        let cage = Header::of(object.address());
        if cage.is_marked(object) {
            return WORD;
        }
        let (extent, slots) = object.layout();
        if PARALLEL {
            switch_point();
            if !cage.claim(object, extent) {
                return WORD;
            }
        } else {
            cage.mark_run(extent);
        }
        self.marked_bytes += extent.len();
        if extent.len() > PIECE * WORD && object.key().has_traced_items() {
            return self.scan_piece(object, 0..object.len());
        }
        self.scan(object, slots, WHOLE)
    }

    /// Scans the first of these words of a vector or a slice, and returns the work done in bytes.
    #[inline(never)]
    unsafe fn scan_piece(&mut self, object: Object, mut words: Range<usize>) -> usize {
        if words.len() > PIECE
            && try_push(&mut self.pieces, (object, words.start + PIECE..words.end))
        {
            words.end = words.start + PIECE;
        }
        let (slots, least) =
            (object.slots().get(words.clone()).unwrap_or_default(), words.len() * WORD);
        self.scan(object, slots, words).max(least)
    }

    /// Shades what `slots` refer to, or the Rust values in `words`, and returns the work done in bytes.
    #[inline(always)]
    unsafe fn scan(&mut self, object: Object, slots: &[AtomicUsize], words: Range<usize>) -> usize {
        let mut done = (1 + slots.len()) * WORD;
        for slot in slots {
            switch_point();
            if let Some(child) = Value::from_bits(slot.load(Acquire)).as_object() {
                self.meet(child);
            }
        }
        if slots.is_empty() {
            object.for_each_in_value(
                words,
                #[inline(always)]
                |child| {
                    done += WORD;
                    self.meet(child);
                },
            );
        }
        done
    }

    /// Half of the work, for another thread. The oldest objects on a stack lead to the most.
    pub fn split(&mut self) -> Option<Self> {
        let (mut half, objects) = (Self { young: self.young, ..Self::default() }, self.stack.len());
        half.stack.try_reserve(LEAST_STACK.max(objects / 2)).ok()?;
        half.pieces.try_reserve(self.pieces.len()).ok()?;
        half.stack.extend(self.stack.drain(..objects / 2));
        for (object, words) in &mut self.pieces {
            let middle = words.start + words.len() / 2;
            half.pieces.push((*object, middle..std::mem::replace(&mut words.end, middle)));
        }
        Some(half)
    }

    /// Whether there is enough work to split.
    pub fn has_plenty(&self) -> bool {
        self.stack.len() > 1 || self.pieces.iter().any(|piece| piece.1.len() > 1)
    }

    /// Takes over another's work and totals. This one must have no work.
    pub fn take_over(&mut self, other: Self) {
        self.marked_bytes += other.marked_bytes;
        self.has_overflowed |= other.has_overflowed;
        if !other.is_empty() {
            (self.stack, self.pieces) = (other.stack, other.pieces);
        }
    }
}

/// A marking that has nothing left to scan, in a pause.
pub(in crate::heap) struct Marked<'a>(pub &'a mut Gray, pub &'a Space);

/// The marking encoding: an object is kept once it is marked, and its bit is in its own header.
#[allow(unsafe_op_in_unsafe_fn)] // Each call passes the trait's contract on.
impl Tracer for Marked<'_> {
    unsafe fn kept(&self, object: Object) -> Option<Object> {
        Header::of(object.address()).is_marked(object).then_some(object)
    }

    unsafe fn keep_all_from(&mut self, object: Object) {
        self.0.shade(object);
        self.0.drain(usize::MAX);
        self.0.rescue(self.1);
    }

    fn kept_bytes(&self) -> usize {
        self.0.marked_bytes
    }
}
