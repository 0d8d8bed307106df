//! The fields that a spec with a negative size adds after those of a base that it cannot see.

use crate::abi::{self, PyMemberDef, PyType_Spec};
use crate::host::cpython::{HostType, Res, fail};
use crate::object::Ty;

fn aligned(size: isize) -> isize {
    (size as usize).next_multiple_of(align_of::<libc::max_align_t>()) as isize
}

/// Where the type's own fields start in an instance.
pub(crate) fn offset(ty: Ty) -> isize {
    ty.base().map_or(0, |base| aligned(base.tp_basicsize))
}

/// Whether an instance's items follow the fields of its own type, however many those are.
pub(crate) fn has_items_at_end(ty: Ty) -> bool {
    ty.has(abi::Py_TPFLAGS_ITEMS_AT_END | abi::Py_TPFLAGS_TYPE_SUBCLASS)
        || ty.lineage().any(|base| base.has(abi::Py_TPFLAGS_ITEMS_AT_END))
}

pub(super) fn basic_size(spec: &PyType_Spec, base: Ty) -> Res<isize> {
    if spec.basicsize >= 0 {
        return Ok(spec.basicsize as isize);
    }
    let varies =
        base.tp_itemsize != 0 || HostType::twin_of(base).is_some_and(|twin| twin.tp_itemsize != 0);
    let is_vouched_for = u64::from(spec.flags) & abi::Py_TPFLAGS_ITEMS_AT_END != 0;
    if varies && !is_vouched_for && !has_items_at_end(base) {
        return fail!(
            PyExc_SystemError,
            "Cannot extend variable-size class without Py_TPFLAGS_ITEMS_AT_END."
        );
    }
    Ok(aligned(base.tp_basicsize) + aligned(-(spec.basicsize as isize)))
}

/// A member with its offset counted from the start of the instance.
pub(super) fn absolute(ty: Ty, spec: &PyType_Spec, def: &PyMemberDef) -> Res<PyMemberDef> {
    if def.flags & abi::Py_RELATIVE_OFFSET == 0 {
        return Ok(*def);
    }
    if spec.basicsize > 0 {
        return fail!(PyExc_SystemError, "With Py_RELATIVE_OFFSET, basicsize must be negative.");
    }
    if !(0..-(spec.basicsize as isize)).contains(&def.offset) {
        return fail!(PyExc_SystemError, "Member offset out of range (0..-basicsize)");
    }
    let flags = def.flags & !abi::Py_RELATIVE_OFFSET;
    Ok(PyMemberDef { offset: offset(ty) + def.offset, flags, ..*def })
}
