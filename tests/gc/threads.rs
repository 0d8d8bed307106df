//! Several mutators on one heap, and `fork`.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use cagelink::heap::{Collector, Config, Context, Heap, Int, Key, Local, Null, Ref, Root, Scope};
use fastrand::Rng;

use crate::rig::{VECTOR, small};

/// A number, then a seal and two edges. The seal is an object that repeats the number.
static VERTEX: Key = Key::record("vertex", 1, 3);
static SEAL: Key = Key::record("seal", 0, 1);
/// A vertex and the next cell.
static CELL: Key = Key::record("cell", 0, 2);

const TABLE: usize = 1000;
const TOKENS: usize = 200;

fn vertex(cx: &mut Context, number: usize) -> Local {
    let seal = cx.alloc_with(&SEAL, [Int(number as isize)]).unwrap().local();
    let vertex = cx.alloc_with(&VERTEX, (seal, Null, Null)).unwrap();
    vertex.set_word(0, number);
    vertex.local()
}

/// The vertex's number, if the collector has not handed its memory or its seal's to another.
fn checked(vertex: Ref<'_>) -> usize {
    assert_eq!((vertex.key(), vertex.get(0).key()), (Some(&VERTEX), Some(&SEAL)));
    assert_eq!(vertex.get(0).get(0).as_int(), Some(vertex.word(0) as isize));
    vertex.word(0)
}

fn wander<'a>(table: Ref<'a>, rng: &mut Rng) -> Ref<'a> {
    let mut at = table.get(rng.usize(..TABLE));
    for _ in 0..rng.u32(0..4) {
        checked(at);
        at = Some(at.get(rng.usize(1..3))).filter(|next| !next.is_null()).unwrap_or(at);
    }
    at
}

/// Rewires the shared graph. Meanwhile it keeps its own tokens on the move between old cells and
/// a local root, so that a marking which misses a store loses one.
fn rewire(heap: &Heap, table: &Root, seed: u64, done: &AtomicBool) {
    let (mut cx, mut rng) = (heap.enter(), Rng::with_seed(seed));
    let cells: Vec<Root> = (0..TOKENS)
        .map(|number| {
            let token = vertex(&mut cx, number);
            cx.alloc_with(&CELL, (token, Null)).unwrap().root()
        })
        .collect();
    let in_hand = vertex(&mut cx, TOKENS);
    while !done.load(Relaxed) {
        let fresh = vertex(&mut cx, rng.usize(..1 << 40));
        let table = table.get(&cx);
        let (from, to) = (wander(table, &mut rng), wander(table, &mut rng));
        match rng.u32(0..8) {
            0 => table.set(rng.usize(..TABLE), fresh),
            1 => table.set(rng.usize(..TABLE), to),
            2 => from.set(rng.usize(1..3), Null),
            3 => from.set(rng.usize(1..3), to),
            _ => from.set(rng.usize(1..3), fresh),
        }
        let cell = cells[rng.usize(..TOKENS)].get(&cx);
        let token = cell.get(0);
        cell.set(0, &in_hand);
        in_hand.set(&cx, token);
        match rng.u32(0..20_000) {
            0 => cx.start_collection(),
            1..20 => cx.park(std::thread::yield_now),
            _ => {}
        }
    }
    cx.collect(Scope::Full);
    let tokens = cells.iter().map(|cell| cell.get(&cx).get(0)).chain([in_hand.get(&cx)]);
    let mut numbers: Vec<usize> = tokens.map(checked).collect();
    numbers.sort_unstable();
    assert!(numbers.into_iter().eq(0..=TOKENS));
}

/// Runs four mutators for `time`, and then until there have been some full collections.
fn soak(config: Config, time: Duration) {
    let heap = Heap::new(Config { verify: true, ..config });
    let table = {
        let mut cx = heap.enter();
        let table = cx.alloc_vector(&VECTOR, TABLE).unwrap().root();
        for i in 0..TABLE {
            let vertex = vertex(&mut cx, i);
            table.get(&cx).set(i, vertex);
        }
        table
    };
    let (done, start, before) = (AtomicBool::new(false), Instant::now(), heap.stats());
    std::thread::scope(|scope| {
        let (heap, table, done) = (&heap, &table, &done);
        let threads = [0, 1, 2, 3].map(|seed| scope.spawn(move || rewire(heap, table, seed, done)));
        while (start.elapsed() < time
            || heap.stats().full_collections < before.full_collections + 5)
            && !threads.iter().any(|thread| thread.is_finished())
        {
            std::thread::sleep(Duration::from_millis(20));
        }
        done.store(true, Relaxed);
    });
    println!("{}: {:?}", heap.collector(), heap.stats());
    assert_eq!(heap.enter().verify(), Ok(()));
}

