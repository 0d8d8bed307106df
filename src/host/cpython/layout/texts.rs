//! Strings that read their characters elsewhere for a time, in the form that subclasses have.

use std::ptr::null_mut;

use super::{TextState, text_data};
use crate::host::cpython::handle::HostRef;
use crate::host::cpython::sys::{PyASCIIObject, PyCompactUnicodeObject, PyUnicodeObject};

const COMPACT: u32 = 1 << 5;

/// A compact string of so many characters is as large as the struct of one that is not.
pub(crate) const ROOM_TO_BORROW: usize = size_of::<PyUnicodeObject>() - size_of::<PyASCIIObject>();

/// # Safety
/// `text` is a string.
unsafe fn set_compact(text: HostRef, is_compact: bool) {
    // SAFETY: promised by the caller.
    unsafe {
        let state = (&raw mut (*text.cast::<PyASCIIObject>()).state).cast::<u32>();
        *state = *state & !COMPACT | if is_compact { COMPACT } else { 0 };
    }
}

/// In Python 3.11 a string of four-byte characters is its own `wchar_t` form.
///
/// # Safety
/// `text` is a string.
unsafe fn share_wide_form(#[cfg_attr(Py_3_12, expect(unused))] text: HostRef) {
    #[cfg(not(Py_3_12))]
    // SAFETY: promised by the caller, and a string that is not ASCII has the field.
    unsafe {
        if TextState::of(text).width() == size_of::<libc::wchar_t>() {
            let fields = &mut *text.cast::<PyCompactUnicodeObject>();
            (fields._base.wstr, fields.wstr_length) = (text_data(text).cast(), fields._base.length);
        }
    }
}

/// # Safety
/// `text` is new, with room for `len` characters and for [`ROOM_TO_BORROW`]. `data` has `len` of its
/// width and a NUL. The string is not freed before [`stop_borrowing`].
pub(crate) unsafe fn borrow(text: HostRef, data: *mut u8, len: usize) {
    // SAFETY: promised by the caller.
    unsafe {
        let fields = &mut *text.cast::<PyUnicodeObject>();
        let utf8 = if TextState::of(text).is_ascii() { (data, len) } else { (null_mut(), 0) };
        (fields._base.utf8, fields._base.utf8_length) = (utf8.0.cast(), utf8.1 as isize);
        (fields._base._base.length, fields.data.any) = (len as isize, data.cast());
        #[cfg(not(Py_3_12))]
        std::ptr::write(&raw mut fields._base.wstr_length, 0);
        set_compact(text, false);
        share_wide_form(text);
    }
}

/// Makes such a string compact again.
///
/// # Safety
/// It borrows. If it is to `keep` its characters, they can still be read.
pub(crate) unsafe fn stop_borrowing(text: HostRef, keep: bool) {
    // SAFETY: promised by the caller, and the string was made with room for them.
    unsafe {
        let (borrowed, len) =
            (text_data(text), (*text.cast::<PyCompactUnicodeObject>())._base.length);
        set_compact(text, true);
        share_wide_form(text);
        if keep {
            let size = (len as usize + 1) * TextState::of(text).width();
            text_data(text).copy_from_nonoverlapping(borrowed, size);
        }
    }
}
