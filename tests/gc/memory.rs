//! Sizes, limits, stress, statistics and the verifier.

use cagelink::heap::raw::Value;
use cagelink::heap::{Collector, Config, Interior, OutOfMemory, Scope};

use crate::rig::{ID, LEFT, NODE, Rig, VECTOR, WORDS, chain, held, small};

const MIB: usize = 1 << 20;

#[test]
fn a_chain_of_ten_million_collects_and_its_cages_go_back() {
    const LENGTH: usize = 10_000_000;
    for collector in Collector::ALL {
        let mut rig = Rig::new(Config { collector, ..Config::default() });
        let head = rig.root(Value::NULL);
        (0..LENGTH).for_each(|id| _ = rig.push(&head, id).unwrap());
        rig.collect(Scope::Full);
        assert!(chain(&head).map(|node| unsafe { node.raw_word(ID) }).eq((0..LENGTH).rev()));
        let stats = rig.m.stats();
        assert_eq!(stats.heap_bytes, LENGTH * NODE.bytes(0));
        assert!(stats.full_collections < 20, "{collector} is not linear: {stats:?}");
        drop(head);
        rig.collect(Scope::Full);
        assert_eq!(rig.m.stats().heap_bytes, 0);
        assert!(rig.m.stats().cage_bytes < 32 * MIB, "{collector}: {:?}", rig.m.stats());
    }
}

#[test]
fn the_limit_is_reached_and_the_heap_stays_usable() {
    for (collector, limit) in Collector::ALL.into_iter().flat_map(|c| [(c, 4000), (c, 3 * MIB)]) {
        let mut rig = Rig::new(Config { limit: Some(limit), ..small(collector) });
        let head = rig.root(Value::NULL);
        let made = (0..).take_while(|&id| rig.push(&head, id).is_ok()).count();
        assert_eq!(made, limit / NODE.bytes(0), "{collector}");
        assert_eq!(rig.push(&head, 0), Err(OutOfMemory));
        assert_eq!((chain(&head).count(), rig.m.verify(&rig.links)), (made, Ok(())));

        rig.m.set_limit(Some(2 * limit));
        assert!(rig.push(&head, 0).is_ok());
        rig.m.set_limit(Some(limit));
        drop(head);
        for _ in 0..20 {
            rig.try_new(&VECTOR, limit / 10).unwrap();
            assert!(rig.m.stats().heap_bytes <= limit);
        }
    }
}

#[test]
fn absurd_lengths_are_out_of_memory() {
    for mut rig in Rig::each() {
        let head = rig.root(Value::NULL);
        for len in [usize::MAX, usize::MAX / 8, usize::MAX / 16, usize::MAX >> 12, 1 << 46] {
            rig.push(&head, 0).unwrap();
            assert_eq!(rig.try_new(&WORDS, len), Err(OutOfMemory));
        }
        assert_eq!(chain(&head).count(), 5);
    }
}

#[test]
fn vectors_of_every_size_class_are_zeroed_and_survive() {
    for mut rig in Rig::each() {
        for len in [0, 1, 127, 128, 4093, 4094, 4095, 8190, 8191, 16382, 16383, 128_760, 300_000] {
            let (vector, node) = (rig.rooted(&VECTOR, len), rig.rooted(&NODE, 0));
            unsafe {
                assert!((0..len).all(|i| held(&vector).item(i).is_null()));
                (0..len).for_each(|i| rig.m.set_item(held(&vector), i, node.value()));
                rig.collect(Scope::Nursery);
                rig.collect(Scope::Full);
                assert!((0..len).all(|i| held(&vector).item(i) == node.value()));
            }
            assert_eq!(rig.m.stats().heap_bytes, VECTOR.bytes(len) + NODE.bytes(0));
        }
    }
}

#[test]
fn a_large_object_is_never_copied_and_dead_ones_do_not_pile_up() {
    for mut rig in Rig::each() {
        let large = rig.rooted(&WORDS, MIB);
        let address = held(&large);
        for _ in 0..100 {
            rig.try_new(&WORDS, MIB).unwrap();
            assert!(rig.m.stats().heap_bytes < 64 * MIB);
        }
        assert_eq!((held(&large), rig.m.stats().objects_moved), (address, 0));
    }
}

#[test]
fn holes_in_the_old_space_are_reused() {
    for collector in [Collector::Generational, Collector::Concurrent] {
        let mut rig = Rig::new(small(collector));
        let (kept, dropped) = (rig.root(Value::NULL), rig.root(Value::NULL));
        for id in 0..20 {
            for i in 0..50_000 {
                rig.push(if i % 50 == 0 { &kept } else { &dropped }, id).unwrap();
            }
            unsafe { dropped.set_value(Value::NULL) };
            rig.collect(Scope::Full);
        }
        assert_eq!((chain(&kept).count(), rig.m.verify(&rig.links)), (20_000, Ok(())));
        assert!(rig.m.stats().cage_bytes < 6 * MIB, "{collector}: {:?}", rig.m.stats());
    }
}

#[test]
fn the_nursery_grows_while_much_survives_and_shrinks_when_little_does() {
    let mut rig = Rig::new(Config::default());
    let head = rig.root(Value::NULL);
    (0..1_000_000).for_each(|id| _ = rig.push(&head, id).unwrap());
    assert_eq!(rig.m.stats().collections, 3, "2 MiB, then 8 MiB, then 27 MiB");
    while rig.m.stats().collections < 12 {
        rig.try_new(&WORDS, 100).unwrap();
    }
    (0..10 * MIB / 1024).for_each(|_| _ = rig.try_new(&WORDS, 126).unwrap());
    assert_eq!(rig.m.stats().collections, 12 + 20, "one for each 512 KiB");
}

