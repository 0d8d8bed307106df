//! From the host to C: finding or making the mirror of a host object.

use super::copies::{doubles, tuples};
use super::pairing::{self, pair, unpair};
use super::{door, instance_dict, number_pairs};
use crate::host::cpython::{Host, HostRef, HostType, Raised, Res, error};
use crate::host::kinds::atoms::{atom, number_atom};
use crate::host::kinds::shape;
use crate::object::reuse::Kind;
use crate::object::{
    Obj, Own, Ty, cell, freeing, instance, link_rules, linking, loose, observer, statics, tuple,
    twins,
};

const HEADER: isize = size_of::<crate::abi::PyObject>() as isize;

/// The mirror of a host object, valid for as long as anything else holds that object.
#[inline]
pub(crate) fn from_host(object: HostRef) -> Res<Obj> {
    match known(object)? {
        Some(mirror) => Ok(mirror),
        None => import(object),
    }
}

/// [`from_host`], for an atom that has no [ready](ready_mirror) mirror.
#[inline]
pub(crate) fn atom_from_host(object: HostRef) -> Res<Obj> {
    #[cold]
    fn in_full(object: HostRef) -> Res<Obj> {
        from_host(object)
    }
    if twins::try_find(object.twin()) == Some(None) { import(object) } else { in_full(object) }
}

/// The mirror of a host type.
#[inline]
pub(crate) fn type_from_host(ty: HostType) -> Res<Ty> {
    #[inline(never)]
    fn in_full(ty: HostRef) -> Res<Ty> {
        from_host(ty)?.as_type().map_or_else(|| error::bad_call("a type slot"), Ok)
    }
    let is_ready = |mirror: &Obj| mirror.is(statics::TYPE) && !link_rules::is_queued(*mirror);
    let ready = twins::find(ty.object().twin()).filter(is_ready).and_then(Obj::as_type);
    ready.map_or_else(|| in_full(ty.object()), Ok)
}

/// Takes a new reference from the host and gives one to C.
///
/// If nobody else has the object, it needs no link: it is a temporary like any made in C.
#[inline(never)]
pub(crate) fn adopt(object: Host) -> Res<Own> {
    let quick = match object.count() {
        1 => number_atom(*object, true)?,
        _ => ready_mirror(*object).map(Obj::own),
    };
    quick.map_or_else(|| adopt_other(object), Ok)
}

#[inline(never)]
fn adopt_other(object: Host) -> Res<Own> {
    // A weak link owns no count, so its twin may have a mirror though this is the only one.
    if object.count() != 1 || twins::find(object.twin()).is_some() {
        return Ok(from_host(*object)?.own());
    }
    if object.is_exact_tuple() {
        return copy_tuple(*object);
    }
    adopt_sole(*object)
}

/// The mirror that a host object already has, if that is quickly found and C can have it as it is.
#[inline]
pub(crate) fn ready_mirror(object: HostRef) -> Option<Obj> {
    twins::find_at_once(object.twin())
}

/// The mirror that a host object already has.
#[inline]
pub(crate) fn known(object: HostRef) -> Res<Option<Obj>> {
    twins::find_ready(object.twin()).or_else(|mirror| take_care(mirror, object))
}

#[inline(never)]
fn take_care(mirror: Obj, object: HostRef) -> Res<Option<Obj>> {
    if link_rules::is_queued(mirror) {
        pairing::revive(mirror, object)?;
    }
    if linking::can_go_stale(mirror) {
        refresh(mirror, object)?;
    } else if tuples::part_if_refilled(mirror).is_some() {
        return known(object);
    }
    if let Some(revisit) = shape::of(mirror.ty()).revisit {
        revisit(mirror, object)?;
        doubles::note_change(object);
    }
    Ok(Some(mirror))
}

/// Catches up with what Python code may have changed since the object last crossed.
#[inline]
fn refresh(mirror: Obj, object: HostRef) -> Res<()> {
    if HostType::twin_of(mirror.ty()) != Some(object.ty()) {
        mirror.change_type(type_from_host(object.ty())?);
        doubles::note_change(object);
    }
    door::keep_current(mirror.ty())?;
    instance_dict::sync(mirror, object)
}

/// Makes the mirror of a host object that has none.
#[inline(never)]
pub(crate) fn import(object: HostRef) -> Res<Obj> {
    number_pairs::import(object).unwrap_or_else(|| import_other(object))
}

#[inline(never)]
fn import_other(object: HostRef) -> Res<Obj> {
    match atom(object, false)? {
        Some(mirror) => pair_atom(mirror, object),
        None => import_compound(object),
    }
}

#[inline(never)]
fn import_compound(object: HostRef) -> Res<Obj> {
    import_whole(object, false).map(|mirror| *mirror)
}

/// Makes the mirror of an object that is no atom. One that is `sole` has no other owner.
#[inline]
fn import_whole(object: HostRef, sole: bool) -> Res<Own> {
    let (mirror, is_blank) = blank_mirror(object, sole)?;
    if is_blank { Importer::complete(mirror) } else { Ok(mirror) }
}

