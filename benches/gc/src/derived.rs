//! Binary trees and GCBench on types that derive `Trace`, as `arena.rs` has them for gc-arena.

use cagelink::heap::{Context, Gc, GcCell, OutOfMemory, Trace, View};

use crate::gcbench::{ARRAY_LEN, KEPT_DEPTH, STRETCH_DEPTH, rounds};

/// `WORDS` is one for GCBench, whose nodes have a word of data.
#[derive(Trace)]
struct Node<const WORDS: usize> {
    left: GcCell<Self>,
    right: GcCell<Self>,
    data: [usize; WORDS],
}

type Tree<const WORDS: usize> = Result<Gc<Node<WORDS>>, OutOfMemory>;

#[inline(always)]
fn build<const WORDS: usize>(cx: &mut Context, depth: u32) -> Tree<WORDS> {
    let leaf = || Node { left: GcCell::default(), right: GcCell::default(), data: [0; WORDS] };
    if depth == 0 { cx.put(leaf()) } else { branch(cx, depth) }
}

fn branch<const WORDS: usize>(cx: &mut Context, depth: u32) -> Tree<WORDS> {
    let (left, right) = (build(cx, depth - 1)?.into(), build(cx, depth - 1)?.into());
    cx.put(Node { left, right, data: [0; WORDS] })
}

fn populate(cx: &mut Context, node: &Gc<Node<1>>, depth: u32) -> Result<(), OutOfMemory> {
    if depth > 0 {
        let (left, right) = (build(cx, 0)?, build(cx, 0)?);
        let view = node.get(cx);
        view.left.set(view, Some(left.get(cx)));
        view.right.set(view, Some(right.get(cx)));
        populate(cx, &left, depth - 1)?;
        populate(cx, &right, depth - 1)?;
    }
    Ok(())
}

fn top_down(cx: &mut Context, depth: u32) -> Tree<1> {
    let top = build(cx, 0)?;
    populate(cx, &top, depth).map(|()| top)
}

fn count<const WORDS: usize>(tree: View<'_, Node<WORDS>>) -> usize {
    let cx = tree.reference().context();
    match tree.left.get(cx) {
        Some(left) => 1 + count(left) + tree.right.get(cx).map_or(0, count),
        None => 1,
    }
}

pub fn binary_trees(cx: &mut Context, depth: u32) -> Result<usize, OutOfMemory> {
    let mut nodes = count::<0>(build(cx, depth + 1)?.get(cx));
    let kept = build::<0>(cx, depth)?;
    for small in (4..=depth).step_by(4) {
        for _ in 0..1 << (depth + 4 - small) {
            nodes += count::<0>(build(cx, small)?.get(cx));
        }
    }
    Ok(nodes + count(kept.get(cx)))
}

pub fn gcbench(cx: &mut Context) -> Result<usize, OutOfMemory> {
    let mut nodes = count::<1>(build(cx, STRETCH_DEPTH)?.get(cx));
    let kept = top_down(cx, KEPT_DEPTH)?;
    let mut array = vec![0; ARRAY_LEN];
    (0..ARRAY_LEN / 2).for_each(|i| array[i] = i);
    for (depth, trees) in rounds() {
        for _ in 0..trees {
            nodes += count(top_down(cx, depth)?.get(cx));
        }
        for _ in 0..trees {
            nodes += count::<1>(build(cx, depth)?.get(cx));
        }
    }
    Ok(nodes + count(kept.get(cx)) + std::hint::black_box(array)[1000])
}
