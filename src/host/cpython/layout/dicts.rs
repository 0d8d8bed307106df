//! The entries of a dict that has its own keys.

use crate::host::cpython::handle::HostRef;
use crate::host::cpython::sys;

/// What stands before a dict's index, which its entries follow.
#[repr(C)]
struct Keys {
    count: isize,
    slots_log: u8,
    index_bytes_log: u8,
    /// Zero if an entry starts with a hash, which it does unless all keys are strings.
    kind: u8,
    version: u32,
    room: isize,
    entries: usize,
}

/// They are valid until the dict changes.
#[derive(Clone, Copy)]
pub(in crate::host::cpython) struct Entries {
    first_key: *const Option<HostRef>,
    stride: usize,
    len: usize,
}

impl Entries {
    /// `None` for a dict that shares its keys with others, as those of instances may.
    ///
    /// # Safety
    /// `dict` is a dict.
    #[inline]
    pub(in crate::host::cpython) unsafe fn of(dict: HostRef) -> Option<Self> {
        // SAFETY: every dict has keys, and their index is as large as they say.
        unsafe {
            let dict = &*dict.cast::<sys::PyDictObject>();
            let keys = dict.ma_values.is_null().then_some(dict.ma_keys.cast::<Keys>())?;
            let has_hash = usize::from((*keys).kind == 0);
            let first =
                keys.add(1).byte_add(1 << (*keys).index_bytes_log).cast::<Option<HostRef>>();
            Some(Self {
                first_key: first.wrapping_add(has_hash),
                stride: 2 + has_hash,
                len: (*keys).entries,
            })
        }
    }

    /// Whether each key is an exact string.
    #[inline]
    pub(in crate::host::cpython) fn have_only_texts(self) -> bool {
        self.stride == 2
    }

    /// The first key and value at or after `position`, which then moves past them.
    #[inline]
    pub(in crate::host::cpython) fn next(self, position: &mut isize) -> Option<(HostRef, HostRef)> {
        let mut index = *position as usize;
        while index < self.len {
            // SAFETY: the entry is in use, and is a key followed by a value.
            let [key, value] = unsafe { *self.first_key.add(index * self.stride).cast::<[_; 2]>() };
            index += 1;
            // A deleted one has neither.
            if let Some(item) = Option::zip(key, value) {
                *position = index as isize;
                return Some(item);
            }
        }
        None
    }
}
