//! What an embedder decides about its links.

use super::asking::count_of;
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

/// Decides which links are roots and what becomes of dead ones.
///
/// Its methods run inside a collection, on the thread of the mutator that started it. They may use
/// roots, and nothing else of the heap or the links. If one panics, the collection takes the link
/// to be held, or leaks its C object. It then finishes, and the panic goes on from there.
///
/// ```
/// use cagelink::heap::raw::Object;
/// use cagelink::link::{Client, Header, Side};
///
/// /// Queues every C object whose link dies, whatever its count.
/// struct Eager;
///
/// impl Client for Eager {
///     type Remains = ();
///
///     fn detach(&mut self, _: Side, _: *mut Header, _: Object) -> Option<()> {
///         Some(())
///     }
/// }
/// ```
pub trait Client {
    /// What goes into the queue beside a C object.
    type Remains;

    /// Whether the link keeps `p` alive. `ob` is valid and `p` is current.
    #[inline]
    fn is_held(&self, side: Side, ob: *mut Header, _p: Object) -> bool {
        side == Side::P && count_of(ob) > REFCNT_FROM_PYPY_OBJECT
    }

    /// Is shown `p` a little before it is asked about, so that it can have the cache fetch whatever
    /// [`Self::is_held`] reads. `p` is current, but its link may have been undone.
    #[inline]
    fn foresee(&self, _p: Object) {}

    /// Is told that a collection has moved or freed objects, before it detaches any link.
    #[inline]
    fn begin_sweep(&mut self) {}

    /// Disposes of a link whose `p` died. `ob` is already unlinked and has lost the constant; the
    /// key and raw words of `p` can still be read, but not what its fields refer to.
    ///
    /// `Some` queues `ob` with one more count, which the queue owns. After `None` the links never
    /// touch `ob` again, so a plain mirror can be freed right here.
    fn detach(&mut self, side: Side, ob: *mut Header, p: Object) -> Option<Self::Remains>;
}

/// The plain rules: C's counts hold P links, and a C object left with no count is queued.
///
/// Your own client may pass a question on to it. Given any other pointer than that question's, it
/// has the system read the count, which is slow, and panics if there is no such memory.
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
    fn detach(&mut self, side: Side, ob: *mut Header, _p: Object) -> Option<Side> {
        (count_of(ob) == 0).then_some(side)
    }
}
