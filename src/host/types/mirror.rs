//! Mirrors of host types, and the fields that any type takes from its twin.

use std::ffi::c_ulong;

use super::slots::{self, TABLES};
use super::{installed, lifetime, twin};
use crate::abi::{self, PyHeapTypeObject, PyObject};
use crate::host::inbound::{pair, type_from_host, unpair};
use crate::host::shapes::{self, Shape};
use crate::host::start::pin;
use crate::host::{
    Host, HostRef, Raised, Res, buffer, builtins, from_host, names, persist, stack, sys, thunk,
};
use crate::object::{Origin, Own, Ty, instance, statics, tuple};

/// The flags that say which built-in a type derives from.
pub(super) const SUBCLASS_FLAGS: c_ulong = abi::Py_TPFLAGS_LONG_SUBCLASS
    | abi::Py_TPFLAGS_LIST_SUBCLASS
    | abi::Py_TPFLAGS_TUPLE_SUBCLASS
    | abi::Py_TPFLAGS_BYTES_SUBCLASS
    | abi::Py_TPFLAGS_UNICODE_SUBCLASS
    | abi::Py_TPFLAGS_DICT_SUBCLASS
    | abi::Py_TPFLAGS_BASE_EXC_SUBCLASS
    | abi::Py_TPFLAGS_TYPE_SUBCLASS;

/// The flags that mean the same on both sides, and are copied in either direction.
pub(super) const SHARED_FLAGS: c_ulong = abi::Py_TPFLAGS_BASETYPE
    | abi::Py_TPFLAGS_IMMUTABLETYPE
    | abi::Py_TPFLAGS_DISALLOW_INSTANTIATION
    | abi::Py_TPFLAGS_SEQUENCE
    | abi::Py_TPFLAGS_MAPPING
    | abi::Py_TPFLAGS_METHOD_DESCRIPTOR
    | abi::Py_TPFLAGS_IS_ABSTRACT
    | abi::_Py_TPFLAGS_MATCH_SELF;

fn fields<'a>(ty: HostRef) -> &'a sys::PyTypeObject {
    // SAFETY: callers pass a live host type.
    unsafe { &*ty.cast() }
}

fn types_in(tuple: *mut sys::PyObject) -> impl DoubleEndedIterator<Item = HostRef> {
    // SAFETY: callers pass a type's bases or resolution order, which is null or a tuple.
    unsafe { HostRef::new(tuple) }
        .and_then(HostRef::tuple_items)
        .unwrap_or_default()
        .iter()
        .flatten()
        .copied()
}

/// Makes the mirror of a host type that has none.
pub(crate) fn import(host_type: HostRef) -> Res<Own> {
    stack::check()?;
    // A CPython extension may leave a static type for its first attribute lookup to make ready.
    if fields(host_type).tp_flags & (sys::Py_TPFLAGS_READY | sys::Py_TPFLAGS_READYING) == 0 {
        crate::host::host!(PyType_Ready(host_type.cast::<sys::PyTypeObject>()))?;
    }
    // Taking the ancestors from the root down keeps the recursion shallow.
    for ancestor in
        types_in(fields(host_type).tp_mro).rev().filter(|ancestor| *ancestor != host_type)
    {
        from_host(ancestor)?;
    }
    let metatype = type_from_host(host_type.ty())?;
    let mirror = instance::zeroed(metatype, 0)?;
    let ty = mirror.as_type().ok_or(Raised)?;
    pair(*mirror, host_type)?;
    let described =
        lay_out(ty, host_type, None).and_then(|()| complete(ty, host_type, mirror.cast()));
    described.inspect_err(|_| drop(unpair(*mirror)))?;
    Ok(if ty.is_heap_type() { mirror } else { pin(*mirror).own() })
}

/// Room for the slot tables of a static type.
fn new_tables() -> *mut PyHeapTypeObject {
    Box::into_raw(Box::default())
}

