//! The table from host objects to their mirrors, and the little that this layer asks of the host.

use std::ffi::c_void;
use std::mem::{replace, take};
use std::ptr::NonNull;
use std::sync::atomic::Ordering::Release;
use std::sync::atomic::fence;

use super::address_table::AddressTable;
use crate::object::handle::{Gil, GilCell, GilOnce, Guarded, Obj};
use crate::object::memory::Alloc;

/// The address of a host object.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Guarded)]
pub(crate) struct Twin(pub(crate) NonNull<c_void>);

impl Twin {
    #[inline]
    pub(crate) fn gil(self) -> Gil {
        // SAFETY: a host object is only ever handled with the GIL.
        unsafe { Gil::assume() }
    }

    /// The host's count.
    #[inline]
    pub(crate) fn count(self) -> isize {
        // SAFETY: a twin is live or being deallocated, and a host object starts with its count.
        unsafe { self.0.cast::<isize>().read() }
    }

    /// Whether the host object is being deallocated, as only that of a weak link can be.
    #[inline]
    pub(crate) fn is_dying(self) -> bool {
        self.count() == 0
    }

    /// Takes a reference, for a cell or a mirror to own.
    #[inline]
    pub(crate) fn retain(self) {
        // SAFETY: a twin that gains a reference is live.
        unsafe { pyo3::ffi::Py_INCREF(self.0.as_ptr().cast()) }
    }

    #[inline]
    fn address(self) -> usize {
        self.0.as_ptr() as usize
    }
}

/// A reference to a host object that this layer has given up, and that the host layer must take.
#[must_use]
pub(crate) struct OwnedTwin(pub(in crate::object) Twin);

impl OwnedTwin {
    #[inline]
    pub(crate) fn into_twin(self) -> Twin {
        self.0
    }

    /// Releases an atom, or an object that has another holder. So it runs no code.
    #[inline]
    pub(in crate::object) fn release_quietly(self) {
        // SAFETY: this owns a reference.
        unsafe { pyo3::ffi::Py_DECREF(self.0.0.as_ptr().cast()) }
    }
}

