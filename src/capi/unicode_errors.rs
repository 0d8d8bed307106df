//! The fields of `UnicodeError`'s subclasses.

use super::prelude::*;

forwarded! {
    PyUnicodeDecodeError_Create(encoding: &CStr, data: *const c_char, len: isize, start: isize, end: isize, reason: &CStr) -> Own;
    PyUnicodeDecodeError_GetEncoding(error: Obj) -> Own;
    PyUnicodeEncodeError_GetEncoding(error: Obj) -> Own;
}

macro_rules! accessors {
    ($($object:ident $reason:ident $start:ident $end:ident $set_reason:ident $set_start:ident $set_end:ident;)*) => {
        forwarded! {$(
            $object(error: Obj) -> Own;
            $reason(error: Obj) -> Own;
            $start(error: Obj, start: *mut isize) -> ();
            $end(error: Obj, end: *mut isize) -> ();
            $set_reason(error: Obj, reason: &CStr) -> ();
            $set_start(error: Obj, start: isize) -> ();
            $set_end(error: Obj, end: isize) -> ();
        )*}
    };
}

accessors! {
    PyUnicodeDecodeError_GetObject PyUnicodeDecodeError_GetReason
    PyUnicodeDecodeError_GetStart PyUnicodeDecodeError_GetEnd
    PyUnicodeDecodeError_SetReason PyUnicodeDecodeError_SetStart PyUnicodeDecodeError_SetEnd;

    PyUnicodeEncodeError_GetObject PyUnicodeEncodeError_GetReason
    PyUnicodeEncodeError_GetStart PyUnicodeEncodeError_GetEnd
    PyUnicodeEncodeError_SetReason PyUnicodeEncodeError_SetStart PyUnicodeEncodeError_SetEnd;

    PyUnicodeTranslateError_GetObject PyUnicodeTranslateError_GetReason
    PyUnicodeTranslateError_GetStart PyUnicodeTranslateError_GetEnd
    PyUnicodeTranslateError_SetReason PyUnicodeTranslateError_SetStart PyUnicodeTranslateError_SetEnd;
}
