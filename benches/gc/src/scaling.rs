//! A forest of small trees that is rewired at random, at any size.

use cagelink::heap::{Context, Heap, Key, Local, OutOfMemory};
use fastrand::Rng;

use crate::gcbench::{NODE, build, count};

static TABLE: Key = Key::vector("table");

const DEPTH: u32 = 6;
const TREE_NODES: usize = (2 << DEPTH) - 1;
pub const TREE_BYTES: usize = TREE_NODES * NODE.bytes(0);

pub struct Forest {
    table: Local,
    trees: usize,
    rng: Rng,
}

impl Forest {
    pub fn plant(cx: &mut Context, trees: usize) -> Result<Self, OutOfMemory> {
        let table = cx.alloc_vector(&TABLE, trees)?.local();
        let forest = Self { table, trees, rng: Rng::with_seed(1) };
        (0..trees).try_for_each(|i| forest.replace(cx, i))?;
        Ok(forest)
    }

    fn replace(&self, cx: &mut Context, i: usize) -> Result<(), OutOfMemory> {
        let tree = build(cx, DEPTH)?;
        self.table.get(tree.context()).set(i, tree);
        Ok(())
    }

    /// Each step replaces a tree, swaps subtrees between two others, and makes three that die young.
    pub fn change(&mut self, cx: &mut Context, steps: usize) -> Result<(), OutOfMemory> {
        for _ in 0..steps {
            let [replaced, a, b] = [(); 3].map(|()| self.rng.usize(..self.trees));
            self.replace(cx, replaced)?;
            let [a, b] = [a, b].map(|i| self.table.get(cx).get(i));
            let (left, right) = (a.get(0), b.get(1));
            a.set(0, right);
            b.set(1, left);
            for _ in 0..3 {
                assert_eq!(count(build(cx, DEPTH)?), TREE_NODES);
            }
        }
        Ok(())
    }

    pub fn check(&self, cx: &Context) {
        assert!((0..self.trees).all(|i| count(self.table.get(cx).get(i)) == TREE_NODES));
    }
}

/// Keeps `objects` alive while replacing them five times over, and gives how many it kept.
pub fn run(heap: &Heap, objects: usize) -> Result<String, OutOfMemory> {
    let mut cx = heap.enter();
    let mut forest = Forest::plant(&mut cx, objects.div_ceil(TREE_NODES))?;
    forest.change(&mut cx, 5 * forest.trees)?;
    forest.check(&cx);
    Ok((forest.trees * TREE_NODES).to_string())
}
