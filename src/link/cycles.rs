//! Finding dead cycles among objects that are partly reference counted.
//!
//! A count that no edge of the graph explains is a reference from outside. What such references
//! cannot reach is dead, and comes back as strongly connected components, referrers first.
//! Leaving a counted edge out of the graph is always safe: it only keeps more alive.

/// An object's number in a [`Graph`], in the order added.
pub type Node = u32;

/// Objects and the references between them. Edges are added node by node, in order.
///
/// ```
/// use cagelink::link::cycles::Graph;
///
/// // Two objects, each of which owns the only count on the other.
/// let mut graph = Graph::default();
/// let nodes = [graph.add_node(1), graph.add_node(1)];
/// for other in [nodes[1], nodes[0]] {
///     graph.add_edge(other, true);
///     graph.finish_node();
/// }
/// assert_eq!(graph.garbage().nodes().len(), 2);
/// ```
#[derive(Default)]
pub struct Graph {
    /// Each node's count, less the counted edges that lead to it.
    unexplained: Vec<isize>,
    /// Where each finished node's edges end.
    ends: Vec<u32>,
    targets: Vec<Node>,
}

/// A strongly connected component of dead objects.
///
/// ```
/// # use cagelink::link::cycles::Graph;
/// # let mut graph = Graph::default();
/// # let nodes = [graph.add_node(1), graph.add_node(1)];
/// # for other in [nodes[1], nodes[0]] {
/// #     graph.add_edge(other, true);
/// #     graph.finish_node();
/// # }
/// assert!(graph.garbage().components().all(|component| component.is_cycle));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Component<'a> {
    /// Its nodes, in the order that a walk along their edges meets them.
    pub nodes: &'a [Node],
    /// False for a single node that does not refer to itself.
    pub is_cycle: bool,
}

/// The dead part of a graph.
///
/// ```
/// # use cagelink::link::cycles::Graph;
/// # let mut graph = Graph::default();
/// # let nodes = [graph.add_node(1), graph.add_node(1)];
/// # for other in [nodes[1], nodes[0]] {
/// #     graph.add_edge(other, true);
/// #     graph.finish_node();
/// # }
/// graph.keep(nodes[0]);
/// assert!(graph.garbage().nodes().is_empty());
/// ```
#[derive(Default)]
pub struct Garbage {
    nodes: Vec<Node>,
    /// Where each component ends in `nodes`, and whether it is a cycle. Referrers come last.
    components: Vec<(u32, bool)>,
}

impl Graph {
    /// Adds an object that has `count` counted references.
    pub fn add_node(&mut self, count: isize) -> Node {
        self.unexplained.push(count);
        (self.unexplained.len() - 1) as Node
    }

    /// Makes a node a root, whatever its count.
    pub fn keep(&mut self, node: Node) {
        self.unexplained[node as usize] = isize::MAX / 2;
    }

    /// The node whose edges are being added, unless all are finished.
    pub fn current(&self) -> Option<Node> {
        (self.ends.len() < self.unexplained.len()).then_some(self.ends.len() as Node)
    }

    /// Adds a reference from the [current](Self::current) node, which is `counted` in its target or not.
    pub fn add_edge(&mut self, target: Node, counted: bool) {
        self.unexplained[target as usize] -= isize::from(counted);
        self.targets.push(target);
    }

    /// Ends the edges of the current node.
    pub fn finish_node(&mut self) {
        self.ends.push(self.targets.len() as u32);
    }

    /// How many nodes there are.
    pub fn node_count(&self) -> usize {
        self.unexplained.len()
    }

    /// The references to a node from outside the graph. Below zero, some edge claims a count that it lacks.
    pub fn unexplained(&self, node: Node) -> isize {
        self.unexplained[node as usize]
    }

    /// What a finished node refers to.
    pub fn edges(&self, node: Node) -> &[Node] {
        let start = node.checked_sub(1).map_or(0, |previous| self.ends[previous as usize]);
        &self.targets[start as usize..self.ends[node as usize] as usize]
    }

    /// Sets `marks` for all that the nodes already marked can reach.
    pub fn spread(&self, marks: &mut [bool]) {
        let mut stack: Vec<Node> =
            (0..self.node_count() as Node).filter(|node| marks[*node as usize]).collect();
        while let Some(node) = stack.pop() {
            let unmarked = |target: &&Node| !std::mem::replace(&mut marks[**target as usize], true);
            stack.extend(self.edges(node).iter().filter(unmarked));
        }
    }

    /// Finds what is dead, in linear time and without recursion. Every node must be finished.
    pub fn garbage(&self) -> Garbage {
        let mut alive: Vec<bool> = self.unexplained.iter().map(|count| *count != 0).collect();
        self.spread(&mut alive);
        let mut search = Search {
            graph: self,
            order: alive.iter().map(|alive| if *alive { DONE } else { UNSEEN }).collect(),
            open: Vec::new(),
            found: Garbage::default(),
        };
        let mut path = Vec::new();
        (0..self.node_count() as Node).for_each(|node| search.from(node, &mut path));
        search.found
    }
}

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

/// Tarjan's search for components.
struct Search<'a> {
    graph: &'a Graph,
    /// For an open node, its place in `open`, from 1.
    order: Vec<u32>,
    /// Nodes that have been met and are in no component yet.
    open: Vec<Node>,
    found: Garbage,
}

/// A node on the search's path, how many of its edges are followed, and the earliest open node it reaches.
struct Step {
    node: Node,
    followed: u32,
    lowest: u32,
}

impl Search<'_> {
    fn meet(&mut self, node: Node) -> Step {
        self.open.push(node);
        self.order[node as usize] = self.open.len() as u32;
        Step { node, followed: 0, lowest: self.open.len() as u32 }
    }

    fn from(&mut self, start: Node, path: &mut Vec<Step>) {
        if self.order[start as usize] == UNSEEN {
            path.push(self.meet(start));
        }
        while let Some(step) = path.last_mut() {
            let Some(&target) = self.graph.edges(step.node).get(step.followed as usize) else {
                let (node, lowest) = (step.node, step.lowest);
                path.pop();
                match path.last_mut().filter(|_| lowest < self.order[node as usize]) {
                    Some(parent) => parent.lowest = parent.lowest.min(lowest),
                    None => self.close(node),
                }
                continue;
            };
            step.followed += 1;
            match self.order[target as usize] {
                UNSEEN => path.push(self.meet(target)),
                order => step.lowest = step.lowest.min(order),
            }
        }
    }

    /// Makes a component of `first` and all that was met after it and is still open.
    fn close(&mut self, first: Node) {
        let members = self.open.drain(self.order[first as usize] as usize - 1..);
        let is_cycle = members.len() > 1 || self.graph.edges(first).contains(&first);
        self.found.nodes.extend(members.inspect(|node| self.order[*node as usize] = DONE));
        self.found.components.push((self.found.nodes.len() as u32, is_cycle));
    }
}

impl Garbage {
    /// Every dead node.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The components, each before all that it refers to.
    pub fn components(&self) -> impl Iterator<Item = Component<'_>> {
        (0..self.components.len()).rev().map(|index| {
            let start = index.checked_sub(1).map_or(0, |previous| self.components[previous].0);
            let (end, is_cycle) = self.components[index];
            Component { nodes: &self.nodes[start as usize..end as usize], is_cycle }
        })
    }
}
