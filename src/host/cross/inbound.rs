//! From the host to C: finding or making the mirror of a host object.

use crate::host::atoms::{atom, number_atom};
use crate::host::{Host, HostRef, Raised, Res, error, instance_dict, shapes, sys, types};
use crate::object::{Obj, Own, Ty, cell, instance, loose, number, statics, tuple, twins, world};

const HEADER: isize = size_of::<crate::abi::PyObject>() as isize;

/// The mirror of a host object, valid for as long as anything else holds that object.
#[inline(always)]
pub(crate) fn from_host(object: HostRef) -> Res<Obj> {
    match known(object)? {
        Some(mirror) => Ok(mirror),
        None => import(object),
    }
}

/// The mirror of a host type.
#[inline]
pub(crate) fn type_from_host(ty: HostRef) -> Res<Ty> {
    let is_settled = |mirror: &Obj| mirror.is(statics::TYPE) && !world::is_queued(*mirror);
    let mirror = twins::find(ty.twin()).filter(is_settled).map_or_else(|| from_host(ty), Ok)?;
    mirror.as_type().map_or_else(|| error::bad_call("a type slot"), Ok)
}

/// Takes a new reference from the host and gives one to C.
///
/// If nobody else has the object, it needs no link: it is a temporary like any made in C.
#[inline]
pub(crate) fn adopt(object: Host) -> Res<Own> {
    if object.count() != 1 {
        return Ok(from_host(*object)?.own());
    }
    if object.type_ptr() == &raw mut sys::PyTuple_Type {
        return copy_tuple(*object);
    }
    number_atom(*object, true)?.map_or_else(|| adopt_sole(*object), Ok)
}

/// The mirror that a host object already has, if C can have it as it is.
#[inline(always)]
pub(crate) fn ready_mirror(object: HostRef) -> Option<Obj> {
    twins::find_ready(object.twin()).ok()?
}

/// The mirror that a host object already has.
#[inline(always)]
pub(crate) fn known(object: HostRef) -> Res<Option<Obj>> {
    twins::find_ready(object.twin()).or_else(|mirror| take_care(mirror, object))
}

#[inline(never)]
fn take_care(mirror: Obj, object: HostRef) -> Res<Option<Obj>> {
    if world::is_queued(mirror) {
        revive(mirror, object)?;
    }
    if cell::can_go_stale(mirror) {
        refresh(mirror, object)?;
    } else if cell::is_atom(mirror) {
        return crate::host::loan::make_permanent(mirror, object);
    }
    Ok(Some(mirror))
}

/// Catches up with what Python code may have changed since the object last crossed.
#[inline]
fn refresh(mirror: Obj, object: HostRef) -> Res<()> {
    if cell::twin_of(mirror.ty().obj()) != Some(object.ty().twin()) {
        change_class(mirror, object)?;
    }
    types::keep_current(mirror.ty())?;
    instance_dict::sync(mirror, object)
}

#[cold]
fn change_class(mirror: Obj, object: HostRef) -> Res<()> {
    let (old, new) = (mirror.ty(), type_from_host(object.ty())?);
    let layout = |ty: Ty| (ty.tp_basicsize, ty.is_heap_type(), ty.can_be_loose());
    if layout(old) == layout(new) && new.is_heap_type() {
        // SAFETY: the layouts agree, and an instance owns a reference to its heap type.
        drop(unsafe {
            Own::swap_ours((&raw mut (*mirror.ptr()).ob_type).cast(), Some(new.obj().own()))
        });
    }
    Ok(())
}

/// Links again a mirror that was found dead, but whose twin came back before it was released.
#[cold]
pub(crate) fn revive(mirror: Obj, object: HostRef) -> Res<()> {
    world::mark_queued(mirror, false);
    let cell = cell::link(mirror).inspect_err(|_| world::mark_queued(mirror, true))?;
    cell.set_twin(Some(object.own().leak().twin()));
    Ok(())
}

