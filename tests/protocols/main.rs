//! Model checks of the barrier, collection point and termination protocols.
//!
//! The heap's own source is compiled here against shuttle's threads and locks, which then runs
//! each scenario under 300 schedules, or twice `CAGELINK_SEEDS`.
//! Shuttle is sequentially consistent, so this checks
//! the protocols and not the memory orderings.

#[allow(dead_code, unused_imports)]
#[path = "../../src/heap/mod.rs"]
mod heap;
#[allow(dead_code, unused_imports, clippy::wrong_self_convention)]
#[path = "../../src/link/mod.rs"]
mod link;

mod sync {
    pub(crate) use shuttle::sync::atomic::AtomicBool;
    pub(crate) use shuttle::sync::{Condvar, Mutex, MutexGuard};
    pub(crate) use shuttle::{thread, thread_local};

    pub(crate) fn switch_point() {
        thread::sleep(std::time::Duration::ZERO);
    }
}

use std::sync::Arc;

use heap::{Collector, Config, Context, Heap, Int, Key, Local, Null, Ref, Root, Scope};
use link::{DefaultClient, Header, SharedLinks};
use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::{Runner, thread};

/// A payload and the next cell.
static CELL: Key = Key::record("cell", 1, 2).linkable();
const LENGTH: usize = 8;

type Store = fn(Ref<'_>, usize, Ref<'_>);

fn with_barrier(object: Ref<'_>, i: usize, value: Ref<'_>) {
    object.set(i, value);
}

fn without_barrier(object: Ref<'_>, i: usize, value: Ref<'_>) {
    // SAFETY: the slot exists. What follows from skipping the barrier is the point of the test,
    // and the weak references report it before anything freed is read.
    unsafe { object.object().set_raw_word(CELL.raw_words() + i, value.raw().to_bits()) };
}

