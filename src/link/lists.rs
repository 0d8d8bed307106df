//! The P and O lists and the queue of C objects that wait to be deallocated.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::header::{from_obj, join, managed, part, release};
use super::{Client, DefaultClient, Header, Side};
use crate::heap::raw::{LinkTable, Object, Survivors};
use crate::heap::{Mutator, Scope};

/// The links of one side, oldest first. The C object's link field leads to the managed one.
#[derive(Default)]
struct List {
    links: Vec<*mut Header>,
    /// Where the links made since the last collection begin. A nursery collection starts here.
    young: usize,
    /// Where the links that the last collection looked at, and kept, begin.
    recent: usize,
    /// The same, without any that were recalled.
    newest: usize,
    /// Where those that the collection before it kept begin.
    earlier: usize,
    /// Entries whose links were undone, to be dropped before the next collection.
    undone: Vec<*mut Header>,
}

impl List {
    fn first_in(&self, scope: Scope) -> usize {
        if scope == Scope::Nursery { self.young } else { 0 }
    }

    fn len(&self) -> usize {
        self.links.len() - self.undone.len()
    }

    /// A test, to be put to every entry in order, of whether it still stands. An address that
    /// has been linked again is listed again, after the entry that was undone.
    fn standing(&self) -> impl FnMut(*mut Header) -> bool + use<> {
        let mut undone = HashMap::<_, usize>::with_capacity(self.undone.len());
        self.undone.iter().for_each(|ob| *undone.entry(*ob).or_default() += 1);
        move |ob| undone.get_mut(&ob).filter(|left| **left > 0).map(|left| *left -= 1).is_none()
    }

    fn drop_undone(&mut self) {
        if self.undone.is_empty() {
            return;
        }
        let (mut stands, mut old) = (self.standing(), 0..self.young);
        self.links.retain(|ob| {
            let (stands, is_old) = (stands(*ob), old.next().is_some());
            self.young -= usize::from(is_old && !stands);
            stands
        });
        self.undone = Vec::new();
        (self.recent, self.newest, self.earlier) = (self.young, self.young, self.young);
    }
}

