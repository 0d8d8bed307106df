//! The corners of vectors, maps, cells and unsized handles that the model does not reach.

use std::collections::HashSet;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use cagelink::heap::{
    Collector, Config, Gc, GcCell, GcMap, GcRefCell, GcVec, Heap, Int, Linkable, Null, OutOfMemory,
    Scope, Slot, Trace, Visitor,
};
use cagelink::link::{DefaultClient, Header, SharedLinks};

use crate::rig::small;
use crate::safe::{assert_panics, each};

thread_local! {
    static VISITS: AtomicUsize = const { AtomicUsize::new(0) };
}

/// Counts how often a collection on this thread updates it.
struct Watched(GcCell<u32>);

unsafe impl Trace for Watched {
    const NEEDS_DROP: bool = false;

    fn trace(&self, visitor: &mut impl Visitor) {
        self.0.trace(visitor);
    }

    fn trace_mut(&mut self, visitor: &mut impl Visitor) {
        VISITS.with(|visits| visits.fetch_add(1, Relaxed));
        self.0.trace_mut(visitor);
    }
}

#[test]
fn one_store_does_not_rescan_a_large_value() {
    for collector in [Collector::Generational, Collector::Concurrent] {
        let mut cx = Heap::new(small(collector)).enter();
        let many = || Vec::from_iter((0..50_000).map(|_| Watched(GcCell::default())));
        let module = cx.put((many(), GcCell::<u32>::default())).unwrap();
        let (slice, vector) = (cx.put_slice(many()).unwrap(), GcVec::new(&mut cx).unwrap());
        many().into_iter().for_each(|item| vector.push(&mut cx, item).unwrap());
        cx.collect(Scope::Full);
        VISITS.with(|visits| visits.store(0, Relaxed));

        let [a, b, c] = [1, 2, 3].map(|number| cx.put(number).unwrap());
        module.get(&cx).1.set(module.get(&cx), Some(a.get(&cx)));
        slice.get(&cx)[49_999].0.set(slice.get(&cx), Some(b.get(&cx)));
        vector.set(&mut cx, 25_000, Watched(c.into())).unwrap();
        drop((a, b));
        cx.collect(Scope::Nursery);
        assert!(VISITS.with(|visits| visits.load(Relaxed)) < 300);
        let third = vector.with(&cx, |items| items[25_000].0.get(&cx));
        let found = [module.get(&cx).1.get(&cx), slice.get(&cx)[49_999].0.get(&cx), third];
        assert_eq!((found.map(|it| *it.unwrap()), cx.verify()), ([1, 2, 3], Ok(())));
    }
}

#[test]
fn items_of_any_size_fit() {
    fn check<T: Trace + Clone + PartialEq + std::fmt::Debug>(item: T) {
        for mut cx in each() {
            let vector = GcVec::new(&mut cx).unwrap();
            (0..9).for_each(|_| vector.push(&mut cx, item.clone()).unwrap());
            vector.shrink_to_fit(&mut cx).unwrap();
            let all = vector.split_off(&mut cx, 0);
            let slice = cx.put_slice(all).unwrap();
            cx.collect(Scope::Full);
            assert_eq!(vector.pop(&mut cx), None);
            assert_eq!(*slice.get(&cx), *vec![item.clone(); 9]);
        }
    }
    check(());
    check([7_u8; 3]);
    check(([1_u64; 5000], String::from("long")));
}

#[test]
fn a_bad_index_or_a_full_heap_changes_nothing() {
    for mut cx in each() {
        let vector = GcVec::new(&mut cx).unwrap();
        assert_panics("out of bounds", || vector.set(&mut cx, 0, 1));
        vector.push(&mut cx, 1_u64).unwrap();
        assert_panics("out of bounds", || vector.insert(&mut cx, 2, 1));
        assert_panics("out of bounds", || vector.remove(&mut cx, 1));
        assert_eq!(vector.reserve(&mut cx, usize::MAX), Err(OutOfMemory));
        assert_eq!(
            (vector.get(&cx, 0), vector.get(&cx, 1), vector.is_empty(&cx)),
            (Some(1), None, false)
        );
        assert!(GcVec::<u64>::of(cx.get(&vector)) == Some(vector.clone()));
        assert!(
            GcVec::<i64>::of(cx.get(&vector)).is_none()
                && GcRefCell::<u64>::of(cx.get(Null)).is_none()
        );
        let cell = GcRefCell::new(&mut cx, 1_u64).unwrap();
        assert!(
            cx.get(&cell).downcast_slice::<u64>().is_none()
                && cx.get(&cell).downcast::<u64>().is_none()
        );
    }
}

#[test]
fn borrows_of_a_cell_exclude_each_other_and_one_that_is_forgotten_is_safe() {
    for (mut cx, mut other) in each().zip(each()) {
        let (number, foreign) = (cx.put(7).unwrap(), other.put(8).unwrap());
        let [a, b, c] = [(); 3].map(|()| GcRefCell::new(&mut cx, vec![number.clone()]).unwrap());
        let (first, second) = (a.borrow(&cx), a.borrow(&cx));
        assert_panics("already borrowed", || a.borrow_mut(&cx).len());
        drop(second);
        std::mem::forget((first, b.borrow_mut(&cx)));
        assert_panics("for changing", || b.borrow(&cx).len());
        assert_panics("another context", || c.borrow_mut(&cx).push(foreign));
        drop(number);
        cx.collect(Scope::Full);
        assert_eq!(*a.borrow(&cx)[0].get(&cx), 7);
        assert_eq!(cx.verify(), Ok(()));
        assert!(c.try_borrow_mut(&cx).is_none());
    }
}

