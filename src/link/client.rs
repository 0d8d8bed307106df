//! What an embedder decides about its links.

use super::{Header, REFCNT_FROM_PYPY_OBJECT};
use crate::heap::raw::Object;

/// Which end of a link has the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The data is managed, and the C object is its mirror.
    P,
    /// The data is in C, and the managed object is a placeholder.
    O,
}

/// Decides which links are roots and what becomes of dead ones.
///
/// Its methods run inside a collection, on the thread of the mutator that started it. They must
/// not panic, use the heap or the links, or run code that might.
pub trait Client {
    /// What goes into the queue beside a C object.
    type Remains;

    /// Whether the link keeps `p` alive. `ob` is valid and `p` is current.
    #[inline]
    #[allow(clippy::not_unsafe_ptr_arg_deref)]
    fn is_held(&self, side: Side, ob: *mut Header, _p: Object) -> bool {
        // SAFETY: a linked C object is valid.
        side == Side::P && unsafe { (*ob).refcnt } > REFCNT_FROM_PYPY_OBJECT
    }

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
#[derive(Clone, Copy, Debug, Default)]
pub struct DefaultClient;

impl Client for DefaultClient {
    type Remains = Side;

    #[inline]
    #[allow(clippy::not_unsafe_ptr_arg_deref)]
    fn detach(&mut self, side: Side, ob: *mut Header, _p: Object) -> Option<Side> {
        // SAFETY: a C object stays valid until it is detached.
        (unsafe { (*ob).refcnt } == 0).then_some(side)
    }
}
