//! A heap, its one mutator and its links, as an embedder would hold them.

use cagelink::heap::raw::{Object, Value};
use cagelink::heap::{Collector, Config, Heap, Key, Mutator, OutOfMemory, Root, Scope};
use cagelink::link::{Header, Links};

/// A link slot, a number and two fields.
pub static NODE: Key = Key::record("node", 2, 2).linkable();
pub const ID: usize = 1;
pub const LEFT: usize = 2;
pub const RIGHT: usize = 3;
pub static VECTOR: Key = Key::vector("vector");
pub static WORDS: Key = Key::raw_vector("words");

pub fn small(collector: Collector) -> Config {
    Config { collector, nursery_bytes: 128 << 10, ..Config::default() }
}

pub struct Rig {
    pub m: Mutator,
    pub links: Links,
    c_objects: Vec<*mut Header>,
}

impl Rig {
    pub fn new(config: Config) -> Self {
        Self { m: Heap::new(config).mutator(), links: Links::default(), c_objects: Vec::new() }
    }

    /// A verified heap for each collector.
    pub fn each() -> impl Iterator<Item = Self> {
        Collector::ALL.into_iter().map(|c| Self::new(Config { verify: true, ..small(c) }))
    }

    pub fn try_new(&mut self, key: &'static Key, len: usize) -> Result<Object, OutOfMemory> {
        let attempt = |m: &mut Mutator| match key.is_record() {
            true => m.try_alloc(key),
            false => m.try_alloc_vector(key, len),
        };
        if let Some(object) = attempt(&mut self.m) {
            return Ok(object);
        }
        self.m.make_room(key.bytes(len), &mut self.links)?;
        Ok(attempt(&mut self.m).expect("make_room promised room"))
    }

    pub fn node(&mut self, id: usize) -> Object {
        let node = self.try_new(&NODE, 0).unwrap();
        unsafe { node.set_raw_word(ID, id) };
        node
    }

    pub fn rooted(&mut self, key: &'static Key, len: usize) -> Root {
        let object = self.try_new(key, len).unwrap();
        self.root(object)
    }

    pub fn root(&self, value: impl Into<Value>) -> Root {
        unsafe { self.m.root(value.into()) }
    }

    /// Puts a new node at the front of the chain that `head` holds.
    pub fn push(&mut self, head: &Root, id: usize) -> Result<Object, OutOfMemory> {
        let node = self.try_new(&NODE, 0)?;
        unsafe {
            node.set_raw_word(ID, id);
            self.m.set_field(node, LEFT, head.value());
            head.set_value(node.into());
        }
        Ok(node)
    }

    /// A C object, which lives as long as the rig.
    pub fn c_object(&mut self, refcnt: isize) -> *mut Header {
        self.c_objects.push(Box::into_raw(Box::new(Header::new(refcnt))));
        self.c_objects[self.c_objects.len() - 1]
    }

    pub fn collect(&mut self, scope: Scope) {
        self.m.collect(scope, &mut self.links);
    }

    pub fn objects(&mut self) -> usize {
        self.m.census().iter().map(|entry| entry.objects).sum()
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        self.c_objects.iter().for_each(|&ob| drop(unsafe { Box::from_raw(ob) }));
    }
}

pub fn held(root: &Root) -> Object {
    root.value().as_object().expect("the root holds an object")
}

pub fn chain(head: &Root) -> impl Iterator<Item = Object> {
    std::iter::successors(head.value().as_object(), |node| unsafe { node.field(LEFT) }.as_object())
}
