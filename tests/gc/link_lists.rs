//! Links that are undone, made again, tidied and swept again at random, against a model of the lists.

use cagelink::heap::{Root, Scope};
use cagelink::link::{Header, Side, partner, to_obj};
use fastrand::Rng;

use crate::rig::{NODE, Rig, held};

/// An entry of a list. Its link is undone if it has no C object.
struct Entry {
    object: usize,
    ob: Option<*mut Header>,
    /// How many collections ago it was last looked at, if it has been.
    age: Option<u32>,
    is_recalled: bool,
}

impl Entry {
    fn is_recent(&self) -> bool {
        self.age == Some(0) || self.is_recalled
    }
}

const SIDES: [Side; 3] = [Side::P, Side::P, Side::O];

/// The plain P links, the watched ones, and the O links.
type Lists = [Vec<Entry>; 3];

fn link_or_unlink(rig: &mut Rig, lists: &mut Lists, (object, root): (usize, &Root), kind: usize) {
    let entry = lists.iter_mut().flatten().find(|entry| entry.object == object);
    if let Some(ob) = entry.and_then(|entry| entry.ob.take()) {
        return unsafe { rig.links.unlink(ob) };
    }
    lists.iter_mut().for_each(|list| list.retain(|entry| entry.object != object));
    let (p, ob) = (held(root), rig.c_object(0));
    unsafe {
        match kind {
            0 => rig.links.create_link_from_pypy(&rig.m, p, ob),
            1 => rig.links.create_watched_link_from_pypy(&rig.m, p, ob),
            _ => rig.links.create_link_to_pypy(&rig.m, p, ob),
        }
    }
    lists[kind].push(Entry { object, ob: Some(ob), age: None, is_recalled: false });
}

fn collect(rig: &mut Rig, lists: &mut Lists, scope: Scope) {
    rig.collect(scope);
    let is_full = rig.m.heap().recent_collections().last().unwrap().scope == Scope::Full;
    for list in lists {
        list.retain(|entry| entry.ob.is_some() || !is_full && entry.age.is_some());
        for entry in list {
            entry.age = Some(entry.age.filter(|_| !is_full).map_or(0, |age| age + 1));
            entry.is_recalled = false;
        }
    }
}

fn compare(rig: &Rig, lists: &Lists, roots: &[Root]) {
    let all = || SIDES.iter().zip(lists).flat_map(|(side, list)| list.iter().map(|it| (*side, it)));
    let count =
        |side, is_undone| all().filter(|it| (it.0, it.1.ob.is_none()) == (side, is_undone)).count();
    let links = &rig.links;
    assert_eq!([links.p_links(), links.o_links()], [Side::P, Side::O].map(|it| count(it, false)));
    assert_eq!(SIDES.map(|side| links.undone(side)), SIDES.map(|side| count(side, true)));
    assert_eq!(links.entries(), all().count());
    assert_eq!(links.recent_survivors(), all().filter(|it| it.1.is_recent()).count());
    for (side, list) in SIDES.iter().zip(lists).skip(1) {
        assert!(
            links.watched(*side).iter().copied().eq(list.iter().map(|it| held(&roots[it.object])))
        );
    }
    for (side, entry) in all() {
        let p = held(&roots[entry.object]);
        assert_eq!(unsafe { partner(p) }, entry.ob.map(|ob| (side, ob)));
        assert!(entry.ob.is_none_or(|ob| unsafe { to_obj(ob) } == Some(p)));
    }
}

#[test]
fn the_lists_agree_with_their_model() {
    for (mut rig, seed) in Rig::each().zip(0..) {
        let (mut rng, mut lists, mut roots) = (Rng::with_seed(seed), Lists::default(), Vec::new());
        for _ in 0..1500 {
            match rng.u32(0..20) {
                _ if roots.is_empty() => roots.push(rig.rooted(&NODE, 0)),
                0..13 => {
                    let object = roots.len().saturating_sub(rng.usize(1..40));
                    link_or_unlink(&mut rig, &mut lists, (object, &roots[object]), rng.usize(0..3));
                    roots.extend((rng.u32(0..4) == 0).then(|| rig.rooted(&NODE, 0)));
                }
                13..16 => {
                    let scope = if rng.u32(0..8) == 0 { Scope::Full } else { Scope::Nursery };
                    collect(&mut rig, &mut lists, scope);
                }
                16 => {
                    let kind = rng.usize(1..3);
                    let (start, mut at) = (rng.usize(..=lists[kind].len() + 1), 0..);
                    rig.links.tidy_watched(SIDES[kind], start);
                    lists[kind].retain(|entry| at.next() < Some(start) || entry.ob.is_some());
                }
                17 | 18 => {
                    let limit = rng.usize(0..4);
                    rig.links.recall_earlier(limit);
                    for list in &mut lists {
                        let earlier =
                            Vec::from_iter(list.iter_mut().filter(|it| it.age == Some(1)));
                        let is_few = earlier.len() <= limit;
                        earlier.into_iter().for_each(|entry| entry.is_recalled |= is_few);
                    }
                }
                _ => {
                    let is_dead =
                        |entry: &Entry| entry.is_recent() && entry.object.is_multiple_of(2);
                    let even = |p| roots.iter().step_by(2).any(|root| held(root) == p);
                    let dead =
                        lists.iter().flatten().filter(|it| is_dead(it)).filter_map(|it| it.ob);
                    let mut queued = Vec::new();
                    unsafe { rig.links.sweep_again(|_, _, _, p| even(p)) };
                    rig.links.for_each_pending(|ob, _| queued.push(ob));
                    assert_eq!(queued, Vec::from_iter(dead));
                    assert_eq!(rig.links.run_pending(|_, _, _| ()), queued.len());
                    lists.iter_mut().for_each(|it| it.retain(|it| it.ob.is_none() || !is_dead(it)));
                }
            }
            compare(&rig, &lists, &roots);
        }
    }
}
