//! Struct sequences: tuples with named fields, some of which stand past the tuple's end.
//!
//! The type is the host's. Its mirror's `tp_basicsize` has a word for each hidden field.

use std::ffi::{c_int, c_void};

use crate::abi::{PyObject, visitproc};
use crate::host::shapes::{self, Shape};
use crate::host::{HostRef, Raised, Res, host, host_raw, sys};
use crate::object::tuple::{self, ITEMS_OFFSET, Tuple};
use crate::object::{Obj, Own, Ty};

const WORD: usize = size_of::<usize>();

/// A count that the host keeps on a struct sequence type.
pub(crate) fn count(ty: HostRef, name: &std::ffi::CStr) -> Res<usize> {
    Ok(host!(PyLong_AsSsize_t(ty.attr(name)?))? as usize)
}

/// Gives the mirror of a new struct sequence type room for its hidden fields.
pub(crate) fn widen(ty: Ty, twin: HostRef) -> Res<()> {
    let hidden = count(twin, c"n_fields")? - count(twin, c"n_sequence_fields")?;
    shapes::assign(ty, &SHAPE);
    crate::host::types::amend::note_ready(ty);
    ty.edit(|ty| {
        (ty.tp_basicsize, ty.tp_traverse) =
            ((ITEMS_OFFSET + hidden * WORD) as isize, Some(SHAPE.traverse))
    });
    Ok(())
}

/// The fields that the mirror has room for.
pub(crate) fn fields<'a>(tuple: Tuple) -> &'a mut [Option<Own>] {
    let ty = tuple.obj().ty();
    let hidden = if std::ptr::eq(shapes::of(ty), &SHAPE) {
        (ty.tp_basicsize as usize - ITEMS_OFFSET) / WORD
    } else {
        0
    };
    // SAFETY: the mirror owns this many nullable references.
    unsafe { std::slice::from_raw_parts_mut(tuple.slots().cast(), tuple.len() + hidden) }
}

unsafe extern "C" fn dealloc(object: *mut PyObject) {
    // SAFETY: a deallocator is given a dead instance of its type.
    unsafe {
        Tuple::of(Obj::new_unchecked(object)).inspect(|tuple| fields(*tuple).fill_with(|| None));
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
        let all = Tuple::of(Obj::new_unchecked(object)).map(fields).unwrap_or_default();
        crate::object::instance::visit_each(all.iter().flatten().map(|field| **field), visit, state)
    }
}

pub(crate) static SHAPE: Shape = Shape {
    fill: Some(|mirror, twin, importer| {
        for (index, field) in fields(Tuple::of(mirror).ok_or(Raised)?).iter_mut().enumerate() {
            let value = host_raw!(PyStructSequence_GetItem(twin, index as isize))?;
            // SAFETY: the twin has this field, which is null or an object.
            *field = unsafe { HostRef::new(value) }.map(|value| importer.get(value)).transpose()?;
        }
        Ok(())
    }),
    make_twin: |mirror, ty| {
        let twin = host!(PyStructSequence_New(ty))?;
        for (index, field) in fields(Tuple::of(mirror).ok_or(Raised)?).iter().enumerate() {
            let value = crate::host::containers::or_none(field.as_deref().copied())?;
            host!(PyStructSequence_SetItem(&twin, index as isize, value.into_ptr()))?;
        }
        // SAFETY: the twin is complete. The host leaves the tracking of a new one to its maker.
        unsafe {
            if sys::PyObject_GC_IsTracked(twin.ptr()) == 0 {
                sys::PyObject_GC_Track(twin.cast());
            }
        }
        Ok(twin)
    },
    dealloc,
    traverse,
    ..shapes::TUPLE
};
