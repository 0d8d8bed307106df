//! Mirrors of host types, and the fields that any type takes from its twin.

use super::changes::amend::amend;
use super::changes::seen::{self, Storage};
use super::exports::Exports;
use super::flags::{SHARED_FLAGS, STORAGE_FLAGS, SUBCLASS_FLAGS};
use super::slot_copies::{self, Room, Slots};
use super::{lifetime, members, own_shapes};
use crate::abi::{self, PyObject};
use crate::host::builtins::{datetime, patched, struct_sequence};
use crate::host::calls::accessors;
use crate::host::cpython::{HostRef, HostType, Raised, Res, class_slots, error, host, sys};
use crate::host::cross::from_host;
use crate::host::cross::inbound::{self, type_from_host};
use crate::host::cross::pairing::{pair, unpair};
use crate::host::kinds::shape::{self, OPAQUE, Shape};
use crate::host::reclaim::hearing;
use crate::host::support::{persist, stack};
use crate::object::statics::{self, pin};
use crate::object::{Obj, Origin, Own, Ty, instance, observer, tuple};

/// The `tp_weaklistoffset` of a type whose instances have a weak list in their twins alone. The word
/// is in every object, and is null by the time that a deallocator tests it.
const NO_WEAK_LIST: isize = std::mem::offset_of!(PyObject, ob_pypy_link) as isize;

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
    let mirror = instance::zeroed(metatype, members::count(host_type))?;
    let ty = mirror.as_type().ok_or(Raised)?;
    pair(*mirror, host_type.object())?;
    let described = lay_out(ty, host_type, None).and_then(|()| {
        members::lay_out(ty, host_type);
        leave_room(ty, host_type);
        complete(ty, host_type, Room::Own)
    });
    described.inspect_err(|_| drop(unpair(*mirror)))?;
    Ok(if ty.is_heap_type() { mirror } else { pin(*mirror).own() })
}

/// Where our headers have no struct, C may bring its own. It then reads zeros, and not other objects.
fn leave_room(ty: Ty, twin: HostType) {
    if ty.is_host_only() && members::is_plain(ty) && !datetime::has_struct(twin) {
        // The last words of a Python class's instance may be a dict and a weak list.
        let link =
            if class_slots::get(ty.gil()).deallocates(twin) { 0 } else { size_of::<usize>() };
        let size = (twin.tp_basicsize as usize + link).next_multiple_of(size_of::<usize>());
        ty.edit(|ty| ty.tp_basicsize = ty.tp_basicsize.max(size as isize));
    }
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
    all().try_for_each(|(ty, host_type)| complete_static(ty, host_type))
}

/// Whatever its twin is, a static type lacks the fields of a heap type, and must not claim them.
fn complete_static(ty: Ty, host_type: HostType) -> Res<()> {
    complete(ty, host_type, Room::Leaked)?;
    if ty.is_heap_type() {
        ty.edit(|fields| fields.tp_flags &= !abi::Py_TPFLAGS_HEAPTYPE);
        ty.edit(|fields| fields.tp_dealloc = Some(shape::of(ty).dealloc));
        seen::accept(ty);
    }
    Ok(())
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
    complete_static(ty, host_type)
}

/// Sets what it takes to allocate and free an instance.
fn lay_out(ty: Ty, host_type: HostType, shape: Option<&'static Shape>) -> Res<()> {
    let (gil, theirs) = (ty.gil(), host_type);
    let base = theirs.base().map(type_from_host).transpose()?;
    let bases: Vec<Ty> = theirs.bases().into_iter().map(type_from_host).collect::<Res<_>>()?;
    let own_shape = shape.or_else(|| own_shapes::own_shape(ty, host_type));
    let shape = own_shape.or(base.map(shape::of)).unwrap_or(&OPAQUE);
    // Of several bases, one with C fields need not be the host's choice.
    let used =
        |ty: &Ty| if ty.is_host_only() { shape::of(*ty).size } else { ty.tp_basicsize as usize };
    let largest = bases.iter().copied().chain(base).max_by_key(used);
    let c_layout = largest.filter(|base| !base.is_host_only());
    let (exports, flags) = (Exports::get(gil), theirs.tp_flags);
    shape::assign(ty, shape);
    ty.edit(|ours| {
        ours.tp_name = persist::text(gil, theirs.name());
        ours.tp_doc = theirs.tp_doc;
        ours.tp_base =
            base.map_or(std::ptr::null_mut(), |base| base.obj().own().leak().ptr().cast());
        ours.tp_flags = flags & (SHARED_FLAGS | SUBCLASS_FLAGS | STORAGE_FLAGS);
        // A metatype's `mro` is shown a class before that has inherited anything.
        ours.tp_flags |= base.map_or(0, |base| base.tp_flags & SUBCLASS_FLAGS);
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
        if ours.tp_dictoffset == 0 && theirs.gives_dicts() {
            ours.tp_dictoffset = Ty::DICT_ELSEWHERE;
        }
        if ours.tp_weaklistoffset == 0 && theirs.tp_weaklistoffset != 0 {
            ours.tp_weaklistoffset = NO_WEAK_LIST;
        }
    });
    ty.set_origin(if bases.iter().any(|base| !base.is_host_only()) {
        Origin::Derived
    } else if shape.item_size != 0
        || shape.is_static
        || own_shapes::has_static_instances(ty, host_type)
    {
        Origin::Host
    } else {
        Origin::HostLoose
    });
    Ok(())
}

