//! The table from host objects to their mirrors, and the little that this layer asks of the host.

use std::ffi::c_void;
use std::ptr::NonNull;

use hashbrown::HashTable;

use super::{GilCell, Obj};

/// The address of a host object.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Twin(pub(crate) NonNull<c_void>);

impl Twin {
    /// Whether the host object has an owner besides the one that asks.
    #[inline(always)]
    pub(crate) fn is_shared(self) -> bool {
        // SAFETY: whoever asks owns a reference, and a host object starts with its count.
        unsafe { self.0.cast::<isize>().read() != 1 }
    }

    #[inline(always)]
    fn hash(self) -> u64 {
        // The table indexes by the low bits and tags by the top ones, so both must vary.
        let product = (self.0.as_ptr() as u64 >> 4).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        product ^ (product >> 32)
    }
}

/// The host functions that this layer needs.
#[derive(Clone, Copy)]
pub(crate) struct HostServices {
    /// The function behind the host's `hash` of strings and bytes.
    pub(crate) hash_bytes: unsafe extern "C" fn(*const c_void, isize) -> isize,
    /// Takes a reference.
    pub(crate) retain: fn(Twin),
    /// Releases a reference. That runs no code if the object is a number, string or bytes object.
    pub(crate) release: fn(Twin),
}

static SERVICES: GilCell<Option<HostServices>> = GilCell::new(None);
static MIRRORS: GilCell<HashTable<(Twin, Obj)>> = GilCell::new(HashTable::new());

pub(crate) fn install(services: HostServices) {
    SERVICES.set(Some(services));
}

#[inline]
pub(super) fn services() -> HostServices {
    SERVICES.get().expect("the bridge is started")
}

/// The host's hash of a string or bytes object with this content.
#[inline]
pub(crate) fn hash_bytes(data: &[u8]) -> isize {
    if data.is_empty() {
        return 0;
    }
    // SAFETY: the function reads `data` and nothing else.
    let hash = unsafe { (services().hash_bytes)(data.as_ptr().cast(), data.len() as isize) };
    if hash == -1 { -2 } else { hash }
}

#[inline(always)]
pub(crate) fn find(twin: Twin) -> Option<Obj> {
    MIRRORS.with(|table| table.find(twin.hash(), |entry| entry.0 == twin).map(|entry| entry.1))
}

/// Enters a host object that is not in the table.
#[inline]
pub(crate) fn insert(twin: Twin, mirror: Obj) {
    MIRRORS.with(|table| {
        table.insert_unique(twin.hash(), (twin, mirror), |entry| entry.0.hash());
    });
}

#[inline]
pub(crate) fn remove(twin: Twin) {
    MIRRORS.with(|table| {
        if let Ok(entry) = table.find_entry(twin.hash(), |entry| entry.0 == twin) {
            entry.remove();
        }
    });
}

/// Gives memory back after the number of twins has fallen far.
pub(super) fn trim() {
    MIRRORS.with(|table| {
        let wanted = table.len().max(4096) * 2;
        if table.capacity() > wanted * 8 {
            table.shrink_to(wanted, |entry| entry.0.hash());
        }
    });
}
