//! The items of a host list, as the array of borrowed mirrors that C asks for.

use super::inbound::from_host;
use crate::abi::PyObject;
use crate::host::cpython::containers::HostList;
use crate::host::cpython::{HostRef, Res};
use crate::object::{Obj, list, memory, twins};

pub(crate) fn of(mirror: Obj, twin: HostList) -> Res<*mut *mut PyObject> {
    let is_current = |view: &mut [Option<Obj>]| {
        let same = |(ours, theirs): (&Option<Obj>, Option<HostRef>)| {
            ours.is_some() && *ours == theirs.and_then(|item| twins::find(item.twin()))
        };
        (view.len() == twin.len() && view.iter().zip(twin.items()).all(same))
            .then_some(view.as_mut_ptr().cast())
    };
    if let Some(view) = list::with_view(mirror, is_current).flatten() {
        return Ok(view);
    }
    let mirrors = twin.items().map(|item| item.map(from_host).transpose());
    Ok(list::set_view(mirror, memory::try_collect(mirrors)?))
}