/// Makes and pairs a mirror, and says whether it has fields that are still to be filled.
fn blank_mirror(object: HostRef, sole: bool) -> Res<(Own, bool)> {
    if let Some(ty) = object.as_type() {
        return Ok((error::aside(|| door::import_type(ty))?, false));
    }
    let ty = type_from_host(object.ty())?;
    door::keep_current(ty)?;
    let shape = shape::of(ty);
    let items = || (shape.items)(object);
    let mirror = match ty.tp_alloc.filter(|_| !ty.is_host_only()) {
        Some(_) => instance::allocated_by(ty, items()).ok_or(Raised)?,
        None if ty.can_be_loose() && ty.tp_basicsize == HEADER => instance::opaque(ty)?,
        None if let Some(allocate) = shape.allocate => allocate(ty, object)?,
        None if ty == statics::TUPLE => tuple::unfilled(object.gil(), items())?.0,
        None => instance::zeroed(ty, items())?,
    };
    // Deferred freeing leaves every host object to a collection, unless that would blind the checker.
    if sole && ty.can_be_loose() && (freeing::is_prompt() || observer::is_on()) {
        twins::insert(object.twin(), *mirror, linking::needs_care(*mirror))?;
        loose::hold(*mirror, object.own().leak().twin());
        doubles::note_change(object);
    } else {
        pair(*mirror, object)?;
    }
    Ok((mirror, shape.needs_filling() || ty.dict_offset() != 0))
}

#[inline]
fn pair_atom(mirror: Own, object: HostRef) -> Res<Obj> {
    // Only an int that is too long for its mirror comes this way.
    let cell = match object.int_bytes() {
        Some(size) => linking::link_large(*mirror, Kind::Int, size)?,
        None => linking::link(*mirror)?,
    };
    linking::pair_atom(cell, object.twin())?;
    object.own().leak();
    // The link keeps it from here on.
    mirror.adjust_count(-1);
    Ok(mirror.leak())
}

/// An unlinked copy of an exact tuple whose identity nobody can observe.
#[inline(never)]
pub(crate) fn copy_tuple(object: HostRef) -> Res<Own> {
    let items = object.tuple_items().unwrap_or_default();
    let (mirror, slots) = tuple::unfilled(object.gil(), items.len())?;
    for (index, item) in items.iter().enumerate() {
        let item = item.map(|item| match item.count() {
            1 if twins::find(item.twin()).is_none() => adopt_sole(item),
            _ => Ok(from_host(item)?.own()),
        });
        slots.fill(index, item.transpose()?);
    }
    Ok(mirror)
}

/// The mirror of an object that has one owner, who is about to drop it. So it has none yet.
#[inline(never)]
fn adopt_sole(object: HostRef) -> Res<Own> {
    if let Some(mirror) = atom(object, true)? {
        return Ok(mirror);
    }
    if object.is_atom() { Ok(import(object)?.own()) } else { import_whole(object, true) }
}

/// Makes mirrors whose fields refer to other mirrors, to any depth, without recursion.
struct Importer {
    /// The mirrors after the first that are paired, in the order that their fields are filled.
    started: Vec<Own>,
}

impl Importer {
    /// The mirror of a field. Its own fields may not be filled until the import ends.
    fn get(&mut self, object: HostRef) -> Res<Own> {
        if let Some(mirror) = known(object)? {
            return Ok(mirror.own());
        }
        if object.is_atom() { Ok(import(object)?.own()) } else { self.start(object) }
    }

    fn start(&mut self, object: HostRef) -> Res<Own> {
        let (mirror, is_blank) = blank_mirror(object, false)?;
        if is_blank {
            self.started.push(mirror.clone());
        }
        Ok(mirror)
    }

    /// Fills a blank mirror and all that it leads to. If that fails, none of them is left paired.
    #[inline(never)]
    fn complete(mirror: Own) -> Res<Own> {
        let mut importer = Self { started: Vec::new() };
        let result = error::aside(|| importer.fill_all(*mirror));
        let all = std::iter::once(*mirror).chain(importer.started.iter().map(|other| **other));
        if result.is_err() {
            all.for_each(|mirror| drop(unpair(mirror)));
        } else if freeing::is_prompt() {
            all.for_each(tuples::watch_for_refills);
        }
        result.map(|()| mirror)
    }

    fn fill_all(&mut self, first: Obj) -> Res<()> {
        let (mut next, mut index) = (Some(first), 0);
        while let Some(mirror) = next {
            let twin = HostRef::from(cell::twin_of(mirror).expect("a started mirror is paired"));
            shape::of(mirror.ty()).fill_from(mirror, twin, &mut |field| self.get(field))?;
            instance_dict::sync(mirror, twin)?;
            next = self.started.get(index).map(|mirror| **mirror);
            index += 1;
        }
        Ok(())
    }
}
