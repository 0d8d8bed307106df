//! Making the host's half of an object that C allocated, without running any user code.

use crate::host::cpython::{Host, HostRef, HostType, Res, class_slots, fail};
use crate::object::{Obj, twins};

/// The nearest base of a host type, itself included, that the host implements in C.
pub(crate) fn native_base(ty: HostType) -> HostType {
    let class = class_slots::get(ty.gil());
    let is_ours = |ty: HostType| {
        let mirror = twins::find(ty.object().twin()).and_then(Obj::as_type);
        mirror.is_some_and(|mirror| !mirror.is_host_only())
    };
    let is_native = |ty: &HostType| !class.deallocates(*ty) && !is_ours(*ty);
    ty.lineage().find(is_native).unwrap_or(HostType::root())
}

/// Calls the `tp_new` of the [`native_base`].
pub(crate) fn with(ty: HostType, arguments: &[HostRef]) -> Res<Host> {
    let base = native_base(ty);
    if base == HostType::root() {
        return ty.allocate();
    }
    let arguments = Host::tuple(arguments.iter().map(|argument| Ok(argument.own())))?;
    ty.new_through(base, *arguments).unwrap_or_else(|| {
        let name = ty.name().to_string_lossy();
        fail!(PyExc_SystemError, "a '{name}' object that C allocated cannot be shown to Python")
    })
}

/// The twin of a mirror that has no value for it.
pub(super) fn blank(mirror: Obj, ty: HostType) -> Res<Host> {
    // The commonest case needs no search: nothing stands between a C type and `object`.
    let is_plain = !mirror.ty().is_host_only() && ty.base() == Some(HostType::root());
    if is_plain { ty.allocate() } else { with(ty, &[]) }
}
