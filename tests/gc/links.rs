//! The corners of the links that the model does not reach.

use std::cell::Cell;

use cagelink::heap::raw::{Object, Value};
use cagelink::heap::{Collector, Scope};
use cagelink::link::{
    CObject, Client, Header, Links, REFCNT_FROM_PYPY_OBJECT, Side, from_obj, to_obj,
};

use crate::rig::{ID, Rig, small};

fn mirrored(rig: &mut Rig, id: usize, refcnt: isize) -> *mut Header {
    let (p, ob) = (rig.node(id), rig.c_object(refcnt));
    unsafe { rig.links.create_link_from_pypy(&rig.m, p, ob) };
    ob
}

/// Holds the links of even nodes, and queues the numbers of multiples of three.
#[derive(Default)]
struct ByNumber {
    asked: Cell<usize>,
}

impl Client for ByNumber {
    type Remains = usize;

    fn is_held(&self, _: Side, _: CObject<'_>, p: Object) -> bool {
        self.asked.set(self.asked.get() + 1);
        unsafe { p.raw_word(ID) }.is_multiple_of(2)
    }

    fn detach(&mut self, _: Side, _: CObject<'_>, p: Object) -> Option<usize> {
        Some(unsafe { p.raw_word(ID) }).filter(|id| id.is_multiple_of(3))
    }
}

fn numbered_links(rig: &mut Rig, count: usize) -> Links<ByNumber> {
    let mut links = Links::<ByNumber>::default();
    for id in 0..count {
        let (p, ob) = (rig.node(id), rig.c_object(0));
        unsafe { links.create_link_to_pypy(&rig.m, p, ob) };
    }
    assert_eq!(rig.m.stats().collections, 0, "a collection missed the links");
    links
}

#[test]
fn a_held_mirror_follows_its_object() {
    for mut rig in Rig::each() {
        let ob = mirrored(&mut rig, 7, 2);
        let before = unsafe { to_obj(ob) };
        rig.collect(Scope::Nursery);
        unsafe {
            let p = to_obj(ob).unwrap();
            assert_ne!(Some(p), before);
            assert_eq!((p.raw_word(ID), from_obj(p)), (7, ob));
            assert_eq!((*ob).refcnt, REFCNT_FROM_PYPY_OBJECT + 2);
        }
    }
}

#[test]
fn the_client_decides_what_is_held_and_what_is_queued() {
    for mut rig in Rig::each() {
        rig.m.set_stress(u32::MAX); // Poison must not reach the dead before `detach` has.
        let mut links = numbered_links(&mut rig, 20);
        rig.m.collect(Scope::Full, &mut links);
        assert_eq!((links.o_links(), links.pending()), (10, 3));
        let queued = std::iter::from_fn(|| links.next_pending());
        let queued: Vec<_> = queued.map(|(ob, id)| (unsafe { (*ob).refcnt }, id)).collect();
        assert_eq!(queued, [(1, 3), (1, 9), (1, 15)]);
        assert_eq!(rig.m.heap().recent_collections()[0].links_freed, 10);
    }
}

#[test]
fn a_nursery_collection_visits_no_old_link() {
    for collector in [Collector::Generational, Collector::Concurrent] {
        let mut rig = Rig::new(small(collector));
        let mut links = numbered_links(&mut rig, 1000);
        rig.m.collect(Scope::Nursery, &mut links);
        assert_eq!(links.client().asked.take(), 1000);
        rig.m.collect(Scope::Nursery, &mut links);
        assert_eq!((links.client().asked.take(), links.o_links()), (0, 500));
    }
}

#[test]
fn a_count_below_the_constant_is_not_held() {
    for mut rig in Rig::each() {
        let ob = mirrored(&mut rig, 0, 0);
        unsafe { (*ob).refcnt -= 2 };
        rig.collect(Scope::Nursery);
        assert_eq!(rig.links.run_pending(|_, freed, _| assert_eq!(freed, ob)), 1);
    }
}

#[test]
fn a_small_number_in_the_link_field_is_no_link() {
    let mut ob = Header::new(1);
    unsafe {
        *Header::link_field(&raw mut ob) = 4095;
        assert_eq!(to_obj(&raw mut ob), None);
    }
}

#[test]
fn a_queued_object_that_c_takes_back_is_not_freed() {
    for mut rig in Rig::each() {
        let (taken, touched) = (mirrored(&mut rig, 0, 0), mirrored(&mut rig, 1, 0));
        rig.collect(Scope::Full);
        unsafe {
            assert_eq!((*touched).refcnt, 1, "an INCREF and DECREF must not reach zero");
            (*taken).refcnt += 1;
        }
        assert_eq!(rig.links.run_pending(|_, freed, _| assert_eq!(freed, touched)), 1);
        assert_eq!(unsafe { (*taken).refcnt }, 1);
    }
}

#[test]
fn a_deallocator_may_link_collect_and_drain() {
    for mut rig in Rig::each() {
        let [first, second] = [0, 1].map(|id| mirrored(&mut rig, id, 0));
        rig.collect(Scope::Full);
        let (late, mut order) = (rig.c_object(0), Vec::new());
        let mut links = std::mem::take(&mut rig.links);
        links.run_pending(|links, ob, _| {
            order.push(ob);
            let p = rig.node(2);
            unsafe { links.create_link_to_pypy(&rig.m, p, late) };
            rig.m.collect(Scope::Full, links);
            links.run_pending(|_, ob, _| order.push(ob));
        });
        assert_eq!(order, [first, second, late]);
    }
}

