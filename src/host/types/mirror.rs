//! Mirrors of host types, and the fields that any type takes from its twin.

use super::exports::Exports;
use super::flags::{SHARED_FLAGS, SUBCLASS_FLAGS};
use super::slot_copies::{self, Room};
use super::{lifetime, own_shapes};
use crate::abi::{self, PyObject};
use crate::host::cpython::{HostType, Raised, Res, error, host, sys};
use crate::host::cross::from_host;
use crate::host::cross::inbound::type_from_host;
use crate::host::cross::pairing::{pair, unpair};
use crate::host::kinds::shape::{self, OPAQUE, Shape};
use crate::host::support::{persist, stack, thunk};
use crate::object::statics::{self, pin};
use crate::object::{Obj, Origin, Own, Ty, instance, tuple};

/// Makes the mirror of a host type that has none.
pub(crate) fn import(host_type: HostType) -> Res<Own> {
    stack::check(host_type.gil())?;
    // A CPython extension may leave a static type for its first attribute lookup to make ready.
    if !host_type.has(sys::Py_TPFLAGS_READY | sys::Py_TPFLAGS_READYING) {
        host!(PyType_Ready(host_type))?;
    }
    // Taking the ancestors from the root down keeps the recursion shallow.
    for ancestor in host_type.mro().into_iter().rev().filter(|ancestor| *ancestor != host_type) {
        from_host(ancestor.object())?;
    }
    let metatype = type_from_host(host_type.object().ty())?;
    let mirror = instance::zeroed(metatype, 0)?;
    let ty = mirror.as_type().ok_or(Raised)?;
    pair(*mirror, host_type.object())?;
    let described = lay_out(ty, host_type, None).and_then(|()| complete(ty, host_type, Room::Own));
    described.inspect_err(|_| drop(unpair(*mirror)))?;
    Ok(if ty.is_heap_type() { mirror } else { pin(*mirror).own() })
}

/// Fills the static types. All are laid out first, since completing one makes instances of others.
pub(crate) fn bind_builtins(all: &[(Ty, HostType)]) -> Res<()> {
    let all = || all.iter().copied();
    statics::TYPE.edit(|ty| ty.tp_flags = abi::Py_TPFLAGS_TYPE_SUBCLASS);
    for (ty, _) in all() {
        make_static(ty);
        ty.set_origin(Origin::Host);
    }
    for (ty, host_type) in all() {
        host!(PyType_Ready(host_type))?;
        pair(ty.obj(), host_type.object())?;
    }
    all().try_for_each(|(ty, host_type)| lay_out(ty, host_type, None))?;
    all().try_for_each(|(ty, host_type)| complete(ty, host_type, Room::Leaked))
}

fn make_static(ty: Ty) {
    ty.edit(|ty| {
        ty.ob_base.ob_base =
            PyObject { ob_refcnt: 0, ob_pypy_link: 0, ob_type: statics::TYPE.ptr() }
    });
    pin(ty.obj());
}

/// Makes a blank static type the mirror of a host type that has none, with a shape of its own.
pub(crate) fn bind(ty: Ty, host_type: HostType, shape: Option<&'static Shape>) -> Res<()> {
    make_static(ty);
    pair(ty.obj(), host_type.object())?;
    lay_out(ty, host_type, shape)?;
    complete(ty, host_type, Room::Leaked)?;
    ty.edit(|ty| ty.tp_flags &= !abi::Py_TPFLAGS_HEAPTYPE);
    ty.edit(|fields| fields.tp_dealloc = Some(shape::of(ty).dealloc));
    Ok(())
}

