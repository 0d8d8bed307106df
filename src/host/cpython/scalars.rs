//! Reading and making the host's numbers, strings and bytes objects.

use std::ffi::{c_char, c_void};

use super::handle::{Host, HostRef};
use super::invoke::host;
use super::layout::{self, TextState};
use super::raised::{Raised, Res};
use super::sys;
use crate::object::Chars;
use crate::object::reuse::Kind;
use crate::object::text::{self, Text};

/// What a host string holds.
#[derive(Clone, Copy)]
pub(crate) struct HostText<'a> {
    /// They are followed by a NUL.
    pub(crate) chars: Chars<'a>,
    /// The largest character that the string's form allows.
    pub(crate) max_char: u32,
    /// -1 if it has not been computed.
    pub(crate) hash: isize,
    pub(crate) is_interned: bool,
}

impl HostRef {
    #[inline]
    pub(crate) fn is_exact_int(self) -> bool {
        self.type_ptr() == &raw mut sys::PyLong_Type
    }

    #[inline]
    pub(crate) fn is_exact_str(self) -> bool {
        self.type_ptr() == &raw mut sys::PyUnicode_Type
    }

    #[inline]
    pub(crate) fn is_exact_bytes(self) -> bool {
        self.type_ptr() == &raw mut sys::PyBytes_Type
    }

    /// Which it is, if this is an exact number, string or bytes object.
    #[inline]
    pub(crate) fn atom_kind(self) -> Option<Kind> {
        match self {
            _ if self.is_exact_str() => Some(Kind::Str),
            _ if self.is_exact_int() => Some(Kind::Int),
            _ if self.exact_float().is_some() => Some(Kind::Float),
            _ => self.is_exact_bytes().then_some(Kind::Bytes),
        }
    }

    #[inline]
    pub(crate) fn is_atom(self) -> bool {
        self.atom_kind().is_some()
    }

    /// About how much memory an exact int takes.
    #[inline]
    pub(crate) fn int_bytes(self) -> Option<usize> {
        // SAFETY: the object is an int.
        self.is_exact_int().then(|| unsafe { sys::_PyLong_NumBits(self.ptr()) } / 8)
    }

    #[inline]
    pub(crate) fn exact_float(self) -> Option<f64> {
        // SAFETY: the object is a float.
        (self.type_ptr() == &raw mut sys::PyFloat_Type)
            .then(|| unsafe { sys::PyFloat_AS_DOUBLE(self.ptr()) })
    }

    /// The value of an exact int, if it fits in 64 bits.
    #[inline]
    pub(crate) fn machine_int(self) -> Option<i64> {
        if !self.is_exact_int() {
            return None;
        }
        // SAFETY: the object is an int.
        unsafe { layout::short_int(self) }.or_else(|| self.long_int())
    }

    #[cold]
    fn long_int(self) -> Option<i64> {
        let mut overflow = 0;
        // SAFETY: the function takes any object, and raises nothing for an int.
        let value = unsafe { sys::PyLong_AsLongLongAndOverflow(self.ptr(), &mut overflow) };
        (overflow == 0).then_some(value)
    }

    /// Gives an exact int that nobody else can see a new value, if that takes no more room.
    #[inline]
    pub(crate) fn renew_int(self, value: i64) -> bool {
        // SAFETY: the object is an int, and the caller's is the only reference.
        self.is_exact_int() && unsafe { layout::set_short_int(self, value) }
    }

    /// The same for an exact float.
    #[inline]
    pub(crate) fn renew_float(self, value: f64) -> bool {
        // SAFETY: the object is a float.
        let write = |_| unsafe { (*self.cast::<sys::PyFloatObject>()).ob_fval = value };
        self.exact_float().map(write).is_some()
    }

    /// Sets the value of a complex number that nobody has seen yet.
    pub(crate) fn set_complex(self, real: f64, imag: f64) {
        // SAFETY: the object is live, and has the field if it passes the check.
        unsafe {
            if sys::PyComplex_Check(self.ptr()) != 0 {
                (*self.cast::<sys::PyComplexObject>()).cval = sys::Py_complex { real, imag };
            }
        }
    }

    /// Sets the value of a float that Python code has not seen yet.
    pub(crate) fn set_float(self, value: f64) {
        // SAFETY: the object is live, and has the field if it passes the check.
        unsafe {
            if sys::PyFloat_Check(self.ptr()) != 0 {
                (*self.cast::<sys::PyFloatObject>()).ob_fval = value;
            }
        }
    }

    /// Overwrites the data of a new string or bytes object, if that is elsewhere and has as many bytes.
    pub(crate) fn overwrite(self, data: &[u8]) -> Res<()> {
        let (start, len) = match self.as_bytes() {
            Some(bytes) => (bytes.as_ptr(), bytes.len()),
            None => self.as_text().map(|text| (text.chars.as_ptr(), text.chars.size()))?,
        };
        if len == data.len() && start != data.as_ptr() {
            // SAFETY: the object holds `len` bytes, and its maker may write them.
            unsafe { start.cast_mut().copy_from(data.as_ptr(), len) };
        }
        Ok(())
    }