/// Sets the rest of a mirror.
fn complete(ty: Ty, host_type: HostType, room: Room) -> Res<()> {
    slot_copies::add_tables(ty, host_type, room);
    if room == Room::Own {
        copy_names(ty, host_type)?;
    }
    copy_relatives(ty, host_type)?;
    copy_definitions(ty, host_type)?;
    struct_sequence::list_visible_members(ty, host_type)?;
    slot_copies::to_c(ty, host_type, Slots::Own)?;
    ty.edit(|ty| ty.tp_flags |= abi::Py_TPFLAGS_READY);
    seen::watch(ty, if room == Room::Own { Storage::Heap } else { Storage::Static });
    Ok(())
}

/// Sets `ht_name` and `ht_qualname`, for which the type must have room.
fn copy_names(ty: Ty, host_type: HostType) -> Res<()> {
    let names = [ty.name_field(), ty.qualified_name_field()].into_iter().flatten();
    for (field, name) in names.zip(host_type.heap_names()) {
        let name = name.map(from_host).transpose()?.map(Obj::own);
        if ty.origin() != Origin::C {
            field.swap_ours(name);
        } else if field.get() != name.as_deref().copied() {
            // An extension may not have given up a reference to the name that it put there.
            let old = field.swap_ours(name).map(Own::leak);
            observer::tell(|observer| old.map(|old| observer.adopted(old)));
        }
    }
    Ok(())
}

/// Sets `tp_methods` and `tp_getset` to tables whose functions call the host's.
fn copy_definitions(ty: Ty, host_type: HostType) -> Res<()> {
    let gil = ty.gil();
    // SAFETY: each table is null or ends with a null name, and outlives the type.
    let (methods, getsets) = unsafe {
        let methods = persist::entries(host_type.tp_methods).map(|def| patched::c_row(gil, &*def));
        let getsets =
            persist::entries(host_type.tp_getset).map(|def| accessors::c_getset_row(&*def));
        (methods.collect::<Res<Vec<_>>>()?, getsets.collect::<Vec<_>>())
    };
    ty.edit(|ty| {
        if !methods.is_empty() {
            ty.tp_methods = persist::table(gil, methods.into_iter());
        }
        if !getsets.is_empty() {
            ty.tp_getset = persist::table(gil, getsets.into_iter());
        }
    });
    Ok(())
}

/// Sets `tp_dict`, `tp_bases` and `tp_mro` from the twin.
pub(super) fn copy_relatives(ty: Ty, host_type: HostType) -> Res<()> {
    // Each is the mirror of the twin's own tuple, so that what C stores in it reaches the twin.
    let mirror = |theirs: Option<HostRef>, types: Vec<HostType>| -> Res<Own> {
        let types: Vec<_> =
            types.iter().map(|each| from_host(each.object())).collect::<Res<_>>()?;
        if let Some(known) = theirs.map(inbound::known).transpose()?.flatten() {
            return Ok(known.own());
        }
        let ours = tuple::new(ty.gil(), types.iter().copied())?;
        theirs.filter(|_| !types.is_empty()).map(|theirs| pair(*ours, theirs)).transpose()?;
        Ok(ours)
    };
    let (dict, [bases, mro]) = (from_host(*host_type.dict()?)?.own(), host_type.ancestry());
    let (bases, mro) = (mirror(bases, host_type.bases())?, mirror(mro, host_type.mro())?);
    ty.dict_field().swap_ours(Some(dict));
    ty.mro_field().swap_ours(Some(mro));
    // An extension's own tuple stays, as it may not have given up a reference to it.
    if ty.tp_bases.is_null() || ty.origin() != Origin::C {
        ty.bases_field().swap_ours(Some(bases));
    }
    Ok(())
}

/// Catches up with a class that has changed unheard: while it was being made, or at the hands of
/// one of the host's own extensions.
#[inline]
pub(crate) fn keep_current(ty: Ty) -> Res<()> {
    let twin = ty.is_heap_type().then(|| HostType::twin_of(ty)).flatten();
    match twin.filter(|twin| !twin.is_at_version(ty.tp_version_tag)) {
        Some(twin) => error::aside(|| catch_up(ty, twin)),
        None => Ok(()),
    }
}

/// Gives a type the slots, flags, names and ancestors that its twin has now.
#[cold]
pub(crate) fn catch_up(ty: Ty, host_type: HostType) -> Res<()> {
    if !ty.has(abi::Py_TPFLAGS_READY) {
        return Ok(());
    }
    stack::check(ty.gil())?;
    let _held = ty.obj().own();
    amend(ty)?;
    hearing::keep_hearing(host_type);
    let copied = copy_changes(ty, host_type);
    seen::accept(ty);
    copied
}

fn copy_changes(ty: Ty, host_type: HostType) -> Res<()> {
    ty.edit(|ty| ty.tp_flags = ty.tp_flags & !SHARED_FLAGS | host_type.tp_flags & SHARED_FLAGS);
    if ty.c_name() != Some(host_type.name()) {
        ty.edit(|ty| ty.tp_name = persist::text(host_type.gil(), host_type.name()));
    }
    slot_copies::to_c(ty, host_type, Slots::Own)?;
    if seen::has_names(ty) {
        copy_names(ty, host_type)?;
    }
    let order = host_type.mro().into_iter().map(Some);
    if host_type.tp_mro.is_null() || order.eq(ty.mro().iter().map(|each| HostType::twin_of(*each)))
    {
        return Ok(());
    }
    let base = host_type.base().map(type_from_host).transpose()?;
    if ty.origin() == Origin::C {
        // An extension may not have given up references to its bases.
        ty.bases_field().swap_ours(None).map(Own::leak);
        ty.base().map(|base| base.obj().own().leak());
    }
    let _old = ty.base_field().swap_ours(base.map(|base| base.obj().own()));
    copy_relatives(ty, host_type)
}
