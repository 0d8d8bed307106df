//! When dead values are dropped, and on which thread.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::thread;

use cagelink::heap::{Collector, Context, Gc, GcRefCell, GcVec, Heap, Scope, Trace, Visitor, Weak};

use crate::rig::small;
use crate::safe::{assert_panics, each};

/// Its drop is the embedder's code.
#[derive(Clone, Default, Trace)]
struct Counted(Arc<AtomicUsize>);

impl Drop for Counted {
    fn drop(&mut self) {
        self.0.fetch_add(1, Relaxed);
    }
}

struct ByHand(#[allow(dead_code)] Counted);

unsafe impl Trace for ByHand {
    fn trace(&self, _: &mut impl Visitor) {}
    fn trace_mut(&mut self, _: &mut impl Visitor) {}
}

#[derive(Trace)]
struct Skipping(#[trace(skip)] Counted);

fn allocate(cx: &mut Context) {
    let _kept = (0..20).map(|n| cx.put(n).unwrap()).last();
    cx.start_collection();
    while cx.heap().stats().marking {
        cx.put(0).unwrap();
    }
}

#[test]
fn the_embedders_drop_never_runs_in_an_allocation_wherever_it_lies() {
    let holders: [fn(&mut Context, Counted); 9] = [
        |cx, it| _ = cx.put(it),
        |cx, it| _ = cx.put((1, Some(vec![Box::new(it)]))),
        |cx, it| _ = cx.put(vec![ByHand(it)]),
        |cx, it| _ = cx.put(Skipping(it)),
        |cx, it| _ = cx.put(Mutex::new(it)),
        |cx, it| _ = cx.put(Arc::new(it)),
        |cx, it| _ = cx.put_slice(vec![it]),
        |cx, it| _ = GcRefCell::new(cx, it),
        |cx, it| GcVec::new(cx).unwrap().push(cx, it).unwrap(),
    ];
    let safe_places: [fn(&mut Context); 3] =
        [Context::run_drops, Context::safepoint, |cx| cx.collect(Scope::Nursery)];
    for (mut cx, safe_place) in each().zip(safe_places) {
        for (number, hold) in holders.into_iter().enumerate() {
            let counted = Counted::default();
            hold(&mut cx, counted.clone());
            (0..2).for_each(|_| allocate(&mut cx));
            assert_eq!(counted.0.load(Relaxed), 0, "holder {number}");
            safe_place(&mut cx);
            assert_eq!(counted.0.load(Relaxed), 1, "holder {number}");
        }
    }
}

#[test]
fn a_drop_that_only_gives_memory_back_does_not_wait() {
    #[derive(Trace)]
    enum Tree {
        Leaf(Arc<()>),
        Branch(HashMap<String, Tree>),
    }
    for mut cx in each() {
        let alive = Arc::new(());
        cx.put(Tree::Branch([("leaf".into(), Tree::Leaf(Arc::clone(&alive)))].into())).unwrap();
        (0..2).for_each(|_| allocate(&mut cx));
        assert_eq!(Arc::strong_count(&alive), 1);
    }
}

#[test]
fn a_panic_in_a_drop_stops_neither_the_other_drops_nor_the_heap() {
    #[derive(Trace)]
    struct Bomb(Arc<AtomicUsize>);
    impl Drop for Bomb {
        fn drop(&mut self) {
            panic!("bomb {}", self.0.fetch_add(1, Relaxed));
        }
    }
    for collector in Collector::ALL {
        let (mut cx, drops) = (Heap::new(small(collector)).enter(), Arc::<AtomicUsize>::default());
        (0..3).for_each(|_| drop(cx.put(Bomb(Arc::clone(&drops)))));
        assert_panics("bomb 0", || cx.collect(Scope::Full));
        assert_eq!((drops.load(Relaxed), Arc::strong_count(&drops), cx.verify()), (3, 1, Ok(())));
    }
}

#[test]
fn a_weak_reference_does_not_keep_its_heap_and_may_outlive_it() {
    for mut cx in each() {
        let (counted, parent) = (Counted::default(), cx.put(1).unwrap());
        let weak = parent.get(&cx).reference().weak();
        let _child = cx.put((counted.clone(), weak.clone(), Mutex::new(weak.clone()))).unwrap();
        assert!(weak.object().is_some());
        drop(cx);
        let clone = Weak::clone(&weak);
        assert_eq!((counted.0.load(Relaxed), weak.heap(), clone.object()), (1, None, None));
        assert_panics("another heap", || clone.get(&Heap::default().enter()).is_some());
    }
}

#[test]
fn boxes_of_any_depth_are_traced_in_a_small_stack() {
    #[derive(Trace)]
    enum List {
        End(Gc<u32>),
        Boxed(Box<List>),
        Listed(Vec<List>),
    }
    let work = |collector| {
        let mut cx = Heap::new(small(collector)).enter();
        let end = List::End(cx.put(7).unwrap());
        let wrap = |rest, n: u32| match n % 2 {
            0 => List::Boxed(Box::new(rest)),
            _ => List::Listed(vec![rest]),
        };
        let cell = GcRefCell::new(&mut cx, Some((0..200_000).fold(end, wrap))).unwrap();
        cx.start_collection();
        cx.collect(Scope::Full);
        // Rust's own drop would recurse.
        let mut list = cell.borrow_mut(&cx).take().unwrap();
        loop {
            list = match list {
                List::End(number) => return *number.get(&cx),
                List::Boxed(rest) => *rest,
                List::Listed(mut rest) => rest.remove(0),
            };
        }
    };
    for collector in Collector::ALL {
        let thread = thread::Builder::new().stack_size(256 << 10).spawn(move || work(collector));
        assert_eq!(thread.unwrap().join().unwrap(), 7);
    }
}

#[derive(Trace)]
struct Unshared(Cell<u32>, #[trace(local)] RefCell<Vec<Rc<()>>>);

#[test]
fn values_for_one_thread_need_a_local_heap_and_are_dropped_only_there() {
    for collector in Collector::ALL {
        let (alive, heap) = (Rc::new(()), Heap::local(small(collector)));
        let new = || Unshared(Cell::new(1), vec![Rc::clone(&alive)].into());
        let mut shared = Heap::new(small(collector)).enter();
        assert_panics("Heap::local", || shared.put(vec![Cell::new(1)]));
        assert_panics("Heap::local", || shared.put(Box::new(new())));
        let cell = GcRefCell::new(&mut shared, None).unwrap();
        assert_panics("Heap::local", || *cell.borrow_mut(&shared) = Some(Cell::new(1)));
        assert!(cell.try_borrow(&shared).is_none());

        let mut cx = heap.enter();
        let (kept, _) = (cx.put(new()).unwrap(), cx.put(new()).is_ok());
        kept.get(&cx).0.set(2);
        let elsewhere = || {
            assert_panics("local to another thread", || heap.enter());
            heap.mutator().collect(Scope::Full, &mut ());
        };
        cx.park(|| thread::scope(|scope| _ = scope.spawn(elsewhere)));
        assert_eq!(Rc::strong_count(&alive), 3);
        cx.run_drops();
        assert_eq!((Rc::strong_count(&alive), kept.get(&cx).0.get()), (2, 2));
        drop(cx);
        thread::spawn(move || drop(heap)).join().unwrap();
        assert_eq!(Rc::strong_count(&alive), 2);
    }
}
