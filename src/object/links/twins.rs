//! The table from host objects to their mirrors, and the little that this layer asks of the host.

use std::ffi::c_void;
use std::ptr::NonNull;

use super::address_table::AddressTable;
use crate::object::handle::{Gil, GilCell, GilOnce, Guarded, Obj};
use crate::object::memory::Alloc;

/// The address of a host object.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Guarded)]
pub(crate) struct Twin(pub(crate) NonNull<c_void>);

impl Twin {
    #[inline(always)]
    pub(crate) fn gil(self) -> Gil {
        // SAFETY: a host object is only ever handled with the GIL.
        unsafe { Gil::assume() }
    }

    /// The host's count.
    #[inline(always)]
    pub(crate) fn count(self) -> isize {
        // SAFETY: a twin is live or being deallocated, and a host object starts with its count.
        unsafe { self.0.cast::<isize>().read() }
    }

    /// Whether the host object is being deallocated, as only that of a weak link can be.
    #[inline(always)]
    pub(crate) fn is_dying(self) -> bool {
        self.count() == 0
    }

    #[inline(always)]
    fn address(self) -> usize {
        self.0.as_ptr() as usize
    }
}

/// A reference to a host object that this layer has given up, and that the host layer must take.
#[must_use]
pub(crate) struct OwnedTwin(pub(in crate::object) Twin);

impl OwnedTwin {
    #[inline(always)]
    pub(crate) fn into_twin(self) -> Twin {
        self.0
    }
}

/// The host functions that this layer needs.
#[derive(Guarded)]
pub(crate) struct HostServices {
    /// The function behind the host's `hash` of strings and bytes.
    pub(crate) hash_bytes: unsafe extern "C" fn(*const c_void, isize) -> isize,
    /// Takes a reference.
    pub(crate) retain: fn(Twin),
    /// Releases a reference. That runs no code if the object is a number, string or bytes object.
    pub(crate) release: fn(OwnedTwin),
    /// Arranges to hear of a twin's death in good time. False if that cannot be done.
    pub(crate) listen: fn(Twin) -> bool,
    /// Finalizes and frees an object whose link is dead.
    pub(crate) free: fn(Obj),
}

static SERVICES: GilOnce<HostServices> = GilOnce::new();
static MIRRORS: GilCell<AddressTable> = GilCell::new(AddressTable::new());

pub(crate) fn install<E>(
    gil: Gil,
    find: impl FnOnce() -> Result<HostServices, E>,
) -> Result<(), E> {
    SERVICES.get_or_try_init(gil, find).map(drop)
}

#[inline]
pub(crate) fn services(gil: Gil) -> &'static HostServices {
    SERVICES.get(gil).expect("the bridge is started")
}

/// The host's hash of a string or bytes object with this content.
#[inline]
pub(crate) fn hash_bytes(gil: Gil, data: &[u8]) -> isize {
    if data.is_empty() {
        return 0;
    }
    // SAFETY: the function reads `data` and nothing else.
    let hash = unsafe { (services(gil).hash_bytes)(data.as_ptr().cast(), data.len() as isize) };
    if hash == -1 { -2 } else { hash }
}

/// Set in an entry whose mirror can just be handed to C: see [`find_ready`].
const IS_READY: usize = 1;

#[inline(always)]
fn entry(twin: Twin) -> usize {
    MIRRORS.with(twin.gil(), |table| table.word(twin.address()).map_or(0, |word| *word))
}

#[inline(always)]
fn mirror_in(entry: usize) -> Option<Obj> {
    // SAFETY: an entry is zero or a live mirror.
    unsafe { Obj::new((entry & !IS_READY) as *mut u8) }
}

#[inline(always)]
fn ready_in(entry: usize) -> Option<Obj> {
    // SAFETY: an entry that has the bit is a live mirror.
    (entry & IS_READY != 0).then(|| unsafe { Obj::new_unchecked((entry - IS_READY) as *mut u8) })
}

#[inline(always)]
pub(crate) fn find(twin: Twin) -> Option<Obj> {
    mirror_in(entry(twin))
}

/// Like [`find`], but `Err` for a mirror that may have to catch up with its twin first: its type
/// can change, it has a dict or a docstring, its twin is a brief one, or its link has died at some time.
#[inline(always)]
pub(crate) fn find_ready(twin: Twin) -> Result<Option<Obj>, Obj> {
    let entry = entry(twin);
    match ready_in(entry) {
        None => mirror_in(entry).map_or(Ok(None), Err),
        mirror => Ok(mirror),
    }
}

/// The mirror that [`find_ready`] would give, where that takes no call.
#[inline(always)]
pub(crate) fn find_at_once(twin: Twin) -> Option<Obj> {
    ready_in(MIRRORS.with(twin.gil(), |table| table.word_at_once(twin.address()).copied())?)
}

/// Whether a host object is known to have no mirror, where that takes no call.
#[inline(always)]
pub(crate) fn is_absent_at_once(twin: Twin) -> bool {
    MIRRORS.with(twin.gil(), |table| table.word_at_once(twin.address()).copied()) == Some(0)
}

/// Enters a host object that is not in the table.
#[inline(always)]
pub(crate) fn insert(twin: Twin, mirror: Obj, needs_care: bool) -> Alloc<()> {
    let entry = mirror.ptr() as usize | usize::from(!needs_care);
    MIRRORS.with(
        twin.gil(),
        #[inline(always)]
        |table| table.set(twin.address(), entry),
    )
}

/// Gives a host atom that is in the table another mirror, where that takes no call.
#[inline(always)]
pub(crate) fn replace_at_once(twin: Twin, mirror: Obj) -> bool {
    MIRRORS.with(
        twin.gil(),
        #[inline(always)]
        |table| {
            table
                .word_at_once(twin.address())
                .map(|word| *word = mirror.ptr() as usize + IS_READY)
                .is_some()
        },
    )
}

#[inline(always)]
pub(crate) fn ask_for_care(twin: Twin) {
    MIRRORS.with(twin.gil(), |table| table.word(twin.address()).map(|word| *word &= !IS_READY));
}

#[inline(always)]
pub(crate) fn remove(twin: Twin) {
    MIRRORS.with(twin.gil(), |table| table.word(twin.address()).map(|word| *word = 0));
}

/// Shows `action` each address in the table, with its mirror. It must run no other code.
pub(super) fn each_entry(gil: Gil, mut action: impl FnMut(usize, Obj)) {
    MIRRORS.with(gil, |table| {
        table
            .words()
            .for_each(|(address, entry)| _ = mirror_in(entry).map(|it| action(address, it)))
    });
}

/// Shows every mirror that has a twin to `action`, which must run no other code.
pub(crate) fn each(gil: Gil, mut action: impl FnMut(Obj)) {
    each_entry(gil, |_, mirror| action(mirror));
}

/// Returns the unused parts of the table to the system.
pub(crate) fn trim(gil: Gil) {
    MIRRORS.with(gil, AddressTable::trim);
}
