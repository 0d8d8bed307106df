//! Ordered finalizers.
//!
//! Of each strongly connected component of dead objects that has a finalizer, and that no dead
//! finalizable object outside it reaches, exactly one finalizer becomes due. No components are
//! computed: one header bit, with whether the tracer has kept an object, gives four states.
//!
//! | state       | kept | bit |
//! |-------------|------|-----|
//! | unreachable | no   | no  |
//! | temporary   | no   | yes |
//! | finalizing  | yes  | yes |
//! | alive       | yes  | no  |
//!
//! States only advance, and an object's children are followed once for each step, so the time is
//! linear.

use std::collections::VecDeque;

use super::object::{ORDERING, Object};

/// A full collection's tracer, with nothing left to scan. Both methods take current objects.
pub(super) trait Tracer {
    /// Where the object now is, if it has been kept.
    unsafe fn kept(&self, object: Object) -> Option<Object>;

    /// Keeps the object and all it reaches, leaving their header bits as they are.
    unsafe fn keep_all_from(&mut self, object: Object);
}

#[derive(Default)]
pub(super) struct Finalizers {
    /// Registered since the last collection. A nursery collection keeps these alive, because
    /// ordering needs to see the whole graph.
    pub young: Vec<Object>,
    pub old: Vec<Object>,
    /// Objects whose finalizer the embedder has yet to run. These are roots, and never young.
    pub due: VecDeque<Object>,
}

impl Finalizers {
    /// Finds the finalizers that are due, and keeps all that any registered object reaches.
    ///
    /// # Safety
    /// The world must be stopped, and `tracer` must have kept exactly what the roots reach.
    #[allow(unsafe_op_in_unsafe_fn)] // Every object here is registered, or a child of one.
    pub unsafe fn order(&mut self, tracer: &mut impl Tracer) {
        self.old.append(&mut self.young);
        let mut stack = Vec::new();
        let mut noted = Vec::new();
        for (index, &object) in self.old.iter().enumerate() {
            if tracer.kept(object).is_none() {
                noted.push(index);
                advance(tracer, object, &mut stack);
                tracer.keep_all_from(object);
            }
        }
        for object in &mut self.old {
            *object = tracer.kept(*object).unwrap_or(*object);
        }
        noted.retain(|&index| self.old[index].has_flag(ORDERING));
        // Whatever is still finalizing is reached from a due object through others that are.
        for &index in &noted {
            advance(tracer, self.old[index], &mut stack);
            self.due.push_back(self.old[index]);
        }
        let (mut indexes, mut due) = (0.., noted.into_iter().peekable());
        self.old.retain(|_| indexes.next().and_then(|index| due.next_if_eq(&index)).is_none());
    }
}

/// Walks from `start` turning unreachable into temporary and finalizing into alive, going on only
/// through objects that changed.
///
/// # Safety
/// As for [`Finalizers::order`], with `start` current.
#[allow(unsafe_op_in_unsafe_fn)] // Children of current objects are current.
unsafe fn advance(tracer: &impl Tracer, start: Object, stack: &mut Vec<Object>) {
    let visit = |object: Object, stack: &mut Vec<Object>| {
        let kept = tracer.kept(object);
        let object = kept.unwrap_or(object);
        if object.has_flag(ORDERING) == kept.is_some() {
            object.set_flag(ORDERING, kept.is_none());
            stack.push(object);
        }
    };
    visit(start, stack);
    while let Some(object) = stack.pop() {
        object.for_each_child(|child| visit(child, stack));
    }
}
