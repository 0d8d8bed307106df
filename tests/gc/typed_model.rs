//! Random operations through the safe interface, against a model: Rust values, strings, floats,
//! identities, ephemerons, a weak map, pins, cloned roots, compare-and-swap and containers.
//! Under stress each full collection also evacuates every cage.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, Mutex};

use cagelink::heap::{
    Collector, Config, Context, Ephemeron, Gc, GcCell, Heap, Key, Local, Pinned, Ref, Root, Scope,
    Slot, Trace, Weak, WeakGc, WeakMap,
};
use fastrand::Rng;

use crate::graph::{Ids, check_order, reach};
use crate::modelled_containers as containers;
use crate::rig::small;

static BYTES: Key = Key::byte_string("bytes");
static TEXT: Key = Key::text("text");
static FLOAT: Key = Key::float("float");
static RECORD: Key = Key::record("record", 1, 2);

#[derive(Trace)]
struct Node {
    id: usize,
    slots: [Slot; 2],
    next: GcCell<Node>,
    extra: Extra,
    #[trace(skip)]
    dropped: Arc<Mutex<Vec<usize>>>,
}

#[derive(Trace)]
enum Extra {
    Nothing,
    Fixed(Vec<Gc<Node>>),
    Entry { ephemeron: Ephemeron },
    Weak(WeakGc<dyn Numbered>),
    Unsized(Gc<dyn Numbered>, Option<Gc<str>>),
}

trait Numbered {
    fn number(&self) -> usize;
}

impl Numbered for Node {
    fn number(&self) -> usize {
        self.id
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        self.dropped.lock().unwrap().push(self.id);
    }
}

#[derive(Clone, Default)]
struct Modelled {
    /// Two slots, then a node's `next`, then what it has fixed.
    slots: Vec<Option<usize>>,
    entry: Option<(usize, usize)>,
    identity: Option<usize>,
}

fn contents(id: usize) -> String {
    format!("{id} {}", "é".repeat(if id.is_multiple_of(97) { 70_000 } else { id % 23 }))
}

fn id_of(object: Ref<'_>) -> usize {
    if let Some(bytes) = object.as_bytes() {
        let text = str::from_utf8(bytes).unwrap();
        let id = text.split(' ').next().unwrap().parse().unwrap();
        assert_eq!(text, contents(id));
        assert_eq!(object.as_str(), (object.key() == Some(&TEXT)).then_some(text));
        return id;
    }
    if let Some((id, _)) = containers::contents(object) {
        return id;
    }
    let in_word =
        || object.as_float().map_or_else(|| object.word(0), |float| (float - 0.5) as usize);
    object.downcast::<Node>().map_or_else(in_word, |node| node.id)
}

