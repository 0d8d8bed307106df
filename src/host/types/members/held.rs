//! Slots whose values are in the mirror alone, as the members of a C type are.
//!
//! A metatype in C may fill an instance of its class by offset, before Python has seen it.

use std::ffi::{c_int, c_void};

use super::super::lifetime;
use super::{SHAPE, count, places, publish, table, theirs};
use crate::abi::{self, PyObject, visitproc};
use crate::host::calls::accessors;
use crate::host::cpython::{Host, HostRef, HostType, Res};
use crate::host::kinds::shape::{self, Import};
use crate::object::{Field, Obj, Origin, Ty, instance};

/// Leads the descriptors of a new class to the mirror.
pub(super) fn take_over(ty: Ty, twin: HostType) {
    if count(twin) == 0 && !ty.lineage().skip(1).any(is_holder) {
        return;
    }
    publish(ty, count(twin));
    for (index, def) in theirs(twin).enumerate() {
        // SAFETY: both definitions last as long as the class, and the words are those of the host's.
        unsafe {
            let mut row = accessors::member_row(&*table(ty).add(index));
            row[0] = (*def).name as usize;
            def.cast::<[usize; 5]>().write(row);
        }
    }
    shape::assign(ty, &SHAPE);
    ty.set_origin(Origin::Derived);
    ty.edit(|ty| {
        ty.tp_dealloc = Some(lifetime::subtype_dealloc);
        ty.tp_traverse = Some(traverse);
        ty.tp_clear = Some(clear);
    });
}

fn is_holder(ty: Ty) -> bool {
    ty.tp_traverse.map(|f| f as usize) == Some(traverse as *const () as usize)
}

/// The fields of the nearest run of classes that hold their slots, and the base that follows it.
fn fields(object: Obj) -> (impl Iterator<Item = Field>, Option<Ty>) {
    let from_first = || object.ty().lineage().skip_while(|ty| !is_holder(*ty));
    let offsets = from_first().take_while(|ty| is_holder(*ty)).flat_map(places);
    // SAFETY: an instance owns a reference in each of its class's slots.
    let field = move |(offset, _)| unsafe { Field::new(object.at::<*mut PyObject>(offset)) };
    let base = from_first().find(|ty| !is_holder(*ty));
    (offsets.map(field), base.filter(|base| base.has(abi::Py_TPFLAGS_HAVE_GC)))
}

unsafe extern "C" fn traverse(
    object: *mut PyObject,
    visit: visitproc,
    state: *mut c_void,
) -> c_int {
    // SAFETY: a traversal is given a live object, which is an instance of each of its bases.
    unsafe {
        let (fields, base) = fields(Obj::new_unchecked(object));
        match instance::visit_each(fields.filter_map(Field::get), visit, state) {
            0 => base.and_then(|base| base.tp_traverse).map_or(0, |f| f(object, visit, state)),
            stop => stop,
        }
    }
}

unsafe extern "C" fn clear(object: *mut PyObject) -> c_int {
    // SAFETY: as in `traverse`.
    unsafe {
        let (fields, base) = fields(Obj::new_unchecked(object));
        fields.for_each(|field| drop(field.swap(None)));
        base.and_then(|base| base.tp_clear).map_or(0, |clear| clear(object))
    }
}

/// Takes from a twin what it was given while its class was still being made.
pub(super) fn move_values(mirror: Obj, twin: HostRef, import: Import) -> Res<()> {
    for (ours, theirs) in mirror.ty().lineage().filter(|ty| is_holder(*ty)).flat_map(places) {
        // SAFETY: each object has the slot, which is null or owns a reference.
        unsafe {
            if let Some(value) = (*twin.ptr().byte_offset(theirs).cast::<Option<Host>>()).take() {
                Field::new(mirror.at::<*mut PyObject>(ours)).swap(Some(import(*value)?));
            }
        }
    }
    Ok(())
}
