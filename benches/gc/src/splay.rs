//! A splay tree of 8000 nodes, each with 127 objects under it, which are replaced in turn. Nearly
//! all that is allocated survives the nursery, and dies old.

use cagelink::heap::{Context, Gc, GcCell, Key, Slot, Trace, View};

use crate::random::{SEED, next};

static TEXT: Key = Key::byte_string("text");
const NODES: usize = 8000;
const STEPS: usize = 100_000;

#[derive(Trace)]
enum Payload {
    Branch(Gc<Payload>, Gc<Payload>),
    Leaf(Gc<[u64; 10]>, Slot),
}

#[derive(Trace)]
struct Node {
    key: u64,
    value: Gc<Payload>,
    left: GcCell<Node>,
    right: GcCell<Node>,
}

fn payload(cx: &mut Context, depth: u32, key: u64) -> Gc<Payload> {
    let value = if depth == 0 {
        let array = cx.put([key; 10]).unwrap();
        let bytes = [b'a' + (key % 26) as u8; 44];
        let text = cx.alloc_bytes(&TEXT, &bytes).unwrap();
        let text = Slot::new(text.context(), text);
        Payload::Leaf(array, text)
    } else {
        Payload::Branch(payload(cx, depth - 1, key), payload(cx, depth - 1, key))
    };
    cx.put(value).unwrap()
}

fn sum(cx: &Context, payload: &Gc<Payload>) -> u64 {
    match payload.get(cx).value() {
        Payload::Branch(left, right) => sum(cx, left).wrapping_add(sum(cx, right)),
        Payload::Leaf(array, _) => array.get(cx)[9],
    }
}

fn splay<'a>(
    cx: &'a Context,
    mut at: View<'a, Node>,
    dummy: View<'a, Node>,
    key: u64,
) -> View<'a, Node> {
    let (mut left, mut right) = (dummy, dummy);
    while key != at.key {
        if key < at.key {
            let Some(child) = at.left.get(cx) else { break };
            if key < child.key {
                at.left.set(at, child.right.get(cx));
                child.right.set(child, Some(at));
                at = child;
            }
            let Some(next) = at.left.get(cx) else { break };
            right.left.set(right, Some(at));
            (right, at) = (at, next);
        } else {
            let Some(child) = at.right.get(cx) else { break };
            if key > child.key {
                at.right.set(at, child.left.get(cx));
                child.left.set(child, Some(at));
                at = child;
            }
            let Some(next) = at.right.get(cx) else { break };
            left.right.set(left, Some(at));
            (left, at) = (at, next);
        }
    }
    left.right.set(left, at.left.get(cx));
    right.left.set(right, at.right.get(cx));
    at.left.set(at, dummy.right.get(cx));
    at.right.set(at, dummy.left.get(cx));
    dummy.left.set(dummy, None);
    dummy.right.set(dummy, None);
    at
}

pub fn run(cx: &mut Context) -> u64 {
    let new = |cx: &mut Context, key| {
        let value = payload(cx, 5, key);
        cx.put(Node { key, value, left: GcCell::default(), right: GcCell::default() }).unwrap()
    };
    let (dummy, mut root) = (new(cx, 0), new(cx, 0));
    let (mut key, mut total) = (SEED, 0_u64);
    for step in 0..NODES + STEPS {
        next(&mut key);
        let fresh = new(cx, key);
        let (node, dummy) = (fresh.get(cx), dummy.get(cx));
        let top = splay(cx, root.get(cx), dummy, key);
        if key > top.key {
            node.left.set(node, Some(top));
            node.right.set(node, top.right.get(cx));
            top.right.set(top, None);
        } else {
            node.right.set(node, Some(top));
            node.left.set(node, top.left.get(cx));
            top.left.set(top, None);
        }
        if let Some(left) = node.left.get(cx).filter(|_| step >= NODES) {
            let greatest = splay(cx, left, dummy, key);
            total = total.wrapping_add(sum(cx, &greatest.value));
            node.left.set(node, greatest.left.get(cx));
        }
        root = fresh;
    }
    total
}
