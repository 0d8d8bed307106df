//! The order of finalizers.

use cagelink::heap::raw::{Object, Value};
use cagelink::heap::{Collector, Scope};
use fastrand::Rng;

use crate::graph::{Ids, check_order, reach};
use crate::rig::{ID, LEFT, NODE, RIGHT, Rig, VECTOR, chain, held, small};

fn due(rig: &Rig) -> Vec<Object> {
    std::iter::from_fn(|| rig.m.next_finalizable()).collect()
}

/// Builds a random graph, drops most of it, and collects until every finalizer has run.
unsafe fn finalize_a_random_graph(rig: &mut Rig, rng: &mut Rng) -> usize {
    let size = rng.usize(1..24);
    let edges: Vec<Vec<usize>> =
        (0..size).map(|_| (0..rng.usize(..4)).map(|_| rng.usize(..size)).collect()).collect();
    let mut nodes = Vec::new();
    for id in 0..size {
        // Under `semispace` a large object is marked, so the two encodings meet.
        let node = rig.rooted(&VECTOR, if rng.u32(0..60) == 0 { 17_000 } else { 4 });
        rig.m.set_item(held(&node), 3, Value::int(id as isize));
        nodes.push(node);
        if rng.u32(0..20) == 0 {
            rig.collect(Scope::Nursery);
        }
    }
    for (node, targets) in nodes.iter().zip(&edges) {
        for (i, &target) in targets.iter().enumerate() {
            rig.m.set_item(held(node), i, nodes[target].value());
        }
    }
    let mut waiting: Ids = (0..size).filter(|_| rng.bool()).collect();
    waiting.iter().for_each(|&id| rig.m.register_finalizer(held(&nodes[id])));
    let mut roots = vec![rng.usize(..size)];
    let mut root = Some(nodes.swap_remove(roots[0]));
    drop(nodes);

    let children = |id: usize| edges[id].clone();
    let mut rounds = 0;
    while !waiting.is_empty() {
        rig.collect(Scope::Full);
        let alive = reach(&children, roots.clone());
        assert_eq!(rig.objects(), reach(&children, &alive | &waiting).len());
        let ids: Vec<_> = due(rig).iter().map(|o| o.item(3).as_int().unwrap() as usize).collect();
        check_order(&children, &(&waiting - &alive), &ids, true);
        waiting.retain(|id| !ids.contains(id));
        roots.clear();
        drop(root.take());
        rounds += 1;
    }
    rounds
}

#[test]
fn order_matches_the_components_of_random_graphs() {
    for mut rig in Rig::each() {
        let graph = |seed| unsafe { finalize_a_random_graph(&mut rig, &mut Rng::with_seed(seed)) };
        assert!((0..300).map(graph).max() > Some(5), "no graph needed many rounds");
    }
}

#[test]
fn a_due_object_is_a_root_until_it_is_taken_and_is_due_once() {
    for mut rig in Rig::each() {
        let head = rig.root(Value::NULL);
        for id in [1, 2] {
            let node = rig.push(&head, id).unwrap();
            unsafe { rig.m.register_finalizer(node) };
        }
        drop(head);
        (0..3).for_each(|_| rig.collect(Scope::Full));
        let mut roots = Vec::new();
        rig.m.heap().for_each_root(|object| roots.push(object));
        assert_eq!(due(&rig), roots);
        assert_eq!(roots.iter().map(|o| unsafe { o.raw_word(ID) }).collect::<Vec<_>>(), [2]);

        let resurrected = rig.root(roots[0]);
        rig.collect(Scope::Full);
        assert_eq!((due(&rig).len(), chain(&resurrected).count()), (0, 2));
        drop(resurrected);
        rig.collect(Scope::Full);
        assert_eq!(due(&rig).iter().map(|o| unsafe { o.raw_word(ID) }).collect::<Vec<_>>(), [1]);
        rig.collect(Scope::Full);
        assert_eq!((due(&rig).len(), rig.objects()), (0, 0));
    }
}

/// Registering from the tail is the worst order: each object reaches all the earlier ones, so a
/// quadratic algorithm would take some 10^10 steps.
#[test]
fn a_long_finalizable_chain_is_ordered_without_recursion() {
    const LENGTH: usize = 200_000;
    for collector in Collector::ALL {
        let mut rig = Rig::new(small(collector));
        let head = rig.root(Value::NULL);
        for id in 0..LENGTH {
            let node = rig.push(&head, id).unwrap();
            unsafe {
                rig.m.set_field(node, RIGHT, node.field(LEFT));
                rig.m.register_finalizer(node);
            }
        }
        drop(head);
        rig.collect(Scope::Full);
        let [first] = due(&rig)[..] else { panic!("only the head is due") };
        assert_eq!(unsafe { (first.key(), first.raw_word(ID)) }, (&NODE, LENGTH - 1));
        assert_eq!(chain(&rig.root(first)).count(), LENGTH);
    }
}
