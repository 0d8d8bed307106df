//! How often each place has been reached, counted in a file that all processes of a run share.

use std::fs::File;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::Range;
use std::os::fd::AsRawFd;
use std::path::Path;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use hashbrown::HashMap;

use super::Provocation;
use crate::check::place::sites::{Place, Stack};
use crate::check::place::{libraries, stacks};
use crate::object::{Gil, Guarded};

/// The visits at which a place is tried. The later ones find the state that loops and tests build up.
const TURNS: [u64; 4] = [1, 2, 8, 128];
/// The file is sparse, so only the slots in use take room.
const SLOTS: usize = 1 << 21;

/// The digest of a place, and its visits.
type Slot = [AtomicU64; 2];

pub(super) struct Turns {
    slots: &'static [Slot],
    known: HashMap<(Place, Stack, Provocation), Option<&'static Slot>>,
    /// This process's visits since the last search, by digest.
    lately: HashMap<u64, u64>,
}

/// A visit that a later run can find again: a digest, and its number since a search for faults.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Visit(pub(crate) u64, pub(crate) u64);

// SAFETY: it holds no object.
unsafe impl Guarded for Turns {}

impl Turns {
    pub(super) fn open(path: &Path) -> std::io::Result<Self> {
        let file =
            File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        let (size, access) = (size_of::<[Slot; SLOTS]>(), libc::PROT_READ | libc::PROT_WRITE);
        file.set_len(size as u64)?;
        // SAFETY: the mapping is new and is never removed, and every process changes it atomically.
        let slots = unsafe {
            let start = libc::mmap(
                std::ptr::null_mut(),
                size,
                access,
                libc::MAP_SHARED,
                file.as_raw_fd(),
                0,
            );
            if start == libc::MAP_FAILED {
                return Err(std::io::Error::last_os_error());
            }
            std::slice::from_raw_parts(start.cast(), SLOTS)
        };
        Ok(Self { slots, known: HashMap::new(), lately: HashMap::new() })
    }

    pub(super) fn addresses(&self) -> Range<usize> {
        let Range { start, end } = self.slots.as_ptr_range();
        start as usize..end as usize
    }

    /// Counts a visit, and says whether it is one at which to try.
    pub(super) fn visit(
        &mut self,
        gil: Gil,
        place: Place,
        how: Provocation,
    ) -> Option<(Visit, bool)> {
        let (slots, key) = (self.slots, (place, place.stack, how));
        let slot = (*self.known.entry(key).or_insert_with(|| find(gil, slots, place, how)))?;
        let digest = slot[0].load(Relaxed);
        let number = self.lately.entry(digest).and_modify(|number| *number += 1).or_insert(1);
        Some((Visit(digest, *number), TURNS.contains(&(slot[1].fetch_add(1, Relaxed) + 1))))
    }

    pub(super) fn note_search(&mut self) {
        self.lately.clear();
    }
}

/// A helper's failure is handled by its caller, so a place counts apart for each of those.
fn find(gil: Gil, slots: &'static [Slot], place: Place, how: Provocation) -> Option<&'static Slot> {
    let caller = stacks::addresses(gil, place.stack).first().and_then(|at| libraries::locate(*at));
    let name = (libraries::locate(place.address)?, caller, place.action, how);
    let digest = BuildHasherDefault::<DefaultHasher>::default().hash_one(name).max(1);
    let (before, after) = slots.split_at(digest as usize % SLOTS);
    after.iter().chain(before).find(|slot| {
        slot[0]
            .compare_exchange(0, digest, Relaxed, Relaxed)
            .map_or_else(|other| other == digest, |_| true)
    })
}
