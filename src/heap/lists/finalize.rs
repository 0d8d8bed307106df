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

use super::registry::Registry;
use crate::heap::memory::object::{ORDERING, Object};
use crate::heap::pacing::config::Scope;
use crate::heap::system::try_push;
use crate::heap::tracing::tracer::Tracer;

#[derive(Default)]
pub(in crate::heap) struct Finalizers {
    /// A nursery collection keeps the young ones alive, because ordering needs the whole graph.
    pub registered: Registry,
    /// Objects whose finalizer the embedder has yet to run. These are roots, and never young.
    pub due: VecDeque<Object>,
}

/// How an ordering went.
pub(in crate::heap) struct Ordered {
    /// About how much was kept only for the finalizers that are now due.
    pub doomed_bytes: usize,
    /// False if memory ran out, which leaves the ordering bit set on some objects.
    pub is_clean: bool,
}

/// The objects that a walk has yet to go on from.
struct Walk {
    stack: Vec<Object>,
    is_whole: bool,
}

impl Finalizers {
    /// Finds the finalizers that are due, and keeps all that any registered object reaches. If
    /// memory runs out, none is due before the next collection.
    ///
    /// # Safety
    /// The world must be stopped, and `tracer` must have kept exactly what the roots reach.
    #[allow(unsafe_op_in_unsafe_fn)] // Every object here is registered, or a child of one.
    pub unsafe fn order(&mut self, tracer: &mut impl Tracer) -> Ordered {
        let (entries, alive_bytes) = (&mut self.registered.entries, tracer.kept_bytes());
        let dead = entries.iter().filter(|object| tracer.kept(**object).is_none()).count();
        let (mut walk, mut noted) = (Walk { stack: Vec::new(), is_whole: true }, Vec::new());
        for (index, &object) in entries.iter().enumerate() {
            if tracer.kept(object).is_none() {
                walk.is_whole &= try_push(&mut noted, index);
                walk.advance(tracer, object);
                tracer.keep_all_from(object);
            }
        }
        entries.iter_mut().for_each(|object| *object = tracer.kept(*object).unwrap_or(*object));
        noted.retain(|&index| entries[index].has_flag(ORDERING));
        walk.is_whole &= self.due.try_reserve(noted.len()).is_ok();
        noted.truncate(if walk.is_whole { usize::MAX } else { 0 });
        // Whatever is still finalizing is reached from a due object through others that are.
        for &index in &noted {
            walk.advance(tracer, entries[index]);
            self.due.push_back(entries[index]);
        }
        let doomed_bytes = (tracer.kept_bytes() - alive_bytes) / dead.max(1) * noted.len();
        let (mut indexes, mut due) = (0.., noted.into_iter().peekable());
        self.registered.update(Scope::Full, |object| {
            indexes.next().and_then(|index| due.next_if_eq(&index)).is_none().then_some(object)
        });
        Ordered { doomed_bytes, is_clean: walk.is_whole }
    }
}

#[allow(unsafe_op_in_unsafe_fn)] // Children of current objects are current.
impl Walk {
    /// Walks from `start` turning unreachable into temporary and finalizing into alive, going on
    /// only through objects that changed.
    ///
    /// # Safety
    /// As for [`Finalizers::order`], with `start` current.
    unsafe fn advance(&mut self, tracer: &impl Tracer, start: Object) {
        self.visit(tracer, start);
        while let Some(object) = self.stack.pop() {
            object.for_each_child(|child| self.visit(tracer, child));
        }
    }

    #[inline]
    unsafe fn visit(&mut self, tracer: &impl Tracer, object: Object) {
        let kept = tracer.kept(object);
        let object = kept.unwrap_or(object);
        if self.is_whole && object.has_flag(ORDERING) == kept.is_some() {
            object.set_flag(ORDERING, kept.is_none());
            self.is_whole = try_push(&mut self.stack, object);
        }
    }
}