fn slots_of(object: Ref<'_>) -> Vec<Ref<'_>> {
    let cx = object.context();
    let Some(node) = object.downcast::<Node>() else {
        let plain = || (0..object.slots()).map(|i| object.get(i)).collect();
        return containers::contents(object).map_or_else(plain, |it| it.1);
    };
    let mut slots: Vec<_> = node.slots.iter().map(|slot| slot.get(cx)).collect();
    slots.push(cx.get(node.next.get(cx)));
    if let Extra::Fixed(fixed) = &node.extra {
        slots.extend(fixed.iter().map(|other| cx.get(other)));
    }
    if let Extra::Unsized(other, text) = &node.extra {
        assert_eq!(other.get(cx).number(), id_of(cx.get(other)));
        assert!(text.iter().all(|text| Some(&*text.get(cx)) == cx.get(text).as_str()));
        slots.extend([cx.get(other), cx.get(text)]);
    }
    slots
}

struct Twins {
    cx: Context,
    rng: Rng,
    model: Vec<Modelled>,
    /// The objects that the test can name. They are roots.
    known: Vec<Local>,
    roots: Vec<Root>,
    pins: Vec<(Pinned, *mut u8)>,
    weaks: Vec<(Weak, usize)>,
    map: WeakMap,
    entries: BTreeMap<usize, usize>,
    finalizable: Ids,
    undropped: Ids,
    dropped: Arc<Mutex<Vec<usize>>>,
    identities: HashSet<usize>,
    collections: u64,
    /// How many finalizers, drops, ephemerons and entries of the map were seen to go.
    deaths: [usize; 4],
}

impl Twins {
    fn pick(&mut self) -> (Local, usize) {
        let local = self.rng.choice(&self.known).unwrap().clone();
        let id = id_of(local.get(&self.cx));
        (local, id)
    }

    fn step(&mut self) {
        if self.known.is_empty() {
            return self.allocate();
        }
        let ((object, id), (other, other_id)) = (self.pick(), self.pick());
        match self.rng.u32(0..100) {
            0..30 => self.allocate(),
            30..52 if containers::contents(object.get(&self.cx)).is_some() => {
                let (key, key_id) = self.pick();
                let (target, values) =
                    ((&object, &mut self.model[id].slots), [(&other, other_id), (&key, key_id)]);
                if let Some((taken, expected)) =
                    containers::change(&mut self.cx, &mut self.rng, target, values)
                {
                    assert_eq!(
                        taken.get(&self.cx).key().map(|_| id_of(taken.get(&self.cx))),
                        expected
                    );
                    self.known.extend(expected.map(|_| taken));
                }
            }
            30..52 => self.write(&object, &other),
            52..60 => {
                self.map.insert(&mut self.cx, &object, &other).unwrap();
                self.entries.insert(id, other_id);
            }
            60..62 => {
                assert_eq!(self.map.remove(&self.cx, &object).map(id_of), self.entries.remove(&id));
            }
            62..66 => {
                let found = self.map.get(&self.cx, &object);
                assert_eq!(found.map(id_of), self.entries.get(&id).copied());
                self.known.extend(found.map(Ref::local));
            }
            66..72 => {
                let identity = object.get(&self.cx).identity();
                let before = self.model[id].identity.replace(identity);
                assert!(
                    before.map_or_else(|| self.identities.insert(identity), |it| it == identity)
                );
            }
            72..74 => {
                let pinned = self.cx.pin(&object);
                self.pins.push((pinned.clone(), pinned.as_ptr()));
            }
            74..76 => self.roots.push(Clone::clone(&object.get(&self.cx).root())),
            76..80 => self.weaks.push((Clone::clone(&object.get(&self.cx).weak()), id)),
            80..84 if self.finalizable.insert(id) => object.get(&self.cx).register_finalizer(),
            84..94 => {
                let slots = slots_of(object.get(&self.cx));
                self.known
                    .extend(self.rng.choice(slots).filter(|it| !it.is_null()).map(Ref::local));
            }
            94..96 => self.cx.collect(Scope::Nursery),
            96..98 => self.cx.start_collection(),
            _ => {
                drop((object, other));
                return self.collect_fully();
            }
        }
        drop((object, other));
        if self.cx.heap().stats().collections != self.collections {
            self.compare(false);
        }
        while self.known.len() > 8 {
            self.known.swap_remove(self.rng.usize(..self.known.len()));
        }
        self.pins.drain(..self.pins.len().saturating_sub(3));
        self.roots.drain(..self.roots.len().saturating_sub(2));
    }

    fn allocate(&mut self) {
        let (id, mut modelled) = (self.model.len(), Modelled::default());
        let object = match self.rng.u32(0..14) {
            10.. => containers::new(&mut self.cx, &mut self.rng, id, &mut modelled.slots),
            0 => self.cx.alloc_bytes(&BYTES, contents(id).as_bytes()).unwrap().local(),
            1 => self.cx.alloc_str(&TEXT, &contents(id)).unwrap().local(),
            2 => self.cx.alloc_float(&FLOAT, id as f64 + 0.5).unwrap().local(),
            3 | 4 => {
                modelled.slots = vec![None; 2];
                self.cx.alloc(&RECORD).inspect(|it| it.set_word(0, id)).unwrap().local()
            }
            _ => {
                let node = self.node(id, &mut modelled);
                let node = self.cx.put(node).unwrap();
                self.cx.local(node)
            }
        };
        self.model.push(modelled);
        self.known.push(object);
    }

    fn node(&mut self, id: usize, modelled: &mut Modelled) -> Node {
        self.undropped.insert(id);
        modelled.slots = vec![None; 3];
        let (mut slots, mut extra) = (<[Slot; 2]>::default(), Extra::Nothing);
        if !self.known.is_empty() {
            let ((key, key_id), (value, value_id)) = (self.pick(), self.pick());
            let node = key.get(&self.cx).downcast::<Node>();
            let other = node.map(|it| it.unsize::<dyn Numbered>(|it| it).gc());
            match self.rng.u32(0..6) {
                2 if other.is_some() => {
                    extra = Extra::Weak(WeakGc::new(&mut self.cx, &other.unwrap()).unwrap());
                    modelled.entry = Some((key_id, key_id));
                }
                3 if other.is_some() => {
                    let text = value.get(&self.cx).downcast_str().map(|it| it.gc());
                    modelled.slots.extend([Some(key_id), text.as_ref().map(|_| value_id)]);
                    extra = Extra::Unsized(other.unwrap(), text);
                }
                0 => (slots[1], modelled.slots[1]) = (Slot::new(&self.cx, key), Some(key_id)),
                1 => {
                    let both = [&key, &value].map(|it| it.get(&self.cx).downcast::<Node>());
                    modelled.slots.extend(both.iter().flatten().map(|node| Some(node.id)));
                    extra = Extra::Fixed(both.iter().flatten().map(|node| node.gc()).collect());
                }
                _ => {
                    let ephemeron = Ephemeron::new(&mut self.cx, key, value).unwrap();
                    (extra, modelled.entry) =
                        (Extra::Entry { ephemeron }, Some((key_id, value_id)));
                }
            }
        }
        Node { id, slots, next: GcCell::default(), extra, dropped: Arc::clone(&self.dropped) }
    }

    fn write(&mut self, object: &Local, value: &Local) {
        let (cx, object, value) = (&self.cx, object.get(&self.cx), value.get(&self.cx));
        let slots = &mut self.model[id_of(object)].slots;
        let Some(i) = self.rng.choice(0..slots.len().min(3)) else { return };
        let (held, node) = (slots_of(object)[i], object.downcast::<Node>());
        let value = Some(value)
            .filter(|it| self.rng.u32(0..4) != 0 && (i < 2 || it.downcast::<Node>().is_some()));
        let (is_swap, expected) = (self.rng.bool(), if self.rng.bool() { held } else { object });
        let typed = |it: Option<_>| it.and_then(Ref::downcast::<Node>);
        let is_stored = match (node, is_swap) {
            (_, false) => {
                match node {
                    Some(node) if i == 2 => node.next.set(node, typed(value)),
                    Some(node) => node.slots[i].set(node, value),
                    None => object.set(i, value),
                }
                Ok(held)
            }
            (Some(node), true) if i == 2 => {
                let outcome = node.next.compare_exchange(node, typed(Some(expected)), typed(value));
                outcome.map(|it| cx.get(it)).map_err(|it| cx.get(it))
            }
            (Some(node), true) => node.slots[i].compare_exchange(node, expected, value),
            (None, true) => object.compare_exchange(i, expected, value),
        };
        assert_eq!(is_stored, if !is_swap || expected == held { Ok(held) } else { Err(held) });
        if is_stored.is_ok() {
            slots[i] = value.map(id_of);
        }
    }

    fn collect_fully(&mut self) {
        self.cx.collect(Scope::Full);
        self.compare(true);
    }

    /// What the roots reach, through the ephemerons whose keys they reach.
    fn alive(&self, roots: &[Ref<'_>]) -> Ids {
        let mut alive = Ids::new();
        loop {
            let values =
                self.entries.iter().filter(|entry| alive.contains(entry.0)).map(|it| *it.1);
            let starts = roots.iter().copied().map(id_of).chain(values);
            let more = reach(&|id| self.children(id, &alive), starts);
            if more == alive {
                return alive;
            }
            alive = more;
        }
    }

    fn children(&self, id: usize, alive: &Ids) -> Vec<usize> {
        let value = self.model[id].entry.filter(|entry| alive.contains(&entry.0)).map(|it| it.1);
        self.model[id].slots.iter().flatten().copied().chain(value).collect()
    }

    /// Checks that nothing alive died. After a `full` collection, also that all else did.
    fn compare(&mut self, full: bool) {
        let cx = &self.cx;
        self.collections = cx.heap().stats().collections;
        let mut found: Vec<_> = self.known.iter().map(|it| it.get(cx)).collect();
        found.extend(self.roots.iter().map(|it| it.get(cx)));
        found.extend(self.pins.iter().map(|it| it.0.get(cx)));
        assert!(self.pins.iter().all(|(pinned, address)| pinned.as_ptr() == *address));
        let alive = self.alive(&found);
        let children = |id| self.children(id, &alive);
        let kept = reach(&children, alive.union(&self.finalizable).copied());

        let due: Vec<_> = std::iter::from_fn(|| cx.next_finalizable()).collect();
        let due_ids: Vec<_> = due.iter().copied().map(id_of).collect();
        // A step may have collected twice, and the second time kept what the first made due.
        if full {
            check_order(&children, &(&self.finalizable - &alive), &due_ids, true);
        }
        assert!(due_ids.iter().all(|id| !alive.contains(id) && self.finalizable.remove(id)));
        self.deaths[0] += due.len();
        found.extend(due);

        for id in self.dropped.lock().unwrap().drain(..) {
            assert!(!kept.contains(&id) && self.undropped.remove(&id), "{id} was dropped");
            self.deaths[1] += 1;
        }
        assert!(!full || self.undropped.is_subset(&kept));
        self.weaks.retain(|(weak, id)| {
            let object = weak.get(cx).inspect(|it| assert_eq!(id_of(*it), *id));
            assert!(object.is_some() == alive.contains(id) || object.is_some() && !full);
            object.is_some()
        });
        let entries: BTreeMap<_, _> =
            self.map.iter(cx).map(|(k, v)| (id_of(k), id_of(v))).collect();
        self.entries.retain(|key, _| {
            let is_there = entries.contains_key(key);
            assert!(is_there == alive.contains(key) || is_there && !full, "the entry of {key}");
            self.deaths[3] += usize::from(!is_there);
            is_there
        });
        assert_eq!(entries, self.entries);
        found.extend(self.map.iter(cx).map(|entry| entry.1));
        // SAFETY: a registered object is current, since this thread is running.
        cx.heap().for_each_finalizable(|object| found.push(unsafe { cx.adopt(object.into()) }));
        self.deaths[2] += compare_contents(&mut self.model, found, &alive, full);
    }
}

/// Walks the heap from `stack`, and returns how many ephemerons it found newly cleared.
fn compare_contents(
    model: &mut [Modelled],
    mut stack: Vec<Ref<'_>>,
    alive: &Ids,
    full: bool,
) -> usize {
    let (mut seen, mut cleared) = (BTreeMap::new(), 0);
    while let Some(object) = stack.pop() {
        let modelled = &mut model[id_of(object)];
        if let Some(earlier) = seen.insert(id_of(object), object) {
            assert_eq!(earlier, object);
            continue;
        }
        assert!(modelled.identity.is_none_or(|identity| identity == object.identity()));
        let slots = slots_of(object).into_iter().map(|it| Some(it).filter(|it| !it.is_null()));
        let slots = slots.inspect(|it| stack.extend(*it));
        assert_eq!(slots.map(|it| it.map(id_of)).collect::<Vec<_>>(), modelled.slots);
        let entry = match object.downcast::<Node>().map(|it| &it.value().extra) {
            Some(Extra::Entry { ephemeron }) => Some(ephemeron.get(object.context())),
            Some(Extra::Weak(weak)) => {
                Some(weak.get(object.context()).map(|it| [it.reference(); 2].into()))
            }
            _ => None,
        };
        if let Some(entry) = entry {
            entry.inspect(|it| stack.extend([it.0, it.1]));
            let is_due = modelled.entry.is_some_and(|(key, _)| !alive.contains(&key));
            if is_due && (full || entry.is_none()) {
                (modelled.entry, cleared) = (None, cleared + 1);
            }
            assert_eq!(entry.map(|(key, value)| (id_of(key), id_of(value))), modelled.entry);
        }
    }
    cleared
}

/// `CAGELINK_SEEDS=1000` makes a longer run.
fn agrees_with_the_model(collector: Collector) {
    let seeds = std::env::var("CAGELINK_SEEDS").map_or(12, |n| n.parse().unwrap());
    let mut deaths = [0; 4];
    for seed in 0..seeds {
        println!("seed {seed}");
        let (stress, steps) = [(0, 2000), (u32::MAX, 2000), (1, 400), (7, 1000)][seed as usize % 4];
        let heap = Heap::new(Config { stress, verify: seed % 3 == 0, ..small(collector) });
        heap.set_marking_threads(1 + seed as usize % 3);
        let (mut cx, dropped) = (heap.enter(), Arc::default());
        let mut twins = Twins {
            map: WeakMap::new(&mut cx).unwrap(),
            cx,
            rng: Rng::with_seed(seed),
            model: Vec::new(),
            known: Vec::new(),
            roots: Vec::new(),
            pins: Vec::new(),
            weaks: Vec::new(),
            entries: BTreeMap::new(),
            finalizable: Ids::new(),
            undropped: Ids::new(),
            dropped: Arc::clone(&dropped),
            identities: HashSet::new(),
            collections: 0,
            deaths,
        };
        (0..steps).for_each(|_| twins.step());
        twins.collect_fully();
        let undropped = std::mem::take(&mut twins.undropped);
        deaths = twins.deaths;
        drop((twins, heap));
        dropped.lock().unwrap().sort_unstable();
        assert_eq!(*dropped.lock().unwrap(), Vec::from_iter(undropped));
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
