//! Why an object is alive: the shortest path to it from a root, through all three worlds.

use std::collections::VecDeque;

use super::books::pointers;
use super::place::{libraries, symbols};
use super::rules::types::traverse;
use crate::host::reclaim::cycles::survey::{Entity, Survey};
use crate::host::{HostRef, Res};
use crate::link::cycles::Node;
use crate::object::{Gil, Obj, statics, tracking};

/// What holds the first object of a path.
pub(super) enum Root {
    /// One of those that the caller named, by position.
    Named(usize),
    /// A variable of an extension, with the library's file name.
    Static(String),
    /// A count in a mirror that nothing in the graph explains.
    C,
    /// The same, in a host object.
    Host,
}

pub(super) struct Path {
    pub(super) root: Root,
    pub(super) entities: Vec<Entity>,
}

/// `seeds` are the host's containers, and `roots` the objects known to be alive, best first. The
/// caller holds these only through the lists in `ignored`. The target's being a root, or one of
/// the global variables in `caller`, is the last resort: that is how the caller itself got it.
pub(super) fn find(
    target: HostRef,
    seeds: &[HostRef],
    roots: &[HostRef],
    ignored: &[HostRef],
    caller: HostRef,
) -> Res<Option<Path>> {
    let gil = target.gil();
    let all = [&[target], seeds, roots, ignored].concat();
    let survey = Survey::in_full(gil, all.into_iter().map(Entity::of_host))?;
    let node = |object: &HostRef| survey.node(Entity::of_host(*object));
    let Some(target) = node(&target) else { return Ok(None) };
    let search = Search::new(gil, &survey, ignored.iter().filter_map(node).collect());
    let named: Vec<_> = roots.iter().map(node).collect();
    let position = |node: Node| named.iter().position(|root| *root == Some(node));
    let mut is_named = vec![false; survey.entities.len()];
    named.iter().flatten().for_each(|node| is_named[*node as usize] = true);

    let mirror = |node: Node| survey.entities[node as usize].mirror();
    let in_c = |node: Node| {
        let mirror = mirror(node).filter(|_| search.counts_in_c[node as usize] > 0)?;
        Some(variable_holding(mirror).map_or(Root::C, Root::Static))
    };
    let by_name = |node: Node| is_named[node as usize].then(|| position(node).map(Root::Named))?;
    let telling = |node: Node, steps: usize| match steps {
        0 => in_c(node),
        _ => by_name(node).or_else(|| in_c(node)),
    };
    let unseen = |node: Node, _| {
        let is_in_c = mirror(node).is_some_and(|mirror| mirror.owners() > 0);
        (survey.graph.unexplained(node) > 0).then_some(if is_in_c { Root::C } else { Root::Host })
    };
    let skips_caller = |referrer: Node| node(&caller) == Some(referrer);
    Ok((search.back_from(target, telling, skips_caller))
        .or_else(|| search.back_from(target, |node, _| by_name(node), |_| false))
        .or_else(|| search.back_from(target, unseen, |_| false)))
}

struct Search<'a> {
    survey: &'a Survey,
    referrers: Vec<Vec<Node>>,
    /// Each mirror's counts that no other object explains.
    counts_in_c: Vec<isize>,
}

impl<'a> Search<'a> {
    fn new(gil: Gil, survey: &'a Survey, ignored: Vec<Node>) -> Self {
        let mut referrers = vec![Vec::new(); survey.entities.len()];
        let owners = |entity: &Entity| {
            entity.mirror().filter(|m| !statics::is_pinned(*m)).map_or(0, Obj::owners)
        };
        let mut counts_in_c: Vec<_> = survey.entities.iter().map(owners).collect();
        let off_limits = tracking::off_limits(gil);
        for (node, entity) in
            (0..).zip(&survey.entities).filter(|(node, _)| !ignored.contains(node))
        {
            survey.graph.edges(node).iter().for_each(|to| referrers[*to as usize].push(node));
            let Some(mirror) = entity.mirror().filter(|mirror| !off_limits.contains(mirror)) else {
                continue;
            };
            for field in pointers_in(mirror).filter_map(|field| survey.node(Entity::Mirror(field)))
            {
                if counts_in_c[field as usize] > 0 {
                    counts_in_c[field as usize] -= 1;
                    referrers[field as usize].push(node);
                }
            }
        }
        Self { survey, referrers, counts_in_c }
    }

    /// Walks to the nearest node that `as_root` accepts. The first step passes over `skipped` ones.
    fn back_from(
        &self,
        target: Node,
        as_root: impl Fn(Node, usize) -> Option<Root>,
        skipped: impl Fn(Node) -> bool,
    ) -> Option<Path> {
        let mut toward: Vec<Option<Node>> = vec![None; self.referrers.len()];
        let mut queue = VecDeque::from([(target, 0)]);
        while let Some((node, steps)) = queue.pop_front() {
            if let Some(root) = as_root(node, steps) {
                let nodes = std::iter::successors(Some(node), |node| toward[*node as usize]);
                let entities = nodes.map(|node| self.survey.entities[node as usize]).collect();
                return Some(Path { root, entities });
            }
            for referrer in self.referrers[node as usize].iter().copied() {
                let is_new = referrer != target && toward[referrer as usize].is_none();
                if is_new && !(steps == 0 && skipped(referrer)) {
                    toward[referrer as usize] = Some(node);
                    queue.push_back((referrer, steps + 1));
                }
            }
        }
        None
    }
}

/// What a mirror's traversal visits, or else each word of it that may be a pointer.
fn pointers_in(mirror: Obj) -> impl Iterator<Item = Obj> {
    let mut found: Vec<_> = traverse::visits_of(mirror).into_iter().map(|visit| visit.0).collect();
    if found.is_empty() && !mirror.ty().is_host_only() && mirror.as_type().is_none() {
        let start = mirror.ptr() as usize;
        let fields =
            start + size_of::<crate::abi::PyObject>()..start + mirror.ty().tp_basicsize as usize;
        // SAFETY: the range is the instance's, and the results are only looked up by address.
        found.extend(unsafe {
            pointers::words(fields).iter().filter_map(|word| Obj::new(*word as *mut u8))
        });
    }
    found.into_iter()
}

/// Names the static variable that points at a mirror.
fn variable_holding(mirror: Obj) -> Option<String> {
    libraries::variables_of(&crate::loader::opened()).into_iter().find_map(|(library, range)| {
        // SAFETY: the library stays loaded.
        let word = unsafe { pointers::words(range) }
            .iter()
            .find(|word| **word == mirror.ptr() as usize)?;
        let (path, offset) =
            (library.path(), (std::ptr::from_ref(word) as usize).wrapping_sub(library.base()));
        let name = symbols::covering(mirror.gil(), &path, offset)
            .map_or_else(|| format!("at {offset:#x}"), |found| found.0);
        Some(format!("{name} in {}", path.file_name()?.display()))
    })
}
