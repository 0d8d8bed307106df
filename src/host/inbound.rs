//! From the host to C: finding or making the mirror of a host object.

use super::{Host, HostRef, Raised, Res, error, instance_dict, shapes, sys, types};
use crate::object::text::{self, Chars, Text};
use crate::object::{
    Obj, Own, Ty, bytes, cell, instance, loose, number, statics, tuple, twins, world,
};

/// A longer string is read in place instead of being copied.
const COPY_LIMIT: usize = 96;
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
    number_atom(*object, true)?.map_or_else(|| adopt_sole(*object, true), Ok)
}

/// The mirror that a host object already has, if C can have it as it is.
#[inline(always)]
pub(crate) fn ready_mirror(object: HostRef) -> Option<Obj> {
    twins::find_ready(object.twin()).ok()?
}

/// The mirror that a host object already has.
#[inline(always)]
pub(super) fn known(object: HostRef) -> Res<Option<Obj>> {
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
        return super::loan::make_permanent(mirror, object);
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
pub(super) fn revive(mirror: Obj, object: HostRef) -> Res<()> {
    world::mark_queued(mirror, false);
    let cell = cell::link(mirror).inspect_err(|_| world::mark_queued(mirror, true))?;
    cell.set_twin(Some(object.own().leak().twin()));
    Ok(())
}

/// Makes the mirror of a host object that has none.
#[inline(never)]
pub(super) fn import(object: HostRef) -> Res<Obj> {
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
pub(super) fn pair(mirror: Obj, twin: HostRef) -> Res<()> {
    cell::pair(mirror, twin.twin())?;
    twin.own().leak();
    Ok(())
}

/// Undoes [`pair`], and gives the caller the cell's reference.
#[inline]
pub(super) fn unpair(mirror: Obj) -> Option<Host> {
    // SAFETY: a mirror's twin is a host reference that it owned.
    cell::unpair(mirror).map(|twin| unsafe { HostRef::from(twin).assume_owned() })
}

/// Whether the object is an exact number, string or bytes object.
#[inline(always)]
pub(super) fn is_atom(object: HostRef) -> bool {
    let types = [
        &raw mut sys::PyUnicode_Type,
        &raw mut sys::PyLong_Type,
        &raw mut sys::PyFloat_Type,
        &raw mut sys::PyBytes_Type,
    ];
    types.contains(&object.type_ptr())
}

/// An unlinked mirror of an exact number, string or bytes object.
///
/// With `standalone` it must not depend on the host object, and is `None` where it would.
#[inline(always)]
fn atom(object: HostRef, standalone: bool) -> Res<Option<Own>> {
    let ty = object.type_ptr();
    if ty == &raw mut sys::PyUnicode_Type {
        return string(object, standalone);
    }
    if ty != &raw mut sys::PyBytes_Type {
        return number_atom(object, standalone);
    }
    let data = shapes::host_bytes(object);
    let shared = data.len() < 2 && *super::outbound::host_bytes(data, true)? == object;
    Ok(Some(if shared { bytes::new(data)? } else { bytes::fresh(data)? }))
}

#[inline(always)]
fn number_atom(object: HostRef, standalone: bool) -> Res<Option<Own>> {
    if object.type_ptr() == &raw mut sys::PyFloat_Type {
        // SAFETY: the object is a float.
        return Ok(Some(number::float(unsafe { sys::PyFloat_AS_DOUBLE(object.ptr()) })?));
    }
    if object.type_ptr() != &raw mut sys::PyLong_Type {
        return Ok(None);
    }
    Ok(match super::number::machine_int(object).filter(|value| number::fits(*value)) {
        Some(value) => Some(number::int(value)?),
        None if standalone => None,
        None => Some(number::big_int()?),
    })
}

/// A host string's data, its length in characters and the largest that its form allows.
#[inline(always)]
pub(super) fn host_text(object: HostRef) -> Res<(*mut u8, usize, u32)> {
    // SAFETY: callers pass a string, which has its data once it is ready.
    unsafe {
        #[cfg(not(Py_3_12))]
        if sys::PyUnicode_READY(object.ptr()) < 0 {
            return Err(Raised);
        }
        let max_char = match sys::PyUnicode_KIND(object.ptr()) {
            1 if sys::PyUnicode_IS_ASCII(object.ptr()) != 0 => 0x7F,
            1 => 0xFF,
            2 => 0xFFFF,
            _ => text::MAX_CHAR,
        };
        let len = sys::PyUnicode_GET_LENGTH(object.ptr()) as usize;
        Ok((sys::PyUnicode_DATA(object.ptr()).cast(), len, max_char))
    }
}

#[inline]
fn string(object: HostRef, standalone: bool) -> Res<Option<Own>> {
    let (data, len, max_char) = host_text(object)?;
    // SAFETY: the object is a ready string, and a mirror that borrows its data is paired with it.
    unsafe {
        let fields = &*object.cast::<sys::PyASCIIObject>();
        let (hash, interned) = (fields.hash, fields.interned() != 0);
        if standalone && (interned || len > COPY_LIMIT) {
            return Ok(None);
        }
        let chars = Chars::new(sys::PyUnicode_KIND(object.ptr()) as usize, data, len);
        let mirror = match len {
            ..2 if max_char <= 0xFF && *super::outbound::shared_text(chars)? == object => {
                text::new(chars)?
            }
            ..=COPY_LIMIT => text::fresh(chars, max_char)?.0,
            _ => text::borrowing(data, len, max_char)?.0,
        };
        let text = Text::of(*mirror).ok_or(Raised)?;
        text.set_hash(hash);
        if interned {
            text.mark_interned();
        }
        Ok(Some(mirror))
    }
}

/// The mirror of an object that has one owner, who is about to drop it.
fn adopt_sole(object: HostRef, outermost: bool) -> Res<Own> {
    if let Some(mirror) = atom(object, true)? {
        return Ok(mirror);
    }
    if let Some(mirror) = known(object)? {
        return Ok(mirror.own());
    }
    if object.type_ptr() == &raw mut sys::PyTuple_Type && outermost {
        let items = object.tuple_items().unwrap_or_default();
        let (mirror, slots) = tuple::unfilled(items.len())?;
        for (index, item) in items.iter().enumerate() {
            let item = item.map(|item| match item.count() {
                1 => adopt_sole(item, false),
                _ => Ok(from_host(item)?.own()),
            });
            slots.replace(index, item.transpose()?);
        }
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
