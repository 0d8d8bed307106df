//! What each type held when it last agreed with its twin.

use std::mem::offset_of;

use hashbrown::HashMap;

use crate::abi::{PyHeapTypeObject, PyObject, PyTypeObject};
use crate::host::types::slots::{Slot, TABLES, Table};
use crate::object::{ByAddress, Gil, GilCell, Guarded, Ty};

const WORD: usize = size_of::<usize>();
const WORDS: usize = size_of::<PyHeapTypeObject>() / WORD;

/// Where a type's struct is.
#[derive(Clone, Copy, PartialEq, Eq, Guarded)]
pub(crate) enum Storage {
    /// In an allocation with all the fields of a heap type.
    Heap,
    Static,
    /// Static, but flagged as a heap type when it was made ready. C may yet take the flag back.
    Posing,
}

/// The words of a type and of its tables, laid out as in a heap type.
#[derive(Clone, Guarded)]
pub(super) struct Seen {
    words: [usize; WORDS],
    pub(super) storage: Storage,
}

static ALL: GilCell<Option<HashMap<Ty, Box<Seen>, ByAddress>>> = GilCell::new(None);

/// Whether the type has `ht_name` and `ht_qualname`.
fn has_names_in(ty: Ty, storage: Storage) -> bool {
    storage != Storage::Static && ty.is_heap_type()
}

/// Whether `test` holds for each run of words that is watched, given its place in [`Seen::words`].
fn all_runs(ty: Ty, storage: Storage, mut test: impl FnMut(usize, &[usize]) -> bool) -> bool {
    // SAFETY: each run lies in the type or in one of its tables, and `test` changes neither.
    unsafe {
        let mut run = |start: *const usize, offset: usize, words: usize| {
            start.is_null() || test(offset / WORD, std::slice::from_raw_parts(start, words))
        };
        let mut fields =
            |from: usize, to: usize| run(ty.obj().at(from as isize), from, (to - from) / WORD);
        let names =
            (offset_of!(PyHeapTypeObject, ht_name), offset_of!(PyHeapTypeObject, ht_module));
        fields(offset_of!(PyObject, ob_type), offset_of!(PyTypeObject, tp_version_tag))
            && fields(offset_of!(PyTypeObject, tp_finalize), size_of::<PyTypeObject>())
            && (!has_names_in(ty, storage) || fields(names.0, names.1))
            && TABLES.iter().all(|table| run(*table.ours(ty), table.place(), table.words))
    }
}

impl Seen {
    fn of(ty: Ty, storage: Storage) -> Self {
        let mut words = [0; WORDS];
        all_runs(ty, storage, |start, run| {
            words[start..][..run.len()].copy_from_slice(run);
            true
        });
        Self { words, storage }
    }

    fn matches(&self, ty: Ty) -> bool {
        all_runs(ty, self.storage, |start, run| self.words[start..][..run.len()] == *run)
    }

    /// The word at this offset of a heap type.
    pub(super) fn word(&self, offset: usize) -> usize {
        self.words[offset / WORD]
    }

    pub(super) fn slot(&self, slot: &Slot) -> usize {
        self.word(slot.place())
    }

    pub(super) fn table(&self, table: Table) -> &[usize] {
        &self.words[table.place() / WORD..][..table.words]
    }
}

/// Starts to watch a type that has just been completed.
pub(crate) fn watch(ty: Ty, storage: Storage) {
    ALL.with_default(ty.gil(), |all| all.insert(ty, Box::new(Seen::of(ty, storage))));
}

/// Takes the type's present state for agreed. If that is new, gives the state before and after.
pub(super) fn take_change(ty: Ty) -> Option<Box<[Seen; 2]>> {
    ALL.with_default(ty.gil(), |all| {
        let seen = all.get_mut(&ty).filter(|seen| !seen.matches(ty))?;
        let now = Seen::of(ty, seen.storage);
        Some(Box::new([std::mem::replace(&mut **seen, now.clone()), now]))
    })
}

/// The types that differ from what was seen.
pub(super) fn changed(gil: Gil) -> Vec<Ty> {
    ALL.with_default(gil, |all| {
        all.iter().filter(|(ty, seen)| !seen.matches(**ty)).map(|(ty, _)| *ty).collect()
    })
}

/// Takes the bridge's own writes for agreed.
pub(crate) fn accept(ty: Ty) {
    take_change(ty);
}

pub(crate) fn has_names(ty: Ty) -> bool {
    ALL.with_default(ty.gil(), |all| {
        all.get(&ty).is_some_and(|seen| has_names_in(ty, seen.storage))
    })
}

pub(crate) fn forget(ty: Ty) {
    ALL.with_default(ty.gil(), |all| all.remove(&ty));
}
