//! Finding the dead among managed objects and C objects together.

use hashbrown::{HashMap, HashSet};

use super::cycles::{Graph, Node};
use super::{Client, Header, Links, REFCNT_FROM_PYPY_OBJECT, partner, to_obj};
use crate::heap::raw::Object;
use crate::heap::{Collected, Context, Marks};

/// What [`SharedLinks::collect_cycles`](super::SharedLinks::collect_cycles) needs to know of C
/// objects. Each method is given one that is valid.
///
/// ```
/// use cagelink::heap::{Context, Heap, Key};
/// use cagelink::link::{DefaultClient, Header, SharedLinks, Traverse};
///
/// /// A C object that may own a count on another.
/// #[repr(C)]
/// struct Holder(Header, *mut Header);
///
/// struct Holders;
///
/// // SAFETY: every C object here is a boxed `Holder`, which owns a count on what it holds.
/// unsafe impl Traverse for Holders {
///     unsafe fn traverse(&mut self, ob: *mut Header, visit: &mut dyn FnMut(*mut Header)) {
///         visit(unsafe { (*ob.cast::<Holder>()).1 });
///     }
///
///     unsafe fn clear(&mut self, _: &mut Context, ob: *mut Header) {
///         // All that is held here is linked, so no count reaches zero.
///         let held = std::mem::take(unsafe { &mut (*ob.cast::<Holder>()).1 });
///         unsafe { held.as_mut() }.into_iter().for_each(|held| held.refcnt -= 1);
///     }
///
///     unsafe fn dealloc(&mut self, _: &mut Context, ob: *mut Header) {
///         drop(unsafe { Box::from_raw(ob.cast::<Holder>()) });
///     }
/// }
///
/// static CELL: Key = Key::record("cell", 1, 1).linkable();
/// let heap = Heap::default();
/// let (links, mut cx) = (SharedLinks::new(&heap, DefaultClient), heap.enter());
/// let new = |count, held| Box::into_raw(Box::new(Holder(Header::new(count), held))).cast();
///
/// // A managed cell refers to a C object, which holds the cell's mirror.
/// let mirror = new(1, std::ptr::null_mut());
/// let placeholder = cx.alloc(&CELL)?.local();
/// // SAFETY: both stay allocated until they come out of the queue.
/// unsafe {
///     links.create_link_to_pypy(placeholder.get(&cx), new(0, mirror));
///     links.create_link_from_pypy(cx.alloc_with(&CELL, [placeholder])?, mirror);
/// }
/// assert_eq!(links.collect_cycles(&mut cx, &mut Holders), 2);
/// // SAFETY: the queue gives only objects whose count is zero.
/// assert_eq!(links.run_pending(&mut cx, |cx, ob, _| unsafe { Holders.dealloc(cx, ob) }), 2);
/// assert_eq!(cx.census(), []);
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
///
/// # Safety
/// Only valid objects may be visited, by `traverse` no more often than `ob` owns a count on each,
/// and nothing changed meanwhile. No count of an object that it reaches may change while the world is stopped.
pub unsafe trait Traverse {
    /// Calls `visit` with each C object that `ob` owns a count on. Null is ignored. To leave one
    /// out only keeps more alive. It runs with the world stopped, and cannot use the heap.
    ///
    /// # Safety
    /// `ob` must be valid.
    unsafe fn traverse(&mut self, ob: *mut Header, visit: &mut dyn FnMut(*mut Header));

    /// Calls `visit` with C objects to start from, besides the linked ones. Without this, a cycle
    /// of C objects alone is found only while a link leads to it.
    fn for_each_unlinked(&mut self, _visit: &mut dyn FnMut(*mut Header)) {}

    /// Gives up the counts that `ob` owns, and leaves it fit to be deallocated.
    ///
    /// # Safety
    /// `ob` must be valid.
    unsafe fn clear(&mut self, cx: &mut Context, ob: *mut Header);

