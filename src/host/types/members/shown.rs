//! Slots whose values stay in the twin, with a copy in the mirror for C to read.
//!
//! That makes a mirror of all that an instance leads to, so it starts only when C asks how many
//! slots the class has. The copies own no count: the twin's slot keeps the value, and so its mirror.

use std::ffi::c_int;

use super::{SHAPE, count, is_plain, places, publish, table, theirs};
use crate::abi;
use crate::host::cpython::{Host, HostRef, HostType, Raised, Res, host, host_raw, layout, sys};
use crate::host::cross::from_host;
use crate::host::kinds::shape::{self, Import};
use crate::host::support::persist;
use crate::object::{Obj, Ty, cell, twins};

/// Marks a definition of the host's whose writes we carry to the mirror. CPython has no such flag.
const IS_SHOWN: c_int = 1 << 29;

/// As `Py_SIZE` of a type.
pub(crate) fn size(ty: Ty) -> Res<isize> {
    let is_hidden = |twin: &HostType| {
        // SAFETY: the mirror of a class with slots has room for their definitions.
        ty.ob_base.ob_size == 0 && count(*twin) != 0 && unsafe { !(*table(ty)).name.is_null() }
    };
    if let Some(twin) = HostType::twin_of(ty).filter(|_| ty.is_host_only()).filter(is_hidden) {
        show(ty, twin)?;
    }
    Ok(ty.ob_base.ob_size)
}

#[cold]
fn show(ty: Ty, twin: HostType) -> Res<()> {
    publish(ty, count(twin));
    hear_writes(twin)?;
    let classes = twin.with_descendants()?;
    let mirrors = classes.iter().filter_map(|class| twins::find(class.twin())?.as_type());
    mirrors
        .filter(|ty| ty.is_host_only() && is_plain(*ty))
        .for_each(|ty| shape::assign(ty, &SHAPE));
    let mut instances = Vec::new();
    twins::each(ty.gil(), |mirror| instances.extend(mirror.is_a(ty).then_some(mirror)));
    let instances = instances.into_iter().filter(|mirror| mirror.ty().is_host_only());
    let live = instances.filter_map(cell::twin_of).filter(|twin| !twin.is_dying());
    let held: Vec<Host> = live.map(|twin| HostRef::from(twin).own()).collect();
    held.iter().try_for_each(|instance| refresh(**instance))
}

/// The interpreter writes a slot by itself unless its descriptor says that it is read-only.
fn hear_writes(twin: HostType) -> Res<()> {
    let dict = twin.dict()?;
    for def in theirs(twin) {
        // SAFETY: the class keeps its definitions. Only a member descriptor is read as one.
        unsafe {
            let found = sys::PyDict_GetItemString(dict.ptr(), (*def).name);
            let is_member = |it: &HostRef| it.ty().ptr() == &raw mut sys::PyMemberDescr_Type;
            let found = HostRef::new(found).filter(is_member);
            if let Some(descriptor) = found.filter(|it| layout::member(*it).0 == def) {
                let (name, flags) =
                    (persist::optional_text(twin.gil(), (*def).name), abi::READONLY | IS_SHOWN);
                let row = [
                    name as usize,
                    (*def).type_code as usize,
                    (*def).offset as usize,
                    flags as usize,
                    0,
                ];
                layout::set_member(descriptor, persist::table(twin.gil(), std::iter::once(row)));
            }
        }
    }
    host!(PyType_Modified(twin))
}

pub(crate) fn is_shown(def: &sys::PyMemberDef) -> bool {
    def.flags & IS_SHOWN != 0
}

/// Sets or deletes a slot that [`is_shown`]. Returns the old value, which C's copy no longer names.
///
/// # Safety
/// The object has the slot.
pub(crate) unsafe fn set(
    object: HostRef,
    def: &sys::PyMemberDef,
    value: Option<HostRef>,
) -> Res<Option<Host>> {
    // SAFETY: promised by the caller.
    let old = unsafe { value_at(object, def.offset) }.map(HostRef::own);
    let mut writable = sys::PyMemberDef { flags: 0, ..*def };
    let (address, writable) = (object.cast::<std::ffi::c_char>(), &raw mut writable);
    if host_raw!(PyMember_SetOne(address, writable, value))? < 0 {
        return Err(Raised);
    }
    if twins::find(object.twin()).is_some_and(|mirror| mirror.ty().is_host_only()) {
        refresh(object)?;
    }
    Ok(old)
}

fn refresh(instance: HostRef) -> Res<()> {
    copy_values(*from_host(instance)?.own(), instance, &mut |value| Ok(from_host(value)?.own()))
}

/// # Safety
/// The object has a slot at this offset.
unsafe fn value_at(object: HostRef, offset: isize) -> Option<HostRef> {
    // SAFETY: promised by the caller.
    unsafe { *object.ptr().byte_offset(offset).cast() }
}

pub(super) fn copy_values(mirror: Obj, twin: HostRef, import: Import) -> Res<()> {
    for (ours, theirs) in mirror.ty().lineage().flat_map(places) {
        // SAFETY: both objects have the slot. It is null if the value cannot be mirrored.
        unsafe {
            let place = mirror.at::<Option<Obj>>(ours);
            place.write(None);
            place.write(value_at(twin, theirs).map(&mut *import).transpose()?.as_deref().copied());
        }
    }
    Ok(())
}
