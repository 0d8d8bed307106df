//! What a collection does with the lists.

use std::collections::VecDeque;

use super::{Kind, Links, SIDES};
use crate::heap::Scope;
use crate::heap::prefetch;
use crate::heap::raw::{LinkTable, Object, Panic, Survivors};
use crate::link::asking::Asker;
use crate::link::header::{listed, part, release, slot_of, take_undone};
use crate::link::{CObject, Client, Header, Side};

/// How many entries ahead a pass asks the cache for what it will read.
const DISTANCE: usize = 16;

impl<C: Client> Links<C> {
    /// Treats as dead those [recent survivors](Self::recent_survivors) that `is_dead` picks.
    ///
    /// A deallocator often releases the last count on an object that survived only for its sake.
    /// This frees such a chain now, where collections would take one level each.
    ///
    /// # Safety
    /// Nothing may hold a link that `is_dead` picks, or refer to its managed object.
    pub unsafe fn sweep_again(&mut self, is_dead: impl Fn(&C, Side, *mut Header, Object) -> bool) {
        for (side, list) in SIDES.into_iter().zip(&mut self.lists) {
            // SAFETY: what is listed is current, and the caller's promise covers the rest.
            list.retain(list.recent..list.young, |p| unsafe {
                let Some(ob) = listed(p).filter(|ob| is_dead(&self.client, side, *ob, p)) else {
                    return true;
                };
                part(ob);
                dispose(&mut self.client, &mut self.pending, &mut self.asker, side, ob, p);
                false
            });
        }
        if let Some(panic) = self.asker.panic.take() {
            std::panic::resume_unwind(panic);
        }
    }

    /// # Safety
    /// As for [`LinkTable::sweep`].
    #[inline(always)]
    unsafe fn sweep_list(&mut self, kind: Kind, scope: Scope, survivors: &Survivors) -> usize {
        let (side, list) = (SIDES[kind as usize], &mut self.lists[kind as usize]);
        let first = list.first_in(scope);
        let (entries, mut kept, mut freed) = (&mut list.entries[first..], 0, 0);
        for index in 0..entries.len() {
            let old = entries[index];
            // SAFETY: the entry was current when the collection began, and the dead can be read.
            unsafe {
                prefetch_ahead(entries, index);
                let survivor = survivors.get(old);
                let p = survivor.unwrap_or(old);
                let Some(ob) = listed(p) else {
                    take_undone(p);
                    self.undone[side as usize] -= 1;
                    continue;
                };
                if survivor.is_none() {
                    release(ob);
                    dispose(&mut self.client, &mut self.pending, &mut self.asker, side, ob, p);
                    freed += 1;
                    continue;
                }
                if p != old {
                    *Header::link_field(ob) = p.address();
                }
                entries[kept] = p;
                kept += 1;
            }
        }
        list.entries.truncate(first + kept);
        list.note_swept(first);
        freed
    }
}

/// Asks the cache for the C object of an entry some way after `index`.
///
/// # Safety
/// The entries after `index` must be readable.
#[inline]
unsafe fn prefetch_ahead(entries: &[Object], index: usize) {
    if let Some(p) = entries.get(index + DISTANCE) {
        // SAFETY: the caller's promise. A prefetch may be given any address.
        prefetch(unsafe { slot_of(*p) });
    }
}

/// Gives the client a link that has been undone, and queues its C object if it asks. With no memory
/// for that, the object is leaked.
///
/// # Safety
/// `ob` must point to a C object.
#[inline(always)]
unsafe fn dispose<C: Client>(
    client: &mut C,
    pending: &mut VecDeque<(*mut Header, C::Remains)>,
    asker: &mut Asker,
    side: Side,
    ob: *mut Header,
    p: Object,
) {
    // SAFETY: the caller's promise.
    let lent = unsafe { CObject::new(ob) };
    if let Some(remains) = asker.ask(|| client.detach(side, lent, p)).flatten() {
        // SAFETY: the caller's promise.
        unsafe { (*ob).refcnt += 1 };
        match pending.try_reserve(1) {
            Ok(()) => pending.push_back((ob, remains)),
            Err(_) => std::mem::forget(remains),
        }
    }
}

// SAFETY: every collection updates the link fields, so they are current.
unsafe impl<C: Client> LinkTable for Links<C> {
    fn held(&mut self, scope: Scope, held: &mut Vec<Object>) {
        for (side, list) in SIDES.into_iter().zip(&self.lists) {
            let entries = &list.entries[list.first_in(scope)..];
            for (index, &p) in entries.iter().enumerate() {
                // SAFETY: what is listed is current.
                unsafe { prefetch_ahead(entries, index) };
                if let Some(&later) = entries.get(index + DISTANCE) {
                    self.asker.ask(|| self.client.foresee(later));
                }
                // SAFETY: the same.
                let Some(ob) = (unsafe { listed(p).map(|ob| CObject::new(ob)) }) else { continue };
                if self.asker.ask(|| self.client.is_held(side, ob, p)) != Some(false) {
                    held.push(p);
                }
            }
        }
    }

    unsafe fn sweep(&mut self, scope: Scope, survivors: &Survivors) -> usize {
        self.asker.ask(|| self.client.begin_sweep());
        // SAFETY: the caller's promise.
        unsafe {
            self.sweep_list(Kind::P, scope, survivors)
                + self.sweep_list(Kind::WatchedP, scope, survivors)
                + self.sweep_list(Kind::O, scope, survivors)
        }
    }

    fn for_each_object(&self, f: &mut dyn FnMut(Object)) {
        self.for_each_link(|_, _, p| f(p));
    }

    fn count(&self) -> usize {
        self.p_links() + self.o_links()
    }

    fn take_panic(&mut self) -> Option<Panic> {
        self.asker.panic.take()
    }
}