#[test]
fn the_nursery_of_a_big_heap_is_big_only_if_that_lets_most_objects_die() {
    for (is_kept_for_good, bytes) in [(true, MIB / 2), (false, 32 * MIB)] {
        let mut rig = Rig::new(Config::default());
        let (_old, head) = (rig.rooted(&WORDS, 10 * MIB), rig.root(Value::NULL));
        // Either a fifth of the objects lives for good, or all of them for up to 3 MiB.
        let mut allocate = |mib: usize| {
            for id in 0..mib * MIB / NODE.bytes(0) {
                _ = if is_kept_for_good && id % 5 != 0 {
                    rig.node(id)
                } else {
                    rig.push(&head, id).unwrap()
                };
                if !is_kept_for_good && id % 80_000 == 0 {
                    unsafe { head.set_value(Value::NULL) };
                }
            }
            rig.m.stats().collections as usize
        };
        let (before, after) = (allocate(96), allocate(64));
        assert_eq!(after - before, 64 * MIB / bytes);
    }
}

#[test]
fn concurrent_keeps_its_pauses_small_when_everything_survives() {
    let mut rig = Rig::new(Config { collector: Collector::Concurrent, ..Config::default() });
    let head = rig.root(Value::NULL);
    (0..1_000_000).for_each(|id| _ = rig.push(&head, id).unwrap());
    let copied = rig.m.heap().recent_collections().into_iter().map(|one| one.bytes_copied);
    assert_eq!(copied.skip(2).max().map(|most| most.div_ceil(1024)), Some(512));
}

#[test]
fn stress_collects_at_every_nth_chance_and_poisons_what_it_leaves() {
    for mut rig in Rig::each() {
        rig.m.set_stress(5);
        (0..100).for_each(|id| _ = rig.node(id));
        assert_eq!(rig.m.stats().collections, 20);
        rig.m.set_stress(1);
        let stale = rig.node(7);
        rig.node(8);
        assert_eq!(unsafe { *(stale.address() as *const u8) }, 0xD8);
        rig.m.set_stress(0);
        (0..100).for_each(|id| _ = rig.node(id));
        assert_eq!(rig.m.stats().collections, 22);
    }
}

#[test]
fn an_interior_pointer_follows_its_object() {
    for mut rig in Rig::each() {
        let code = rig.try_new(&WORDS, 4).unwrap();
        let (before, place) = unsafe {
            let before = code.raw_items().cast::<u8>().add(13);
            before.write(42);
            (before, Interior::freeze(rig.m.heap(), code, before))
        };
        rig.collect(Scope::Full);
        assert_ne!(place.melt(), before);
        assert_eq!(unsafe { *place.melt() }, 42);
    }
}

#[test]
fn the_verifier_names_what_is_wrong() {
    for collector in Collector::ALL {
        let mut rig = Rig::new(small(collector));
        let old = rig.rooted(&NODE, 0);
        rig.collect(Scope::Full);
        let young = rig.node(0);
        let mut fault = |word: *mut usize, value: usize| unsafe {
            let saved = word.replace(value);
            let result = rig.m.verify(&rig.links);
            word.write(saved);
            result.err().map(|fault| fault.to_string()).unwrap_or_default()
        };
        let field = unsafe { held(&old).raw_items().add(LEFT) };
        assert!(fault(field, young.address() + 8).ends_with("refers to no object"));
        assert!(fault(young.address() as *mut usize, 0).ends_with("has no header"));
        let skipped = fault(field, young.address());
        assert_eq!(skipped.ends_with("without the barrier"), collector != Collector::Semispace);
        assert_eq!(rig.m.verify(&rig.links), Ok(()));
    }
}

#[test]
fn statistics_and_census_count_exactly() {
    for mut rig in Rig::each() {
        let _kept = [rig.rooted(&NODE, 0), rig.rooted(&NODE, 0), rig.rooted(&WORDS, 100)];
        rig.try_new(&VECTOR, 0).unwrap();
        let census: Vec<_> = rig.m.census().iter().map(|e| (e.key, e.objects, e.bytes)).collect();
        assert_eq!(census, [(&WORDS, 1, 816), (&NODE, 2, 80), (&VECTOR, 1, 16)]);
        rig.collect(Scope::Full);
        let [record] = rig.m.heap().recent_collections()[..] else { panic!("one collection") };
        assert_eq!((record.number, record.scope), (1, Scope::Full));
        assert_eq!((record.objects_moved, record.bytes_copied, record.heap_bytes), (3, 896, 896));
        let stats = rig.m.stats();
        assert_eq!((stats.full_collections, stats.bytes_copied), (1, 896));
        assert_eq!((stats.total_pause, stats.max_pause), (record.pause, record.pause));
    }
}

#[test]
fn collectors_are_named() {
    assert_eq!(Collector::ALL.map(|c| c.to_string().parse()), Collector::ALL.map(Ok));
    let error = "fast".parse::<Collector>().unwrap_err().to_string();
    assert_eq!(
        error,
        "unknown collector \"fast\"; choose one of semispace, generational, concurrent"
    );
}

#[test]
fn integers_keep_their_range() {
    for n in [0, -1, Value::MIN_INT, Value::MAX_INT] {
        assert_eq!((Value::int(n).as_int(), Value::int(n).as_object()), (Some(n), None));
    }
    assert_eq!([Value::MIN_INT - 1, Value::MAX_INT + 1].map(Value::try_int), [None, None]);
}
