//! One graph of the three worlds.
//!
//! A mirror, its cell and its twin are a single node, whose count is the mirror's and the twin's
//! together, less what they hold of each other. Its edges come from C's `tp_traverse`, from the
//! cell's fields, and from the twin's `tp_traverse`.

use hashbrown::{HashMap, HashSet};

pub(crate) use super::entity::Entity;
use super::entity::Numbers;
use super::prefetch;
use crate::host::cpython::{HostRef, Res, fields, host_borrowed, lifecycle, sys};
use crate::host::reclaim::allowance;
use crate::link::cycles::{Component, Garbage, Graph, Node};
use crate::object::cell::{self, Cell, Flag};
use crate::object::memory::shortage::Budget;
use crate::object::record::Record;
use crate::object::statics::is_pinned;
use crate::object::world::Among;
use crate::object::{Gil, Obj, Origin, memory, observer, tracking, world};

/// The most that a node adds to the tables, each of which may have just doubled.
const BYTES_PER_NODE: usize = 160;
/// A node comes with its edges.
const EFFORT_PER_NODE: usize = 4;

/// The graph at one moment. It holds no references, so it is good only until other code runs.
pub(crate) struct Survey {
    pub(crate) graph: Graph,
    pub(crate) entities: Vec<Entity>,
    /// How many of each node's edges, from the first, are its cell's and so not counted.
    pub(crate) managed_edges: Vec<u32>,
    pub(crate) garbage: Garbage,
    numbers: Numbers,
}

struct Surveyor {
    survey: Survey,
    /// If set, objects at any other address are left out.
    within: Option<HashSet<usize>>,
    off_limits: HashSet<Obj>,
    /// Nodes before this one are known to be alive, and are not looked into.
    known_alive: Node,
    /// Whether nothing is left out: neither what modules hold, nor numbers and strings.
    is_full: bool,
    /// The links from which it starts.
    among: Among,
    /// Counted references that no traversal shows.
    hidden: HashMap<Obj, Vec<Obj>>,
    budget: Budget,
    gil: Gil,
}

impl Survey {
    /// Leaves out numbers, strings and bytes, which are in no cycle.
    pub(super) fn of_containers(gil: Gil, among: Among) -> Res<Self> {
        Surveyor { among, ..Surveyor::new(gil, None, Numbers::new(true)) }.run()
    }

    /// Also looks into imported modules, and into `seeds`, so as to find who holds what is alive.
    pub(crate) fn in_full(gil: Gil, seeds: impl Iterator<Item = Entity>) -> Res<Self> {
        let mut surveyor = Surveyor {
            is_full: true,
            among: Among::All,
            ..Surveyor::new(gil, None, Numbers::new(false))
        };
        seeds.for_each(|seed| _ = surveyor.node(seed));
        surveyor.run()
    }

    /// What would be dead if each key's traversal also visited these objects.
    pub(crate) fn with_edges(gil: Gil, hidden: HashMap<Obj, Vec<Obj>>) -> Res<Self> {
        Surveyor { hidden, ..Surveyor::new(gil, None, Numbers::new(false)) }.run()
    }

    /// Surveys afresh what was dead.
    pub(super) fn again(self, gil: Gil) -> Res<Self> {
        let dead = self.garbage.nodes().iter().map(|node| self.entities[*node as usize]);
        let mut within: HashSet<usize> = dead.map(Entity::address).collect();
        // A host object may have got a mirror since, which is then its node's address.
        world::for_each_link(gil, Among::Watched, |mirror| {
            if cell::twin_of(mirror)
                .is_some_and(|twin| within.contains(&(twin.0.as_ptr() as usize)))
            {
                within.insert(mirror.ptr() as usize);
            }
        });
        drop(self);
        Surveyor::new(gil, Some(within), Numbers::new(true)).run()
    }

    pub(crate) fn node(&self, entity: Entity) -> Option<Node> {
        self.numbers.get(entity, &self.entities)
    }

    /// Whether counting alone would not free a dead component, or must wait for a record's finalizer.
    pub(super) fn is_tangled(&self, component: Component) -> bool {
        component.is_cycle || is_finalizable_record(self.entities[component.nodes[0] as usize])
    }
}

impl Surveyor {
    fn new(gil: Gil, within: Option<HashSet<usize>>, numbers: Numbers) -> Self {
        let survey = Survey {
            graph: Graph::default(),
            entities: Vec::new(),
            managed_edges: Vec::new(),
            garbage: Garbage::default(),
            numbers,
        };
        Self {
            survey,
            within,
            off_limits: tracking::off_limits(gil),
            known_alive: 0,
            is_full: false,
            among: Among::Watched,
            hidden: HashMap::new(),
            budget: Budget::new(BYTES_PER_NODE),
            gil,
        }
    }

    fn run(mut self) -> Res<Survey> {
        let gil = self.gil;
        if !self.is_full {
            self.add_known_roots()?;
            self.known_alive = self.survey.graph.node_count() as Node;
        }
        for record in world::managed_roots(gil) {
            self.keep(Entity::Mirror(record));
        }
        let mut stored_outside = Vec::new();
        world::for_each_link(gil, self.among, |mirror| {
            if self.node(Entity::Mirror(mirror)).is_none() {
                Cell::of(mirror)
                    .inspect(|cell| cell.for_each_item(|item| stored_outside.push(item)));
            }
        });
        for item in stored_outside {
            self.keep(Entity::Mirror(item));
        }
        if self.is_full || self.budget.allows(memory::containers_in_use(gil)) {
            for container in memory::containers(gil) {
                self.node(Entity::Mirror(container));
            }
        }
        for holder in Vec::from_iter(self.hidden.keys().copied()) {
            self.node(Entity::Mirror(holder));
        }
        while let Some(node) = self.survey.graph.current() {
            let later = &self.survey.entities[node as usize..];
            prefetch::containers(|distance| later.get(distance)?.mirror());
            self.add_edges(node);
            self.survey.graph.finish_node();
        }
        let links = world::with(gil, |world| world.watched_count());
        allowance::note_effort(self.survey.entities.len() * EFFORT_PER_NODE + links);
        // A graph that there was no room to finish proves nothing dead.
        if self.is_full || !self.budget.is_spent() {
            self.survey.garbage = self.survey.graph.garbage();
        }
        Ok(self.survey)
    }

