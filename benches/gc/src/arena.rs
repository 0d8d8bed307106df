//! Binary trees and GCBench on gc-arena, with its default pacing. It can collect only between
//! mutations, so its debt is paid after each tree.

use gc_arena::lock::Lock;
use gc_arena::{Arena, Collect, Gc, Mutation, Rootable};

use crate::gcbench::{ARRAY_LEN, KEPT_DEPTH, STRETCH_DEPTH, rounds};

/// `WORDS` is one for GCBench, whose nodes have a word of data.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
struct Node<'gc, const WORDS: usize> {
    left: Option<Tree<'gc, WORDS>>,
    right: Option<Tree<'gc, WORDS>>,
    data: [usize; WORDS],
}

type Tree<'gc, const WORDS: usize> = Gc<'gc, Lock<Node<'gc, WORDS>>>;

fn build<'gc, const WORDS: usize>(mc: &Mutation<'gc>, depth: u32) -> Tree<'gc, WORDS> {
    let child = || (depth > 0).then(|| build(mc, depth - 1));
    Gc::new(mc, Lock::new(Node { left: child(), right: child(), data: [0; WORDS] }))
}

fn populate<'gc>(mc: &Mutation<'gc>, node: Tree<'gc, 1>, depth: u32) -> Tree<'gc, 1> {
    if depth > 0 {
        let (left, right) = (build(mc, 0), build(mc, 0));
        node.set(mc, Node { left: Some(left), right: Some(right), data: [0] });
        populate(mc, left, depth - 1);
        populate(mc, right, depth - 1);
    }
    node
}

fn count<const WORDS: usize>(tree: Tree<'_, WORDS>) -> usize {
    match tree.get() {
        Node { left: Some(left), right: Some(right), .. } => 1 + count(left) + count(right),
        _ => 1,
    }
}

pub fn binary_trees(depth: u32) -> usize {
    let mut arena = Arena::<Rootable![Option<Tree<'_, 0>>]>::new(|_| None);
    let mut nodes = arena.mutate(|mc, _| count::<0>(build(mc, depth + 1)));
    arena.collect_debt();
    arena.mutate_root(|mc, kept| *kept = Some(build(mc, depth)));
    for small in (4..=depth).step_by(4) {
        for _ in 0..1 << (depth + 4 - small) {
            nodes += arena.mutate(|mc, _| count::<0>(build(mc, small)));
            arena.collect_debt();
        }
    }
    nodes + arena.mutate(|_, kept| kept.map_or(0, count))
}

pub fn gcbench() -> usize {
    let mut arena = Arena::<Rootable![Option<Tree<'_, 1>>]>::new(|_| None);
    let mut nodes = arena.mutate(|mc, _| count::<1>(build(mc, STRETCH_DEPTH)));
    arena.collect_debt();
    arena.mutate_root(|mc, kept| *kept = Some(populate(mc, build(mc, 0), KEPT_DEPTH)));
    let mut array = vec![0; ARRAY_LEN];
    (0..ARRAY_LEN / 2).for_each(|i| array[i] = i);
    for (depth, trees) in rounds() {
        for _ in 0..trees {
            nodes += arena.mutate(|mc, _| count(populate(mc, build(mc, 0), depth)));
            arena.collect_debt();
        }
        for _ in 0..trees {
            nodes += arena.mutate(|mc, _| count::<1>(build(mc, depth)));
            arena.collect_debt();
        }
    }
    nodes + arena.mutate(|_, kept| kept.map_or(0, count)) + std::hint::black_box(array)[1000]
}
