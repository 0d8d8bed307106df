//! Carrying to the twin what C writes into a type after it is ready.
//!
//! Nothing announces such a write, so the type is compared with what was [`seen`] before. Only the
//! words that differ are carried, which leaves alone whatever Python code has done to the class.

use std::mem::offset_of;

use super::seen::{self, Seen, Storage};
use crate::abi::{self, PyHeapTypeObject, PyObject, PyTypeObject};
use crate::host::cpython::{HostType, Raised, Res, class_slots, fail, host};
use crate::host::cross::copies::doubles;
use crate::host::cross::{pairing, to_host};
use crate::host::kinds::construct;
use crate::host::reclaim::{hearing, unraisable};
use crate::host::support::{on_return, persist};
use crate::host::types::flags::SHARED_FLAGS;
use crate::host::types::slots::{self, BUFFER};
use crate::host::types::{proxy_layout, slot_copies};
use crate::object::cell::Cell;
use crate::object::{Field, Gil, Obj, Origin, Ty, state, twins};

/// Runs a step of a module's initialisation, and then amends every type.
pub(crate) fn after<T>(gil: Gil, step: impl FnOnce() -> Res<T>) -> Res<T> {
    let result = on_return::scope(gil, step)?;
    let changed = seen::changed(gil).into_iter().filter(|ty| HostType::twin_of(*ty).is_some());
    let held: Vec<_> = changed.map(|ty| ty.obj().own()).collect();
    held.iter().filter_map(|ty| ty.as_type()).try_for_each(amend)?;
    Ok(result)
}

/// Has a new type amended when the call that is making it returns.
pub(crate) fn on_return(ty: Ty) {
    on_return::defer(ty.obj(), amend_or_report);
}

/// [`amend`], while the call that made some type is still running.
#[inline]
pub(crate) fn if_new(ty: Ty) -> Res<()> {
    if on_return::has_tasks(ty.gil()) { amend(ty) } else { Ok(()) }
}

/// [`amend`], where no caller can take an exception.
pub(crate) fn amend_or_report(object: Obj) {
    if let Some((ty, twin, change)) = object.as_type().and_then(change_of) {
        unraisable::run(ty.gil(), || carry(ty, twin, &change));
    }
}

/// As `PyType_Modified`.
pub(crate) fn modified(ty: Ty) -> Res<()> {
    amend(ty)?;
    HostType::twin_of(ty).map_or(Ok(()), |twin| host!(PyType_Modified(twin)))
}

pub(crate) fn amend(ty: Ty) -> Res<()> {
    change_of(ty).map_or(Ok(()), |(ty, twin, change)| carry(ty, twin, &change))
}

fn change_of(ty: Ty) -> Option<(Ty, HostType, Box<[Seen; 2]>)> {
    let twin = HostType::twin_of(ty).filter(|_| ty.has(abi::Py_TPFLAGS_READY))?;
    Some((ty, twin, seen::take_change(ty)?))
}