/// Fills the static types. All are laid out first, since completing one makes instances of others.
pub(crate) fn bind_builtins(all: &[(Ty, *mut sys::PyTypeObject)]) -> Res<()> {
    // SAFETY: the host's built-in types live for ever.
    let all = || all.iter().map(|(ty, twin)| (*ty, unsafe { HostRef::new_unchecked(*twin) }));
    statics::TYPE.edit(|ty| ty.tp_flags = abi::Py_TPFLAGS_TYPE_SUBCLASS);
    for (ty, _) in all() {
        make_static(ty);
        ty.set_origin(Origin::Host);
    }
    for (ty, host_type) in all() {
        // SAFETY: readying a static host type that already is ready does nothing.
        unsafe { sys::PyType_Ready(host_type.cast()) };
        pair(ty.obj(), host_type)?;
    }
    all().try_for_each(|(ty, host_type)| lay_out(ty, host_type, None))?;
    all().try_for_each(|(ty, host_type)| complete(ty, host_type, new_tables()))
}

fn make_static(ty: Ty) {
    ty.edit(|ty| {
        ty.ob_base.ob_base =
            PyObject { ob_refcnt: 0, ob_pypy_link: 0, ob_type: statics::TYPE.ptr() }
    });
    pin(ty.obj());
}

/// Makes a blank static type the mirror of a host type that has none, with a shape of its own.
pub(crate) fn bind(ty: Ty, host_type: HostRef, shape: Option<&'static Shape>) -> Res<()> {
    make_static(ty);
    pair(ty.obj(), host_type)?;
    lay_out(ty, host_type, shape)?;
    complete(ty, host_type, new_tables())?;
    ty.edit(|ty| ty.tp_flags &= !abi::Py_TPFLAGS_HEAPTYPE);
    ty.edit(|fields| fields.tp_dealloc = Some(shapes::of(ty).dealloc));
    Ok(())
}

/// Sets what it takes to allocate and free an instance.
fn lay_out(ty: Ty, host_type: HostRef, shape: Option<&'static Shape>) -> Res<()> {
    let theirs = fields(host_type);
    // SAFETY: a type's base is null or a live type.
    let base = unsafe { HostRef::new(theirs.tp_base) }.map(type_from_host).transpose()?;
    let bases: Vec<Ty> = types_in(theirs.tp_bases).map(type_from_host).collect::<Res<_>>()?;
    let own_shape = shape.or_else(|| builtins::own_shape(ty, host_type));
    let shape = own_shape.or(base.map(shapes::of)).unwrap_or(&shapes::OPAQUE);
    // Of several bases, one with C fields need not be the host's choice.
    let largest = bases.iter().copied().chain(base).max_by_key(|base| base.tp_basicsize);
    let c_layout = largest.filter(|base| !base.is_host_only());
    let (exports, flags) = (installed().0, theirs.tp_flags);
    shapes::assign(ty, shape);
    ty.edit(|ours| {
        // SAFETY: a type's name is a C string.
        ours.tp_name = unsafe { persist::text(theirs.tp_name) };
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
    } else if shape.item_size != 0 || builtins::has_static_instances(ty, host_type) {
        Origin::Host
    } else {
        Origin::HostLoose
    });
    Ok(())
}

/// Sets the rest of a mirror. Its slot tables go into `tables`.
fn complete(ty: Ty, host_type: HostRef, tables: *mut PyHeapTypeObject) -> Res<()> {
    // SAFETY: both types are live, and `tables` has room for every table.
    unsafe {
        for table in TABLES.into_iter().filter(|table| !(*table.theirs(host_type.cast())).is_null())
        {
            table.ours(ty).write(table.embedded_in_ours(tables));
        }
        if ty.is_heap_type() && tables == ty.ptr().cast() {
            let theirs = host_type.cast::<sys::PyHeapTypeObject>();
            for (field, name) in [
                (&raw mut (*tables).ht_name, (*theirs).ht_name),
                (&raw mut (*tables).ht_qualname, (*theirs).ht_qualname),
            ] {
                Own::swap_ours(
                    field,
                    HostRef::new(name).map(from_host).transpose()?.map(|name| name.own()),
                );
            }
        }
    }
    copy_relatives(ty, host_type)?;
    copy_slots(ty, host_type, |_, _| true)?;
    ty.edit(|ty| ty.tp_flags |= abi::Py_TPFLAGS_READY);
    Ok(())
}

/// The dict that holds a host type's attributes.
pub(crate) fn host_dict(host_type: HostRef) -> Res<Host> {
    #[cfg(Py_3_12)]
    return crate::host::host!(PyType_GetDict(host_type.cast::<sys::PyTypeObject>()));
    #[cfg(not(Py_3_12))]
    // SAFETY: a ready type has its dict.
    return unsafe { HostRef::new(fields(host_type).tp_dict) }
        .map(HostRef::own)
        .map_or_else(|| crate::host::error::bad_call("tp_dict"), Ok);
}