/// The host functions that this layer needs.
#[derive(Guarded)]
pub(crate) struct HostServices {
    /// The function behind the host's `hash` of strings and bytes.
    pub(crate) hash_bytes: unsafe extern "C" fn(*const c_void, isize) -> isize,
    /// Releases a reference, which may run any code.
    pub(crate) release: fn(OwnedTwin),
    /// Arranges to hear of a twin's death in good time. False if that cannot be done.
    pub(crate) listen: fn(Twin) -> bool,
    /// Finalizes and frees an object whose link is dead.
    pub(crate) free: fn(Obj),
    /// Drops what was kept for a twin with [`Tag::Extras`], which has left the table. It runs no code.
    pub(crate) parted: fn(Twin),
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
/// The bits of an entry that are its mirror's address.
const MIRROR: usize = (1 << 48) - 2;

/// What else an entry tells of a pair. It ends with the pair, so it cannot pass to another at the
/// same addresses.
#[derive(Clone, Copy)]
#[repr(u64)]
pub(crate) enum Tag {
    /// The mirror is complete, and has been shown to C as an item of the host's.
    Shown = 1 << 48,
    /// The host layer keeps something for the pair.
    Extras = 1 << 49,
    /// A value that got its twin during a call which is still running.
    New = 1 << 50,
    /// A tuple with an empty slot.
    Watched = 1 << 51,
}

static HAS_LOST_SHOWN: GilCell<bool> = GilCell::new(false);

#[inline]
fn entry(twin: Twin) -> usize {
    MIRRORS.with(twin.gil(), |table| table.word(twin.address()).map_or(0, |word| *word))
}

#[inline]
fn mirror_in(entry: usize) -> Option<Obj> {
    // SAFETY: an entry is zero or a live mirror.
    unsafe { Obj::new((entry & MIRROR) as *mut u8) }
}

#[inline]
fn ready_in(entry: usize) -> Option<Obj> {
    // SAFETY: an entry that has the bit is a live mirror.
    (entry & IS_READY != 0).then(|| unsafe { Obj::new_unchecked((entry & MIRROR) as *mut u8) })
}

#[inline]
pub(crate) fn find(twin: Twin) -> Option<Obj> {
    mirror_in(entry(twin))
}

/// Like [`find`], but `Err` for a mirror that may have to catch up with its twin first: its type
/// can change, it has a dict or a docstring, or its link has died at some time.
#[inline]
pub(crate) fn find_ready(twin: Twin) -> Result<Option<Obj>, Obj> {
    let entry = entry(twin);
    match ready_in(entry) {
        None => mirror_in(entry).map_or(Ok(None), Err),
        mirror => Ok(mirror),
    }
}

/// The mirror that [`find_ready`] would give, where that takes no call.
#[inline]
pub(crate) fn find_at_once(twin: Twin) -> Option<Obj> {
    ready_in(MIRRORS.with(twin.gil(), |table| table.word_at_once(twin.address()).copied())?)
}

/// What [`find`] would give, where that takes no call.
#[inline]
pub(crate) fn try_find(twin: Twin) -> Option<Option<Obj>> {
    MIRRORS.with(twin.gil(), |table| table.value_at_once(twin.address())).map(mirror_in)
}

/// Enters a host object that is not in the table.
#[inline]
pub(crate) fn insert(twin: Twin, mirror: Obj, needs_care: bool) -> Alloc<()> {
    let entry = mirror.ptr() as usize | usize::from(!needs_care);
    MIRRORS.with(twin.gil(), |table| table.set(twin.address(), entry))
}

/// Gives a host number that is in the table another mirror, where that takes no call.
#[inline]
pub(crate) fn replace_at_once(twin: Twin, mirror: Obj) -> bool {
    let new = mirror.ptr() as usize + IS_READY;
    let old = MIRRORS.with(twin.gil(), |table| {
        table.word_at_once(twin.address()).map(|word| replace(word, new))
    });
    old.inspect(|old| note_end(twin, *old)).is_some()
}

#[inline]
fn has(entry: usize, tag: Tag) -> bool {
    entry & tag as usize != 0
}

/// Does what the tags of an entry that has ended ask for.
#[inline]
fn note_end(twin: Twin, entry: usize) {
    #[cold]
    fn in_full(twin: Twin, entry: usize) {
        if has(entry, Tag::Shown) {
            HAS_LOST_SHOWN.set(twin.gil(), true);
        }
        if has(entry, Tag::Extras) {
            (services(twin.gil()).parted)(twin);
        }
    }
    if has(entry, Tag::Shown) | has(entry, Tag::Extras) {
        in_full(twin, entry);
    }
}

/// Whether a [shown](Tag::Shown) pair has ended since the last call. Its addresses may be another's.
pub(crate) fn take_has_lost_shown(gil: Gil) -> bool {
    HAS_LOST_SHOWN.replace(gil, false)
}

/// Sets or clears a tag of a host object that is in the table, and says whether it was set.
#[inline]
pub(crate) fn tag(twin: Twin, tag: Tag, is_on: bool) -> bool {
    let change = |word: &mut usize| {
        replace(word, *word & !(tag as usize) | if is_on { tag as usize } else { 0 })
    };
    // A thread without the GIL takes a tag to mean that what came before it is done.
    fence(Release);
    let old = MIRRORS.with(twin.gil(), |table| {
        table.word(twin.address()).filter(|word| **word != 0).map(change)
    });
    old.is_some_and(|old| has(old, tag))
}

/// The mirror of a host object, if the pair has a tag.
#[inline]
pub(crate) fn find_tagged(twin: Twin, tag: Tag) -> Option<Obj> {
    mirror_in(Some(entry(twin)).filter(|entry| has(*entry, tag))?)
}

/// [`find_tagged`], for a thread that has no GIL.
pub(crate) fn find_tagged_unlocked(twin: Twin, tag: Tag) -> Option<Obj> {
    // SAFETY: the table is a static.
    let entry = unsafe { AddressTable::read_unlocked(MIRRORS.as_ptr(), twin.address()) };
    mirror_in(Some(entry).filter(|entry| has(*entry, tag))?)
}

#[inline]
pub(crate) fn ask_for_care(twin: Twin) {
    MIRRORS.with(twin.gil(), |table| table.word(twin.address()).map(|word| *word &= !IS_READY));
}

#[inline]
pub(crate) fn remove(twin: Twin) {
    let old = MIRRORS.with(twin.gil(), |table| table.word(twin.address()).map(take));
    note_end(twin, old.unwrap_or(0));
}

/// Removes the entry of an atom, if `take` makes something of its mirror, and that takes no call.
#[inline(always)]
pub(super) fn remove_at_once<T>(twin: Twin, take: impl FnOnce(Obj) -> Option<T>) -> Option<T> {
    let (entry, taken) = MIRRORS.with(
        twin.gil(),
        #[inline(always)]
        |table| {
            let word = table.word_at_once(twin.address())?;
            take(ready_in(*word)?).map(|taken| (replace(word, 0), taken))
        },
    )?;
    note_end(twin, entry);
    Some(taken)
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
