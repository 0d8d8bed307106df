//! Reading and writing the C fields that a `PyMemberDef` describes.

use std::ffi::{CStr, c_char};

use crate::abi::{self, PyMemberDef, PyObject};
use crate::host::cpython::{Res, fail, host, sys};
use crate::host::cross::adopt;
use crate::host::cross::numbers::{fitting, from_i64, from_u64};
use crate::object::statics::{self, FLOAT, NONE};
use crate::object::{Gil, Obj, Own, number, observer};

/// # Safety
/// `object` has the member that `def` describes.
pub(crate) unsafe fn get(gil: Gil, object: *mut c_char, def: &PyMemberDef) -> Res<Own> {
    // SAFETY: the field has the type that the definition names.
    unsafe {
        let field = object.offset(def.offset);
        macro_rules! read {
            ($ty:ty) => {
                field.cast::<$ty>().read_unaligned()
            };
        }
        match def.type_ {
            abi::T_BOOL => Ok(statics::boolean(read!(u8) != 0).own()),
            abi::T_BYTE => from_i64(gil, read!(c_char).into()),
            abi::T_UBYTE => from_i64(gil, read!(u8).into()),
            abi::T_SHORT => from_i64(gil, read!(i16).into()),
            abi::T_USHORT => from_i64(gil, read!(u16).into()),
            abi::T_INT => from_i64(gil, read!(i32).into()),
            abi::T_UINT => from_i64(gil, read!(u32).into()),
            abi::T_LONG | abi::T_LONGLONG | abi::T_PYSSIZET => from_i64(gil, read!(i64)),
            abi::T_ULONG | abi::T_ULONGLONG => from_u64(gil, read!(u64)),
            abi::T_FLOAT => Ok(number::float(gil, read!(f32).into())?),
            abi::T_DOUBLE => Ok(number::float(gil, read!(f64))?),
            abi::T_STRING if read!(*const c_char).is_null() => Ok(NONE.own()),
            abi::T_STRING => adopt(host!(PyUnicode_FromString(read!(*const c_char)))?),
            abi::T_STRING_INPLACE => adopt(host!(PyUnicode_FromString(field.cast_const()))?),
            abi::T_CHAR => adopt(host!(PyUnicode_FromStringAndSize(field.cast_const(), 1_isize))?),
            abi::T_OBJECT => {
                Ok(Obj::new(read!(*mut PyObject)).map(observer::used).unwrap_or(NONE).own())
            }
            abi::T_OBJECT_EX => {
                Obj::new(read!(*mut PyObject)).map(observer::used).map(Obj::own).map_or_else(
                    || {
                        let (ty, name) = (Obj::new_unchecked(object).ty().name(), name(def));
                        fail!(PyExc_AttributeError, "'{ty}' object has no attribute '{name}'")
                    },
                    Ok,
                )
            }
            abi::T_NONE => Ok(NONE.own()),
            _ => fail!(PyExc_SystemError, "bad memberdescr type"),
        }
    }
}

/// Sets the member, or deletes it if there is no `value`.
///
/// # Safety
/// `object` has the member that `def` describes.
pub(crate) unsafe fn set(object: *mut c_char, def: &PyMemberDef, value: Option<Obj>) -> Res<()> {
    if def.flags & abi::READONLY != 0 {
        return fail!(PyExc_AttributeError, "readonly attribute");
    }
    // SAFETY: the field has the type that the definition names.
    unsafe {
        let field = object.offset(def.offset);
        match (def.type_, value) {
            (abi::T_OBJECT_EX, None) if field.cast::<*mut PyObject>().read().is_null() => {
                fail!(PyExc_AttributeError, "{}", name(def))
            }
            (abi::T_OBJECT | abi::T_OBJECT_EX, _) => {
                drop(Own::swap(field.cast(), value.map(Obj::own)));
                Ok(())
            }
            (_, None) => fail!(PyExc_TypeError, "can't delete numeric/char attribute"),
            (_, Some(value)) => set_plain(field, def, value),
        }
    }
}

/// # Safety
/// The field has the type that `def` says, which is no object.
unsafe fn set_plain(field: *mut c_char, def: &PyMemberDef, value: Obj) -> Res<()> {
    // SAFETY: promised by the caller.
    let write = |bytes: &[u8]| unsafe {
        field.cast::<u8>().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len())
    };
    let written = match def.type_ {
        abi::T_INT => fitting::<i32>(value).map(|it| write(&it.to_ne_bytes())),
        abi::T_LONG | abi::T_LONGLONG | abi::T_PYSSIZET => {
            fitting::<i64>(value).map(|it| write(&it.to_ne_bytes()))
        }
        abi::T_DOUBLE if value.is(FLOAT) => {
            number::float_value(value).map(|it| write(&it.to_ne_bytes()))
        }
        _ => None,
    };
    // What is cut short, warned of or refused differs between versions, so the host decides.
    let mut theirs =
        sys::PyMemberDef { name: def.name, type_code: def.type_, ..Default::default() };
    written.map_or_else(|| host!(PyMember_SetOne(field, &mut theirs, value)).map(drop), Ok)
}

/// A member's offset is made absolute when its type is made, but only in the type's own table.
pub(crate) fn refuse_relative(def: &PyMemberDef, function: &str) -> Res<()> {
    match def.flags & abi::Py_RELATIVE_OFFSET {
        0 => Ok(()),
        _ => fail!(PyExc_SystemError, "{function} used with Py_RELATIVE_OFFSET"),
    }
}

fn name(def: &PyMemberDef) -> String {
    // SAFETY: a definition's name is a C string.
    unsafe { CStr::from_ptr(def.name) }.to_string_lossy().into_owned()
}
