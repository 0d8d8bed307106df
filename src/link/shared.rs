//! Links for the safe interface, which every thread of a heap shares.

use std::sync::Arc;

use super::lists::drop_count;
use super::mixed::{Traverse, dead_objects};
use super::{Client, DefaultClient, Header, Links, Side, from_obj, partner, to_obj};
use crate::heap::{Context, Heap, Key, Ref, Scope, lock};
use crate::sync::Mutex;

/// The links of a heap, applied by every collection on any thread. Clones share them.
///
/// A method is `unsafe` only where it takes a C pointer, and panics if given another heap's
/// context or object.
///
/// ```
/// use cagelink::heap::{Heap, Key, Scope};
/// use cagelink::link::{DefaultClient, Header, SharedLinks};
///
/// static PLACEHOLDER: Key = Key::record("placeholder", 1, 0).linkable();
///
/// let heap = Heap::default();
/// let links = SharedLinks::new(&heap, DefaultClient);
/// let mut cx = heap.enter();
///
/// let ob = Box::into_raw(Box::new(Header::new(0)));
/// // SAFETY: `ob` stays allocated until it comes out of the queue.
/// unsafe { links.create_link_to_pypy(cx.alloc(&PLACEHOLDER)?, ob) };
/// cx.collect(Scope::Full);
/// // SAFETY: it came from a box, and its count is zero.
/// let freed = links.run_pending(&mut cx, |_, ob, _| drop(unsafe { Box::from_raw(ob) }));
/// assert_eq!(freed, 1);
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
pub struct SharedLinks<C: Client = DefaultClient> {
    heap: Heap,
    links: Arc<Mutex<Links<C>>>,
}

impl<C: Client> Clone for SharedLinks<C> {
    fn clone(&self) -> Self {
        Self { heap: self.heap.clone(), links: Arc::clone(&self.links) }
    }
}

impl<C: Client<Remains: Send> + Send + 'static> SharedLinks<C> {
    /// Gives `heap` its links, for as long as it lives.
    ///
    /// # Panics
    /// If it has them already.
    pub fn new(heap: &Heap, client: C) -> Self {
        let links = Arc::new(Mutex::new(Links::new(client)));
        assert!(heap.attach(links.clone()), "the heap already has links");
        Self { heap: heap.clone(), links }
    }

    /// Makes `ob` the mirror of `p`, and adds the constant to its count.
    ///
    /// # Safety
    /// `ob` must stay valid until it is detached, and while it is queued. Only a thread whose
    /// context is running may change its count, and only one at a time.
    ///
    /// # Panics
    /// If the key of `p` is not linkable, or either end is linked.
    pub unsafe fn create_link_from_pypy(&self, p: Ref<'_>, ob: *mut Header) {
        // SAFETY: the caller's promise.
        unsafe { self.create(Side::P, p, ob) };
    }

    /// Makes `p` the placeholder of `ob`, and adds the constant to its count.
    ///
    /// # Safety
    /// As for [`Self::create_link_from_pypy`], which also says when this panics.
    pub unsafe fn create_link_to_pypy(&self, p: Ref<'_>, ob: *mut Header) {
        // SAFETY: the caller's promise.
        unsafe { self.create(Side::O, p, ob) };
    }

    unsafe fn create(&self, side: Side, p: Ref<'_>, ob: *mut Header) {
        p.context().check_heap(&self.heap);
        assert!(p.key().is_some_and(Key::is_linkable), "{p:?} is not linkable");
        let (mut links, object) = (lock(&self.links), p.object());
        // SAFETY: `p` is current and `ob` is valid, and the heap applies these links itself.
        unsafe {
            assert!(partner(object).is_none() && to_obj(ob).is_none(), "one end is already linked");
            links.create_attached(side, object, ob);
        }
    }

    /// The mirror of `p` if it has a P link, and otherwise null.
    pub fn from_obj(&self, p: Ref<'_>) -> *mut Header {
        // SAFETY: a `Ref` is current.
        p.raw().as_object().map_or(std::ptr::null_mut(), |p| unsafe { from_obj(p) })
    }

    /// The C object that `p` is linked to, by a link of either side.
    pub fn partner(&self, p: Ref<'_>) -> Option<(Side, *mut Header)> {
        // SAFETY: a `Ref` is current.
        p.raw().as_object().and_then(|p| unsafe { partner(p) })
    }

    /// The managed object that `ob` is linked to.
    ///
    /// # Safety
    /// `ob` must be valid, and not linked to another heap.
    pub unsafe fn to_obj<'a>(&self, cx: &'a Context, ob: *mut Header) -> Option<Ref<'a>> {
        cx.check_heap(&self.heap);
        // SAFETY: every collection keeps the link field current.
        unsafe { to_obj(ob).map(|p| cx.adopt(p.into())) }
    }

    /// Drains the queue, calling `dealloc` for each C object whose count reaches zero, and returns
    /// how many did. `dealloc` may allocate, link, collect and drain.
    pub fn run_pending(
        &self,
        cx: &mut Context,
        mut dealloc: impl FnMut(&mut Context, *mut Header, C::Remains),
    ) -> usize {
        cx.check_heap(&self.heap);
        let queue = std::iter::from_fn(|| lock(&self.links).next_pending());
        // SAFETY: the queue's count kept the object valid, and is now ours.
        let dead = queue.filter(|&(ob, _)| unsafe { drop_count(ob) });
        dead.map(|(ob, remains)| dealloc(cx, ob, remains)).count()
    }

    /// Collects fully, and frees the dead cycles that pass through the counts of C objects too.
    /// Returns how many C objects it cleared. Those that were linked then wait for
    /// [`Self::run_pending`]. See [`Traverse`] for an example.
    ///
    /// Weak references into such a cycle are cleared first. If it has finalizers, one becomes due,
    /// and the cycle and all that it reaches wait for a later call. It stops the world for two
    /// collections and a walk of the heap, which takes about as long as one.
    pub fn collect_cycles(&self, cx: &mut Context, c: &mut impl Traverse) -> usize {
        cx.check_heap(&self.heap);
        let dead = cx.at_collection_point(|mutator| {
            mutator.with_collected(|collected| dead_objects(&collected, &mut lock(&self.links), c))
        });
        // SAFETY: each is valid, and the count that was taken on it keeps it so until the last step.
        unsafe {
            dead.iter().for_each(|&ob| c.clear(cx, ob));
            dead.iter().filter(|&&ob| drop_count(ob)).for_each(|&ob| c.dealloc(cx, ob));
        }
        cx.collect(Scope::Full);
        dead.len()
    }

    /// Calls `f`, which must not use the heap, with the links, to count or list them.
    pub fn inspect<T>(&self, cx: &Context, f: impl FnOnce(&Links<C>) -> T) -> T {
        cx.check_heap(&self.heap);
        f(&lock(&self.links))
    }
}
