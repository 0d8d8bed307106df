//! Trials in which Python code uses an instance of a C type in an order that C may not expect.

use std::ffi::CStr;

use crate::abi;
use crate::check::place::calls;
use crate::check::place::sites::Place;
use crate::check::rules::origins;
use crate::check::rules::types::trapped;
use crate::check::trials::{Provocation, real};
use crate::host::support::persist;
use crate::host::{Host, Res, adopt, error, host, to_host};
use crate::object::{Gil, Obj, Origin, Own, Ty, cell, turn};

fn is_tried(how: Provocation) -> bool {
    real::is_hunt()
        && error::occurred().is_none()
        && real::is_tried(calls::with(|call| call.function), how)
}

pub(super) fn repeats_init() -> bool {
    let function = calls::with(|call| call.function);
    let repeats = real::is_hunt() && real::is_tried(function, Provocation::SecondInit);
    repeats.then(error::clear).is_some()
}

/// Whether the function that has just been entered stores a value, and in this trial is to delete one.
pub(super) fn deletes(gil: Gil) -> bool {
    let Some(ty) = origins::receiver(gil).map(Obj::ty) else { return false };
    let stores = ty.lineage().flat_map(|ty| {
        // SAFETY: each is null or the type's table.
        let (mapping, sequence) =
            unsafe { (ty.tp_as_mapping.as_ref(), ty.tp_as_sequence.as_ref()) };
        let by_index = sequence.and_then(|it| it.sq_ass_item).map(|it| it as usize);
        let by_object =
            [ty.tp_setattro, ty.tp_descr_set, mapping.and_then(|it| it.mp_ass_subscript)];
        by_object.into_iter().flatten().map(|it| it as usize).chain(by_index)
    });
    let function = calls::with(|call| call.function.address);
    stores.into_iter().any(|it| it == function) && is_tried(Provocation::NoValue)
}

/// The object for which to call the function that has just been entered.
#[inline]
pub(super) fn received(receiver: Obj) -> Obj {
    if !real::is_hunt() || receiver.ty().is_host_only() || receiver.as_type().is_some() {
        return receiver;
    }
    let own = receiver.ty().lineage().find(|ty| ty.origin() == Origin::C);
    origins::note_receiver(receiver);
    if is_tried(Provocation::Cycle) {
        trapped::search_open(receiver.gil(), origins::can_lead_anywhere);
        return receiver;
    }
    let mut chosen = receiver;
    if let Some(ty) = own.filter(|ty| ty.tp_new.is_some())
        && is_tried(Provocation::NoInit)
    {
        // The first shows what the deallocator makes of such an instance.
        drop(bare(ty));
        error::clear();
        chosen = bare(ty).map_or(receiver, |it| it.leak());
    } else if let Some(names) = own.and_then(deleted) {
        for name in names {
            let _ = to_host(receiver).and_then(|twin| {
                let delete = Host::import(c"builtins", c"delattr")?;
                let name = Host::text(&name.to_string_lossy())?;
                host!(PyObject_CallObject(delete, Host::tuple([Ok(twin), Ok(name)].into_iter())?))
            });
            error::clear();
        }
    } else {
        return receiver;
    }
    error::clear();
    turn::to_c();
    chosen
}

/// Python code could run at `place`. In a trial it calls each method of the instance, with no argument.
pub(super) fn reenter(gil: Gil, place: Place) {
    let Some(receiver) = origins::receiver(gil).filter(|it| cell::is_held_by_host(*it)) else {
        return;
    };
    let own = receiver.ty().lineage().filter(|ty| ty.origin() == Origin::C);
    // SAFETY: the table ends with an entry that has no name, and outlives the instance.
    let names = own.flat_map(|ty| unsafe {
        persist::entries(ty.tp_methods).map(|def| CStr::from_ptr((*def).ml_name))
    });
    let names = Vec::from_iter(names);
    if !names.is_empty() && real::is_tried(place, Provocation::Reentry) {
        for name in names {
            let _ = to_host(receiver).and_then(|twin| host!(PyObject_CallNoArgs(twin.attr(name)?)));
            error::clear();
        }
    }
}

/// As `ty.__new__(ty)`.
fn bare(ty: Ty) -> Res<Own> {
    let class = to_host(ty.obj())?;
    let new = class.attr(c"__new__")?;
    adopt(host!(PyObject_CallObject(new, Host::tuple([Ok(class)].into_iter())?))?)
}

/// The attributes to delete, in a trial. Each setter has one of its own, since it may hide the others.
fn deleted(ty: Ty) -> Option<Vec<&'static CStr>> {
    let all = Vec::from_iter(settable(ty));
    let is_its_turn = |setter| real::is_tried(Place::of_function(setter), Provocation::Deletion);
    if all.is_empty() || error::occurred().is_some() {
        None
    } else if let Some((name, _)) = all.iter().find(|it| it.1.is_some_and(is_its_turn)) {
        Some(vec![name])
    } else {
        is_tried(Provocation::Deletion).then(|| all.iter().map(|it| it.0).collect())
    }
}

/// The attributes that hold an object or have a setter, in the type and its bases in C.
fn settable(ty: Ty) -> impl Iterator<Item = (&'static CStr, Option<usize>)> {
    // SAFETY: each table ends with an entry that has no name, and outlives the type's instances.
    ty.lineage().filter(|ty| ty.origin() == Origin::C).flat_map(|ty| unsafe {
        let members = persist::entries(ty.tp_members).map(|def| *def).filter(|def| {
            [abi::T_OBJECT, abi::T_OBJECT_EX].contains(&def.type_) && def.flags & abi::READONLY == 0
        });
        let setters = persist::entries(ty.tp_getset)
            .filter_map(|def| Some(((*def).name, Some((*def).set? as usize))));
        members
            .map(|def| (def.name, None))
            .chain(setters)
            .map(|(name, set)| (CStr::from_ptr(name), set))
    })
}
