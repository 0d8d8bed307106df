//! What an embedder decides about its links.

use std::marker::PhantomData;

use super::{Header, REFCNT_FROM_PYPY_OBJECT};
use crate::heap::raw::Object;

/// Which end of a link has the data.
///
/// ```
/// use cagelink::link::{Links, Side};
///
/// let links: Links = Links::default();
/// assert!(links.watched(Side::O).is_empty());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The data is managed, and the C object is its mirror.
    P,
    /// The data is in C, and the managed object is a placeholder.
    O,
}

/// A C object that is valid for as long as a [`Client`] is being asked about it.
///
/// ```
/// use cagelink::link::{CObject, Header};
///
/// assert_eq!(CObject::from(&mut Header::new(2)).count(), 2);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct CObject<'a>(*mut Header, PhantomData<&'a Header>);

impl CObject<'_> {
    /// # Safety
    /// `ob` must be valid until the client returns, or frees it.
    #[inline]
    pub(super) unsafe fn new(ob: *mut Header) -> Self {
        Self(ob, PhantomData)
    }

    /// Its reference count, with the constant if it is linked.
    #[inline]
    pub fn count(self) -> isize {
        // SAFETY: it is valid while it is lent.
        unsafe { (*self.0).refcnt }
    }

    /// Its address.
    #[inline]
    pub fn as_ptr(self) -> *mut Header {
        self.0
    }
}

impl<'a> From<&'a mut Header> for CObject<'a> {
    fn from(ob: &'a mut Header) -> Self {
        Self(ob, PhantomData)
    }
}

/// Decides which links are roots and what becomes of dead ones.
///
/// Its methods run inside a collection, on the thread of the mutator that started it. They may use
/// roots, and nothing else of the heap or the links. If one panics, the collection takes the link
/// to be held, or leaks its C object. It then finishes, and the panic goes on from there.
///
/// ```
/// use cagelink::heap::raw::Object;
/// use cagelink::link::{CObject, Client, Side};
///
/// /// Queues every C object whose link dies, whatever its count.
/// struct Eager;
///
/// impl Client for Eager {
///     type Remains = ();
///
///     fn detach(&mut self, _: Side, _: CObject<'_>, _: Object) -> Option<()> {
///         Some(())
///     }
/// }
/// ```
pub trait Client {
    /// What goes into the queue beside a C object.
    type Remains;

    /// Whether the link keeps `p` alive. `p` is current.
    #[inline]
    fn is_held(&self, side: Side, ob: CObject<'_>, _p: Object) -> bool {
        side == Side::P && ob.count() > REFCNT_FROM_PYPY_OBJECT
    }

    /// Is shown `p` a little before it is asked about, so that it can have the cache fetch whatever
    /// [`Self::is_held`] reads. `p` is current, but its link may have been undone.
    #[inline]
    fn foresee(&self, _p: Object) {}

    /// Is told that a collection has moved or freed objects, before it updates or detaches any link.
    #[inline]
    fn begin_sweep(&mut self) {}

    /// Disposes of a link whose `p` died. `ob` is already unlinked and has lost the constant; the
    /// key and raw words of `p` can still be read, but not what its fields refer to.
    ///
    /// `Some` queues `ob` with one more count, which the queue owns. After `None` the links never
    /// touch `ob` again, so a plain mirror can be freed right here.
    fn detach(&mut self, side: Side, ob: CObject<'_>, p: Object) -> Option<Self::Remains>;
}

/// The plain rules: C's counts hold P links, and a C object left with no count is queued.
///
/// Your own client may pass a question on to it.
///
/// ```
/// use cagelink::heap::Heap;
/// use cagelink::link::{DefaultClient, SharedLinks};
///
/// let heap = Heap::default();
/// let links = SharedLinks::new(&heap, DefaultClient);
/// assert_eq!(links.inspect(&heap.enter(), |links| links.p_links()), 0);
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct DefaultClient;

impl Client for DefaultClient {
    type Remains = Side;

    #[inline]
    fn detach(&mut self, side: Side, ob: CObject<'_>, _p: Object) -> Option<Side> {
        (ob.count() == 0).then_some(side)
    }
}
