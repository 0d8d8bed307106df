//! Random operations on a heap and on a plain model of it, compared after every collection.

use std::collections::HashMap;

use cagelink::heap::raw::{Object, Value};
use cagelink::heap::{Collector, Config, Root, Scope, Weak};
use cagelink::link::{Header, REFCNT_FROM_PYPY_OBJECT, Side, from_obj, partner, to_obj};
use fastrand::Rng;

use crate::graph::{Ids, check_order, reach};
use crate::rig::{ID, LEFT, NODE, Rig, VECTOR, WORDS, small};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Slot {
    Null,
    Int(isize),
    Ref(usize),
}

struct Link {
    id: usize,
    side: Side,
    ob: *mut Header,
    c_refs: isize,
}

struct Twins {
    rig: Rig,
    rng: Rng,
    /// The model: each object's slots. A vector keeps its number in an extra first item.
    slots: Vec<Vec<Slot>>,
    roots: Vec<(Root, usize)>,
    weaks: Vec<(Weak, usize)>,
    links: Vec<Link>,
    finalizable: Ids,
    /// The objects that the test can name, until the next collection.
    known: Vec<Object>,
    collections: u64,
    /// How often each kind of death was seen: finalizers, links and weak references.
    deaths: [usize; 3],
}

unsafe fn id_of(object: Object) -> usize {
    match object.key() {
        key if key == &NODE => object.raw_word(ID),
        key if key == &VECTOR => object.item(0).as_int().unwrap() as usize,
        _ => object.raw_word(0),
    }
}

unsafe fn read(object: Object, i: usize) -> Value {
    if object.key() == &NODE { object.field(LEFT + i) } else { object.item(1 + i) }
}

unsafe fn slot_of(value: Value) -> Slot {
    let other = value.as_int().map_or(Slot::Null, Slot::Int);
    value.as_object().map_or(other, |object| Slot::Ref(id_of(object)))
}

impl Twins {
    fn children(&self, id: usize) -> Vec<usize> {
        let target = |slot: &Slot| if let Slot::Ref(id) = slot { Some(*id) } else { None };
        self.slots[id].iter().filter_map(target).collect()
    }

    fn pick(&mut self) -> Option<Object> {
        self.rng.choice(&self.known).copied()
    }

    unsafe fn step(&mut self) {
        let Some(object) = self.pick() else { return self.allocate() };
        let id = id_of(object);
        match self.rng.u32(0..200) {
            0..70 => self.allocate(),
            70..140 => {
                let value = match self.rng.u32(0..6) {
                    0 => Value::NULL,
                    1 => Value::int(self.rng.isize(Value::MIN_INT..=Value::MAX_INT)),
                    _ => self.pick().unwrap().into(),
                };
                self.write(object, value);
            }
            140..146 => self.copy_items(object),
            146..156 => {
                self.roots.push((self.rig.root(object), id));
                if self.roots.len() > 6 {
                    self.roots.swap_remove(self.rng.usize(..7));
                }
            }
            156..160 if !self.roots.is_empty() => {
                let index = self.rng.usize(..self.roots.len());
                self.roots[index].0.set_value(object.into());
                self.roots[index].1 = id;
            }
            160..166 => self.weaks.push((Weak::new(self.rig.m.heap(), object), id)),
            166..170 if self.finalizable.insert(id) => self.rig.m.register_finalizer(object),
            170..182 if object.key() == &NODE && partner(object).is_none() => self.link(object),
            182..192 if !self.links.is_empty() => self.change_count(),
            192..196 => {
                // A weak reference can bring back an object that a marking has not reached.
                let weak = self.rng.choice(&self.weaks);
                self.known.extend(weak.and_then(|(weak, _)| weak.object()));
            }
            196..198 => self.collect(Scope::Nursery),
            198 => {
                self.rig.m.start_collection(&mut self.rig.links);
                self.compare(false);
            }
            199 if self.rng.bool() => self.collect(Scope::Full),
            _ => {}
        }
    }

