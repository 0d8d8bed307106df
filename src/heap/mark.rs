//! Tri-colour marking of the old space.
//!
//! White is unmarked, gray is marked and on the stack, black is marked and scanned. At the end of
//! every pause no black object refers to a white one. Between pauses only logged objects do.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Acquire;

use super::WORD;
use super::cage::Header;
use super::finalize::Tracer;
use super::object::{Object, Value};
use super::run::{Run, prefetch};
use crate::sync::switch_point;

/// A longer vector is scanned in pieces, which bounds both the stack and a slice of work.
const PIECE: usize = 512;
/// How many cache misses a scan keeps in flight.
const QUEUE: usize = 8;

/// The gray objects. Whoever holds this may write marks.
///
/// # Safety
/// Every unsafe method needs a marking of this heap to be under way, and objects that are current.
#[derive(Default)]
pub(super) struct Gray {
    /// The nursery, which marking ignores.
    pub young: Run,
    stack: Vec<Object>,
    /// The unscanned ends of long vectors.
    pieces: Vec<&'static [AtomicUsize]>,
    /// The size of the objects scanned so far.
    pub marked_bytes: usize,
}

#[allow(unsafe_op_in_unsafe_fn)] // The type's documentation states the shared contract.
impl Gray {
    pub fn new(young: Run) -> Self {
        Self { young, ..Self::default() }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.young);
    }

    pub fn is_empty(&self) -> bool {
        self.stack.is_empty() && self.pieces.is_empty()
    }

    /// Makes a white object gray.
    #[inline(always)]
    pub unsafe fn shade(&mut self, object: Object) {
        if !self.young.contains(object.address()) && Header::of(object.address()).mark(object) {
            self.stack.push(object);
        }
    }

    /// Scans about `budget` bytes of gray objects, and says whether none is left.
    pub unsafe fn drain(&mut self, mut budget: usize) -> bool {
        // Objects wait here between their prefetch and their scan.
        let mut queue = [None; QUEUE];
        let (mut head, mut tail) = (0, 0);
        while budget > 0 {
            while tail - head < QUEUE
                && let Some(object) = self.stack.pop()
            {
                prefetch(object.address());
                queue[tail % QUEUE] = Some(object);
                tail += 1;
            }
            let slots = if let Some(object) = queue[head % QUEUE].take() {
                head += 1;
                let (extent, slots) = object.layout();
                Header::of(object.address()).mark_run(extent);
                self.marked_bytes += extent.len();
                slots
            } else if let Some(rest) = self.pieces.pop() {
                rest
            } else {
                break;
            };
            budget = budget.saturating_sub(self.scan(slots));
        }
        self.stack.extend(queue.into_iter().flatten());
        self.is_empty()
    }

    /// Shades what the first piece of `slots` refers to, and returns the work done in bytes.
    #[inline(always)]
    unsafe fn scan(&mut self, mut slots: &'static [AtomicUsize]) -> usize {
        if slots.len() > PIECE {
            self.pieces.push(&slots[PIECE..]);
            slots = &slots[..PIECE];
        }
        for slot in slots {
            switch_point();
            if let Some(child) = Value::from_bits(slot.load(Acquire)).as_object() {
                self.shade(child);
            }
        }
        (1 + slots.len()) * WORD
    }
}

/// The marking encoding: an object is kept once it is marked, and its bit is in its own header.
#[allow(unsafe_op_in_unsafe_fn)] // Each call passes the trait's contract on.
impl Tracer for Gray {
    unsafe fn kept(&self, object: Object) -> Option<Object> {
        Header::of(object.address()).is_marked(object).then_some(object)
    }

    unsafe fn keep_all_from(&mut self, object: Object) {
        self.shade(object);
        self.drain(usize::MAX);
    }
}