#[cold]
fn carry(ty: Ty, twin: HostType, [before, now]: &[Seen; 2]) -> Res<()> {
    macro_rules! changed {
        ($layout:ident.$field:ident) => {
            before.word(offset_of!($layout, $field)) != now.word(offset_of!($layout, $field))
        };
    }
    host!(PyType_Modified(twin))?;
    carry_slots(ty, twin, before, now)?;
    if ty.origin() == Origin::C || changed!(PyTypeObject.tp_vectorcall) {
        slot_copies::add_vectorcall(ty, twin)?;
    }
    if changed!(PyTypeObject.tp_name) {
        ty.c_name().inspect(|name| twin.edit(|twin| twin.tp_name = persist::text(ty.gil(), name)));
    }
    if changed!(PyTypeObject.tp_doc) {
        twin.copy_doc(ty.doc())?;
    }
    if changed!(PyTypeObject.tp_weaklistoffset) || changed!(PyTypeObject.tp_dictoffset) {
        proxy_layout::extend(ty, twin)?;
    }
    if changed!(PyTypeObject.tp_bases) || changed!(PyTypeObject.tp_mro) {
        let tuple = |field: Field| field.get().filter(|it| it.is_tuple()).map(to_host).transpose();
        twin.set_ancestry([tuple(ty.bases_field())?, tuple(ty.mro_field())?]);
    }
    if let Some(base) = ty.base().filter(|_| changed!(PyTypeObject.tp_base)) {
        let base = to_host(base.obj())?;
        let fits = |new: &HostType| twin.base().is_some_and(|old| is_interchangeable(old, *new));
        if base.as_type().filter(fits).is_none() {
            return refuse("give the type", ty, "a base with another layout once it is ready");
        }
        twin.edit(|twin| twin.tp_base = base.into_ptr().cast());
    }
    carry_flags(ty, twin, before);
    hearing::keep_hearing(twin);
    if changed!(PyHeapTypeObject.ht_name) || changed!(PyHeapTypeObject.ht_qualname) {
        let text = |field: Option<Field>| {
            field.and_then(Field::get).filter(|name| name.is_str()).map(to_host).transpose()
        };
        twin.set_heap_names([text(ty.name_field())?, text(ty.qualified_name_field())?]);
    }
    let dict = ty.dict_field().get().filter(|dict| dict.is_dict());
    if let Some(dict) = dict.filter(|_| changed!(PyTypeObject.tp_dict)) {
        twin.set_dict(to_host(dict)?);
    }
    if changed!(PyObject.ob_type) {
        // A metatype's own fields are in the mirror alone.
        twin.set_metatype(to_host(ty.obj().ty().obj())?.as_type().ok_or(Raised)?);
    }
    host!(PyType_Modified(twin))
}

fn is_interchangeable(old: HostType, new: HostType) -> bool {
    old.can_become(new) && construct::native_base(old) == construct::native_base(new)
}

fn refuse(verb: &str, ty: Ty, rest: &str) -> Res<()> {
    fail!(PyExc_SystemError, "cagelink cannot {verb} '{}' {rest}", ty.name())
}

/// Follows `Py_SET_TYPE` on an object that has a twin.
pub(crate) fn share_type(object: Obj) -> Res<()> {
    let Some(twin) = pairing::twin_of(object) else { return Ok(()) };
    if let Some(ty) = object.as_type() {
        return amend(ty);
    }
    let class = to_host(object.ty().obj())?;
    let Some(class) = class.as_type().filter(|class| is_interchangeable(twin.ty(), *class)) else {
        let rest = "the type of an object that Python has seen, since its layout is another";
        return refuse("make", object.ty(), rest);
    };
    doubles::note_change(twin);
    class.adopt(twin);
    twins::ask_for_care(twin.twin());
    Cell::of(object).into_iter().for_each(state::listen_anew);
    Ok(())
}

fn carry_slots(ty: Ty, twin: HostType, before: &Seen, now: &Seen) -> Res<()> {
    // Unless C has pointed the type at another table, any that it shares is shared by the twin too.
    let is_replaced = |table: &slots::Table| {
        before.word(table.pointer_place()) != now.word(table.pointer_place())
    };
    slots::TABLES.into_iter().filter(is_replaced).for_each(|table| table.give_to(twin));
    for (slot, adapter) in slots::crossing().filter(|(slot, _)| before.slot(slot) != now.slot(slot))
    {
        slot.set_theirs(twin, adapter.for_host(ty.gil(), now.slot(slot))?);
    }
    if before.table(BUFFER) != now.table(BUFFER) {
        slot_copies::share_buffer(ty, twin)?;
    }
    Ok(())
}

fn carry_flags(ty: Ty, twin: HostType, before: &Seen) {
    let may_be_heap = if before.storage == Storage::Posing { abi::Py_TPFLAGS_HEAPTYPE } else { 0 };
    let old = before.word(offset_of!(PyTypeObject, tp_flags)) as std::ffi::c_ulong;
    let changed = (old ^ ty.tp_flags) & (SHARED_FLAGS | may_be_heap);
    twin.edit(|twin| twin.tp_flags = twin.tp_flags & !changed | ty.tp_flags & changed);
    class_slots::get(ty.gil()).refit(twin);
}