    unsafe fn allocate(&mut self) {
        let (key, len) = match self.rng.u32(0..400) {
            0 => (&VECTOR, self.rng.usize(8_000..18_000)),
            1..4 => (&WORDS, self.rng.usize(1..40_000)),
            4..30 => (&VECTOR, self.rng.usize(100..400)),
            30..60 => (&WORDS, self.rng.usize(1..50)),
            60..140 => (&VECTOR, self.rng.usize(1..12)),
            _ => (&NODE, 3),
        };
        let object = self.rig.try_new(key, len).unwrap();
        if self.rig.m.stats().collections != self.collections {
            self.compare(false);
        }
        let id = self.slots.len();
        if key == &WORDS {
            assert_eq!(object.raw_word(len - 1), 0);
            object.set_raw_word(len - 1, id);
            object.set_raw_word(0, id);
        } else if key == &VECTOR {
            self.rig.m.set_item(object, 0, Value::int(id as isize));
        } else {
            object.set_raw_word(ID, id);
        }
        self.slots.push(vec![Slot::Null; if key == &WORDS { 0 } else { len - 1 }]);
        if let Some(parent) = self.pick() {
            self.write(parent, object.into());
        }
        self.known.push(object);
    }

    unsafe fn write(&mut self, object: Object, value: Value) {
        let slots = &mut self.slots[id_of(object)];
        let Some(i) = self.rng.choice(0..slots.len()) else { return };
        slots[i] = slot_of(value);
        if object.key() == &NODE {
            self.rig.m.set_field(object, LEFT + i, value);
        } else {
            self.rig.m.set_item(object, 1 + i, value);
        }
    }

    unsafe fn copy_items(&mut self, target: Object) {
        let source = if self.rng.bool() { target } else { self.pick().unwrap() };
        if target.key() == &VECTOR && source.key() == &VECTOR {
            let n = self.rng.usize(..target.len().min(source.len()));
            let (at, from) =
                (self.rng.usize(..target.len() - n), self.rng.usize(..source.len() - n));
            self.rig.m.copy_items(target, 1 + at, source, 1 + from, n);
            let copied = self.slots[id_of(source)][from..from + n].to_vec();
            self.slots[id_of(target)][at..at + n].copy_from_slice(&copied);
        }
    }

    unsafe fn link(&mut self, p: Object) {
        let c_refs = isize::from(self.rng.u32(0..4) == 0);
        let (ob, side) =
            (self.rig.c_object(c_refs), if self.rng.bool() { Side::P } else { Side::O });
        match side {
            Side::P => self.rig.links.create_link_from_pypy(&self.rig.m, p, ob),
            Side::O => self.rig.links.create_link_to_pypy(&self.rig.m, p, ob),
        }
        self.links.push(Link { id: id_of(p), side, ob, c_refs });
    }

    unsafe fn change_count(&mut self) {
        let index = self.rng.usize(..self.links.len());
        let link = &mut self.links[index];
        link.c_refs = isize::from(self.rng.u32(0..4) == 0);
        (*link.ob).refcnt = REFCNT_FROM_PYPY_OBJECT + link.c_refs;
        self.known.push(to_obj(link.ob).unwrap());
    }

    unsafe fn collect(&mut self, scope: Scope) {
        self.rig.collect(scope);
        self.compare(scope == Scope::Full);
    }

    /// Checks that nothing alive died. After a `full` collection, also that all else did.
    unsafe fn compare(&mut self, full: bool) {
        let complete = full || self.rig.m.heap().collector() == Collector::Semispace;
        self.collections = self.rig.m.stats().collections;
        let children = |id| self.children(id);
        let held = self.links.iter().filter(|link| link.side == Side::P && link.c_refs > 0);
        let alive = reach(&children, self.roots.iter().map(|r| r.1).chain(held.map(|l| l.id)));
        let kept = reach(&children, alive.union(&self.finalizable).copied());

        let due: Vec<Object> = std::iter::from_fn(|| self.rig.m.next_finalizable()).collect();
        let due_ids: Vec<usize> = due.iter().map(|&object| id_of(object)).collect();
        check_order(&children, &(&self.finalizable - &alive), &due_ids, complete);
        self.finalizable.retain(|id| !due_ids.contains(id));
        self.deaths[0] += due.len();

        let mut found: Vec<(Object, usize)> = due.into_iter().zip(due_ids).collect();
        found.extend(self.roots.iter().map(|(root, id)| (root.value().as_object().unwrap(), *id)));
        self.compare_links(&kept, complete, &mut found);
        self.weaks.retain(|(weak, id)| {
            let survived = weak.object().inspect(|&object| found.push((object, *id))).is_some();
            assert!(survived == alive.contains(id) || survived && !complete, "weak to {id}");
            self.deaths[2] += usize::from(!survived);
            survived
        });
        self.rig.m.heap().for_each_finalizable(|object| found.push((object, id_of(object))));
        let objects = self.compare_contents(found);
        self.known = kept
            .iter()
            .filter(|id| alive.contains(id) || self.rng.u32(0..20) == 0)
            .map(|id| objects[id])
            .collect();
        // The census finishes the sweep, which other collections should find unfinished.
        if full && self.rng.bool() {
            assert_eq!(self.rig.objects(), kept.len());
        }
    }

