//! Finalizing, clearing and releasing what a survey found dead.

use super::survey::{Entity, Survey, is_finalizable_record};
use super::weak;
use crate::host::cpython::{Host, HostRef, Res, error, lifecycle};
use crate::host::reclaim::{finalizers, queues, reaping};
use crate::link::cycles::{Component, Node};
use crate::object::cell::Cell;
use crate::object::record::Record;
use crate::object::{Own, containers, observer};

/// A cleared cycle is swept at most this often. What is left waits for the next collection.
const MAX_SWEEPS: usize = 8;

/// A reference that keeps a dead object from being freed before its turn.
enum Hold {
    Mirror(Own),
    Host(Host),
}

impl Hold {
    fn new(entity: Entity) -> Self {
        match entity {
            Entity::Mirror(mirror) => Self::Mirror(mirror.own()),
            Entity::Host(object) => Self::Host(object.own()),
        }
    }

    fn entity(&self) -> Entity {
        match self {
            Self::Mirror(mirror) => Entity::Mirror(**mirror),
            Self::Host(object) => Entity::Host(**object),
        }
    }
}

/// Marks the dead nodes that `chosen` components reach, themselves included.
fn reached_from(survey: &Survey, chosen: impl Fn(Component) -> bool) -> Vec<bool> {
    let mut marks = vec![false; survey.graph.node_count()];
    for component in survey.garbage.components() {
        if chosen(component) || component.nodes.iter().any(|node| marks[*node as usize]) {
            for node in component.nodes {
                marks[*node as usize] = true;
                survey.graph.edges(*node).iter().for_each(|target| marks[*target as usize] = true);
            }
        }
    }
    marks
}

fn entities<'a>(
    survey: &'a Survey,
    component: Component<'a>,
) -> impl Iterator<Item = Entity> + Clone {
    component.nodes.iter().map(|node| survey.entities[*node as usize])
}

/// Whether the entity has yet to run a finalizer that keeps to the ordered-finalizer rule.
fn awaits_ordered(entity: Entity) -> bool {
    is_finalizable_record(entity)
        || entity.mirror().is_some_and(|mirror| {
            !mirror.ty().is_host_only() && finalizers::awaits_finalizer(mirror)
        })
}

fn awaits_any(entity: Entity) -> bool {
    awaits_ordered(entity) || entity.twin().is_some_and(HostRef::awaits_finalizer)
}

/// Releases the dead objects that no cycle and no record's finalizer reaches. True if any was.
pub(super) fn release_acyclic(survey: &Survey) -> Res<bool> {
    let spared = reached_from(survey, |component| survey.is_tangled(component));
    Ok(Demolition::new(survey, &spared).run())
}

/// Clears weak references to the dead, and runs the finalizers that are due. True if any code ran.
///
/// Of a component that no other finalizer reaches, one record's or C object's finalizer runs. Once
/// it has none of those, the host's own all run, as they would on CPython. At exit there is no
/// later pass to wait for, so every finalizer runs, referrers first.
pub(super) fn finalize(survey: &Survey) -> Res<bool> {
    let mut waiting = vec![false; survey.graph.node_count()];
    let (mut due, is_last_chance) = (Vec::new(), lifecycle::is_exiting());
    for component in survey.garbage.components() {
        let is_waiting = component.nodes.iter().any(|node| waiting[*node as usize]);
        let ordered =
            entities(survey, component).find(|entity| !is_last_chance && awaits_ordered(*entity));
        match ordered {
            _ if is_waiting => {}
            Some(first) => due.push(Hold::new(first)),
            None => due.extend(
                entities(survey, component).filter(|entity| awaits_any(*entity)).map(Hold::new),
            ),
        }
        if is_waiting || ordered.is_some() {
            component
                .nodes
                .iter()
                .flat_map(|node| survey.graph.edges(*node))
                .for_each(|target| waiting[*target as usize] = true);
        }
    }
    let called_back = weak::clear_references(survey)?;
    for hold in &due {
        match hold {
            Hold::Mirror(record) if Record::of(**record).is_some() => {
                queues::finalize_record(record)
            }
            Hold::Mirror(mirror) => finalizers::finalize(**mirror),
            Hold::Host(object) => object.finalize(),
        }
        error::report_unraisable(None);
    }
    Ok(called_back || !due.is_empty())
}

/// Clears and releases all that is dead and that no finalizer may still need.
pub(super) fn clear_cycles(survey: &Survey) -> Res<()> {
    let spared = reached_from(survey, |component| entities(survey, component).any(awaits_any));
    Demolition::new(survey, &spared).run();
    Ok(())
}

/// Takes dead objects apart in order. Counts free most of them; those with links are freed here.
struct Demolition<'a> {
    survey: &'a Survey,
    /// Only linked objects and members of cycles are held.
    holds: Vec<Option<Hold>>,
}

impl<'a> Demolition<'a> {
    fn new(survey: &'a Survey, spared: &[bool]) -> Self {
        let size = if survey.garbage.nodes().is_empty() { 0 } else { survey.graph.node_count() };
        let mut holds: Vec<_> = (0..size).map(|_| None).collect();
        for component in survey.garbage.components() {
            for (node, entity) in component.nodes.iter().zip(entities(survey, component)) {
                let is_linked = entity.mirror().and_then(Cell::of).is_some();
                if !spared[*node as usize] && (component.is_cycle || is_linked) {
                    holds[*node as usize] = Some(Hold::new(entity));
                }
            }
        }
        Self { survey, holds }
    }

    /// True if it did anything.
    fn run(mut self) -> bool {
        let is_needed = self.holds.iter().any(Option::is_some);
        for component in self.survey.garbage.components().filter(|_| is_needed) {
            if component.is_cycle {
                component.nodes.iter().for_each(|node| self.clear(*node));
            }
            for _ in 0..if component.is_cycle { MAX_SWEEPS } else { 1 } {
                if component.nodes.iter().filter(|node| self.release(**node)).count() == 0 {
                    break;
                }
            }
            error::report_unraisable(None);
        }
        is_needed
    }

    fn clear(&mut self, node: Node) {
        let Some(entity) = self.holds[node as usize].as_ref().map(Hold::entity) else { return };
        if let Some(mirror) = entity.mirror() {
            observer::tell(|observer| {
                (!mirror.ty().is_host_only()).then(|| observer.clearing(mirror))
            });
            drop(containers::clear(mirror));
            mirror.clear();
        }
        entity.twin().inspect(|twin| twin.clear());
        error::report_unraisable(None);
    }

    /// Lets go of a node, unless it is linked and still has another holder. True if it did.
    fn release(&mut self, node: Node) -> bool {
        let hold = &mut self.holds[node as usize];
        let cell = hold.as_ref().and_then(|hold| Cell::of(hold.entity().mirror()?));
        if cell.is_some_and(|cell| cell.holders().total() != 1) {
            return false;
        }
        match hold.take() {
            Some(Hold::Mirror(mirror)) if cell.is_some() => reaping::release(mirror),
            other => return other.is_some(),
        }
        true
    }
}
