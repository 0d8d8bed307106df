//! `PyType_Ready`: completing a type that C defines.

use super::changes::amend;
use super::changes::seen::{self, Storage};
use super::exports::Exports;
use super::flags::{SHARED_FLAGS, SUBCLASS_FLAGS};
use super::slot_copies::{self, Slots};
use super::{mirror, publish};
use crate::abi;
use crate::host::cpython::{HostType, Raised, Res, fail};
use crate::host::cross::pairing::unpair;
use crate::host::kinds::{construct, shape};
use crate::host::support::stack;
use crate::object::statics::{self, pin};
use crate::object::tuple::Tuple;
use crate::object::{Obj, Ty};

#[inline]
pub(crate) fn ready(ty: Ty) -> Res<()> {
    if ty.has(abi::Py_TPFLAGS_READY | abi::Py_TPFLAGS_READYING) {
        return Ok(());
    }
    make_ready(ty)
}

#[inline(never)]
fn make_ready(ty: Ty) -> Res<()> {
    let storage = storage_of(ty);
    // Such a type counts as static until its flag is seen to stay, as it may lack the larger struct.
    let pose = if storage == Storage::Posing { abi::Py_TPFLAGS_HEAPTYPE } else { 0 };
    ty.edit(|ty| ty.tp_flags = ty.tp_flags & !pose | abi::Py_TPFLAGS_READYING);
    let result = prepare(ty, storage);
    ty.edit(|ty| ty.tp_flags &= !abi::Py_TPFLAGS_READYING);
    if result.is_ok() {
        ty.edit(|ty| ty.tp_flags |= abi::Py_TPFLAGS_READY);
        seen::watch(ty, storage);
        amend::on_return(ty);
    } else {
        drop(unpair(ty.obj()));
    }
    ty.edit(|ty| ty.tp_flags |= pose);
    result
}

fn storage_of(ty: Ty) -> Storage {
    let mut found = std::mem::MaybeUninit::uninit();
    // SAFETY: the function only compares the address, and writes to `found`.
    let mut is_in_library = || unsafe { libc::dladdr(ty.ptr().cast(), found.as_mut_ptr()) } != 0;
    match ty.is_heap_type() {
        false => Storage::Static,
        true if is_in_library() => Storage::Posing,
        true => Storage::Heap,
    }
}

/// The types in a tuple of bases, each made ready.
pub(super) fn ready_bases(bases: Tuple) -> Res<Vec<Ty>> {
    let each = bases.items().iter().map(|base| match base.and_then(Obj::as_type) {
        Some(base) => ready(base).map(|()| base),
        None => fail!(PyExc_TypeError, "bases must be types"),
    });
    each.collect()
}

/// The nearest ancestor of a twin, itself included, that adds more than a dict and a weak list.
fn solid_twin(ty: Ty) -> Option<HostType> {
    let size = |ty: HostType| {
        let optional = isize::from(ty.tp_dictoffset > 0) + isize::from(ty.tp_weaklistoffset > 0);
        (ty.tp_basicsize - optional * size_of::<usize>() as isize, ty.tp_itemsize)
    };
    HostType::twin_of(ty)?.lineage().find(|ty| ty.base().is_none_or(|base| size(base) != size(*ty)))
}

/// Refuses bases of which no one's instances can serve for all.
pub(super) fn check_layouts(bases: &[Ty]) -> Res<()> {
    let solids: Vec<_> = bases.iter().copied().filter_map(solid_twin).collect();
    let serves = |one: HostType| solids.iter().all(|other| one.is_subtype(*other));
    if solids.is_empty() || solids.iter().copied().any(serves) {
        return Ok(());
    }
    fail!(PyExc_TypeError, "multiple bases have instance lay-out conflict")
}

/// The base whose instances the host must extend: the first with the largest twin.
pub(super) fn layout_base(bases: &[Ty]) -> Ty {
    let size = |base: &Ty| {
        let native = HostType::twin_of(*base).map(|twin| construct::native_base(twin).tp_basicsize);
        (native, base.tp_basicsize, solid_twin(*base).map(|solid| solid.tp_basicsize))
    };
    bases.iter().copied().rev().max_by_key(size).unwrap_or(statics::OBJECT)
}

