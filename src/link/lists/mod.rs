//! The P and O lists, and the queue of C objects that wait to be deallocated.

mod sweep;

use std::collections::VecDeque;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::asking::Asker;
use super::header::{join, listed, take_undone, undo};
use super::list::List;
use super::{CObject, Client, DefaultClient, Header, Side};
use crate::heap::raw::Object;
use crate::heap::{Heap, Mutator};

/// The lists. Links that [`Links::watched`] gives are kept apart from the other P links.
#[derive(Clone, Copy)]
enum Kind {
    P,
    WatchedP,
    O,
}

const SIDES: [Side; 3] = [Side::P, Side::P, Side::O];

fn watched_kind(side: Side) -> usize {
    if side == Side::P { Kind::WatchedP as usize } else { Kind::O as usize }
}

/// All the links of one heap. Pass it to every call that can collect that heap.
///
/// ```
/// use cagelink::heap::{Heap, Key, Scope};
/// use cagelink::link::{Header, Links};
///
/// static PLACEHOLDER: Key = Key::record("placeholder", 1, 0).linkable();
/// let (mut mutator, mut links) = (Heap::default().mutator(), <Links>::default());
/// let (p, mut ob) = (mutator.try_alloc(&PLACEHOLDER).unwrap(), Header::new(0));
/// // SAFETY: `p` is new, `ob` outlives the links' use of it, and they go to every collection.
/// unsafe { links.create_link_to_pypy(&mutator, p, &raw mut ob) };
/// mutator.collect(Scope::Full, &mut links);
/// assert_eq!(links.run_pending(|_, _, _| ()), 1);
/// ```
pub struct Links<C: Client = DefaultClient> {
    /// By [`Kind`].
    lists: [List; 3],
    /// How many entries of each side stand for links that were undone.
    undone: [usize; 2],
    pending: VecDeque<(*mut Header, C::Remains)>,
    client: C,
    asker: Asker,
    /// Keeps the listed objects readable, unless the heap owns these links.
    heap: Option<Heap>,
}

// No method shows a panic through `&self`, and a heap is only kept.
impl<C: Client<Remains: UnwindSafe> + UnwindSafe> UnwindSafe for Links<C> {}
impl<C: Client<Remains: RefUnwindSafe> + RefUnwindSafe> RefUnwindSafe for Links<C> {}

// SAFETY: whoever creates a link promises that its C object can be used wherever the links are.
unsafe impl<C: Client<Remains: Send> + Send> Send for Links<C> {}

impl<C: Client + Default> Default for Links<C> {
    fn default() -> Self {
        Self::new(C::default())
    }
}

impl<C: Client> Links<C> {
    /// No links yet.
    pub fn new(client: C) -> Self {
        let (lists, pending) = Default::default();
        Self { lists, undone: [0; 2], pending, client, asker: Asker::default(), heap: None }
    }

    /// The client.
    #[inline]
    pub fn client(&self) -> &C {
        &self.client
    }

    /// The client.
    #[inline]
    pub fn client_mut(&mut self) -> &mut C {
        &mut self.client
    }

    /// Makes `ob` the mirror of `p`, and adds the constant to its count.
    ///
    /// # Safety
    /// - `p` must be current in the mutator's heap and have a linkable key. Neither end may be linked.
    /// - `ob` must stay valid until it is detached, and while it is queued. Only running mutators
    ///   may change its count.
    /// - From now on every collection of the heap must be given these links, and no other heap's.
    #[inline]
    pub unsafe fn create_link_from_pypy(&mut self, mutator: &Mutator, p: Object, ob: *mut Header) {
        // SAFETY: the caller's promise.
        unsafe { self.create(mutator, Kind::P, p, ob) }
    }

    /// As [`Self::create_link_from_pypy`], for a link that [`Self::watched`] is to give.
    ///
    /// # Safety
    /// As for [`Self::create_link_from_pypy`].
    #[inline]
    pub unsafe fn create_watched_link_from_pypy(
        &mut self,
        mutator: &Mutator,
        p: Object,
        ob: *mut Header,
    ) {
        // SAFETY: the caller's promise.
        unsafe { self.create(mutator, Kind::WatchedP, p, ob) }
    }

    /// Makes `p` the placeholder of `ob`, and adds the constant to its count.
    ///
    /// # Safety
    /// As for [`Self::create_link_from_pypy`].
    #[inline]
    pub unsafe fn create_link_to_pypy(&mut self, mutator: &Mutator, p: Object, ob: *mut Header) {
        // SAFETY: the caller's promise.
        unsafe { self.create(mutator, Kind::O, p, ob) }
    }

