//! What the host's own iterators give C.

use crate::host::cpython::{Host, Res};
use crate::host::cross::{adopt, inbound};
use crate::host::kinds::named::DICT_ITEM_ITERATOR;
use crate::object::{Own, Ty};

/// Takes over an item from a host iterator of type `ty`.
#[inline]
pub(crate) fn adopt_item(ty: Ty, item: Host) -> Res<Own> {
    // The iterator keeps its pair to use again, which a link would prevent.
    if ty == DICT_ITEM_ITERATOR { inbound::copy_tuple(*item) } else { adopt(item) }
}