/// The worst case for pressure: each owner dies only after it has been promoted.
#[test]
fn pressure_bounds_the_owners_of_outside_memory() {
    for collector in Collector::ALL {
        let mut rig = Rig::new(small(collector));
        let mut young = Vec::new();
        let (mut collections, mut most) = (0, 0);
        for id in 0..2000 {
            young.push(mirrored(&mut rig, id, 1));
            most = most.max(rig.links.p_links());
            rig.m.add_pressure(1 << 20);
            if collector == Collector::Semispace || collections != rig.m.stats().collections {
                collections = rig.m.stats().collections;
                young.drain(..young.len() - 1).for_each(|ob| unsafe { (*ob).refcnt -= 1 });
            }
        }
        assert!((8..=50).contains(&most), "{collector} kept {most} alive");
    }
}

#[test]
fn pressure_fails_the_next_allocation_until_a_collection() {
    for mut rig in Rig::each() {
        rig.node(0);
        rig.m.add_pressure(1000);
        assert!(!rig.m.wants_collection());
        rig.m.add_pressure(usize::MAX);
        assert!(rig.m.wants_collection() && rig.m.try_alloc(&crate::rig::NODE).is_none());
        rig.m.make_room(0, &mut rig.links).unwrap();
        assert_eq!((rig.m.wants_collection(), rig.m.stats().full_collections), (false, 1));
    }
}

#[test]
fn growing_links_cause_few_full_collections_but_some() {
    for collector in [Collector::Generational, Collector::Concurrent] {
        let mut rig = Rig::new(small(collector));
        let head = rig.root(Value::NULL);
        for id in 0..400_000 {
            let (p, ob) = (rig.push(&head, id).unwrap(), rig.c_object(0));
            unsafe { rig.links.create_link_to_pypy(&rig.m, p, ob) };
        }
        let full = rig.m.stats().full_collections;
        assert!((2..=12).contains(&full), "{collector} made {full} full collections");
    }
}

#[test]
fn a_link_can_be_undone_and_its_address_linked_again() {
    for mut rig in Rig::each() {
        let obs: Vec<_> = (0..4).map(|id| mirrored(&mut rig, id, 1)).collect();
        rig.collect(Scope::Nursery);
        unsafe {
            rig.links.unlink(obs[1]);
            rig.links.unlink(obs[2]);
            assert_eq!((to_obj(obs[1]), (*obs[1]).refcnt), (None, 1));
            let p = rig.node(9);
            rig.links.create_link_from_pypy(&rig.m, p, obs[2]);
        }
        for scope in [Scope::Nursery, Scope::Full] {
            let mut ids = Vec::new();
            rig.links.for_each_link(|_, _, p| ids.push(unsafe { p.raw_word(ID) }));
            assert_eq!((ids, rig.links.p_links()), (vec![0, 3, 9], 3));
            rig.collect(scope);
        }
    }
}

#[test]
fn survivors_that_have_lost_their_count_can_be_swept_again() {
    for mut rig in Rig::each() {
        let obs: Vec<_> = (0..3).map(|id| mirrored(&mut rig, id, 1)).collect();
        rig.collect(Scope::Nursery);
        let young = mirrored(&mut rig, 3, 0);
        unsafe {
            let dropped = obs[1];
            (*dropped).refcnt -= 1;
            assert_eq!(rig.links.recent_survivors(), 3);
            rig.links
                .sweep_again(|client, side, ob, p| !client.is_held(side, (&mut *ob).into(), p));
            assert_eq!(rig.links.next_pending().map(|entry| entry.0), Some(obs[1]));
            assert!(to_obj(young).is_some());
        }
        assert_eq!((rig.links.p_links(), rig.links.recent_survivors()), (3, 2));
    }
}

#[test]
fn survivors_of_the_collection_before_can_be_recalled() {
    for mut rig in Rig::each() {
        let dropped = mirrored(&mut rig, 0, 1);
        mirrored(&mut rig, 1, 1);
        rig.collect(Scope::Nursery);
        mirrored(&mut rig, 2, 1);
        rig.collect(Scope::Nursery);
        let before = rig.links.recent_survivors();
        rig.links.recall_earlier(1);
        assert_eq!(rig.links.recent_survivors(), before);
        rig.links.recall_earlier(2);
        assert_eq!(rig.links.recent_survivors(), 3);
        // SAFETY: the object is live and has a count to drop, and only what is unheld is picked.
        unsafe {
            (*dropped).refcnt -= 1;
            rig.links
                .sweep_again(|client, side, ob, p| !client.is_held(side, (&mut *ob).into(), p));
        }
        assert_eq!(rig.links.next_pending().map(|entry| entry.0), Some(dropped));
        rig.collect(Scope::Nursery);
        assert_eq!(rig.links.p_links(), 2);
    }
}

#[test]
fn watched_links_are_listed_apart_until_they_are_undone() {
    for mut rig in Rig::each() {
        mirrored(&mut rig, 0, 1);
        let watched = [1, 2, 3].map(|id| {
            let (p, ob) = (rig.node(id), rig.c_object(1));
            unsafe { rig.links.create_watched_link_from_pypy(&rig.m, p, ob) };
            ob
        });
        let numbers = |rig: &Rig| -> Vec<_> {
            rig.links.watched(Side::P).iter().map(|p| unsafe { p.raw_word(ID) }).collect()
        };
        rig.collect(Scope::Full);
        assert_eq!(numbers(&rig), [1, 2, 3]);
        unsafe { rig.links.unlink(watched[1]) };
        rig.links.tidy_watched(Side::P, 0);
        assert_eq!((numbers(&rig), rig.links.p_links()), (vec![1, 3], 3));
    }
}
