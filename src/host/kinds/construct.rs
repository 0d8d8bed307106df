//! Making the host's half of an object that C allocated, without running any user code.

use super::named;
use crate::host::cpython::{
    Host, HostRef, HostType, Res, class_slots, error, exception, fail, host, host_raw, layout, sys,
};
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
#[inline]
pub(super) fn blank(mirror: Obj, ty: HostType) -> Res<Host> {
    // The commonest case needs no search: nothing stands between a C type and `object`.
    let is_plain = !mirror.ty().is_host_only() && ty.base() == Some(HostType::root());
    if is_plain { ty.allocate() } else { without_arguments(mirror, ty) }
}

/// Where a base's `tp_new` needs arguments, its part of a C subtype is zeros, as on CPython.
fn without_arguments(mirror: Obj, ty: HostType) -> Res<Host> {
    if mirror.is_a(named::WEAK_REFERENCE) {
        // The host has no weak reference to nothing, but has one to what is dead.
        return with(ty, &[*host!(PySet_New(None::<HostRef>))?]);
    }
    let is_zeroed = || !mirror.ty().is_host_only() && error::clear_if(exception!(PyExc_TypeError));
    with(ty, &[]).or_else(|raised| if is_zeroed() { ty.allocate() } else { Err(raised) })
}

/// An instance of a C subtype of the function type. The host counts on a function's fields, and
/// makes only exact functions, so they are copied from one that does nothing.
pub(crate) fn function(ty: HostType) -> Res<Host> {
    let code = host_raw!(PyCode_NewEmpty(c"<built-in>", ty.name(), 0_i32))?;
    // SAFETY: the function returns a new reference, or null.
    let model = host!(PyFunction_New(unsafe { Host::new(code) }?, host!(PyDict_New())?))?;
    let (twin, header) = (ty.allocate()?, size_of::<sys::PyObject>());
    model.traverse(|field| _ = field.own().leak());
    let size = model.ty().tp_basicsize as usize - header;
    // SAFETY: the twin starts with a function's fields, and each object in them has a new count.
    unsafe {
        twin.cast::<u8>().add(header).copy_from_nonoverlapping(model.cast::<u8>().add(header), size)
    };
    Ok(twin)
}

/// The keys, values or items of a dict.
pub(crate) fn dict_view(ty: HostType, dict: Host) -> Res<Host> {
    let view = ty.allocate()?;
    // SAFETY: the type is one of those, and the view takes the reference.
    unsafe { (*view.cast::<layout::DictView>()).dict = Some(dict.leak()) };
    Ok(view)
}
