//! Reading and writing a string that exists.

use crate::abi::{self, PyASCIIObject, PyCompactUnicodeObject, PyUnicodeObject};
use crate::object::handle::{Gil, Obj};
use crate::object::links::twins;
use crate::object::memory::{self, Alloc};
use crate::object::values::chars::Chars;
use crate::object::values::singletons::Singleton;
use std::mem::offset_of;
use std::ptr::null_mut;

pub(crate) const MAX_CHAR: u32 = 0x10_FFFF;

/// The last byte of the padding after `state`.
const BLANK_OFFSET: isize = offset_of!(PyASCIIObject, wstr) as isize - 1;
/// The first, which is `statically_allocated` in the host view.
const STATIC_OFFSET: isize =
    (offset_of!(PyASCIIObject, state) + size_of::<abi::_PyASCIIObject_state_t>()) as isize;
const _: () = assert!(STATIC_OFFSET < BLANK_OFFSET);

/// A `str`, or an instance of a subclass.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Text(pub(super) Obj);

impl Text {
    #[inline]
    pub(crate) fn of(object: Obj) -> Option<Self> {
        object.is_str().then_some(Self(object))
    }

    /// As [`of`](Self::of), but what is read from the result lasts as long as `object` is borrowed.
    #[inline]
    pub(crate) fn borrowed(object: &Obj) -> Option<&Self> {
        // SAFETY: this type is a transparent wrapper.
        Self::of(*object).map(|_| unsafe { &*std::ptr::from_ref(object).cast() })
    }

    #[inline]
    pub(crate) fn gil(self) -> Gil {
        self.0.gil()
    }

    #[inline]
    pub(crate) fn obj(self) -> Obj {
        self.0
    }

    #[inline]
    fn fields(&self) -> &PyASCIIObject {
        // SAFETY: every string starts with these fields.
        unsafe { &*self.0.cast() }
    }

    #[inline]
    fn edit<R>(self, change: impl FnOnce(&mut PyASCIIObject) -> R) -> R {
        // SAFETY: as above, and no caller reaches the string in another way meanwhile.
        change(unsafe { &mut *self.0.cast() })
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        self.fields().length as usize
    }

    /// Bytes per character.
    #[inline]
    pub(crate) fn kind(self) -> usize {
        self.fields().state.kind as usize
    }

    #[inline]
    pub(crate) fn is_ascii(self) -> bool {
        self.fields().state.ascii != 0
    }

    /// Whether the data follows the struct. Otherwise it is the twin's.
    #[inline]
    pub(crate) fn is_compact(self) -> bool {
        self.fields().state.compact != 0
    }

    /// The largest character that the string's representation allows.
    #[inline]
    pub(crate) fn max_char(self) -> u32 {
        match self.kind() {
            1 if self.is_ascii() => 0x7F,
            1 => 0xFF,
            2 => 0xFFFF,
            _ => MAX_CHAR,
        }
    }

    #[inline]
    pub(crate) fn data(self) -> *mut u8 {
        if self.is_compact() {
            return self.0.at(header_size(self.is_ascii()) as isize);
        }
        // SAFETY: a string that is not compact is a whole `PyUnicodeObject`.
        unsafe { (*self.0.cast::<PyUnicodeObject>()).data.cast() }
    }

    /// The data as bytes.
    #[inline]
    pub(crate) fn raw(&self) -> &[u8] {
        // SAFETY: the string holds this much data.
        unsafe { std::slice::from_raw_parts(self.data(), self.len() * self.kind()) }
    }