/// All the links of one heap. Pass it to every call that can collect that heap.
pub struct Links<C: Client = DefaultClient> {
    p: List,
    o: List,
    pending: VecDeque<(*mut Header, C::Remains)>,
    client: C,
}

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
        Self { p: List::default(), o: List::default(), pending: VecDeque::new(), client }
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
    /// - `ob` must stay valid until it is detached, and only running mutators may change its count.
    /// - From now on every collection of the heap must be given these links, and no other heap's.
    #[inline]
    pub unsafe fn create_link_from_pypy(&mut self, _: &Mutator, p: Object, ob: *mut Header) {
        // SAFETY: the caller's promise.
        unsafe { join(Side::P, p, ob) };
        self.p.links.push(ob);
    }

    /// Makes `p` the placeholder of `ob`, and adds the constant to its count.
    ///
    /// # Safety
    /// As for [`Self::create_link_from_pypy`].
    #[inline]
    pub unsafe fn create_link_to_pypy(&mut self, _: &Mutator, p: Object, ob: *mut Header) {
        // SAFETY: the caller's promise.
        unsafe { join(Side::O, p, ob) };
        self.o.links.push(ob);
    }

    /// Undoes the newest P link if it is `ob`'s and no collection has seen it. Both ends are then
    /// unlinked, the constant is off, and the client is not told.
    #[inline]
    #[allow(clippy::not_unsafe_ptr_arg_deref)]
    pub fn unlink_newest(&mut self, ob: *mut Header) -> bool {
        let newest = self.p.links.len() > self.p.young && self.p.links.last() == Some(&ob);
        if newest {
            self.p.links.pop();
            // SAFETY: it was in the list, so it is linked.
            unsafe { part(ob) };
        }
        newest
    }

    /// Undoes any link: both ends are then unlinked, the constant is off, and the client is not
    /// told. The next collection takes time in proportion to all links, so this suits batches.
    ///
    /// # Safety
    /// `ob` must be linked by these links, to an object that is current.
    pub unsafe fn unlink(&mut self, ob: *mut Header) {
        // SAFETY: the caller's promise.
        unsafe {
            let is_p = !from_obj(managed(ob)).is_null();
            if is_p { &mut self.p } else { &mut self.o }.undone.push(ob);
            part(ob);
        }
    }

    /// How many links the last collection looked at and kept.
    pub fn recent_survivors(&self) -> usize {
        self.p.young - self.p.recent + self.o.young - self.o.recent
    }

    /// Adds to the [recent survivors](Self::recent_survivors) those of the collection before, on
    /// each side where they are at most `limit`. A temporary that was in use then is dead by now.
    pub fn recall_earlier(&mut self, limit: usize) {
        for list in [&mut self.p, &mut self.o] {
            if list.recent - list.earlier <= limit {
                list.recent = list.earlier;
            }
        }
    }

    /// Treats as dead those [recent survivors](Self::recent_survivors) that `is_dead` picks.
    ///
    /// A deallocator often releases the last count on an object that survived only for its sake.
    /// This frees such a chain now, where collections would take one level each.
    ///
    /// # Safety
    /// Nothing may hold a link that `is_dead` picks, or refer to its managed object.
    pub unsafe fn sweep_again(&mut self, is_dead: impl Fn(&C, Side, *mut Header, Object) -> bool) {
        for (side, list) in [(Side::P, &mut self.p), (Side::O, &mut self.o)] {
            list.drop_undone();
            let mut kept = list.recent;
            let newest = list.newest;
            for index in list.recent..list.young {
                let ob = list.links[index];
                // SAFETY: what is listed is linked, and the caller's promise covers the rest.
                unsafe {
                    let p = managed(ob);
                    if is_dead(&self.client, side, ob, p) {
                        part(ob);
                        dispose(&mut self.client, &mut self.pending, side, ob, p);
                        list.newest -= usize::from(index < newest);
                    } else {
                        list.links[kept] = ob;
                        kept += 1;
                    }
                }
            }
            list.links.drain(kept..list.young);
            list.young = kept;
        }
    }

    /// Gives back the memory that the lists no longer need.
    pub fn shrink_to_fit(&mut self) {
        self.p.links.shrink_to_fit();
        self.o.links.shrink_to_fit();
        self.pending.shrink_to_fit();
    }

    /// How many P links there are.
    pub fn p_links(&self) -> usize {
        self.p.len()
    }

    /// How many O links there are.
    pub fn o_links(&self) -> usize {
        self.o.len()
    }

    /// How many C objects are queued.
    #[inline]
    pub fn pending(&self) -> usize {
        self.pending.len()
    }

    /// Calls `f` with the side and both ends of every link.
    pub fn for_each_link(&self, mut f: impl FnMut(Side, *mut Header, Object)) {
        for (side, list) in [(Side::P, &self.p), (Side::O, &self.o)] {
            let mut stands = list.standing();
            for &ob in list.links.iter().filter(|ob| list.undone.is_empty() || stands(**ob)) {
                // SAFETY: what stands is linked.
                f(side, ob, unsafe { managed(ob) });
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

    /// # Safety
    /// As for [`LinkTable::sweep`].
    #[inline(always)]
    unsafe fn sweep_side(&mut self, side: Side, scope: Scope, survivors: &Survivors) -> usize {
        let list = if side == Side::P { &mut self.p } else { &mut self.o };
        list.drop_undone();
        let first = list.first_in(scope);
        let links = &mut list.links[first..];
        let mut kept = 0;
        for index in 0..links.len() {
            let ob = links[index];
            // SAFETY: `ob` is linked, to an object that was current when the collection began.
            unsafe {
                let p = managed(ob);
                if let Some(moved) = survivors.get(p) {
                    *Header::link_field(ob) = moved.address();
                    links[kept] = ob;
                    kept += 1;
                    continue;
                }
                release(ob);
                dispose(&mut self.client, &mut self.pending, side, ob, p);
            }
        }
        let freed = links.len() - kept;
        list.earlier = list.newest.min(first);
        (list.recent, list.newest, list.young) = (first, first, first + kept);
        list.links.truncate(list.young);
        freed
    }
}

/// Gives the client a link that has been undone, and queues its C object if it asks.
///
/// # Safety
/// `ob` must point to a C object.
#[inline(always)]
unsafe fn dispose<C: Client>(
    client: &mut C,
    pending: &mut VecDeque<(*mut Header, C::Remains)>,
    side: Side,
    ob: *mut Header,
    p: Object,
) {
    if let Some(remains) = client.detach(side, ob, p) {
        // SAFETY: the caller's promise.
        unsafe { (*ob).refcnt += 1 };
        pending.push_back((ob, remains));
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

// SAFETY: every collection updates the link fields, so they are current.
unsafe impl<C: Client> LinkTable for Links<C> {
    fn held(&mut self, scope: Scope, held: &mut Vec<Object>) {
        for (side, list) in [(Side::P, &mut self.p), (Side::O, &mut self.o)] {
            list.drop_undone();
            for &ob in &list.links[list.first_in(scope)..] {
                // SAFETY: what is listed is linked.
                let p = unsafe { managed(ob) };
                if self.client.is_held(side, ob, p) {
                    held.push(p);
                }
            }
        }
    }

    unsafe fn sweep(&mut self, scope: Scope, survivors: &Survivors) -> usize {
        // SAFETY: the caller's promise.
        unsafe {
            self.sweep_side(Side::P, scope, survivors) + self.sweep_side(Side::O, scope, survivors)
        }
    }

    fn for_each_object(&self, f: &mut dyn FnMut(Object)) {
        self.for_each_link(|_, _, p| f(p));
    }

    fn count(&self) -> usize {
        self.p_links() + self.o_links()
    }
}