    #[inline]
    unsafe fn create(&mut self, mutator: &Mutator, kind: Kind, p: Object, ob: *mut Header) {
        if self.heap.is_none() {
            self.keep_heap(mutator);
        }
        // SAFETY: the caller's promise.
        unsafe { self.enter(kind, p, ob) }
    }

    #[cold]
    fn keep_heap(&mut self, mutator: &Mutator) {
        self.heap = Some(mutator.heap().clone());
    }

    /// Makes a link in links that their heap owns.
    ///
    /// # Safety
    /// As for [`Self::create_link_from_pypy`].
    pub(super) unsafe fn create_attached(&mut self, side: Side, p: Object, ob: *mut Header) {
        // SAFETY: the caller's promise.
        unsafe { self.enter(if side == Side::P { Kind::P } else { Kind::O }, p, ob) }
    }

    /// Asks the client whether a link holds `p`.
    ///
    /// # Safety
    /// `ob` must be valid.
    #[inline]
    pub(super) unsafe fn is_held(&mut self, side: Side, ob: *mut Header, p: Object) -> bool {
        // SAFETY: the caller's promise.
        self.asker.ask(|| self.client.is_held(side, unsafe { CObject::new(ob) }, p)).unwrap_or(true)
    }

    #[inline]
    unsafe fn enter(&mut self, kind: Kind, p: Object, ob: *mut Header) {
        // SAFETY: the caller's promise.
        unsafe {
            if let Some(side) = take_undone(p) {
                self.drop_entry(side, p);
            }
            join(SIDES[kind as usize], p, ob);
        }
        self.lists[kind as usize].entries.push(p);
    }

    /// A managed object that is linked again must not be listed twice.
    #[cold]
    fn drop_entry(&mut self, side: Side, p: Object) {
        self.undone[side as usize] -= 1;
        for list in &mut self.lists {
            list.retain(0..list.entries.len(), |entry| entry != p);
        }
    }

    /// [`Self::unlink`], for a watched link of this side. The newest leaves no entry behind.
    ///
    /// # Safety
    /// As for [`Self::unlink`].
    #[cfg(feature = "python")]
    #[inline]
    pub(crate) unsafe fn unlink_watched(&mut self, side: Side, ob: *mut Header) {
        if !self.pop_if_newest(watched_kind(side), ob) {
            // SAFETY: the caller's promise.
            unsafe { self.unlink(ob) }
        }
    }

    #[cfg(feature = "python")]
    #[inline]
    fn pop_if_newest(&mut self, kind: usize, ob: *mut Header) -> bool {
        let list = &mut self.lists[kind];
        // SAFETY: what is listed is current.
        let is_its = |p: &mut Object| unsafe { listed(*p) } == Some(ob);
        let newest = list.entries.len() > list.young && list.entries.pop_if(is_its).is_some();
        if newest {
            // SAFETY: it was in the list, so it is linked.
            unsafe { super::header::part(ob) };
        }
        newest
    }

    /// Undoes any link: both ends are then unlinked, the constant is off, and the client is not
    /// told. It takes constant time.
    ///
    /// # Safety
    /// `ob` must be linked by these links, to an object that is current.
    #[inline]
    pub unsafe fn unlink(&mut self, ob: *mut Header) {
        // SAFETY: the caller's promise.
        self.undone[unsafe { undo(ob) } as usize] += 1;
    }

    /// [`Self::unlink`], for a P link whose C object is about to be freed, and is left as it is.
    ///
    /// # Safety
    /// As for `p` in [`supplant`](super::supplant).
    #[cfg(feature = "python")]
    #[inline]
    pub(crate) unsafe fn abandon(&mut self, p: Object) {
        self.undone[Side::P as usize] += 1;
        // SAFETY: the caller's promise.
        unsafe { super::header::mark_undone(p) }
    }

    /// Links `p` again, by the entry that its P link left when that was undone.
    ///
    /// # Safety
    /// That entry must still be listed: no collection or tidying has come to it. `ob` must be as
    /// [`Self::create_link_from_pypy`] asks.
    #[cfg(feature = "python")]
    #[inline]
    pub(crate) unsafe fn redo(&mut self, p: Object, ob: *mut Header) {
        self.undone[Side::P as usize] -= 1;
        // SAFETY: the caller's promise.
        unsafe { join(Side::P, p, ob) }
    }

