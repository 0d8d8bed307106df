//! Names and definition tables that the host needs to outlive whatever uses them.
//!
//! Each distinct content is kept once, so making the same type again and again costs no memory.

use std::ffi::{CStr, CString, c_char};

use hashbrown::{HashMap, HashSet};

use crate::object::{Gil, GilCell, Guarded};

#[derive(Default, Guarded)]
struct Kept {
    texts: HashSet<CString>,
    tables: HashMap<Vec<usize>, *mut usize>,
}

static KEPT: GilCell<Option<Kept>> = GilCell::new(None);

/// A lasting copy of a C string.
pub(crate) fn text(gil: Gil, text: &CStr) -> *const c_char {
    KEPT.with_default(gil, |kept| kept.texts.get_or_insert_with(text, CStr::to_owned).as_ptr())
}

/// # Safety
/// `text` is null or a C string.
pub(crate) unsafe fn optional_text(gil: Gil, text: *const c_char) -> *const c_char {
    // SAFETY: promised by the caller.
    if text.is_null() { text } else { self::text(gil, unsafe { CStr::from_ptr(text) }) }
}

/// A table of C structs, each given as its words, followed by a zeroed one.
pub(crate) fn table<T, const WORDS: usize>(
    gil: Gil,
    rows: impl Iterator<Item = [usize; WORDS]>,
) -> *mut T {
    const { assert!(size_of::<T>() == WORDS * size_of::<usize>() && cfg!(target_endian = "little")) };
    let words: Vec<usize> = rows.chain([[0; WORDS]]).flatten().collect();
    KEPT.with_default(gil, |kept| {
        let entry = kept.tables.entry(words);
        entry.or_insert_with_key(|words| words.clone().leak().as_mut_ptr()).cast()
    })
}

/// The entries of a C table that ends with one whose first word is null.
///
/// # Safety
/// `first` is null or points at such a table.
pub(crate) unsafe fn entries<T>(first: *mut T) -> impl Iterator<Item = *mut T> {
    // SAFETY: no entry past the terminator is read.
    let is_entry =
        |entry: &*mut T| !entry.is_null() && unsafe { entry.cast::<usize>().read() } != 0;
    (0..).map(move |index| first.wrapping_add(index)).take_while(is_entry)
}

/// The entries of a C table that ends with one whose first field, an `int`, is zero.
///
/// # Safety
/// `first` is null or points at such a table.
pub(crate) unsafe fn numbered<T: Copy>(first: *mut T) -> impl Iterator<Item = T> {
    let entries = (0..).map(move |index| first.wrapping_add(index));
    // SAFETY: no entry past the terminator is read.
    entries.map_while(|entry| unsafe {
        (!entry.is_null() && entry.cast::<std::ffi::c_int>().read() != 0).then(|| *entry)
    })
}