/// Sets `tp_dict`, `tp_bases` and `tp_mro` from the twin.
pub(super) fn copy_relatives(ty: Ty, host_type: HostRef) -> Res<()> {
    let mirrors = |types| -> Res<Own> {
        let types: Vec<_> = types_in(types).map(from_host).collect::<Res<_>>()?;
        Ok(tuple::new(types.into_iter())?)
    };
    let dict = from_host(*host_dict(host_type)?)?.own();
    let (bases, mro) = (mirrors(fields(host_type).tp_bases)?, mirrors(fields(host_type).tp_mro)?);
    // SAFETY: each field is null or owns its reference.
    unsafe {
        Own::swap_ours(&raw mut (*ty.ptr()).tp_dict, Some(dict));
        Own::swap_ours(&raw mut (*ty.ptr()).tp_mro, Some(mro));
        // An extension's own tuple stays, as it may not have given up a reference to it.
        if ty.tp_bases.is_null() || ty.origin() != Origin::C {
            Own::swap_ours(&raw mut (*ty.ptr()).tp_bases, Some(bases));
        }
    }
    Ok(())
}

/// Translates the twin's slots into ours, where `replace(ours, theirs)` agrees.
pub(super) fn copy_slots(
    ty: Ty,
    host_type: HostRef,
    replace: impl Fn(usize, usize) -> bool,
) -> Res<()> {
    // SAFETY: both types are live, and each slot is a word in a table that exists.
    unsafe {
        for (slot, adapter) in slots::crossing() {
            let theirs = slot.theirs(host_type.cast()).map_or(0, |slot| *slot);
            if let Some(ours) =
                slot.ours(ty).filter(|ours| (**ours, theirs) != (0, 0) && replace(**ours, theirs))
            {
                // A table that needs no change may be in read-only memory.
                let function = adapter.for_c(theirs)?;
                if *ours != function {
                    *ours = function;
                }
            }
        }
        let get = fields(host_type).tp_as_buffer.as_ref().and_then(|procs| procs.bf_getbuffer);
        if let Some(get) =
            get.filter(|_| !ty.tp_as_buffer.is_null() && buffer::procs(ty).bf_getbuffer.is_none())
        {
            *ty.tp_as_buffer = buffer::c_procs(ty, get)?;
        }
        // A lookup gives the twin a version, which its next change takes away.
        sys::_PyType_Lookup(host_type.cast(), names::interned(c"__class__")?.ptr());
    }
    ty.edit(|ty| ty.tp_version_tag = fields(host_type).tp_version_tag);
    Ok(())
}

/// Brings a type's slots up to date, if Python code has changed the class.
#[inline(always)]
pub(crate) fn keep_current(ty: Ty) -> Res<()> {
    let twin = ty
        .is_heap_type()
        .then(|| crate::object::cell::twin_of(ty.obj()))
        .flatten()
        .map(HostRef::from);
    match twin.filter(|twin| fields(*twin).tp_version_tag != ty.tp_version_tag) {
        Some(twin) => crate::host::error::aside(|| catch_up(ty, twin)),
        None => Ok(()),
    }
}

#[cold]
fn catch_up(ty: Ty, host_type: HostRef) -> Res<()> {
    if !ty.has(abi::Py_TPFLAGS_READY) {
        return Ok(());
    }
    if ty.origin() == Origin::C {
        // C's own function stays unless Python code has put one of its own in the slot.
        let calls_c = |function| thunk::target(function).is_some();
        return copy_slots(ty, host_type, |ours, theirs| {
            calls_c(ours) || theirs != 0 && !calls_c(theirs)
        });
    }
    let order = types_in(fields(host_type).tp_mro).map(|ancestor| Some(ancestor.cast()));
    if !order.eq(ty.mro().iter().map(|ancestor| twin(*ancestor)))
        && !fields(host_type).tp_mro.is_null()
    {
        copy_relatives(ty, host_type)?;
    }
    // SAFETY: a type's name is a C string.
    ty.edit(|ty| ty.tp_name = unsafe { persist::text(fields(host_type).tp_name) });
    copy_slots(ty, host_type, |_, _| true)
}
