//! GCBench: trees built top-down and bottom-up, beside a kept tree and a kept array.

use cagelink::heap::{Context, Key, Local, OutOfMemory, Ref};

pub static NODE: Key = Key::record("node", 1, 2);
static ARRAY: Key = Key::raw_vector("array");

pub const STRETCH_DEPTH: u32 = 18;
pub const KEPT_DEPTH: u32 = 16;
pub const ARRAY_LEN: usize = 500_000;

pub fn nodes_in(depth: u32) -> usize {
    (2 << depth) - 1
}

/// Each depth of short-lived tree, and how many of them are built in each direction.
pub fn rounds() -> impl Iterator<Item = (u32, usize)> {
    (4..=16).step_by(2).map(|depth| (depth, 2 * nodes_in(STRETCH_DEPTH) / nodes_in(depth)))
}

pub fn build(cx: &mut Context, depth: u32) -> Result<Ref<'_>, OutOfMemory> {
    if depth == 0 {
        return cx.alloc(&NODE);
    }
    let children = [build(cx, depth - 1)?.local(), build(cx, depth - 1)?.local()];
    cx.alloc_with(&NODE, children)
}

fn populate(cx: &mut Context, node: &Local, depth: u32) -> Result<(), OutOfMemory> {
    if depth == 0 {
        return Ok(());
    }
    let (left, right) = (cx.alloc(&NODE)?.local(), cx.alloc(&NODE)?.local());
    let parent = node.get(cx).as_record(&NODE).expect("trees are made of nodes");
    parent.set(0, &left);
    parent.set(1, &right);
    populate(cx, &left, depth - 1)?;
    populate(cx, &right, depth - 1)
}

fn top_down(cx: &mut Context, depth: u32) -> Result<Local, OutOfMemory> {
    let root = cx.alloc(&NODE)?.local();
    populate(cx, &root, depth)?;
    Ok(root)
}

pub fn count(tree: Ref<'_>) -> usize {
    let node = tree.as_record(&NODE).expect("trees are made of nodes");
    let left = node.get(0);
    if left.is_null() { 1 } else { 1 + count(left) + count(node.get(1)) }
}

pub fn run(cx: &mut Context) -> Result<usize, OutOfMemory> {
    let mut nodes = count(build(cx, STRETCH_DEPTH)?);
    let kept = top_down(cx, KEPT_DEPTH)?;
    let array = cx.alloc_vector(&ARRAY, ARRAY_LEN)?.local();
    (0..ARRAY_LEN / 2).for_each(|i| array.get(cx).set_word(i, i));
    for (depth, trees) in rounds() {
        for _ in 0..trees {
            nodes += count(top_down(cx, depth)?.get(cx));
        }
        for _ in 0..trees {
            nodes += count(build(cx, depth)?);
        }
    }
    Ok(nodes + count(kept.get(cx)) + array.get(cx).word(1000))
}
