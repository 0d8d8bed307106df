//! Pause times: with a big heap that keeps changing, and with many old links.

use std::time::Duration;

use cagelink::heap::{Heap, Key, OutOfMemory, Scope};
use cagelink::link::{DefaultClient, Header, SharedLinks};

use crate::scaling::{Forest, TREE_BYTES};

static MIRRORED: Key = Key::record("mirrored", 1, 0).linkable();

/// Gathers the heap's pauses from now on, beyond the few that it remembers.
struct Pauses<'a> {
    heap: &'a Heap,
    seen: u64,
    pauses: Vec<Duration>,
}

impl<'a> Pauses<'a> {
    fn new(heap: &'a Heap) -> Self {
        Self { heap, seen: heap.stats().collections, pauses: Vec::new() }
    }

    fn gather(&mut self) {
        let recent = self.heap.recent_collections();
        self.pauses.extend(recent.iter().filter(|one| one.number > self.seen).map(|one| one.pause));
        self.seen = self.heap.stats().collections;
    }

    fn percentile_ms(&mut self, percent: usize) -> f64 {
        self.gather();
        self.pauses.sort_unstable();
        self.pauses[(self.pauses.len() * percent).div_ceil(100) - 1].as_secs_f64() * 1e3
    }
}

/// Changes `mib` of live trees through four full collections, then stops the world for three more
/// on one thread, and three on all.
pub fn changing_heap(heap: &Heap, mib: usize) -> Result<String, OutOfMemory> {
    let mut cx = heap.enter();
    let mut forest = Forest::plant(&mut cx, (mib << 20).div_ceil(TREE_BYTES))?;
    let (mut running, before) = (Pauses::new(heap), heap.stats());
    while heap.stats().full_collections < before.full_collections + 4 {
        forest.change(&mut cx, 1000)?;
        running.gather();
    }
    let [median, p99, max] = [50, 99, 100].map(|percent| running.percentile_ms(percent));
    let [on_one, on_all] = [1, 0].map(|threads| {
        heap.set_marking_threads(threads);
        let mut stopped = Pauses::new(heap);
        (0..3).for_each(|_| cx.collect(Scope::Full));
        stopped.percentile_ms(1)
    });
    forest.check(&cx);
    let pauses = running.pauses.len();
    let figures = format!(r#""median": {median}, "p99": {p99}, "max": {max}"#);
    Ok(format!(r#"{{"pauses": {pauses}, {figures}, "one": {on_one}, "full": {on_all}}}"#))
}

/// The median nursery pause in milliseconds, with `old` held links and 1000 new ones each time.
pub fn old_links(heap: &Heap, old: usize) -> Result<String, OutOfMemory> {
    let (links, mut cx) = (SharedLinks::new(heap, DefaultClient), heap.enter());
    let link = |cx: &mut cagelink::heap::Context, refcnt| {
        let (p, ob) = (cx.alloc(&MIRRORED)?, Box::into_raw(Box::new(Header::new(refcnt))));
        // SAFETY: the box is freed only when it comes out of the queue.
        unsafe { links.create_link_from_pypy(p, ob) };
        Ok(())
    };
    (0..old).try_for_each(|_| link(&mut cx, 1))?;
    cx.collect(Scope::Full);
    let mut pauses = Pauses::new(heap);
    for _ in 0..1000 {
        (0..1000).try_for_each(|_| link(&mut cx, 0))?;
        cx.collect(Scope::Nursery);
        // SAFETY: it came from a box, and its count is zero.
        let freed = links.run_pending(&mut cx, |_, ob, _| drop(unsafe { Box::from_raw(ob) }));
        assert_eq!(freed, 1000);
    }
    Ok(pauses.percentile_ms(50).to_string())
}
