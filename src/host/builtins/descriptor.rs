//! The fields that C reads in the host's descriptors.

use super::function;
use crate::abi::{
    self, PyDescrObject, PyGetSetDescrObject, PyMemberDescrObject, PyMethodDescrObject,
    PyWrapperDescrObject,
};
use crate::host::calls::accessors;
use crate::host::cpython::{HostRef, Raised, Res, fields, sys};
use crate::host::kinds::shape::{OPAQUE, Shape, reference};
use crate::host::support::persist;

const COMMON: Shape = Shape {
    size: size_of::<PyMethodDescrObject>(),
    references: &[
        reference!(PyDescrObject: d_type = lent by fields::descriptor_type),
        reference!(PyDescrObject: d_name = lent by fields::descriptor_name),
    ],
    ..OPAQUE
};

/// A copy of the twin's definition.
///
/// # Safety
/// The twin is the kind of descriptor whose definition is a `T`.
unsafe fn def<T>(twin: HostRef) -> Res<T> {
    // SAFETY: promised by the caller.
    Ok(unsafe { fields::descriptor_def(twin).ok_or(Raised)?.cast().read() })
}

pub(crate) static METHOD_SHAPE: Shape = Shape {
    fill: Some(|mirror, twin, _| {
        let def =
            function::c_def(mirror.gil(), fields::descriptor_def(twin).ok_or(Raised)?.cast())?;
        mirror.edit(|ours: &mut PyMethodDescrObject| ours.d_method = def).ok_or(Raised)
    }),
    ..COMMON
};

pub(crate) static GETSET_SHAPE: Shape = Shape {
    fill: Some(|mirror, twin, _| {
        // SAFETY: the twin is a getset descriptor, which keeps its definition.
        let theirs = unsafe { fields::descriptor_def(twin).ok_or(Raised)?.cast().as_ref() };
        let def = accessors::c_getset(mirror.gil(), theirs);
        mirror.edit(|ours: &mut PyGetSetDescrObject| ours.d_getset = def).ok_or(Raised)
    }),
    ..COMMON
};

/// A host member's offset is into the twin, so C gets only its name and doc, and reads `None`.
pub(crate) static MEMBER_SHAPE: Shape = Shape {
    fill: Some(|mirror, twin, _| {
        let gil = mirror.gil();
        // SAFETY: the twin is a member descriptor, whose name is a C string.
        let (name, theirs) = unsafe {
            let theirs = def::<sys::PyMemberDef>(twin)?;
            (persist::optional_text(gil, theirs.name), theirs)
        };
        let row =
            [name as usize, abi::T_NONE as usize, 0, abi::READONLY as usize, theirs.doc as usize];
        let def = accessors::served_member(&theirs)
            .unwrap_or_else(|| persist::table(gil, std::iter::once(row)));
        mirror.edit(|ours: &mut PyMemberDescrObject| ours.d_member = def).ok_or(Raised)
    }),
    ..COMMON
};

/// C gets a slot wrapper's name and doc in a `wrapperbase` of its own.
pub(crate) static WRAPPER_SHAPE: Shape = Shape {
    size: size_of::<PyWrapperDescrObject>(),
    fill: Some(|mirror, twin, _| {
        // SAFETY: the twin is a slot wrapper, and the two `wrapperbase` structs have the same layout.
        let base = unsafe { def::<abi::wrapperbase>(twin) }?;
        let row = [base.name as usize, 0, 0, 0, base.doc as usize, base.flags as usize, 0];
        let def = persist::table(mirror.gil(), std::iter::once(row));
        mirror.edit(|ours: &mut PyWrapperDescrObject| ours.d_base = def).ok_or(Raised)
    }),
    ..COMMON
};