fn prepare(ty: Ty, storage: Storage) -> Res<()> {
    stack::check(ty.gil())?;
    if ty.tp_name.is_null() {
        return fail!(PyExc_SystemError, "Type does not define the tp_name field.");
    }
    if ty.has(abi::Py_TPFLAGS_HAVE_GC) && ty.tp_traverse.is_none() {
        return fail!(
            PyExc_SystemError,
            "type {} has the Py_TPFLAGS_HAVE_GC flag but has no traverse function",
            ty.name()
        );
    }
    ty.base().map_or(Ok(()), ready)?;
    let bases = match ty.bases_field().get().and_then(Tuple::of).filter(|bases| bases.len() != 0) {
        Some(bases) => ready_bases(bases)?,
        None => vec![ty.base().unwrap_or(statics::OBJECT)],
    };
    bases.iter().copied().try_for_each(amend::amend)?;
    let layout = layout_base(&bases);
    if ty.base().is_none() {
        ty.edit(|ty| ty.tp_base = layout.obj().own().leak().ptr().cast());
    }
    let base = ty.base().unwrap_or(layout);
    if ty.ob_base.ob_base.ob_type.is_null() {
        ty.edit(|ty| ty.ob_base.ob_base.ob_type = base.obj().ty().ptr());
    }
    ready(ty.obj().ty())?;
    if storage == Storage::Static {
        ty.edit(|ty| ty.tp_flags |= abi::Py_TPFLAGS_IMMUTABLETYPE);
    }
    if storage != Storage::Heap {
        pin(ty.obj());
    }
    inherit_layout(ty, base, layout);

    let twin = publish::host_type(ty, &bases, layout, storage)?;
    let twin = twin.as_type().ok_or(Raised)?;
    mirror::copy_relatives(ty, twin)?;
    inherit_lifetime(ty, base);
    slot_copies::to_c(ty, twin, Slots::Empty)?;
    slot_copies::inherit_tables(ty, [base, layout]);
    ty.edit(|ty| ty.tp_flags |= twin.tp_flags & SHARED_FLAGS);
    Ok(())
}

fn inherit_layout(ty: Ty, base: Ty, layout: Ty) {
    shape::assign(ty, shape::of(layout));
    ty.edit(|ty| {
        ty.tp_flags |= (base.tp_flags | layout.tp_flags) & SUBCLASS_FLAGS;
        ty.tp_flags |= base.tp_flags & (abi::Py_TPFLAGS_PREHEADER | abi::Py_TPFLAGS_ITEMS_AT_END);
        ty.tp_basicsize = ty.tp_basicsize.max(base.tp_basicsize).max(layout.tp_basicsize);
        let or = |own: isize, inherited: isize| if own == 0 { inherited } else { own };
        ty.tp_itemsize = or(ty.tp_itemsize, layout.tp_itemsize);
        ty.tp_dictoffset = or(ty.tp_dictoffset, base.tp_dictoffset);
        ty.tp_weaklistoffset = or(ty.tp_weaklistoffset, base.tp_weaklistoffset);
        ty.tp_vectorcall_offset = or(ty.tp_vectorcall_offset, base.tp_vectorcall_offset);
        if ty.tp_call.is_none() && ty.tp_flags & abi::Py_TPFLAGS_IMMUTABLETYPE != 0 {
            ty.tp_flags |= base.tp_flags & abi::Py_TPFLAGS_HAVE_VECTORCALL;
        }
        if base.has(abi::Py_TPFLAGS_HAVE_GC) && ty.tp_traverse.is_none() && ty.tp_clear.is_none() {
            ty.tp_flags |= abi::Py_TPFLAGS_HAVE_GC;
            (ty.tp_traverse, ty.tp_clear) = (base.tp_traverse, base.tp_clear);
        }
    });
}

/// Inherits the slots that allocate and free, which the twin knows nothing of.
fn inherit_lifetime(ty: Ty, base: Ty) {
    let exports = Exports::get(ty.gil());
    let free = match (ty.has(abi::Py_TPFLAGS_HAVE_GC), base.has(abi::Py_TPFLAGS_HAVE_GC)) {
        (true, false) => exports.gc_free,
        (false, true) => exports.free,
        _ => base.tp_free,
    };
    ty.edit(|ty| {
        ty.tp_dealloc = ty.tp_dealloc.or(base.tp_dealloc);
        ty.tp_alloc = ty.tp_alloc.or(base.tp_alloc);
        ty.tp_free = ty.tp_free.or(free);
        ty.tp_is_gc = ty.tp_is_gc.or(base.tp_is_gc);
    });
}
