//! The corners of ephemerons and weak maps that the model does not reach.

use cagelink::heap::{Collector, Config, Ephemeron, Heap, Int, Key, Null, Scope, WeakMap};

use crate::rig::small;
use crate::safe::{assert_panics, each};

static CELL: Key = Key::record("cell", 0, 1);

/// With a pass over all the entries for each link, this would take minutes.
#[test]
fn a_long_chain_of_entries_lives_and_dies_at_once() {
    const LENGTH: usize = 200_000;
    for collector in Collector::ALL {
        let mut cx = Heap::new(Config { collector, ..Config::default() }).enter();
        let (map, head) = (WeakMap::new(&mut cx).unwrap(), cx.local(Null));
        for _ in 0..LENGTH {
            let value = cx.alloc_with(&CELL, [&head]).unwrap().local();
            let key = cx.alloc(&CELL).unwrap().local();
            map.insert(&mut cx, &key, value).unwrap();
            head.set(&cx, key);
        }
        cx.collect(Scope::Full);
        assert_eq!((map.iter(&cx).count(), cx.verify()), (LENGTH, Ok(())));
        drop(head);
        cx.collect(Scope::Full);
        assert_eq!(map.iter(&cx).count(), 0);
        assert!(cx.census().iter().all(|entry| entry.key != &CELL));
    }
}

#[test]
fn a_value_is_finalized_after_the_dead_owner_of_its_ephemeron() {
    for mut cx in each() {
        let (key, value) = (cx.put(0).unwrap(), cx.put("value").unwrap());
        value.get(&cx).reference().register_finalizer();
        let entry = Ephemeron::new(&mut cx, &key, value).unwrap();
        cx.put(entry).unwrap().get(&cx).reference().register_finalizer();
        cx.collect(Scope::Full);
        let owner = cx.next_finalizable().unwrap().downcast::<Ephemeron>().unwrap();
        assert_eq!(*owner.get(&cx).unwrap().1.downcast::<&str>().unwrap(), "value");
        assert_eq!(cx.next_finalizable(), None);
        cx.collect(Scope::Full);
        assert!(cx.next_finalizable().unwrap().downcast::<&str>().is_some());
    }
}

#[test]
fn a_map_of_short_lived_keys_stays_small() {
    for collector in Collector::ALL {
        let mut cx = Heap::new(small(collector)).enter();
        let map = WeakMap::new(&mut cx).unwrap();
        for n in 0..100_000 {
            let key = cx.alloc(&CELL).unwrap().local();
            map.insert(&mut cx, key, Int(n)).unwrap();
            if n % 1000 == 999 {
                cx.collect(Scope::Full);
                assert!(cx.heap().stats().heap_bytes < 200_000);
            }
        }
    }
}

#[test]
fn only_an_object_can_be_a_key() {
    for mut cx in each() {
        let map = WeakMap::new(&mut cx).unwrap();
        assert_panics("cannot be a weak key", || map.insert(&mut cx, Int(1), Null));
        assert_panics("cannot be a weak key", || Ephemeron::new(&mut cx, Null, Null).is_ok());
        assert_eq!((map.get(&cx, Int(1)), map.remove(&cx, Null)), (None, None));
    }
}

#[test]
fn threads_that_share_a_map_lose_no_entry() {
    for collector in Collector::ALL {
        let heap = Heap::new(small(collector));
        let mut cx = heap.enter();
        let map = WeakMap::new(&mut cx).unwrap();
        let shared = cx.put(map.clone()).unwrap().get(&cx).reference().root();
        let fill = || {
            let mut cx = heap.enter();
            let map = shared.get(&cx).downcast::<WeakMap>().unwrap().value().clone();
            let mut add = |n| {
                let key = cx.alloc(&CELL).unwrap().root();
                map.insert(&mut cx, &key, Int(n)).map(|()| key).unwrap()
            };
            (0..5000).map(&mut add).collect::<Vec<_>>()
        };
        let all = cx.park(|| {
            std::thread::scope(|scope| {
                [(); 3].map(|()| scope.spawn(fill)).map(|it| it.join().unwrap())
            })
        });
        for (n, key) in all.iter().flat_map(|keys| (0..).zip(keys)) {
            assert_eq!(map.get(&cx, key).unwrap().as_int(), Some(n));
        }
    }
}