#[test]
fn four_mutators_lose_nothing() {
    for collector in Collector::ALL {
        soak(small(collector), Duration::from_millis(500));
        soak(Config { stress: 2000, ..small(collector) }, Duration::from_millis(500));
    }
}

#[test]
#[ignore = "takes a minute"]
fn four_mutators_lose_nothing_in_a_minute() {
    soak(small(Collector::Concurrent), Duration::from_secs(30));
    soak(Config { stress: 2000, ..small(Collector::Concurrent) }, Duration::from_secs(30));
}

const LENGTH: usize = 300_000;

fn long_list(cx: &mut Context) -> Local {
    (0..LENGTH).fold(cx.local(Null), |list, _| cx.alloc_with(&CELL, (Null, list)).unwrap().local())
}

fn length(list: Ref<'_>) -> usize {
    std::iter::successors(Some(list), |cell| Some(cell.get(1)).filter(|next| !next.is_null()))
        .count()
}

/// Forks in the middle of a marking, and has both processes finish it.
fn fork_while_marking(cx: &mut Context, list: &Local, fork: fn(&mut Context) -> libc::pid_t) {
    cx.collect(Scope::Full);
    cx.start_collection();
    let full = cx.heap().stats().full_collections;
    let child = fork(cx);
    if child == 0 {
        unsafe { libc::alarm(60) };
    }
    while cx.heap().stats().full_collections == full {
        cx.collect(Scope::Nursery);
    }
    let whole = cx.verify().is_ok() && length(list.get(cx)) == LENGTH;
    if child == 0 {
        unsafe { libc::_exit(i32::from(!whole)) };
    }
    let mut status = -1;
    cx.park(|| unsafe { libc::waitpid(child, &raw mut status, 0) });
    assert_eq!((whole, status), (true, 0));
}

#[test]
fn a_marking_survives_fork() {
    let mut cx = Heap::new(small(Collector::Concurrent)).enter();
    let list = long_list(&mut cx);
    for _ in 0..5 {
        fork_while_marking(&mut cx, &list, |cx| {
            assert!(cx.heap().stats().marking);
            unsafe { libc::fork() }
        });
    }
}

#[test]
fn a_child_does_not_wait_for_mutators_it_left_behind() {
    let (heap, done) = (Heap::new(small(Collector::Concurrent)), AtomicBool::new(false));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut cx = heap.enter();
            while !done.load(Relaxed) {
                drop(cx.alloc(&CELL).unwrap().root());
            }
        });
        let forker = scope.spawn(|| {
            let mut cx = heap.enter();
            let list = long_list(&mut cx);
            for _ in 0..3 {
                fork_while_marking(&mut cx, &list, |cx| cx.forking(|| unsafe { libc::fork() }));
            }
        });
        let outcome = forker.join();
        done.store(true, Relaxed);
        outcome.unwrap();
    });
}

#[test]
fn the_collector_thread_marks_while_the_mutator_is_idle() {
    let mut cx = Heap::new(small(Collector::Concurrent)).enter();
    let list = long_list(&mut cx);
    cx.collect(Scope::Full);
    cx.start_collection();
    // Pauses alone would need over 200 slices to mark the list.
    let pauses = (0..100).take_while(|&round| {
        std::thread::sleep(Duration::from_millis(10 * round));
        cx.collect(Scope::Nursery);
        cx.heap().stats().marking
    });
    assert!(pauses.count() < 100);
    assert_eq!(length(list.get(&cx)), LENGTH);
    // A heap can be dropped under its collector thread.
    cx.start_collection();
}

#[test]
fn marking_in_parallel_keeps_exactly_what_one_thread_would() {
    static ROW: Key = Key::vector("row");
    let mut cx = Heap::default().enter();
    let (mut rng, all) = (Rng::with_seed(1), cx.alloc_vector(&ROW, 200_000).unwrap().local());
    for i in 0..200_000 {
        let row =
            cx.alloc_vector(&ROW, if i % 5000 == 0 { 20_000 } else { rng.usize(..9) }).unwrap();
        let all = all.get(row.context());
        (0..row.slots()).for_each(|slot| row.set(slot, all.get(rng.usize(..=i))));
        all.set(i, row);
    }
    for threads in [4, 2, 0] {
        (0..50_000).for_each(|_| all.get(&cx).set(rng.usize(..200_000), Null));
        let sizes = [threads, 1].map(|threads| {
            cx.heap().set_marking_threads(threads);
            cx.collect(Scope::Full);
            assert_eq!(cx.verify(), Ok(()));
            (cx.heap().stats().heap_bytes, cx.census()[0].bytes)
        });
        assert_eq!(sizes, [(sizes[1].1, sizes[1].1); 2]);
    }
}
