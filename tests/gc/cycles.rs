//! The search for dead cycles, against brute force. It involves no collector.

use cagelink::link::cycles::{Graph, Node};

/// Which nodes each node reaches by one edge or more.
fn closure(edges: &[Vec<usize>]) -> Vec<Vec<bool>> {
    let nodes = 0..edges.len();
    let mut reaches: Vec<Vec<_>> =
        edges.iter().map(|to| nodes.clone().map(|n| to.contains(&n)).collect()).collect();
    for (via, from, to) in nodes.clone().flat_map(|via| {
        (0..edges.len().pow(2)).map(move |n| (via, n / edges.len(), n % edges.len()))
    }) {
        reaches[from][to] |= reaches[from][via] && reaches[via][to];
    }
    reaches
}

fn graph_of(edges: &[Vec<usize>], roots: &[bool]) -> Graph {
    let mut counts: Vec<isize> = roots.iter().map(|root| isize::from(*root)).collect();
    // Edges to odd nodes stand for those of managed objects, which are not counted.
    edges.iter().flatten().filter(|to| *to % 2 == 0).for_each(|to| counts[*to] += 1);
    let mut graph = Graph::default();
    counts.into_iter().for_each(|count| _ = graph.add_node(count));
    for targets in edges {
        targets.iter().for_each(|to| graph.add_edge(*to as Node, to % 2 == 0));
        graph.finish_node();
    }
    graph
}

#[test]
fn dead_components_are_exact_and_come_referrers_first() {
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let size = rng.usize(1..25);
        let edges: Vec<Vec<_>> =
            (0..size).map(|_| (0..rng.usize(..3)).map(|_| rng.usize(..size)).collect()).collect();
        let roots: Vec<_> = (0..size).map(|_| rng.u8(..10) == 0).collect();
        let (reaches, garbage) = (closure(&edges), graph_of(&edges, &roots).garbage());
        let mut place = vec![None; size];
        for (index, component) in garbage.components().enumerate() {
            for node in component.nodes.iter().map(|node| *node as usize) {
                assert_eq!(component.is_cycle, reaches[node][node], "seed {seed}");
                assert_eq!(place[node].replace(index), None, "seed {seed}");
            }
        }
        for node in 0..size {
            let is_alive =
                (0..size).any(|root| roots[root] && (root == node || reaches[root][node]));
            assert_eq!(place[node].is_none(), is_alive, "seed {seed}");
            for other in
                (0..size).filter(|other| !is_alive && place[*other].is_some() && *other != node)
            {
                assert_eq!(
                    place[node] == place[other],
                    reaches[node][other] && reaches[other][node],
                    "seed {seed}"
                );
                assert!(!reaches[node][other] || place[node] <= place[other], "seed {seed}");
            }
        }
    }
}

#[test]
fn a_ring_of_a_million_needs_no_stack() {
    let edges: Vec<_> = (0..1_000_000).map(|node| vec![(node + 1) % 1_000_000]).collect();
    let garbage = graph_of(&edges, &vec![false; edges.len()]).garbage();
    let sizes: Vec<_> = garbage.components().map(|component| component.nodes.len()).collect();
    assert_eq!(sizes, [1_000_000]);
}