    #[inline]
    pub(crate) fn chars(&self) -> Chars<'_> {
        // SAFETY: the string holds this much data.
        unsafe { Chars::new(self.kind(), self.data(), self.len()) }
    }

    /// Writes a character, cut to the string's width.
    #[inline]
    pub(crate) fn write(self, index: usize, character: u32) {
        assert!(index < self.len());
        // SAFETY: the index is in range.
        unsafe {
            match self.kind() {
                1 => self.data().add(index).write(character as u8),
                2 => self.data().cast::<u16>().add(index).write(character as u16),
                _ => self.data().cast::<u32>().add(index).write(character),
            }
        }
    }

    /// Writes characters from index `at` on. They must fit the string's width.
    #[inline]
    pub(crate) fn write_all(self, at: usize, chars: Chars) {
        assert!(at + chars.len() <= self.len());
        let source: *const u8 = match (chars, self.kind()) {
            (Chars::Ucs1(chars), 1) => chars.as_ptr(),
            (Chars::Ucs2(chars), 2) => chars.as_ptr().cast(),
            (Chars::Ucs4(chars), 4) => chars.as_ptr().cast(),
            _ => return self.convert_all(at, chars),
        };
        // SAFETY: the range was checked, and the widths are equal.
        unsafe { self.data().add(at * self.kind()).copy_from(source, chars.len() * self.kind()) }
    }

    /// [`write_all`](Self::write_all), for characters of another width.
    fn convert_all(self, at: usize, chars: Chars) {
        // SAFETY: the range was checked, and strings of different widths do not overlap.
        unsafe { chars.convert(self.kind(), self.data().add(at * self.kind())) }
    }

    /// The hash, or -1 if it has not been computed.
    #[inline]
    pub(crate) fn cached_hash(self) -> isize {
        self.fields().hash
    }

    #[inline]
    pub(crate) fn set_hash(self, hash: isize) {
        self.edit(|fields| fields.hash = hash);
    }

    #[inline]
    pub(crate) fn hash(self) -> isize {
        if self.cached_hash() == -1 {
            self.set_hash(twins::hash_bytes(self.gil(), self.raw()));
        }
        self.cached_hash()
    }

    #[inline]
    pub(crate) fn is_interned(self) -> bool {
        self.fields().state.interned != 0
    }

    #[inline]
    pub(crate) fn mark_interned(self) {
        self.edit(|fields| fields.state.interned = 1);
    }

    /// Whether C was given the string to fill.
    #[inline]
    pub(crate) fn is_blank(self) -> bool {
        // SAFETY: the byte is within the string's fields, and `describe` has set it.
        unsafe { *self.0.at::<bool>(BLANK_OFFSET) }
    }

    #[inline]
    pub(crate) fn set_blank(self, is_blank: bool) {
        // SAFETY: the byte is within the string's fields, and C has no name for it.
        unsafe { *self.0.at(BLANK_OFFSET) = is_blank }
    }

    #[inline]
    pub(crate) fn equals(self, other: Text) -> bool {
        self.kind() == other.kind() && self.raw() == other.raw()
    }

    /// Whether this is the one string with its content.
    #[inline]
    pub(crate) fn is_shared(self) -> bool {
        singleton(self.chars()).is_some_and(|one| one.is(self.0))
    }

    /// The UTF-8 form, followed by a NUL and kept with the string. `None` if it has surrogates.
    #[inline]
    pub(crate) fn utf8(&self) -> Alloc<Option<&[u8]>> {
        if self.is_ascii() { Ok(Some(self.raw())) } else { self.encoded() }
    }

    /// Where the UTF-8 form is, or null if it has not been made.
    pub(crate) fn utf8_address(self) -> usize {
        // SAFETY: a string that is not ASCII has the fields for its UTF-8 form.
        let encoded = || unsafe { (*self.0.cast::<PyCompactUnicodeObject>()).utf8 } as usize;
        if self.is_ascii() { self.data() as usize } else { encoded() }
    }

    /// The data, if it is ASCII with no NUL before its end.
    #[inline]
    pub(crate) fn ascii_c_string(self) -> Option<*const u8> {
        let data = self.data().cast_const();
        // SAFETY: the data is followed by a NUL.
        (self.is_ascii() && unsafe { libc::strlen(data.cast()) } == self.len()).then_some(data)
    }

    fn encoded(&self) -> Alloc<Option<&[u8]>> {
        // SAFETY: a string that is not ASCII has the fields for its UTF-8 form.
        let fields = unsafe { &mut *self.0.cast::<PyCompactUnicodeObject>() };
        if fields.utf8.is_null() {
            let decoded = self.chars().iter().map(char::from_u32);
            let size: Option<usize> = decoded.clone().map(|c| c.map(char::len_utf8)).sum();
            let Some(size) = size else { return Ok(None) };
            let block = memory::alloc_zeroed(self.gil(), size + 1)?.as_ptr();
            // SAFETY: the block is new and holds `size` bytes.
            let mut rest = unsafe { std::slice::from_raw_parts_mut(block, size) };
            for character in decoded.flatten() {
                let written = character.encode_utf8(rest).len();
                rest = &mut rest[written..];
            }
            (fields.utf8, fields.utf8_length) = (block.cast(), size as isize);
        }
        // SAFETY: the cache holds `utf8_length` bytes for as long as the string lives.
        Ok(Some(unsafe {
            std::slice::from_raw_parts(fields.utf8.cast(), fields.utf8_length as usize)
        }))
    }

    #[inline]
    pub(super) fn describe(self, len: usize, max_char: u32, compact: bool) {
        self.edit(|fields| {
            fields.length = len as isize;
            fields.hash = -1;
            fields.state.interned = 0;
            fields.state.kind = kind_for(max_char) as _;
            fields.state.compact = compact as _;
            fields.state.ascii = (max_char < 0x80) as _;
            fields.state.ready = 1;
            fields.wstr = null_mut();
        });
        // SAFETY: the byte is within the string's fields.
        unsafe { *self.0.at(STATIC_OFFSET) = false };
        self.set_blank(false);
        if !compact || max_char >= 0x80 {
            // SAFETY: only compact ASCII strings lack these fields.
            let more = unsafe { &mut *self.0.cast::<PyCompactUnicodeObject>() };
            (more.utf8, more.utf8_length, more.wstr_length) = (null_mut(), 0, 0);
        }
    }

    /// Makes a new object a string whose data lies elsewhere.
    ///
    /// # Safety
    /// The object has room for a `PyUnicodeObject`. `chars` ends in a NUL, and outlives its use.
    pub(crate) unsafe fn borrow_data(self, chars: Chars, max_char: u32) {
        let data = chars.as_ptr().cast_mut();
        self.describe(chars.len(), max_char, false);
        // SAFETY: promised by the caller.
        unsafe { (*self.0.cast::<PyUnicodeObject>()).data = data.cast() };
    }

    /// Gives a new instance of a C subclass a copy of the data, which it owns.
    pub(crate) fn own_data(self, chars: Chars, max_char: u32) -> Alloc<()> {
        assert!(!self.0.ty().is_host_only());
        let (len, kind) = (chars.len(), kind_for(max_char));
        let block = memory::alloc_zeroed(self.gil(), (len + 1) * kind)?.as_ptr();
        self.describe(len, max_char, false);
        // SAFETY: an instance of a subclass is a whole `PyUnicodeObject`.
        unsafe { (*self.0.cast::<PyUnicodeObject>()).data = block.cast() };
        self.write_all(0, chars);
        Ok(())
    }

    /// The string's `wchar_t` form, or null until C has asked for that.
    #[inline]
    pub(crate) fn wide(self) -> *mut libc::wchar_t {
        self.fields().wstr
    }

    /// # Safety
    /// `block` is null, or a block for the string to own.
    pub(crate) unsafe fn replace_wide(self, block: *mut libc::wchar_t) -> *mut libc::wchar_t {
        self.edit(|fields| std::mem::replace(&mut fields.wstr, block))
    }

    /// Frees the UTF-8 and wide forms, as must be done when the string changes or dies.
    #[inline]
    pub(crate) fn drop_encodings(self) {
        if !(self.wide().is_null() && self.is_ascii() && self.is_compact()) {
            self.free_encodings();
        }
    }

    #[inline(never)]
    fn free_encodings(self) {
        let gil = self.gil();
        if !self.wide().is_null() {
            // SAFETY: the field owns its block, unless C has pointed it at the data.
            unsafe {
                let block = self.replace_wide(null_mut()).cast();
                if block != self.data() {
                    memory::free(gil, block);
                }
            }
        }
        if !(self.is_ascii() && self.is_compact()) {
            // SAFETY: only compact ASCII strings lack the field, which owns its block.
            unsafe {
                let fields = self.0.cast::<PyCompactUnicodeObject>();
                let block = std::mem::replace(&mut (*fields).utf8, null_mut());
                if !block.is_null() && block.cast() != self.data() {
                    memory::free(gil, block.cast());
                }
            }
        }
    }
}

#[inline]
pub(super) fn kind_for(max_char: u32) -> usize {
    match max_char {
        ..0x100 => 1,
        0x100..0x1_0000 => 2,
        _ => 4,
    }
}

#[inline]
pub(super) fn header_size(ascii: bool) -> usize {
    if ascii { size_of::<PyASCIIObject>() } else { size_of::<PyCompactUnicodeObject>() }
}

#[inline]
pub(super) fn singleton(chars: Chars) -> Option<Singleton> {
    match chars.len() {
        0 => Some(Singleton::Text(None)),
        1 => Some(Singleton::Text(Some(chars.get(0).try_into().ok()?))),
        _ => None,
    }
}