    unsafe fn compare_links(
        &mut self,
        kept: &Ids,
        complete: bool,
        found: &mut Vec<(Object, usize)>,
    ) {
        let mut freed = Vec::new();
        self.rig.links.run_pending(|_, ob, side| freed.push((ob, side)));
        self.links.retain(|&Link { id, side, ob, c_refs }| {
            let Some(p) = to_obj(ob) else {
                assert!(!kept.contains(&id), "the link of {id} was lost");
                assert_eq!((*ob).refcnt, c_refs);
                let before = freed.len();
                freed.retain(|&entry| entry != (ob, side));
                assert_eq!(before - freed.len(), usize::from(c_refs == 0));
                self.deaths[1] += 1;
                return false;
            };
            assert!(kept.contains(&id) || !complete, "the link of {id} outlived it");
            assert_eq!((*ob).refcnt, REFCNT_FROM_PYPY_OBJECT + c_refs);
            assert_eq!(partner(p), Some((side, ob)));
            assert_eq!(from_obj(p).is_null(), side == Side::O);
            found.push((p, id));
            true
        });
        assert_eq!(freed, []);
        assert_eq!(self.rig.links.p_links() + self.rig.links.o_links(), self.links.len());
    }

    /// Walks the heap from `stack`, and checks each object's slots and that it exists only once.
    unsafe fn compare_contents(&self, mut stack: Vec<(Object, usize)>) -> HashMap<usize, Object> {
        let mut objects = HashMap::new();
        while let Some((object, id)) = stack.pop() {
            assert_eq!(id_of(object), id);
            if let Some(earlier) = objects.insert(id, object) {
                assert_eq!(earlier, object, "{id} was copied twice");
                continue;
            }
            if object.key() == &WORDS {
                assert_eq!(object.raw_word(object.len() - 1), id);
            }
            for (i, &expected) in self.slots[id].iter().enumerate() {
                let value = read(object, i);
                assert_eq!(slot_of(value), expected, "slot {i} of {id}");
                stack.extend(value.as_object().map(|child| (child, id_of(child))));
            }
        }
        objects
    }
}

/// `CAGELINK_SEEDS=1000` makes a longer run.
fn agrees_with_the_model(collector: Collector) {
    let seeds = std::env::var("CAGELINK_SEEDS").map_or(12, |n| n.parse().unwrap());
    let mut deaths = [0; 3];
    for seed in 0..seeds {
        println!("seed {seed}");
        let (stress, steps) = [(0, 3000), (0, 3000), (1, 500), (7, 1500)][seed as usize % 4];
        let mut twins = Twins {
            rig: Rig::new(Config { stress, verify: seed % 3 == 0, ..small(collector) }),
            rng: Rng::with_seed(seed),
            slots: Vec::new(),
            roots: Vec::new(),
            weaks: Vec::new(),
            links: Vec::new(),
            finalizable: Ids::new(),
            known: Vec::new(),
            collections: 0,
            deaths,
        };
        (0..steps).for_each(|_| unsafe { twins.step() });
        unsafe { twins.collect(Scope::Full) };
        deaths = twins.deaths;
    }
    assert!(deaths.iter().all(|&count| count > 50), "too little died to mean much: {deaths:?}");
}

#[test]
fn semispace_agrees_with_the_model() {
    agrees_with_the_model(Collector::Semispace);
}

#[test]
fn generational_agrees_with_the_model() {
    agrees_with_the_model(Collector::Generational);
}

#[test]
fn concurrent_agrees_with_the_model() {
    agrees_with_the_model(Collector::Concurrent);
}
