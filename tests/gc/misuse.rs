//! Safe code that does what it should not, and threads that share several heaps.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Barrier, mpsc};
use std::thread;

use cagelink::heap::raw::Object;
use cagelink::heap::{Collector, Context, Heap, Int, Key, Scope};
use cagelink::link::{CObject, Client, DefaultClient, Header, SharedLinks, Side};

use crate::rig::{NODE, Rig, small};
use crate::safe::{assert_panics, each};

static CELL: Key = Key::record("cell", 0, 1);

/// Calls its function in the method with the given number, the first time.
struct Faulty(std::cell::Cell<Option<u8>>, Box<dyn Fn() + Send>);

impl Faulty {
    fn at(&self, method: u8) {
        if self.0.get() == Some(method) {
            self.0.set(None);
            self.1();
        }
    }
}

impl Client for Faulty {
    type Remains = Side;

    fn is_held(&self, side: Side, ob: CObject<'_>, p: Object) -> bool {
        self.at(0);
        DefaultClient.is_held(side, ob, p)
    }

    fn foresee(&self, _: Object) {
        self.at(3);
    }

    fn begin_sweep(&mut self) {
        self.at(1);
    }

    fn detach(&mut self, side: Side, ob: CObject<'_>, p: Object) -> Option<Side> {
        self.at(2);
        DefaultClient.detach(side, ob, p)
    }
}

fn survives_a_client(collector: Collector, method: u8, message: &str, fault: fn(&Heap)) {
    let (heap, (sender, receiver)) = (Heap::new(small(collector)), mpsc::channel());
    sender.send(heap.clone()).unwrap();
    let fault = Box::new(move || fault(&receiver.recv().unwrap()));
    let (links, mut cx) =
        (SharedLinks::new(&heap, Faulty(Some(method).into(), fault)), heap.enter());
    let kept = cx.alloc_with(&CELL, [Int(7)]).unwrap().local();
    let mut objects = [const { Header::new(0) }; 20];
    for ob in &mut objects {
        unsafe { links.create_link_from_pypy(cx.alloc(&NODE).unwrap(), ob) };
    }
    assert_panics(message, || cx.collect(Scope::Full));
    assert_eq!((cx.verify(), kept.get(&cx).get(0).as_int()), (Ok(()), Some(7)));
    cx.collect(Scope::Full);
    assert_eq!(links.run_pending(&mut cx, |_, _, _| ()), if method == 2 { 19 } else { 20 });
    assert_eq!(cx.census().len(), 1);
}

#[test]
fn a_clients_panic_goes_on_when_the_heap_is_whole() {
    for (collector, method) in
        Collector::ALL.into_iter().flat_map(|it| [0, 1, 2, 3].map(|n| (it, n)))
    {
        survives_a_client(collector, method, "a bug", |_| panic!("a bug"));
        survives_a_client(collector, method, "its own pause", |heap| _ = heap.stats());
        survives_a_client(collector, method, "its own pause", |heap| _ = heap.mutator());
    }
}

#[test]
fn links_can_be_read_after_an_unlink_and_after_their_heap_is_dropped() {
    let mut rig = Rig::new(small(Collector::Generational));
    let [kept, undone] = [0, 1].map(|id| {
        let (p, ob) = (rig.node(id), rig.c_object(1));
        unsafe { rig.links.create_link_from_pypy(&rig.m, p, ob) };
        ob
    });
    unsafe { rig.links.unlink(undone) };
    rig.m = Heap::default().mutator();
    let mut seen = Vec::new();
    rig.links.for_each_link(|_, ob, _| seen.push(ob));
    assert_eq!(seen, [kept]);
}

#[test]
fn a_context_that_outlives_its_park_is_a_panic_and_no_abort() {
    for mut cx in each() {
        let (heap, mut inner) = (cx.heap().clone(), None);
        assert_panics("already has a context", || cx.park(|| inner = Some(heap.enter())));
        inner.take();
        assert_panics("its own", || {
            cx.park(|| {
                inner = Some(heap.enter());
                panic!("its own")
            })
        });
        inner.take();
        cx.collect(Scope::Full);
    }
}

