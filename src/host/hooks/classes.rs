//! Hearing at once when Python code changes a class, or the class of an object.

use std::ffi::{c_int, c_void};
use std::mem::offset_of;

use super::patch::{self, Set, at_home, builtin};
use crate::abi;
use crate::host::cpython::{HostRef, HostType, Raised, Res, fail, sys};
use crate::host::cross::copies::doubles;
use crate::host::cross::inbound::type_from_host;
use crate::host::kinds::named;
use crate::host::support::thunk::Unused;
use crate::host::types::changes::amend::amend;
use crate::host::types::mirror;
use crate::object::cell::Cell;
use crate::object::{Chars, Obj, Origin, Ty, state, twins};

type SetAttribute = unsafe extern "C" fn(HostRef, HostRef, Option<HostRef>) -> c_int;

pub(super) fn install() -> Res<()> {
    let metatype = builtin!(PyType_Type);
    patch::setter(HostType::root(), c"__class__", set_class)?;
    for name in [c"__bases__", c"__name__", c"__qualname__", c"__abstractmethods__"] {
        patch::setter(metatype, name, set_field)?;
    }
    let offset = offset_of!(sys::PyTypeObject, tp_setattro);
    // SAFETY: `type` has this slot, and the wrapper takes its arguments.
    unsafe {
        patch::slot(metatype, offset, &[c"__setattr__", c"__delattr__"], set_attribute as *const ())
    }
}

pub(super) fn mirror_of(class: HostRef) -> Option<Ty> {
    twins::find(class.twin()).and_then(Obj::as_type)
}

/// Updates the mirrors of a class and its subclasses. If it has none, neither has any of those.
fn follow(class: HostRef) -> Res<()> {
    if mirror_of(class).is_none() {
        return Ok(());
    }
    class.as_type().ok_or(Raised)?.with_descendants()?.iter().try_for_each(|each| {
        mirror_of(**each)
            .zip(each.as_type())
            .map_or(Ok(()), |(ty, twin)| mirror::catch_up(ty, twin))
    })
}

/// Makes a `change` to a class, after any that C has made, and then does the `sequel`.
fn change_class(
    class: HostRef,
    change: impl FnOnce() -> c_int,
    sequel: impl FnOnce() -> Res<()>,
) -> c_int {
    let is_done =
        at_home(|| mirror_of(class).map_or(Ok(()), amend)) && change() == 0 && at_home(sequel);
    if is_done { 0 } else { -1 }
}

/// Whether an attribute of this name can have a slot.
fn is_special(name: HostRef) -> Res<bool> {
    Ok(matches!(name.as_text()?.chars, Chars::Ucs1([b'_', b'_', .., b'_', b'_'])))
}

unsafe extern "C" fn set_attribute(
    class: HostRef,
    name: HostRef,
    value: Option<HostRef>,
    _: Unused,
    _: Unused,
    set: SetAttribute,
) -> c_int {
    // SAFETY: the host's function gets the arguments that were meant for it.
    let change = || unsafe { set(class, name, value) };
    change_class(class, change, || if is_special(name)? { follow(class) } else { Ok(()) })
}

unsafe extern "C" fn set_field(
    class: HostRef,
    value: Option<HostRef>,
    closure: *mut c_void,
    _: Unused,
    _: Unused,
    set: Set,
) -> c_int {
    // SAFETY: the host's function gets the arguments that were meant for it.
    change_class(class, || unsafe { set(class, value, closure) }, || follow(class))
}

/// Proxies are more alike than C's instances, so the host cannot tell that these differ.
fn check_layout(old: HostType, new: Option<HostRef>) -> Res<()> {
    // The size of C's struct, if there is one, and whether CPython would track an instance.
    let layout = |class: HostType| {
        let mirrors = class.lineage().map(|ty| mirror_of(ty.object()));
        match mirrors
            .enumerate()
            .find_map(|(n, ty)| Some((n, ty.filter(|it| it.origin() == Origin::C)?)))
        {
            Some((0, own)) => (Some(own.tp_basicsize), own.has(abi::Py_TPFLAGS_HAVE_GC)),
            Some((_, base)) => (Some(base.tp_basicsize), true),
            None => (None, class.has(sys::Py_TPFLAGS_HAVE_GC)),
        }
    };
    let is_mutable = |ty: HostType| {
        !ty.has(sys::Py_TPFLAGS_IMMUTABLETYPE)
            || HostType::twin_of(named::MODULE).is_some_and(|module| ty.is_subtype(module))
    };
    let allowed = new.and_then(HostRef::as_type).filter(|new| is_mutable(*new) && is_mutable(old));
    let Some(new) = allowed else { return Ok(()) };
    let part = match (layout(old), layout(new)) {
        ((before, was_tracked), (after, is_tracked))
            if was_tracked != is_tracked && before.or(after).is_some() =>
        {
            "deallocator"
        }
        ((Some(before), _), (Some(after), _)) if before != after => "object layout",
        _ => return Ok(()),
    };
    let [new, old] = [&new, &old].map(|ty| ty.name().to_string_lossy());
    fail!(PyExc_TypeError, "__class__ assignment: '{new}' {part} differs from '{old}'")
}

unsafe extern "C" fn set_class(
    object: HostRef,
    value: Option<HostRef>,
    closure: *mut c_void,
    _: Unused,
    _: Unused,
    set: Set,
) -> c_int {
    let follow = || {
        if twins::find(object.twin()).is_some() {
            // Making the mirror of the class can collect, so the object's is looked up afterwards.
            let class = type_from_host(object.ty())?;
            twins::find(object.twin()).inspect(|mirror| mirror.change_type(class));
            doubles::note_change(object);
            twins::find(object.twin()).and_then(Cell::of).into_iter().for_each(state::listen_anew);
        }
        Ok(())
    };
    // SAFETY: the host's function gets the arguments that were meant for it.
    let set = || unsafe { set(object, value, closure) } == 0;
    if at_home(|| check_layout(object.ty(), value)) && set() && at_home(follow) { 0 } else { -1 }
}
