//! Showing C's watchers the death of a dict, a function or a code object.
//!
//! The host tells of it after the mirror has gone, and a watcher knows its objects by address. So
//! the block of a watched mirror is kept until the last watcher has heard, and is made a mirror again
//! for each call.

use std::ptr::NonNull;

use hashbrown::HashMap;

use crate::abi::PyObject;
use crate::host::cpython::{HostRef, Res, error};
use crate::host::cross::inbound::type_from_host;
use crate::host::cross::{from_host, pairing};
use crate::host::kinds::{named, shape};
use crate::object::cell::Holders;
use crate::object::twins::{self, Twin};
use crate::object::{Gil, GilCell, Guarded, Obj, Own, instance, memory, world};

/// A bit for each watcher.
pub(crate) type Watchers = u32;

#[derive(Clone, Copy, Guarded)]
struct Entry {
    mirror: Obj,
    /// Only the mirror's block is left.
    is_gone: bool,
    watchers: Watchers,
}

#[derive(Default, Guarded)]
struct Watched {
    entries: HashMap<Twin, Entry>,
    twins: HashMap<Obj, Twin>,
    /// Those that watch every function, and every code object.
    of_all: [Watchers; 2],
}

static WATCHED: GilCell<Option<Watched>> = GilCell::new(None);

impl Watched {
    fn remove(&mut self, twin: Twin) {
        let Some(entry) = self.entries.remove(&twin) else { return };
        self.twins.remove(&entry.mirror);
        if entry.is_gone {
            // SAFETY: the block holds nothing, and only the entry knew of it.
            unsafe { memory::free(twin.gil(), entry.mirror.cast()) };
        }
    }

    fn add(&mut self, mirror: Obj, twin: Twin, watchers: Watchers) {
        if self.entries.get(&twin).is_some_and(|entry| entry.mirror != mirror) {
            self.remove(twin);
        }
        self.entries.entry(twin).or_insert(Entry { mirror, is_gone: false, watchers }).watchers |=
            watchers;
        self.twins.insert(mirror, twin);
    }

    fn subtract(&mut self, twin: Twin, watchers: Watchers) {
        let left = self.entries.get_mut(&twin).map(|entry| {
            entry.watchers &= !watchers;
            entry.watchers
        });
        if left == Some(0) {
            self.remove(twin);
        }
    }
}

fn kind_of(mirror: Obj) -> Option<usize> {
    [named::FUNCTION, named::CODE].iter().position(|ty| mirror.is(*ty))
}

pub(crate) fn watch(mirror: Obj, twin: HostRef, watchers: Watchers) {
    WATCHED.with_default(mirror.gil(), |all| all.add(mirror, twin.twin(), watchers));
}

pub(crate) fn unwatch(twin: HostRef, watchers: Watchers) {
    WATCHED.with_default(twin.gil(), |all| all.subtract(twin.twin(), watchers));
}

/// Watches every instance of the type of functions, or of code.
pub(crate) fn watch_all(gil: Gil, is_code: bool, watchers: Watchers) {
    WATCHED.with_default(gil, |all| all.of_all[usize::from(is_code)] |= watchers);
    let mut known = Vec::new();
    twins::each(gil, |mirror| known.extend(kind_of(mirror).map(|_| mirror)));
    known
        .into_iter()
        .for_each(|mirror| _ = pairing::twin_of(mirror).map(|twin| note(mirror, twin)));
}

pub(crate) fn forget_watchers(gil: Gil, watchers: Watchers) {
    WATCHED.with_default(gil, |all| {
        all.of_all = all.of_all.map(|set| set & !watchers);
        Vec::from_iter(all.entries.keys().copied())
            .into_iter()
            .for_each(|twin| all.subtract(twin, watchers));
    });
}

/// Notes the mirror of a function or a code object, if those are watched.
pub(super) fn note(mirror: Obj, twin: HostRef) {
    WATCHED.with(mirror.gil(), |all| {
        let watchers = all.as_ref()?.of_all[kind_of(mirror)?];
        all.as_mut().filter(|_| watchers != 0).map(|all| all.add(mirror, twin.twin(), watchers))
    });
}

/// The `tp_dealloc` of the mirrors that can be watched.
pub(super) unsafe extern "C" fn dealloc(object: *mut PyObject) {
    // SAFETY: a deallocator is given a dead object.
    let mirror = unsafe { Obj::new_unchecked(object) };
    let is_kept = WATCHED.with(mirror.gil(), |all| {
        let all = all.as_mut()?;
        let twin = *all.twins.get(&mirror)?;
        // A C type's instance has outlived its twin, and its own `tp_free` must run.
        if !mirror.ty().is_host_only() {
            all.remove(twin);
            return None;
        }
        all.entries.get_mut(&twin).map(|entry| entry.is_gone = true)
    });
    match is_kept {
        Some(()) => shape::fields(mirror).for_each(|field| drop(field.swap_ours(None))),
        // SAFETY: as above.
        None => unsafe { (shape::OPAQUE.dealloc)(object) },
    }
}

/// The mirror of a twin that is dying, at the address that it had.
fn recall(twin: HostRef) -> Res<Own> {
    let ty = type_from_host(twin.ty())?;
    let entry = WATCHED.with_default(twin.gil(), |all| {
        let entry =
            all.entries.get_mut(&twin.twin()).filter(|_| twins::find(twin.twin()).is_none())?;
        Some(std::mem::replace(entry, Entry { is_gone: false, ..*entry }))
    });
    let Some(Entry { mirror, is_gone, .. }) = entry else { return Ok(from_host(twin)?.own()) };
    let mirror = match NonNull::new(mirror.ptr()).filter(|_| is_gone) {
        // SAFETY: the block was that of such a mirror, and is no live object.
        Some(block) => unsafe { instance::init(block, ty) },
        None => mirror.own(),
    };
    pairing::pair(*mirror, twin)?;
    if is_gone {
        shape::of(ty).fill_from(*mirror, twin, &mut |field| Ok(from_host(field)?.own()))?;
    }
    Ok(mirror)
}

/// Has `tell` show the mirror of a dying twin to a watcher, which may bring it back to life.
pub(crate) fn with_dying<R>(
    twin: HostRef,
    watcher: Watchers,
    tell: impl FnOnce(Obj) -> R,
) -> Res<R> {
    let mirror = error::aside(|| recall(twin))?;
    let result = tell(*mirror);
    // These two are our own reference, and the one with which the host tells of the death.
    if Holders::of(*mirror).total() == 2 {
        unwatch(twin, watcher);
        drop(pairing::unpair(*mirror));
        world::unlink(*mirror);
    }
    Ok(result)
}
