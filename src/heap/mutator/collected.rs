//! A look at a heap that has just been collected, for finding garbage that a collector cannot see.

use std::time::Instant;

use super::heap::Heap;
use super::member::Mutator;
use crate::heap::lists::ephemerons::{KEY, VALUE, part};
use crate::heap::memory::cage::Header;
use crate::heap::memory::object::{Object, Value};
use crate::heap::pacing::config::Scope;
use crate::heap::pause::collect::Request;
use crate::heap::system::lock;

/// A stopped heap with an empty nursery. The objects that it gives are current while it lives.
pub(crate) struct Collected<'a>(&'a Heap);

impl Mutator {
    /// Collects fully, and runs `look` before the other mutators go on. A collection point.
    pub(crate) fn with_collected<T>(&mut self, look: impl FnOnce(Collected<'_>) -> T) -> T {
        let found = self.with_world_stopped(|mutator, stopped| {
            mutator.run(stopped, &mut (), Request::Exactly(Scope::Full), Instant::now());
            look(Collected(&mutator.heap))
        });
        self.after_pause(&mut ());
        found
    }
}

/// A set of its objects, kept in the marks of their cages. There may be one at a time.
pub(crate) struct Marks<'a>(&'a Heap);

#[allow(unsafe_op_in_unsafe_fn)] // A current object lies in a cage, as nothing is young.
impl Marks<'_> {
    /// Says whether it was not there yet.
    ///
    /// # Safety
    /// The object must be current.
    #[inline]
    pub unsafe fn insert(&mut self, object: Object) -> bool {
        Header::of(object.address()).mark(object)
    }

    /// # Safety
    /// The object must be current.
    #[inline]
    pub unsafe fn contains(&self, object: Object) -> bool {
        Header::of(object.address()).is_marked(object)
    }
}

impl Drop for Marks<'_> {
    fn drop(&mut self) {
        lock(&self.0.0.state).space.clear_marks();
    }
}

impl Collected<'_> {
    pub fn marks(&self) -> Marks<'_> {
        lock(&self.0.0.state).space.sweep(usize::MAX);
        Marks(self.0)
    }

    pub fn heap(&self) -> &Heap {
        self.0
    }

    /// Each ephemeron whose value is an object, with its key and that value.
    pub fn ephemerons(&self) -> Vec<[Object; 3]> {
        // SAFETY: listed ephemerons are current.
        let parts = |&it: &Object| unsafe {
            Some([it, part(it, KEY).as_object()?, part(it, VALUE).as_object()?])
        };
        lock(&self.0.0.roots).ephemerons.0.entries.iter().filter_map(parts).collect()
    }

    /// Clears the weak references and ephemerons of the dead, and makes some finalizers due.
    pub fn condemn(
        &self,
        is_dead: impl Fn(Object) -> bool,
        mut is_due: impl FnMut(Object) -> bool,
    ) {
        let roots = &mut *lock(&self.0.0.roots);
        roots.weak.update(Scope::Full, |it| if is_dead(it) { Value::NULL } else { it.into() });
        // SAFETY: the world is stopped, and nothing is young.
        unsafe { roots.ephemerons.clear_where(is_dead) };
        let due = &mut roots.finalizers.due;
        roots.finalizers.registered.update(Scope::Full, |object| {
            is_due(object).then(|| due.push_back(object)).is_none().then_some(object)
        });
    }
}