thread_local! {
    /// Whether a schedule has lost an object. A panic would unwind through locks that other
    /// threads hold, which shuttle cannot do. All its threads run on the test's own.
    static IS_LOST: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

fn expect_alive(object: Option<Ref<'_>>) {
    IS_LOST.set(IS_LOST.get() || object.is_none());
}

fn check(scenario: impl Fn() + Send + Sync + Copy + 'static) {
    let schedules = std::env::var("CAGELINK_SEEDS").map_or(150, |n| n.parse().unwrap());
    let mut config = shuttle::Config::new();
    config.stack_size = 1 << 20;
    config.failure_persistence = shuttle::FailurePersistence::None;
    let scenario = move || {
        if !IS_LOST.get() {
            scenario();
        }
    };
    Runner::new(RandomScheduler::new_from_seed(1, schedules), config.clone()).run(scenario);
    assert!(!IS_LOST.get(), "a reachable object was lost");
    Runner::new(PctScheduler::new_from_seed(2, 4, schedules), config).run(scenario);
    assert!(!IS_LOST.get(), "a reachable object was lost");
}

/// Stress that never fires still makes slices tiny, so that these few objects mark concurrently.
fn new_heap(collector: Collector) -> Heap {
    Heap::new(Config { collector, stress: u32::MAX, nursery_bytes: 0, ..Config::default() })
}

fn cell(cx: &mut Context, number: isize) -> Local {
    cx.alloc_with(&CELL, (Int(number), Null)).unwrap().local()
}

fn nth(list: Ref<'_>, n: usize) -> Ref<'_> {
    (0..n).fold(list, |cell, _| cell.get(1))
}

/// An old list. A marking blackens its head at once, and reaches its last cell late.
fn old_list(cx: &mut Context) -> Root {
    let push = |list, _| Some(cx.alloc_with(&CELL, (Null, list)).unwrap().root());
    let list = (0..LENGTH).fold(None::<Root>, push);
    cx.collect(Scope::Nursery);
    list.unwrap()
}

fn finish_marking(cx: &mut Context) {
    while cx.heap().stats().marking {
        cx.collect(Scope::Nursery);
    }
}

#[derive(Clone, Copy)]
enum Hideout {
    BlackCell,
    Local,
    Root,
    CountInC,
}

/// While one mutator drives a marking, another moves a white object behind the marker's back.
fn hide_from_the_marker(store: Store, hideout: Hideout) {
    let heap = new_heap(Collector::Concurrent);
    let mut cx = heap.enter();
    let list = Arc::new(old_list(&mut cx));
    let hidden = nth(list.get(&cx), LENGTH - 1).weak();
    let mut c_object = Header::new(0);
    let (links, mirror) = (SharedLinks::new(&heap, DefaultClient), &raw mut c_object);
    // SAFETY: the C object outlives every collection.
    unsafe { links.create_link_from_pypy(hidden.get(&cx).unwrap(), mirror) };
    let mirror = mirror as usize;
    let (their_heap, their_list) = (heap.clone(), Arc::clone(&list));
    cx.start_collection();
    let mover = thread::spawn(move || {
        let mut cx = their_heap.enter();
        let (head, parent) = (their_list.get(&cx), nth(their_list.get(&cx), LENGTH - 2));
        let (local, root) = (cx.local(Null), cx.get(Null).root());
        match hideout {
            Hideout::BlackCell => store(head, 0, parent.get(1)),
            Hideout::Local => local.set(&cx, parent.get(1)),
            Hideout::Root => root.set(&cx, parent.get(1)),
            // SAFETY: the C object is valid, and this mutator is running.
            Hideout::CountInC => unsafe { (*(mirror as *mut Header)).refcnt += 1 },
        }
        store(parent, 1, cx.get(Null));
        finish_marking(&mut cx);
        expect_alive(hidden.get(&cx));
    });
    finish_marking(&mut cx);
    cx.park(|| mover.join().unwrap());
    assert_eq!(cx.verify().is_err(), IS_LOST.get());
}

/// Two mutators hang new objects on one old cell, with a collection possible between the making
/// of each and the store.
fn publish_new_objects(collector: Collector, store: Store) {
    let heap = new_heap(collector);
    let mut cx = heap.enter();
    let shared = Arc::new(cell(&mut cx, 0).get(&cx).root());
    let _list = old_list(&mut cx);
    let publishers = [0, 1].map(|slot| {
        let (heap, shared) = (heap.clone(), Arc::clone(&shared));
        thread::spawn(move || {
            let mut cx = heap.enter();
            let new = cell(&mut cx, slot as isize);
            cx.safepoint();
            let weak = new.get(&cx).weak();
            store(shared.get(&cx), slot, new.get(&cx));
            drop(new);
            cx.collect(Scope::Nursery);
            expect_alive(weak.get(&cx));
        })
    });
    cx.start_collection();
    finish_marking(&mut cx);
    cx.park(|| publishers.map(|publisher| publisher.join().unwrap()));
    if IS_LOST.get() {
        return;
    }
    assert_eq!(cx.verify(), Ok(()));
    assert_eq!([0, 1].map(|slot| shared.get(&cx).get(slot).get(0).as_int()), [Some(0), Some(1)]);
}

#[test]
fn a_store_during_marking_is_seen() {
    check(|| hide_from_the_marker(with_barrier, Hideout::BlackCell));
}

#[test]
#[should_panic(expected = "a reachable object was lost")]
fn without_the_barrier_a_store_during_marking_is_missed() {
    check(|| hide_from_the_marker(without_barrier, Hideout::BlackCell));
}

#[test]
fn marking_does_not_end_while_a_root_holds_a_white_object() {
    check(|| hide_from_the_marker(with_barrier, Hideout::Local));
    check(|| hide_from_the_marker(with_barrier, Hideout::Root));
}

#[test]
fn marking_does_not_end_while_c_holds_a_white_object() {
    check(|| hide_from_the_marker(with_barrier, Hideout::CountInC));
}

#[test]
fn new_objects_survive_until_and_after_they_are_stored() {
    check(|| publish_new_objects(Collector::Generational, with_barrier));
    check(|| publish_new_objects(Collector::Concurrent, with_barrier));
}

#[test]
#[should_panic(expected = "a reachable object was lost")]
fn without_the_barrier_new_objects_are_lost() {
    check(|| publish_new_objects(Collector::Generational, without_barrier));
}

/// Threads enter, collect, park, poll and leave in every order. Shuttle reports any deadlock.
#[test]
fn no_collection_runs_beside_a_running_mutator() {
    check(|| {
        let heap = new_heap(Collector::Semispace);
        let steps: [fn(&mut Context); 3] =
            [|cx| cx.collect(Scope::Full), |cx| cx.park(thread::yield_now), Context::safepoint];
        let threads = [0, 1, 2].map(|first| {
            let heap = heap.clone();
            thread::spawn(move || {
                let mut cx = heap.enter();
                let own = cell(&mut cx, first as isize);
                for step in 0..3 {
                    let before = heap.stats().collections;
                    assert_eq!(own.get(&cx).get(0).as_int(), Some(first as isize));
                    assert_eq!(heap.stats().collections, before);
                    steps[(first + step) % 3](&mut cx);
                }
            })
        });
        threads.into_iter().for_each(|thread| thread.join().unwrap());
        assert_eq!(heap.stats().collections, 3);
    });
}

/// Threads share out a graph in which many paths lead to each object. Shuttle reports any deadlock.
#[test]
fn marking_in_parallel_ends_with_each_live_object_counted_once() {
    static ROW: Key = Key::vector("row");
    static SEEN: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);
    check(|| {
        let heap = new_heap(Collector::Generational);
        heap.set_marking_threads(3);
        let mut cx = heap.enter();
        let mut level = [cx.local(Null), cx.local(Null), cx.local(Null)];
        for _ in 0..LENGTH {
            cell(&mut cx, 0);
            level = [0, 1, 2]
                .map(|i| cx.alloc_with(&CELL, [&level[i], &level[(i + 1) % 3]]).unwrap().local());
        }
        let row = cx.alloc_vector(&ROW, 3).unwrap();
        level.into_iter().enumerate().for_each(|(i, cell)| row.set(i, cell));
        let _row = row.local();
        cx.collect(Scope::Full);
        assert_eq!(heap.stats().heap_bytes, 3 * LENGTH * CELL.bytes(0) + ROW.bytes(3));
        assert_eq!((cx.verify(), cx.census()[0].objects), (Ok(()), 3 * LENGTH));
        let helper = thread::spawn(|| usize::from(thread::current().id())).join().unwrap();
        SEEN.fetch_max(helper, std::sync::atomic::Ordering::Relaxed);
    });
    assert_eq!(SEEN.load(std::sync::atomic::Ordering::Relaxed), 3, "no thread helped");
}
