//! `collect_cycles` on random graphs of managed and C objects, against brute force.

use cagelink::heap::{Collector, Config, Context, Ephemeron, Heap, Key, Scope};
use cagelink::link::{DefaultClient, Header, SharedLinks, Traverse};
use fastrand::Rng;

use crate::graph::{Ids, check_order, reach};
use crate::rig::small;

/// A link slot, a number and two fields.
static NODE: Key = Key::record("node", 2, 2).linkable();

#[repr(C)]
struct CObject {
    header: Header,
    id: usize,
    held: Vec<*mut Header>,
}

/// The numbers of the C objects that have been cleared, and freed, and all of them in order.
#[derive(Default)]
struct CLibrary(Ids, Ids, Vec<*mut CObject>);

unsafe impl Traverse for CLibrary {
    unsafe fn traverse(&mut self, ob: *mut Header, visit: &mut dyn FnMut(*mut Header)) {
        (*ob.cast::<CObject>()).held.iter().copied().for_each(visit);
    }

    fn for_each_unlinked(&mut self, visit: &mut dyn FnMut(*mut Header)) {
        let live = (EACH..).zip(&self.2).filter(|(id, _)| !self.1.contains(id));
        live.for_each(|(_, ob)| visit(ob.cast()));
    }

    unsafe fn clear(&mut self, cx: &mut Context, ob: *mut Header) {
        self.0.insert((*ob.cast::<CObject>()).id);
        for held in std::mem::take(&mut (*ob.cast::<CObject>()).held) {
            self.release(cx, held);
        }
    }

    unsafe fn dealloc(&mut self, cx: &mut Context, ob: *mut Header) {
        self.clear(cx, ob);
        assert!(self.1.insert(Box::from_raw(ob.cast::<CObject>()).id));
    }
}

impl CLibrary {
    unsafe fn release(&mut self, cx: &mut Context, ob: *mut Header) {
        (*ob).refcnt -= 1;
        if (*ob).refcnt == 0 {
            self.dealloc(cx, ob);
        }
    }
}

const EACH: usize = 12;

/// Numbers below `EACH` are managed, and the next `EACH` are C's. Returns how many were finalized.
unsafe fn run(collector: Collector, rng: &mut Rng) -> usize {
    let heap = Heap::new(Config { verify: true, ..small(collector) });
    let (links, mut cx, mut c) =
        (SharedLinks::new(&heap, DefaultClient), heap.enter(), CLibrary::default());
    let mut new = |id| cx.alloc(&NODE).inspect(|node| node.set_word(1, id)).unwrap().local();
    let managed: Vec<_> = (0..EACH).map(&mut new).collect();
    let new =
        |id| Box::into_raw(Box::new(CObject { header: Header::new(1), id, held: Vec::new() }));
    let objects: Vec<_> = (EACH..2 * EACH).map(new).collect();
    c.2.clone_from(&objects);
    let (mut edges, mut finalizable) = (vec![Vec::new(); 2 * EACH], Ids::new());
    for (id, (node, &ob)) in managed.iter().zip(&objects).enumerate() {
        let node = node.get(&cx);
        for (slot, target) in [0, 1].map(|slot| (slot, rng.usize(..2 * EACH))) {
            managed
                .get(target)
                .inspect(|other| node.set(slot, *other))
                .inspect(|_| edges[id].push(target));
        }
        for target in [(); 2].map(|()| rng.usize(..2 * EACH)).into_iter().filter(|it| *it < EACH) {
            let held: *mut CObject = objects[target];
            (*held).header.refcnt += 1;
            (*ob).held.push(held.cast());
            edges[EACH + id].push(EACH + target);
        }
        match rng.u32(0..5) {
            0 => continue,
            1 | 2 => links.create_link_to_pypy(node, ob.cast()),
            _ => {
                links.create_link_from_pypy(node, ob.cast());
                edges[EACH + id].push(id);
            }
        }
        edges[id].push(EACH + id);
        if rng.u32(0..6) == 0 && finalizable.insert(id) {
            node.register_finalizer();
        }
    }
    let [root, outside, key, value] = [(); 4].map(|()| rng.usize(..EACH));
    let _kept = (managed[root].clone(), Ephemeron::new(&mut cx, &managed[key], &managed[value]));
    let weaks: Vec<_> = managed.iter().map(|node| node.get(&cx).weak()).collect();
    drop(managed);
    (0..EACH).filter(|id| *id != outside).for_each(|id| c.release(&mut cx, objects[id].cast()));

    let children = |id: usize| edges[id].clone();
    let mut alive = reach(&children, [root, EACH + outside]);
    if alive.contains(&key) {
        alive.extend(reach(&children, [value]));
    }
    let finalized = (&finalizable - &alive).len();
    for _ in 0..2 * EACH {
        let kept = reach(&children, alive.union(&finalizable).copied());
        links.collect_cycles(&mut cx, &mut c);
        links.run_pending(&mut cx, |cx, ob, _| c.dealloc(cx, ob));
        assert!(c.0.is_disjoint(&kept));
        let is_reached = |id: &usize| weaks[*id].get(&cx).is_some();
        assert!(alive.range(..EACH).all(is_reached));
        assert!(
            (0..EACH).filter(is_reached).all(|id| edges[id].iter().all(|to| !c.0.contains(to)))
        );
        let due: Vec<_> =
            std::iter::from_fn(|| cx.next_finalizable()).map(|it| it.word(1)).collect();
        check_order(&children, &(&finalizable - &alive), &due, false);
        assert!(!due.iter().any(is_reached));
        finalizable.retain(|id| !due.contains(id));
    }
    cx.collect(Scope::Full);
    assert!(finalizable.is_subset(&alive));
    assert_eq!(c.1, &Ids::from_iter(EACH..2 * EACH) - &alive);
    let nodes = cx.census().into_iter().filter(|entry| entry.key == &NODE).map(|it| it.objects);
    assert_eq!(nodes.sum::<usize>(), alive.range(..EACH).count());
    finalized
}

#[test]
fn exactly_the_dead_are_freed_and_finalizers_keep_their_order() {
    for collector in Collector::ALL {
        let finalized = (0..150).map(|seed| unsafe { run(collector, &mut Rng::with_seed(seed)) });
        assert!(finalized.sum::<usize>() > 50);
    }
}