    /// The managed ends of all O links, or of the P links that were created as watched, oldest
    /// first. An embedder can look among them for the dead, and [unlink](Self::unlink) those
    /// without waiting for a collection. One that has no [`partner`](super::partner) was undone.
    #[inline]
    pub fn watched(&self, side: Side) -> &[Object] {
        &self.lists[watched_kind(side)].entries
    }

    /// Drops the undone links from [`Self::watched`], from position `start` on.
    pub fn tidy_watched(&mut self, side: Side, start: usize) {
        let (list, undone) = (&mut self.lists[watched_kind(side)], &mut self.undone[side as usize]);
        let len = list.entries.len();
        list.retain(start.min(len)..len, |p| {
            // SAFETY: what is listed is current.
            unsafe { take_undone(p) }.inspect(|_| *undone -= 1).is_none()
        });
    }

    /// How many links the last collection looked at and kept.
    pub fn recent_survivors(&self) -> usize {
        self.lists.iter().map(|list| list.young - list.recent).sum()
    }

    /// Adds to the [recent survivors](Self::recent_survivors) those of the collection before, on
    /// each side where they are at most `limit`. A temporary that was in use then is dead by now.
    pub fn recall_earlier(&mut self, limit: usize) {
        for list in &mut self.lists {
            if list.recent - list.earlier <= limit {
                list.recent = list.earlier;
            }
        }
    }

    /// Gives back the memory that the lists no longer need.
    pub fn shrink_to_fit(&mut self) {
        self.lists.iter_mut().for_each(|list| list.entries.shrink_to_fit());
        self.pending.shrink_to_fit();
    }

    /// The length of all the lists. Undone links stand in them until they are swept or tidied.
    #[inline]
    pub fn entries(&self) -> usize {
        self.lists.iter().map(|list| list.entries.len()).sum()
    }

    /// How many of those are of this side, and were undone.
    #[inline]
    pub fn undone(&self, side: Side) -> usize {
        self.undone[side as usize]
    }

    /// How many P links there are.
    pub fn p_links(&self) -> usize {
        self.lists[Kind::P as usize].entries.len() + self.watched(Side::P).len()
            - self.undone[Side::P as usize]
    }

    /// How many O links there are.
    pub fn o_links(&self) -> usize {
        self.watched(Side::O).len() - self.undone[Side::O as usize]
    }

    /// How many C objects are queued.
    #[inline]
    pub fn pending(&self) -> usize {
        self.pending.len()
    }

    /// Calls `f` with the side and both ends of every link.
    pub fn for_each_link(&self, mut f: impl FnMut(Side, *mut Header, Object)) {
        for (side, list) in SIDES.into_iter().zip(&self.lists) {
            for &p in &list.entries {
                // SAFETY: what is listed is current.
                unsafe { listed(p) }.inspect(|ob| f(side, *ob, p));
            }
        }
    }

    /// Calls `f` with each queued C object, oldest first.
    pub fn for_each_pending(&self, mut f: impl FnMut(*mut Header, &C::Remains)) {
        self.pending.iter().for_each(|(ob, remains)| f(*ob, remains));
    }

    /// Takes the oldest queued C object. The caller now owns the queue's count on it, and should
    /// drop that count and deallocate at zero.
    #[inline]
    pub fn next_pending(&mut self) -> Option<(*mut Header, C::Remains)> {
        self.pending.pop_front()
    }

    /// Drains the queue, calling `dealloc` for each C object whose count reaches zero, and returns
    /// how many did. `dealloc` gets the links back, so it may allocate, link, collect and drain.
    pub fn run_pending(
        &mut self,
        mut dealloc: impl FnMut(&mut Self, *mut Header, C::Remains),
    ) -> usize {
        let mut freed = 0;
        while let Some((ob, remains)) = self.next_pending() {
            // SAFETY: the queue's count kept the object valid.
            if unsafe { drop_count(ob) } {
                dealloc(self, ob, remains);
                freed += 1;
            }
        }
        freed
    }
}

/// Takes one off the count, and says whether that was the last.
///
/// # Safety
/// The caller must own a count on `ob`.
pub(super) unsafe fn drop_count(ob: *mut Header) -> bool {
    // SAFETY: the caller's promise.
    unsafe {
        (*ob).refcnt -= 1;
        (*ob).refcnt == 0
    }
}
