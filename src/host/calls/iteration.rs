//! Stepping the host's own iterators from C.

use crate::host::builtins::DICT_ITEM_ITERATOR;
use crate::host::{Host, HostRef, Res, adopt, inbound};
use crate::object::{Obj, Own, cell};

/// Calls the `tp_iternext` of a built-in iterator. `None` for any other object.
#[inline]
pub(crate) fn step(iterator: Obj) -> Option<Res<Own>> {
    let ty = iterator.ty();
    let twin = cell::twin_of(iterator).filter(|_| ty.is_host_only() && !ty.is_heap_type())?;
    let twin = HostRef::from(twin).own();
    // SAFETY: the slot is of the twin's own type, and returns a new reference or null.
    let item = unsafe { Host::new((*twin.type_ptr()).tp_iternext?(twin.ptr())) };
    Some(item.and_then(|item| match ty == DICT_ITEM_ITERATOR {
        // The iterator keeps its pair to use again, which a link would prevent.
        true => inbound::copy_tuple(*item),
        false => adopt(item),
    }))
}
