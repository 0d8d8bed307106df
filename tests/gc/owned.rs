//! Memory that values own outside the heap: the limit, the pacing and the statistics.

use std::sync::{Arc, Mutex};

use cagelink::heap::{
    Collector, Config, Context, GcMap, GcRefCell, GcVec, Growth, Heap, OutOfMemory, Scope,
};

use crate::safe::assert_panics;

const MIB: usize = 1 << 20;

fn each(limit: Option<usize>) -> impl Iterator<Item = Context> {
    let config = move |collector| Config { collector, limit, ..Config::default() };
    Collector::ALL.into_iter().map(move |collector| Heap::new(config(collector)).enter())
}

fn block(bytes: usize) -> Vec<u8> {
    Vec::with_capacity(bytes)
}

fn owned(cx: &Context) -> usize {
    cx.mutator().stats().owned_bytes
}

#[test]
fn it_counts_against_the_limit_in_pieces_of_any_size() {
    for (mut cx, bytes) in
        [100, 5000, MIB].into_iter().flat_map(|n| each(Some(8 * MIB)).zip([n; 3]))
    {
        let kept: Vec<_> = std::iter::from_fn(|| cx.put(block(bytes)).ok()).collect();
        let most = 8 * MIB / (bytes + 32);
        assert!((most - most / 20..=most + most / 20).contains(&kept.len()), "{}", kept.len());
        assert!((0..3).all(|_| cx.put(block(MIB)) == Err(OutOfMemory)));
        drop(kept);
        assert!((0..100).all(|_| cx.put(block(MIB)).is_ok()));
    }
}

#[test]
fn what_an_old_container_is_given_counts_too() {
    for mut cx in each(Some(8 * MIB)) {
        let (vector, map) = (GcVec::new(&mut cx).unwrap(), GcMap::new(&mut cx).unwrap());
        vector.reserve(&mut cx, 100).unwrap();
        cx.collect(Scope::Full);
        while vector.push(&mut cx, block(MIB)).is_ok() {}
        assert_eq!((vector.len(&cx), owned(&cx)), (7, 7 * MIB));
        assert_eq!(map.insert(&mut cx, 1, block(MIB)), Err(OutOfMemory));
        vector.split_off(&mut cx, 2);
        assert_eq!(owned(&cx), 2 * MIB);
        assert!((0..100).all(|_| vector.set(&mut cx, 0, block(MIB)).is_ok()));
        let cell = GcRefCell::new(&mut cx, block(0)).unwrap();
        cell.borrow_mut(&cx).reserve_exact(7 * MIB);
        assert_eq!((owned(&cx), cx.put(block(1))), (9 * MIB, Err(OutOfMemory)));
        cx.safepoint();
        cell.borrow_mut(&cx).shrink_to_fit();
        assert!(cx.put(block(1)).is_ok());
    }
}

#[test]
fn keeping_it_takes_few_full_collections() {
    for mut cx in each(None) {
        let kept: Vec<_> = (0..4000).map(|_| cx.put(block(MIB / 4)).unwrap()).collect();
        assert!(cx.heap().stats().full_collections < 25, "{:?}", cx.heap().stats());
        cx.collect(Scope::Full);
        assert_eq!(owned(&cx), kept.len() * MIB / 4);
    }
}

/// Each is kept for a while, so some die old.
fn most_alive(
    cx: &mut Context,
    put: impl Fn(&mut Context, Arc<()>) -> cagelink::heap::Local,
) -> usize {
    let (alive, mut kept) = (Arc::new(()), std::collections::VecDeque::new());
    let step = |_| {
        kept.push_back(put(cx, Arc::clone(&alive)));
        kept.drain(..kept.len().saturating_sub(20));
        cx.safepoint();
        Arc::strong_count(&alive)
    };
    (0..50_000).map(step).max().unwrap()
}

#[test]
fn it_drives_collections_even_if_it_grows_later() {
    for mut cx in each(None) {
        let at_once = most_alive(&mut cx, |cx, alive| {
            let value = cx.put((block(MIB), alive)).unwrap();
            cx.local(value)
        });
        let in_a_cell = most_alive(&mut cx, |cx, alive| {
            let cell = GcRefCell::new(cx, (block(0), alive)).unwrap();
            cell.borrow_mut(cx).0.reserve_exact(MIB);
            cx.local(cell)
        });
        let unseen = most_alive(&mut cx, |cx, alive| {
            let value = cx.put((Mutex::new(block(0)), alive)).unwrap();
            cx.local(value)
        });
        assert!(
            at_once < 100 && in_a_cell < 100 && unseen < 6000,
            "{at_once} {in_a_cell} {unseen}"
        );
    }
}

#[test]
fn the_growth_can_be_set() {
    for collector in Collector::ALL {
        let full_collections = |multiple| {
            let heap = Heap::new(Config { collector, nursery_bytes: MIB, ..Config::default() });
            heap.set_growth(Growth { least: multiple, most: multiple, ..heap.growth() });
            assert_panics("least <= most", || {
                heap.set_growth(Growth { most: 0.1, ..heap.growth() })
            });
            assert_panics("share of time", || {
                heap.set_growth(Growth { time_share: f64::NAN, ..heap.growth() })
            });
            let mut cx = heap.enter();
            let _kept: Vec<_> = (0..1000).map(|_| cx.put(block(MIB)).unwrap()).collect();
            heap.stats().full_collections
        };
        assert!(full_collections(0.25) > 2 * full_collections(4.0), "{collector}");
    }
}