/// Makes the mirror of a host object that has none.
#[inline(never)]
pub(crate) fn import(object: HostRef) -> Res<Obj> {
    // Numbers get a path of their own, on which the compiler knows the type throughout.
    match number_atom(object, false)? {
        Some(mirror) => pair_atom(mirror, object),
        None => import_other(object),
    }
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
#[inline(always)]
fn import_whole(object: HostRef, sole: bool) -> Res<Own> {
    let (mirror, is_blank) = blank_mirror(object, sole)?;
    if is_blank { Importer::complete(mirror) } else { Ok(mirror) }
}

/// Makes and pairs a mirror, and says whether it has fields that are still to be filled.
fn blank_mirror(object: HostRef, sole: bool) -> Res<(Own, bool)> {
    if object.type_has(sys::Py_TPFLAGS_TYPE_SUBCLASS) {
        return Ok((error::aside(|| types::mirror::import(object))?, false));
    }
    let ty = type_from_host(object.ty())?;
    types::keep_current(ty)?;
    let shape = shapes::of(ty);
    let items = || (shape.items)(object);
    let mirror = match ty.tp_alloc.filter(|_| !ty.is_host_only()) {
        // SAFETY: a type's allocator returns a new reference, or null with an exception.
        Some(alloc) => unsafe { Own::new(alloc(ty.ptr(), items() as isize)) }.ok_or(Raised)?,
        None if ty.can_be_loose() && ty.tp_basicsize == HEADER => instance::opaque(ty)?,
        None if ty == statics::TUPLE => tuple::unfilled(items())?.0,
        None => instance::zeroed(ty, items())?,
    };
    if sole && ty.can_be_loose() {
        twins::insert(object.twin(), *mirror, cell::needs_care(*mirror))?;
        loose::hold(*mirror, object.own().leak().twin());
    } else {
        pair(*mirror, object)?;
    }
    Ok((mirror, shape.fill.is_some() || ty.tp_dictoffset != 0))
}

#[inline(always)]
fn pair_atom(mirror: Own, object: HostRef) -> Res<Obj> {
    if number::int_value(*mirror).and_then(number::small_int).is_none() {
        pair(*mirror, object)?;
    }
    // The link, or being a small int, keeps it from here on.
    mirror.adjust_count(-1);
    Ok(mirror.leak())
}

/// Links a mirror and gives its cell a reference to the twin.
#[inline(always)]
pub(crate) fn pair(mirror: Obj, twin: HostRef) -> Res<()> {
    cell::pair(mirror, twin.twin())?;
    twin.own().leak();
    Ok(())
}

/// Undoes [`pair`], and gives the caller the cell's reference.
#[inline]
pub(crate) fn unpair(mirror: Obj) -> Option<Host> {
    // SAFETY: a mirror's twin is a host reference that it owned.
    cell::unpair(mirror).map(|twin| unsafe { HostRef::from(twin).assume_owned() })
}

/// An unlinked copy of an exact tuple whose identity nobody can observe.
#[inline(never)]
pub(crate) fn copy_tuple(object: HostRef) -> Res<Own> {
    let items = object.tuple_items().unwrap_or_default();
    let (mirror, slots) = tuple::unfilled(items.len())?;
    for (index, item) in items.iter().enumerate() {
        let item = item.map(|item| match item.count() {
            1 => adopt_sole(item),
            _ => Ok(from_host(item)?.own()),
        });
        // The slot was empty.
        std::mem::forget(slots.replace(index, item.transpose()?));
    }
    Ok(mirror)
}

/// The mirror of an object that has one owner, who is about to drop it. So it has none yet.
#[inline(never)]
fn adopt_sole(object: HostRef) -> Res<Own> {
    if let Some(mirror) = atom(object, true)? {
        return Ok(mirror);
    }
    if let Some(mirror) = atom(object, false)? {
        return Ok(pair_atom(mirror, object)?.own());
    }
    import_whole(object, true)
}

/// Makes mirrors whose fields refer to other mirrors, to any depth, without recursion.
pub(crate) struct Importer {
    /// Mirrors that are paired, in the order that their fields are filled.
    started: smallvec::SmallVec<[Own; 2]>,
}

impl Importer {
    /// The mirror of a field. Its own fields may not be filled until the import ends.
    pub(crate) fn get(&mut self, object: HostRef) -> Res<Own> {
        if let Some(mirror) = known(object)? {
            return Ok(mirror.own());
        }
        match atom(object, false)? {
            Some(mirror) => Ok(pair_atom(mirror, object)?.own()),
            None => self.start(object),
        }
    }

    /// Stores the mirror of `value` in an empty field.
    ///
    /// # Safety
    /// `field` is a null field of a mirror, and `value` is null or a live host object.
    pub(crate) unsafe fn set<T, U>(&mut self, field: *mut *mut T, value: *mut U) -> Res<()> {
        // SAFETY: promised by the caller.
        unsafe {
            let mirror = HostRef::new(value).map(|value| self.get(value)).transpose()?;
            drop(Own::swap_ours(field.cast(), mirror));
        }
        Ok(())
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
        let mut importer = Self { started: smallvec::smallvec![mirror.clone()] };
        let result = error::aside(|| importer.fill_all());
        if result.is_err() {
            importer.started.iter().for_each(|mirror| drop(unpair(**mirror)));
        }
        result.map(|()| mirror)
    }

    fn fill_all(&mut self) -> Res<()> {
        let mut next = 0;
        while let Some(mirror) = self.started.get(next).map(|mirror| **mirror) {
            let twin = HostRef::from(cell::twin_of(mirror).expect("a started mirror is paired"));
            if let Some(fill) = shapes::of(mirror.ty()).fill {
                // SAFETY: the mirror has this shape, and the twin is of the matching host type.
                unsafe { fill(mirror, twin, self)? };
            }
            instance_dict::sync(mirror, twin)?;
            next += 1;
        }
        Ok(())
    }
}