#[test]
fn roots_can_be_cloned_and_dropped_while_forking() {
    for mut cx in each() {
        let root = cx.alloc_with(&CELL, [Int(7)]).unwrap().root();
        let clone = cx.forking(move || root.clone());
        assert_eq!(clone.get(&cx).get(0).as_int(), Some(7));
    }
}

#[test]
fn a_local_can_be_cloned_while_another_thread_collects() {
    let heap = Heap::new(small(Collector::Semispace));
    let (mut cx, is_done) = (heap.enter(), AtomicBool::new(false));
    let mut local = cx.alloc_with(&CELL, [Int(7)]).unwrap().local();
    cx.park(|| {
        thread::scope(|scope| {
            scope.spawn(|| {
                (0..2000).for_each(|_| heap.enter().collect(Scope::Full));
                is_done.store(true, Relaxed);
            });
            while !is_done.load(Relaxed) {
                local = local.clone();
            }
        });
    });
    assert_eq!((cx.verify(), local.get(&cx).get(0).as_int()), (Ok(()), Some(7)));
}

#[test]
fn a_context_that_an_ended_thread_forgot_is_named() {
    let heap = Heap::default();
    thread::scope(|scope| _ = scope.spawn(|| std::mem::forget(heap.enter())));
    assert_panics("ended without dropping its context", || heap.enter().collect(Scope::Full));
}

#[test]
fn a_context_in_a_thread_local_may_be_used_while_its_thread_ends() {
    struct Last(Option<Context>);
    impl Drop for Last {
        fn drop(&mut self) {
            thread::sleep(std::time::Duration::from_millis(50));
            self.0.as_mut().unwrap().collect(Scope::Full);
        }
    }
    thread_local!(static LAST: std::cell::RefCell<Last> = const { std::cell::RefCell::new(Last(None)) });
    let (heap, (sender, entered)) = (Heap::default(), mpsc::channel());
    let theirs = heap.clone();
    let thread = thread::spawn(move || {
        LAST.with_borrow_mut(|last| last.0 = Some(theirs.enter()));
        sender.send(()).unwrap();
    });
    entered.recv().unwrap();
    heap.enter().collect(Scope::Full);
    thread.join().unwrap();
    heap.enter().collect(Scope::Full);
    assert_eq!(heap.stats().full_collections, 3);
}

#[test]
fn threads_that_poll_all_their_heaps_never_deadlock() {
    for (collector, threads) in Collector::ALL.into_iter().flat_map(|it| [(it, 2), (it, 3)]) {
        let heaps = [(); 2].map(|()| Heap::new(small(collector)));
        let work = |me: usize| {
            let mut contexts = heaps.each_ref().map(Heap::enter);
            for step in 0..1_000_000 {
                contexts[me % 2].alloc(&CELL).unwrap();
                contexts.iter_mut().for_each(Context::safepoint);
                if me == 0 && step % 100_000 == 0 {
                    contexts[0].collect(Scope::Full);
                }
            }
        };
        thread::scope(|scope| (0..threads).for_each(|me| _ = scope.spawn(move || work(me))));
        assert!(heaps.iter().all(|heap| heap.stats().collections > 0));
    }
}

#[test]
fn two_collections_that_must_wait_for_each_other_are_named() {
    let (heaps, both) = ([Heap::default(), Heap::default()], Barrier::new(2));
    let work = |me: usize| {
        let mut contexts = heaps.each_ref().map(Heap::enter);
        both.wait();
        catch_unwind(AssertUnwindSafe(|| contexts[me].collect(Scope::Full))).err()
    };
    let panics = thread::scope(|scope| {
        [0, 1].map(|me| scope.spawn(move || work(me))).map(|thread| thread.join().unwrap())
    });
    let panic = panics.into_iter().flatten().next().unwrap();
    assert_panics("deadlock", || std::panic::resume_unwind(panic));
}