    /// Stopping at imported modules spares a walk over most of the host's heap.
    fn add_known_roots(&mut self) -> Res<()> {
        // The host drops its modules as it exits, and asking for them is then fatal.
        if lifecycle::is_exiting() {
            return Ok(());
        }
        let (modules, mut position) = (host_borrowed!(PyImport_GetModuleDict())?, 0);
        while let Some((_, module)) = modules.and_then(|modules| modules.dict_next(&mut position)) {
            self.keep(Entity::of_host(module));
            fields::module_dict(module).inspect(|dict| self.keep(Entity::of_host(*dict)));
        }
        Ok(())
    }

    #[inline]
    fn node(&mut self, entity: Entity) -> Option<Node> {
        self.survey.node(entity).or_else(|| self.add_node(entity))
    }

    fn add_node(&mut self, entity: Entity) -> Option<Node> {
        let Survey { graph, entities, numbers, .. } = &mut self.survey;
        if !self.is_full && !self.budget.allows(entities.len()) {
            return None;
        }
        if self.within.as_ref().is_some_and(|within| !within.contains(&entity.address())) {
            return None;
        }
        let is_off_limits = !self.off_limits.is_empty()
            && entity.mirror().is_some_and(|mirror| self.off_limits.contains(&mirror));
        let node = graph.add_node(entity.count());
        entities.push(entity);
        numbers.insert(entity, node);
        if is_off_limits {
            graph.keep(node);
        }
        Some(node)
    }

    #[inline]
    fn wants(&self, mirror: Obj) -> bool {
        self.is_full || !mirror.is_atom()
    }

    fn keep(&mut self, entity: Entity) {
        self.node(entity).inspect(|node| self.survey.graph.keep(*node));
    }

    #[inline]
    fn edge(&mut self, target: Entity, counted: bool) -> bool {
        self.node(target).map(|target| self.survey.graph.add_edge(target, counted)).is_some()
    }

    fn add_edges(&mut self, node: Node) {
        let entity = self.survey.entities[node as usize];
        let is_closed = |mirror: Obj| {
            is_pinned(mirror) || !self.off_limits.is_empty() && self.off_limits.contains(&mirror)
        };
        let mut managed = 0;
        let is_open = node >= self.known_alive && !entity.mirror().is_some_and(is_closed);
        // No count shows a cell's references, so those are never left out.
        let has_edges = |cell: &Cell| self.is_full || cell.has(Flag::HoldsCounted);
        if let Some(cell) = entity.mirror().and_then(Cell::of).filter(has_edges) {
            cell.for_each_item(|item| {
                managed += u32::from(self.wants(item) && self.edge(Entity::Mirror(item), false))
            });
        }
        if is_open {
            entity.mirror().inspect(|mirror| self.traverse_mirror(*mirror));
            entity.twin().inspect(|twin| self.traverse_host(*twin));
        }
        self.survey.managed_edges.push(managed);
    }

    fn traverse_mirror(&mut self, mirror: Obj) {
        let ty = mirror.ty();
        // An instance owns its heap type whether or not its traversal says so. But on CPython a
        // silent one keeps a C type for good, and extensions are not ready for such a type to die.
        let counts_anyway = self.is_full || ty.origin() != Origin::C;
        let mut unvisited_type = (ty.is_heap_type() && counts_anyway).then(|| ty.obj());
        mirror.traverse(|target| {
            if observer::tell(|observer| observer.is_freed(target)) == Some(true) {
                return;
            }
            unvisited_type.take_if(|ty| *ty == target);
            if !target.is_atom() || self.is_full && Cell::of(target).is_some() {
                self.edge(Entity::Mirror(target), true);
            }
        });
        unvisited_type.map(|ty| self.edge(Entity::Mirror(ty), true));
        if !self.hidden.is_empty() {
            for target in self.hidden.remove(&mirror).unwrap_or_default() {
                self.edge(Entity::Mirror(target), true);
            }
        }
    }

    fn traverse_host(&mut self, object: HostRef) {
        if object.is_collectable() {
            object.traverse(|target| self.host_edge(target));
        } else if object.type_has(sys::Py_TPFLAGS_HEAPTYPE) {
            self.edge(Entity::of_host(object.ty().object()), true);
        }
    }

    #[inline]
    fn host_edge(&mut self, target: HostRef) {
        if self.is_full || !target.is_atom() {
            self.edge_to_host(target);
        }
    }

    fn edge_to_host(&mut self, target: HostRef) {
        let entity = Entity::of_host(target);
        if entity.mirror().is_some()
            || target.type_has(sys::Py_TPFLAGS_HAVE_GC)
            || self.is_full && self.survey.node(entity).is_some()
        {
            self.edge(entity, true);
        }
    }
}

/// Whether the entity is a record whose finalizer has yet to run.
pub(super) fn is_finalizable_record(entity: Entity) -> bool {
    entity.mirror().and_then(Record::of).is_some_and(Record::has_finalizer)
}