    /// Gives a bytes object that nobody has seen a length, if that is less than it has.
    #[inline]
    pub(crate) fn shortened_bytes(self, len: usize) -> Self {
        if self.as_bytes().is_some_and(|data| len < data.len()) {
            // SAFETY: the object is of variable size.
            unsafe { (*self.cast::<sys::PyVarObject>()).ob_size = len as isize };
        }
        self
    }

    /// Undoes [`Host::borrowing_text`]. Unless it is to `keep` its characters, it must only be freed.
    pub(crate) fn stop_borrowing(self, keep: bool) {
        // SAFETY: callers pass a string that was made in that way.
        unsafe { layout::texts::stop_borrowing(self, keep) }
    }

    /// The data, if this is a bytes object.
    #[inline]
    pub(crate) fn as_bytes(&self) -> Option<&[u8]> {
        // SAFETY: a bytes object holds `ob_size` bytes.
        self.type_has(sys::Py_TPFLAGS_BYTES_SUBCLASS).then(|| unsafe {
            let len = sys::Py_SIZE(self.ptr()) as usize;
            std::slice::from_raw_parts(sys::PyBytes_AS_STRING(self.ptr()).cast(), len)
        })
    }

    /// The content of a string.
    #[inline]
    pub(crate) fn as_text(&self) -> Res<HostText<'_>> {
        if !self.type_has(sys::Py_TPFLAGS_UNICODE_SUBCLASS) {
            host!(PyErr_BadArgument())?;
            return Err(Raised);
        }
        // SAFETY: the object is a string, which has its data once it is ready.
        unsafe {
            #[cfg(not(Py_3_12))]
            if sys::PyUnicode_READY(self.ptr()) < 0 {
                return Err(Raised);
            }
            let (fields, state) = (&*self.cast::<sys::PyASCIIObject>(), TextState::of(*self));
            let max_char = match state.width() {
                1 if state.is_ascii() => 0x7F,
                1 => 0xFF,
                2 => 0xFFFF,
                _ => text::MAX_CHAR,
            };
            let chars = Chars::new(state.width(), layout::text_data(*self), fields.length as usize);
            Ok(HostText { chars, max_char, hash: fields.hash, is_interned: state.is_interned() })
        }
    }
}

impl Host {
    /// The host's one string that is empty, or holds this Latin-1 character.
    pub(crate) fn shared_text(chars: Chars) -> Res<Self> {
        match chars.len() {
            0 => host!(PyUnicode_New(0_isize, 0_u32)),
            _ => host!(PyUnicode_FromOrdinal(chars.get(0) as i32)),
        }
    }

    /// A new string with the same characters.
    #[inline]
    pub(crate) fn copy_of_text(text: Text) -> Res<Self> {
        let twin = host!(PyUnicode_New(text.len() as isize, text.max_char()))?;
        let data = text.raw();
        if !data.is_empty() {
            // SAFETY: the new string has the same length and width.
            unsafe {
                layout::text_data(*twin).copy_from_nonoverlapping(data.as_ptr(), data.len());
                (*twin.cast::<sys::PyASCIIObject>()).hash = text.cached_hash();
            }
        }
        Ok(twin)
    }

    /// A new string that reads the mirror's characters in place, until [`HostRef::stop_borrowing`].
    pub(crate) fn borrowing_text(text: Text) -> Res<Self> {
        let room = text.len().max(layout::texts::ROOM_TO_BORROW);
        let twin = host!(PyUnicode_New(room as isize, text.max_char()))?;
        // SAFETY: the string is new and has the room, and a NUL follows the characters.
        unsafe { layout::texts::borrow(*twin, text.data(), text.len()) };
        Ok(twin)
    }

    /// A bytes object. Unless `shared`, it is a new one even for a single byte.
    pub(crate) fn bytes(data: &[u8], shared: bool) -> Res<Self> {
        let source = data.as_ptr().cast::<c_char>();
        if shared || data.len() != 1 {
            return host!(PyBytes_FromStringAndSize(source, data.len() as isize));
        }
        let twin = host!(PyBytes_FromStringAndSize(std::ptr::null::<c_char>(), 1_isize))?;
        // SAFETY: the new object has room for one byte.
        unsafe { sys::PyBytes_AsString(twin.ptr()).write(*source) };
        Ok(twin)
    }
}

/// The function behind the host's `hash` of strings and bytes.
pub(crate) fn hash_function() -> Option<unsafe extern "C" fn(*const c_void, isize) -> isize> {
    // SAFETY: the definition is static.
    unsafe { (*sys::PyHash_GetFuncDef()).hash }.map(|hash| hash as _)
}