    /// Frees an object that was cleared, and has no link and no count.
    ///
    /// # Safety
    /// `ob` must be such an object.
    unsafe fn dealloc(&mut self, cx: &mut Context, ob: *mut Header);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Thing {
    Managed(Object),
    C(*mut Header),
}

/// Numbers items in the order that they are met, as the nodes of a graph.
struct Numbered<T> {
    graph: Graph,
    items: Vec<T>,
    nodes: HashMap<T, Node>,
}

impl<T: Copy + Eq + std::hash::Hash> Numbered<T> {
    fn new() -> Self {
        Self { graph: Graph::default(), items: Vec::new(), nodes: HashMap::new() }
    }

    fn node(&mut self, item: T, count: isize) -> Node {
        *self.nodes.entry(item).or_insert_with(|| {
            self.items.push(item);
            self.graph.add_node(count)
        })
    }
}

/// Every edge. All objects in it are current, and all C objects valid, as the world is stopped.
struct Web<'a> {
    c: Numbered<*mut Header>,
    /// The managed objects that live C objects keep alive.
    holds: HashMap<*mut Header, Object>,
    /// Each ephemeron with its key and value, under both the first and the second.
    ephemerons: HashMap<Object, Vec<[Object; 3]>>,
    alive: Marks<'a>,
    /// By node.
    alive_c: Vec<bool>,
}

impl<'a> Web<'a> {
    /// Walks the C objects, and adds to `roots` what is held from outside.
    fn new<C: Client>(
        links: &mut Links<C>,
        c: &mut impl Traverse,
        roots: &mut Vec<Thing>,
        alive: Marks<'a>,
    ) -> Self {
        // SAFETY: it is linked, or was visited.
        let counted = |ob: *mut Header| unsafe {
            (*ob).refcnt - to_obj(ob).map_or(0, |_| REFCNT_FROM_PYPY_OBJECT)
        };
        let (mut found, mut linked, mut holds) = (Numbered::new(), Vec::new(), HashMap::new());
        links.for_each_link(|side, ob, p| linked.push((side, ob, p, found.node(ob, counted(ob)))));
        c.for_each_unlinked(&mut |ob| _ = found.node(ob, counted(ob)));
        while let Some(node) = found.graph.current() {
            let (ob, graph) = (found.items[node as usize], &mut found);
            let mut visit = |target: *mut Header| {
                if !target.is_null() {
                    let target = graph.node(target, counted(target));
                    graph.graph.add_edge(target, true);
                }
            };
            // SAFETY: as above.
            unsafe { c.traverse(ob, &mut visit) };
            found.graph.finish_node();
        }
        // One with no count and no link is being deallocated.
        // SAFETY: as above.
        let is_outside = |ob: &&*mut Header| unsafe {
            found.graph.unexplained(found.nodes[*ob]) != 0 || (***ob).refcnt == 0
        };
        roots.extend(found.items.iter().filter(is_outside).map(|ob| Thing::C(*ob)));
        for (side, ob, p, node) in linked {
            // The client is asked with the counts from inside the graph, and then without them.
            // SAFETY: it is linked.
            let mut is_held = || unsafe { links.is_held(side, ob, p) };
            if is_held() {
                let inside = counted(ob) - found.graph.unexplained(node);
                // SAFETY: it is linked, and no other thread runs.
                let add = |count: isize| unsafe { (*ob).refcnt += count };
                add(-inside);
                roots.extend(is_held().then_some(Thing::Managed(p)));
                add(inside);
                holds.insert(ob, p);
            }
        }
        let alive_c = vec![false; found.items.len()];
        Self { c: found, holds, ephemerons: HashMap::new(), alive, alive_c }
    }

    fn is_alive(&self, thing: Thing) -> bool {
        match thing {
            // SAFETY: the object is current.
            Thing::Managed(object) => unsafe { self.alive.contains(object) },
            Thing::C(ob) => self.alive_c[self.c.nodes[&ob] as usize],
        }
    }

    /// Says whether that is news.
    #[inline]
    fn make_alive(&mut self, thing: Thing) -> bool {
        match thing {
            // SAFETY: the object is current.
            Thing::Managed(object) => unsafe { self.alive.insert(object) },
            Thing::C(ob) => !std::mem::replace(&mut self.alive_c[self.c.nodes[&ob] as usize], true),
        }
    }