#[test]
fn handles_are_equal_and_hash_by_identity_wherever_they_lie() {
    for mut cx in each() {
        let [a, b] = [1, 1].map(|number| cx.put(number).unwrap());
        let pair = cx.put((a.clone(), Slot::new(&cx, &a))).unwrap();
        #[allow(clippy::mutable_key_type)]
        let set = HashSet::from([a.clone(), b.clone(), a.clone()]);
        cx.collect(Scope::Full);
        assert!(set.len() == 2 && set.contains(&pair.get(&cx).0) && a != b);
        assert!(pair.get(&cx).1 == Slot::new(&cx, &a) && Slot::new(&cx, Null) == Slot::default());
        assert!(Slot::new(&cx, Int(1)) != Slot::new(&cx, Int(2)));
        assert_panics("parked or gone", || cx.park(|| a == b));
        assert_eq!(format!("{a:?}"), "Gc<i32>");
    }
}

#[test]
fn a_clone_of_a_slot_can_be_used_in_its_heap_whichever_others_the_thread_is_in() {
    let mut contexts = Vec::from_iter(each());
    for cx in &mut contexts {
        let number = cx.put(1).unwrap();
        let slots = [Slot::new(cx, Int(7)), Slot::new(cx, number), Slot::default()];
        let slots = cx.put(slots).unwrap();
        let copies = slots.get(cx).value().clone();
        assert!(*cx.put(copies).unwrap().get(cx) == *slots.get(cx));
    }
}

#[test]
fn a_cast_must_give_the_value_itself() {
    for mut cx in each() {
        let value = cx.put([vec![1_u8], vec![2]]).unwrap();
        assert_panics("the value itself", || value.get(&cx).unsize(|it| &it[0][..]).len());
        let slice: Gc<[Vec<u8>]> = value.get(&cx).unsize(|it| &it[..]).gc();
        drop(value);
        cx.collect(Scope::Full);
        assert_eq!(*slice.get(&cx), [vec![1], vec![2]]);
    }
}

#[test]
fn a_rust_value_can_be_linked() {
    for mut cx in each() {
        let (links, mut mirror) = (SharedLinks::new(cx.heap(), DefaultClient), Header::new(1));
        let (name, ob) = (cx.put_str("Ada").unwrap(), &raw mut mirror);
        let (plain, value) = (cx.put(0_usize).unwrap(), cx.put(Linkable::new(vec![name])).unwrap());
        unsafe {
            assert_panics("not linkable", || links.create_link_from_pypy(cx.get(&plain), ob));
            links.create_link_from_pypy(cx.get(value), ob);
            cx.collect(Scope::Full);
            let value =
                links.to_obj(&cx, ob).and_then(|it| it.downcast::<Linkable<Vec<Gc<str>>>>());
            assert_eq!(&*value.unwrap()[0].get(&cx), "Ada");
            (*ob).refcnt -= 1;
        }
        cx.collect(Scope::Full);
        assert_eq!(links.run_pending(&mut cx, |_, _, _| ()), 1);
    }
}

#[test]
fn threads_that_share_containers_lose_nothing_while_the_heap_is_marked() {
    const EACH: usize = 10_000;
    for collector in Collector::ALL {
        let heap = Heap::new(Config { stress: 1500, ..small(collector) });
        let roots = {
            let mut cx = heap.enter();
            let vector = GcVec::<Box<Gc<usize>>>::new(&mut cx).unwrap();
            let map = GcMap::<usize, Gc<usize>>::new(&mut cx).unwrap();
            [cx.get(vector).root(), cx.get(map).root()]
        };
        let open = |cx: &cagelink::heap::Context| {
            let vector = GcVec::<Box<Gc<usize>>>::of(roots[0].get(cx)).unwrap();
            (vector, GcMap::<usize, Gc<usize>>::of(roots[1].get(cx)).unwrap())
        };
        let work = |first: usize| {
            let mut cx = heap.enter();
            let (vector, map) = open(&cx);
            for number in first..first + EACH {
                let [kept, lost] = [number, usize::MAX].map(|it| cx.put(it).unwrap());
                vector.push(&mut cx, Box::new(kept.clone())).unwrap();
                let first = vector.swap_remove(&mut cx, 0);
                vector.push(&mut cx, first).unwrap();
                assert!(map.insert(&mut cx, number, lost.clone()) == Ok(None));
                assert!(map.insert(&mut cx, number, kept) == Ok(Some(lost)));
            }
        };
        thread::scope(|scope| (0..3).for_each(|me| _ = scope.spawn(move || work(me * EACH))));
        let mut cx = heap.enter();
        let (vector, map) = open(&cx);
        let mut numbers =
            vector.with(&cx, |items| Vec::from_iter(items.iter().map(|it| *it.get(&cx))));
        numbers.sort_unstable();
        assert!(numbers.into_iter().eq(0..3 * EACH) && map.len(&cx) == 3 * EACH);
        assert!(
            map.take_all(&mut cx).all(|(key, value)| key == *value.get(&cx)) && map.is_empty(&cx)
        );
    }
}
