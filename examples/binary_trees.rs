//! The binary-trees benchmark, on the safe interface. Prints how many nodes it counted.
//!
//! `cargo run --release --no-default-features --example binary_trees -- DEPTH [COLLECTOR]`

use std::error::Error;

use cagelink::heap::{Config, Context, Heap, Key, OutOfMemory, Ref};

static NODE: Key = Key::record("node", 0, 2);

#[inline(always)]
fn build(cx: &mut Context, depth: u32) -> Result<Ref<'_>, OutOfMemory> {
    if depth == 0 { cx.alloc(&NODE) } else { branch(cx, depth) }
}

fn branch(cx: &mut Context, depth: u32) -> Result<Ref<'_>, OutOfMemory> {
    let left = build(cx, depth - 1)?.local();
    let right = build(cx, depth - 1)?.local();
    cx.alloc_with(&NODE, [left, right])
}

fn count(tree: Ref<'_>) -> u64 {
    let node = tree.as_record(&NODE).expect("trees are made of nodes");
    let left = node.get(0);
    if left.is_null() { 1 } else { 1 + count(left) + count(node.get(1)) }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut args = std::env::args().skip(1);
    let depth = args.next().map_or(Some(18), |text| text.parse().ok()).filter(|&depth| depth <= 32);
    let depth: u32 = depth.ok_or("the depth must be a whole number up to 32")?;
    let collector = args.next().map_or(Ok(Default::default()), |name| name.parse());
    let collector = collector.map_err(|unknown| format!("{unknown}"))?;
    let mut cx = Heap::new(Config { collector, ..Config::default() }).enter();

    let mut nodes = count(build(&mut cx, depth + 1)?);
    let kept = build(&mut cx, depth)?.local();
    for small in (4..=depth).step_by(4) {
        for _ in 0..1u64 << (depth + 4 - small) {
            nodes += count(build(&mut cx, small)?);
        }
    }
    println!("{}", nodes + count(kept.get(&cx)));
    Ok(())
}
