//! What is shared by the functions that stand for CPython's field-reading macros.

use super::prelude::*;
use crate::host::support::{errands, unlocked};

/// Gives `read`, which only loads fields, the object's twin. That takes the GIL only if the twin has
/// yet to be made.
#[inline]
pub(super) fn read_twin<R>(object: Obj, read: impl FnOnce(HostRef) -> Res<R>) -> Res<R> {
    match unlocked::twin(object) {
        Some(twin) => read(twin),
        None => errands::with_gil(|_| read(*to_host(object)?)),
    }
}

/// As [`read_twin`], for a field that holds an object. Any but `None` needs the GIL to be mirrored.
pub(super) fn read_object(
    object: Obj,
    read: impl Fn(HostRef) -> Res<*mut sys::PyObject>,
) -> Res<Option<Obj>> {
    if read_twin(object, &read)? == HostRef::none().ptr() {
        return Ok(Some(statics::NONE));
    }
    errands::with_gil(|_| super::borrowed(read(*to_host(object)?)?))
}

/// Exports the host's functions that lend what a field holds.
macro_rules! object_fields {
    ($($name:ident)*) => {$(
        #[export]
        fn $name(object: Obj) -> Res<Option<Obj>> {
            super::macros::read_object(object, |twin| host_raw!($name(twin)))
        }
    )*};
}
pub(super) use object_fields;