    /// An ephemeron refers to its value once its key is known to be alive.
    #[inline]
    fn successors(&self, thing: Thing, list: &mut Vec<Thing>) {
        match thing {
            Thing::C(ob) => {
                let edges = self.c.graph.edges(self.c.nodes[&ob]).iter();
                list.extend(edges.map(|&node| Thing::C(self.c.items[node as usize])));
                list.extend(self.holds.get(&ob).map(|&p| Thing::Managed(p)));
            }
            Thing::Managed(object) => {
                // SAFETY: the object is current.
                unsafe {
                    object.for_each_child(|child| list.push(Thing::Managed(child)));
                    list.extend(partner(object).map(|(_, ob)| Thing::C(ob)));
                }
                let is_alive = |object| self.is_alive(Thing::Managed(object));
                for &[ephemeron, key, value] in self.ephemerons.get(&object).into_iter().flatten() {
                    let holds = is_alive(key) && (ephemeron == object || is_alive(ephemeron));
                    list.extend(holds.then_some(Thing::Managed(value)));
                }
            }
        }
    }

    /// The graph of the dead that `starts` reach.
    fn dead_from(&self, starts: impl Iterator<Item = Thing>) -> Numbered<Thing> {
        let (mut dead, mut targets) = (Numbered::new(), Vec::new());
        starts.filter(|thing| !self.is_alive(*thing)).for_each(|it| _ = dead.node(it, 0));
        while let Some(node) = dead.graph.current() {
            self.successors(dead.items[node as usize], &mut targets);
            for target in targets.drain(..).filter(|thing| !self.is_alive(*thing)) {
                let target = dead.node(target, 0);
                dead.graph.add_edge(target, false);
            }
            dead.graph.finish_node();
        }
        dead
    }
}

/// The C objects that nothing can reach any more, with a count taken on each.
pub(super) fn dead_objects<C: Client>(
    collected: &Collected<'_>,
    links: &mut Links<C>,
    c: &mut impl Traverse,
) -> Vec<*mut Header> {
    let (mut stack, mut finalizable) = (Vec::new(), HashSet::new());
    collected.heap().for_each_root(|object| stack.push(Thing::Managed(object)));
    collected.heap().for_each_finalizable(|object| _ = finalizable.insert(Thing::Managed(object)));
    let mut web = Web::new(links, c, &mut stack, collected.marks());
    for entry in collected.ephemerons() {
        entry[..2].iter().for_each(|&it| web.ephemerons.entry(it).or_default().push(entry));
    }
    while let Some(thing) = stack.pop() {
        if web.make_alive(thing) {
            web.successors(thing, &mut stack);
        }
    }
    let all_c = web.c.items.iter().map(|&ob| Thing::C(ob));
    let dead = web.dead_from(all_c.chain(finalizable.iter().copied()));
    let (mut spared, mut due) = (vec![false; dead.items.len()], HashSet::new());
    for component in dead.graph.garbage().components() {
        let nodes = || component.nodes.iter().map(|&node| node as usize);
        let is_below_one = nodes().any(|node| spared[node]);
        let first = nodes().map(|node| dead.items[node]).find(|it| finalizable.contains(it));
        due.extend(first.filter(|_| !is_below_one));
        if is_below_one || first.is_some() {
            let edges = component.nodes.iter().flat_map(|&node| dead.graph.edges(node));
            component.nodes.iter().chain(edges).for_each(|&node| spared[node as usize] = true);
        }
    }
    let is_dead = |object| !web.is_alive(Thing::Managed(object));
    collected.condemn(is_dead, |object| due.remove(&Thing::Managed(object)));
    let doomed = dead.items.iter().zip(spared).filter_map(|(thing, is_spared)| match thing {
        Thing::C(ob) if !is_spared => Some(*ob),
        _ => None,
    });
    // SAFETY: it is valid, and no other thread runs.
    doomed.inspect(|&ob| unsafe { (*ob).refcnt += 1 }).collect()
}
