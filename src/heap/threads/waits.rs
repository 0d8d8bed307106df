//! Finds pauses that wait for each other.
//!
//! A thread that waits for one heap's pause, while it has a running context in another heap, holds
//! up that one's pause. Those are the edges of a graph of heaps, and a cycle in it is a deadlock.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::presence;

struct Edge {
    wait: usize,
    held_up: usize,
    awaited: usize,
}

static EDGES: Mutex<Vec<Edge>> = Mutex::new(Vec::new());
static WAITS: AtomicUsize = AtomicUsize::new(0);

fn edges() -> MutexGuard<'static, Vec<Edge>> {
    EDGES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Stands for this thread's wait for a heap's pause, until it is dropped.
pub(in crate::heap) struct Wait {
    heap: usize,
    /// None if it holds nothing up.
    number: Option<usize>,
}

impl Wait {
    pub fn new(heap: usize) -> Self {
        let mut number = None;
        presence::for_each_seat(|seat| {
            // SAFETY: a table outlives its seat.
            if !unsafe { seat.table.as_ref() }.is_away.get() {
                let wait = *number.get_or_insert_with(|| WAITS.fetch_add(1, Relaxed));
                edges().push(Edge { wait, held_up: seat.heap, awaited: heap });
            }
        });
        Self { heap, number }
    }

    /// Whether the pause waits for itself. This wait is then over at once, so that no other thread
    /// gives up for the same cycle.
    pub fn breaks_a_cycle(&self) -> bool {
        let (mut edges, mut reached) = (edges(), Vec::new());
        let is_new = |edge: &&Edge, reached: &[usize]| {
            (edge.held_up == self.heap || reached.contains(&edge.held_up))
                && !reached.contains(&edge.awaited)
        };
        while let Some(edge) = edges.iter().find(|edge| is_new(edge, &reached)) {
            reached.push(edge.awaited);
        }
        let is_circular = reached.contains(&self.heap);
        edges.retain(|edge| !(is_circular && Some(edge.wait) == self.number));
        is_circular
    }
}

impl Drop for Wait {
    fn drop(&mut self) {
        if let Some(number) = self.number {
            edges().retain(|edge| edge.wait != number);
        }
    }
}
