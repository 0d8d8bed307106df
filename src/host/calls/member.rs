//! Reading and writing the C fields that a `PyMemberDef` describes.

use std::ffi::{CStr, c_char};

use crate::abi::{self, PyMemberDef, PyObject};
use crate::host::cpython::{Res, error, exception, fail, host};
use crate::host::cross::adopt;
use crate::host::cross::numbers::{from_i64, from_u64, to_double, to_integer, to_long};
use crate::object::statics::{self, BOOL, NONE, TRUE};
use crate::object::text::Text;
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

unsafe fn set_plain(field: *mut c_char, def: &PyMemberDef, value: Obj) -> Res<()> {
    macro_rules! write {
        ($ty:ty, $value:expr) => {{
            let value: $ty = $value;
            // SAFETY: the field has the type that the definition names.
            unsafe { field.cast::<$ty>().write_unaligned(value) }
        }};
    }
    // A value that does not fit is cut short with a warning, as on CPython.
    macro_rules! write_narrow {
        ($ty:ty, $wide:expr, $name:literal) => {{
            let wide = $wide;
            write!($ty, wide as $ty);
            if <$ty>::try_from(wide).is_err() {
                warn(&format!("Truncation of value to {}", $name))?;
            }
        }};
    }
    match def.type_ {
        abi::T_BOOL if value.is(BOOL) => write!(u8, u8::from(value == TRUE)),
        abi::T_BOOL => return fail!(PyExc_TypeError, "attribute value type must be bool"),
        abi::T_BYTE => write_narrow!(c_char, to_long(value)?, "char"),
        abi::T_UBYTE => write_narrow!(u8, to_long(value)?, "unsigned char"),
        abi::T_SHORT => write_narrow!(i16, to_long(value)?, "short"),
        abi::T_USHORT => write_narrow!(u16, to_long(value)?, "unsigned short"),
        abi::T_INT => write_narrow!(i32, to_long(value)?, "int"),
        abi::T_UINT => write_narrow!(u32, to_unsigned(value)?, "unsigned int"),
        abi::T_LONG => write!(i64, to_long(value)?),
        abi::T_ULONG => write!(u64, to_unsigned(value)?),
        abi::T_PYSSIZET => write!(isize, to_integer(value, || host!(PyLong_AsSsize_t(value)))?),
        abi::T_LONGLONG => write!(i64, to_integer(value, || host!(PyLong_AsLongLong(value)))?),
        abi::T_ULONGLONG if !value.is_int() => write!(u64, to_long(value)? as u64),
        abi::T_ULONGLONG => {
            write!(u64, to_integer(value, || host!(PyLong_AsUnsignedLongLong(value)))?)
        }
        abi::T_FLOAT => write!(f32, to_double(value)? as f32),
        abi::T_DOUBLE => write!(f64, to_double(value)?),
        abi::T_CHAR => match Text::borrowed(&value).filter(|text| text.is_ascii()).map(Text::raw) {
            Some([character]) => write!(u8, *character),
            _ => return fail!(PyExc_TypeError, "bad argument type for built-in operation"),
        },
        abi::T_STRING | abi::T_STRING_INPLACE => {
            return fail!(PyExc_TypeError, "readonly attribute");
        }
        _ => return fail!(PyExc_SystemError, "bad memberdescr type for {}", name(def)),
    }
    Ok(())
}

/// An unsigned field also takes a negative value, with a warning.
fn to_unsigned(value: Obj) -> Res<u64> {
    to_integer(value, || host!(PyLong_AsUnsignedLong(value))).or_else(|_| {
        error::clear();
        let signed = to_long(value)?;
        if signed < 0 {
            warn("Writing negative value into unsigned field")?;
        }
        Ok(signed as u64)
    })
}

fn warn(message: &str) -> Res<()> {
    let message = std::ffi::CString::new(message).unwrap_or_default();
    host!(PyErr_WarnEx(exception!(PyExc_RuntimeWarning), message.as_c_str(), 1_isize)).map(drop)
}

fn name(def: &PyMemberDef) -> String {
    // SAFETY: a definition's name is a C string.
    unsafe { CStr::from_ptr(def.name) }.to_string_lossy().into_owned()
}
