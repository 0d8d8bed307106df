//! Struct sequences: tuples with named fields, some of which stand past the tuple's end.
//!
//! The type is the host's. Its mirror's `tp_basicsize` has a word for each hidden field.

use std::ffi::{CStr, c_int, c_void};

use super::basic;
use crate::abi::{PyObject, visitproc};
use crate::host::calls::accessors;
use crate::host::cpython::{HostRef, HostType, Res, host, host_borrowed, sys};
use crate::host::cross::outbound;
use crate::host::kinds::shape::{self, Shape};
use crate::host::support::persist;
use crate::object::tuple::{self, ITEMS_OFFSET, Tuple};
use crate::object::{Field, Obj, Ty, instance, statics};

const WORD: usize = size_of::<usize>();

/// A count that the host keeps on a struct sequence type.
pub(crate) fn count(ty: HostType, name: &CStr) -> Res<usize> {
    Ok(host!(PyLong_AsSsize_t(ty.object().attr(name)?))? as usize)
}

/// Gives the mirror of a new struct sequence type room for its hidden fields.
pub(crate) fn widen(ty: Ty, twin: HostType) -> Res<()> {
    let all = count(twin, c"n_fields")?;
    let hidden = all - count(twin, c"n_sequence_fields")?;
    list_members(ty, twin, all);
    shape::assign(ty, &SHAPE);
    ty.edit(|ty| {
        (ty.tp_basicsize, ty.tp_traverse) =
            ((ITEMS_OFFSET + hidden * WORD) as isize, Some(SHAPE.traverse))
    });
    Ok(())
}

/// Gives the mirror of any struct sequence type the members by which C finds each field's index.
pub(crate) fn list_visible_members(ty: Ty, twin: HostType) -> Res<()> {
    const VISIBLE: &CStr = c"n_sequence_fields";
    let is_candidate = ty.base() == Some(statics::TUPLE) && !twin.tp_members.is_null();
    if is_candidate && host!(PyMapping_HasKeyString(twin.dict()?, VISIBLE))? != 0 {
        list_members(ty, twin, count(twin, VISIBLE)?);
    }
    Ok(())
}

/// Instances' mirrors have the first `held` fields. The host serves the rest.
fn list_members(ty: Ty, twin: HostType, held: usize) {
    let first = std::mem::offset_of!(sys::PyTupleObject, ob_item);
    // SAFETY: the table ends with a null name, and the twin outlives its mirror.
    let rows = unsafe { persist::entries(twin.tp_members).map(|def| &*def) }.map(|def| {
        let mut row = accessors::lent_member_row(def);
        let index = (def.offset as usize).wrapping_sub(first) / WORD;
        if index < held {
            row[1..3].copy_from_slice(&[def.type_code as usize, ITEMS_OFFSET + index * WORD]);
        }
        row
    });
    let table = persist::table(ty.gil(), rows);
    ty.edit(|ty| ty.tp_members = table);
}

/// A field, if the mirror has room for it.
pub(crate) fn field(tuple: Tuple, index: usize) -> Option<Field> {
    let ty = tuple.obj().ty();
    let is_wide = std::ptr::eq(shape::of(ty), &SHAPE);
    let hidden = if is_wide { (ty.tp_basicsize as usize - ITEMS_OFFSET) / WORD } else { 0 };
    // SAFETY: the mirror owns this many nullable references.
    (index < tuple.len() + hidden).then(|| unsafe { Field::new(tuple.slots().add(index)) })
}

/// Gives the twin a field that stands past the tuple's end.
pub(crate) fn share_hidden_field(twin: HostRef, index: usize, value: Option<Obj>) -> Res<()> {
    let old = host_borrowed!(PyStructSequence_GetItem(twin, index as isize))?;
    host!(PyStructSequence_SetItem(twin, index as isize, outbound::or_none(value)?.into_ptr()))?;
    // SAFETY: the field's reference has passed to us.
    drop(old.map(|old| unsafe { old.assume_owned() }));
    Ok(())
}

fn all_fields(object: Obj) -> impl Iterator<Item = Field> {
    (0..).map_while(move |index| field(Tuple::of(object)?, index))
}

unsafe extern "C" fn dealloc(object: *mut PyObject) {
    // SAFETY: a deallocator is given a dead instance of its type.
    unsafe {
        all_fields(Obj::new_unchecked(object)).for_each(|field| drop(field.swap_ours(None)));
        tuple::dealloc(object);
    }
}

unsafe extern "C" fn traverse(
    object: *mut PyObject,
    visit: visitproc,
    state: *mut c_void,
) -> c_int {
    // SAFETY: a traversal is given a live instance of its type, and a visitor for its fields.
    unsafe {
        instance::visit_each(
            all_fields(Obj::new_unchecked(object)).filter_map(Field::get),
            visit,
            state,
        )
    }
}

pub(crate) static SHAPE: Shape = Shape {
    fill: Some(|mirror, twin, import| {
        for (index, field) in all_fields(mirror).enumerate() {
            let value = host_borrowed!(PyStructSequence_GetItem(twin, index as isize))?;
            field.swap_ours(value.map(&mut *import).transpose()?);
        }
        Ok(())
    }),
    make_twin: |mirror, ty| {
        let twin = host!(PyStructSequence_New(ty))?;
        for (index, field) in all_fields(mirror).enumerate() {
            let value = outbound::or_none(field.get())?;
            host!(PyStructSequence_SetItem(&twin, index as isize, value.into_ptr()))?;
        }
        // The host leaves the tracking of a new one to its maker.
        twin.track();
        Ok(twin)
    },
    dealloc,
    traverse,
    ..basic::TUPLE
};