/// Sets what it takes to allocate and free an instance.
fn lay_out(ty: Ty, host_type: HostType, shape: Option<&'static Shape>) -> Res<()> {
    let (gil, theirs) = (ty.gil(), host_type);
    let base = theirs.base().map(type_from_host).transpose()?;
    let bases: Vec<Ty> = theirs.bases().into_iter().map(type_from_host).collect::<Res<_>>()?;
    let own_shape = shape.or_else(|| own_shapes::own_shape(ty, host_type));
    let shape = own_shape.or(base.map(shape::of)).unwrap_or(&OPAQUE);
    // Of several bases, one with C fields need not be the host's choice.
    let largest = bases.iter().copied().chain(base).max_by_key(|base| base.tp_basicsize);
    let c_layout = largest.filter(|base| !base.is_host_only());
    let (exports, flags) = (Exports::get(gil), theirs.tp_flags);
    shape::assign(ty, shape);
    ty.edit(|ours| {
        ours.tp_name = persist::text(gil, theirs.name());
        ours.tp_doc = theirs.tp_doc;
        ours.tp_base =
            base.map_or(std::ptr::null_mut(), |base| base.obj().own().leak().ptr().cast());
        ours.tp_flags = flags
            & (SHARED_FLAGS | SUBCLASS_FLAGS | abi::Py_TPFLAGS_HEAPTYPE | abi::Py_TPFLAGS_HAVE_GC);
        ours.tp_basicsize = c_layout.map_or(shape.size as isize, |base| base.tp_basicsize);
        ours.tp_itemsize = c_layout.map_or(shape.item_size as isize, |base| base.tp_itemsize);
        let collected = flags & abi::Py_TPFLAGS_HAVE_GC != 0;
        (ours.tp_alloc, ours.tp_free) =
            (exports.alloc, if collected { exports.gc_free } else { exports.free });
        (ours.tp_traverse, ours.tp_clear) = (Some(shape.traverse), Some(shape.clear));
        ours.tp_dealloc = Some(match (c_layout, flags & abi::Py_TPFLAGS_HEAPTYPE) {
            (Some(_), _) => lifetime::subtype_dealloc,
            (None, 0) => shape.dealloc,
            (None, _) => lifetime::host_class_dealloc,
        });
        if let Some(base) = c_layout {
            (ours.tp_dictoffset, ours.tp_weaklistoffset) =
                (base.tp_dictoffset, base.tp_weaklistoffset);
            (ours.tp_traverse, ours.tp_clear, ours.tp_is_gc) =
                (base.tp_traverse, base.tp_clear, base.tp_is_gc);
            if !base.has(abi::Py_TPFLAGS_HAVE_GC) {
                (ours.tp_traverse, ours.tp_clear) = (Some(shape.traverse), Some(shape.clear));
            }
            ours.tp_vectorcall_offset = base.tp_vectorcall_offset;
        }
    });
    ty.set_origin(if bases.iter().any(|base| !base.is_host_only()) {
        Origin::Derived
    } else if shape.item_size != 0 || own_shapes::has_static_instances(ty, host_type) {
        Origin::Host
    } else {
        Origin::HostLoose
    });
    Ok(())
}

/// Sets the rest of a mirror.
fn complete(ty: Ty, host_type: HostType, room: Room) -> Res<()> {
    slot_copies::add_tables(ty, host_type, room);
    let names = [ty.name_field(), ty.qualified_name_field()].into_iter().flatten();
    for (field, name) in names.zip(host_type.heap_names()).filter(|_| room == Room::Own) {
        field.swap_ours(name.map(from_host).transpose()?.map(Obj::own));
    }
    copy_relatives(ty, host_type)?;
    slot_copies::to_c(ty, host_type, |_, _| true)?;
    ty.edit(|ty| ty.tp_flags |= abi::Py_TPFLAGS_READY);
    Ok(())
}

/// Sets `tp_dict`, `tp_bases` and `tp_mro` from the twin.
pub(super) fn copy_relatives(ty: Ty, host_type: HostType) -> Res<()> {
    let mirrors = |types: Vec<HostType>| -> Res<Own> {
        let types: Vec<_> =
            types.iter().map(|each| from_host(each.object())).collect::<Res<_>>()?;
        Ok(tuple::new(ty.gil(), types.into_iter())?)
    };
    let dict = from_host(*host_type.dict()?)?.own();
    let (bases, mro) = (mirrors(host_type.bases())?, mirrors(host_type.mro())?);
    ty.dict_field().swap_ours(Some(dict));
    ty.mro_field().swap_ours(Some(mro));
    // An extension's own tuple stays, as it may not have given up a reference to it.
    if ty.tp_bases.is_null() || ty.origin() != Origin::C {
        ty.bases_field().swap_ours(Some(bases));
    }
    Ok(())
}

/// Brings a type's slots up to date, if Python code has changed the class.
#[inline(always)]
pub(crate) fn keep_current(ty: Ty) -> Res<()> {
    let twin = ty.is_heap_type().then(|| HostType::twin_of(ty)).flatten();
    match twin.filter(|twin| twin.tp_version_tag != ty.tp_version_tag) {
        Some(twin) => error::aside(|| catch_up(ty, twin)),
        None => Ok(()),
    }
}

#[cold]
fn catch_up(ty: Ty, host_type: HostType) -> Res<()> {
    if !ty.has(abi::Py_TPFLAGS_READY) {
        return Ok(());
    }
    if ty.origin() == Origin::C {
        // C's own function stays unless Python code has put one of its own in the slot.
        let calls_c = |function| thunk::target(ty.gil(), function).is_some();
        return slot_copies::to_c(ty, host_type, |ours, theirs| {
            calls_c(ours) || theirs != 0 && !calls_c(theirs)
        });
    }
    let order = host_type.mro().into_iter().map(Some);
    if !order.eq(ty.mro().iter().map(|ancestor| HostType::twin_of(*ancestor)))
        && !host_type.tp_mro.is_null()
    {
        copy_relatives(ty, host_type)?;
    }
    ty.edit(|ty| ty.tp_name = persist::text(host_type.gil(), host_type.name()));
    slot_copies::to_c(ty, host_type, |_, _| true)
}
