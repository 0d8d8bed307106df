//! Values that C may finish after they have got their twins, as when it stores one and then sets it.
//!
//! Such a *new* value is given to its twin again before Python code next runs, and when the call
//! returns. A number that is still zero then is watched until it is set. One that only C holds is given to it whenever it crosses.

use std::ffi::c_ulong;

use super::{streams, texts, tuples, work};
use crate::abi::{self, PyComplexObject, PyFloatObject};
use crate::host::cpython::{HostRef, Res};
use crate::host::kinds::named;
use crate::host::support::scoped::Mark;
use crate::host::support::stack;
use crate::object::bytes::Bytes;
use crate::object::text::Text;
use crate::object::tuple::Tuple;
use crate::object::twins::{self, Tag, Twin};
use crate::object::{Gil, GilCell, Guarded, Obj, Ty, cell, number, statics, turn};

/// The pair may have ended since.
#[derive(Clone, Copy, Guarded)]
struct Entry {
    mirror: Obj,
    twin: Twin,
    made: Mark,
    thread: libc::pthread_t,
}

#[derive(Guarded)]
struct New {
    /// Oldest first.
    entries: Vec<Entry>,
    /// How many of them the host has had the turn since.
    shared: usize,
    /// How many there were when the dead were last taken out.
    kept: usize,
    /// The numbers among them that C may have yet to set.
    unset: Vec<Entry>,
}

static NEW: GilCell<New> =
    GilCell::new(New { entries: Vec::new(), shared: 0, kept: 0, unset: Vec::new() });

impl Entry {
    fn is_live(&self) -> bool {
        twins::find_tagged(self.twin, Tag::New) == Some(self.mirror) && !self.twin.is_dying()
    }
}

impl New {
    /// Takes out the dead, and all but the first entry of a pair, once they may be half of all.
    fn tidy(&mut self) {
        if self.entries.len() > 2 * self.kept + 64 {
            self.entries.retain(|entry| entry.is_live() && twins::tag(entry.twin, Tag::New, false));
            self.entries.iter().for_each(|entry| _ = twins::tag(entry.twin, Tag::New, true));
            self.kept = self.entries.len();
        }
    }
}

/// Whether C may write into such an object while it is new, or while C is its only holder.
#[inline]
pub(crate) fn is_writable(mirror: Obj) -> bool {
    const DATA: c_ulong = abi::Py_TPFLAGS_TUPLE_SUBCLASS | abi::Py_TPFLAGS_BYTES_SUBCLASS;
    let ty = mirror.ty();
    match ty {
        _ if ty == statics::STR => Text::of(mirror).is_some_and(Text::is_blank),
        _ if ty == statics::BYTES => Bytes::of(mirror).is_some_and(Bytes::is_blank),
        _ => {
            ty.has(DATA) || ty == named::MEMORY_VIEW || !ty.tp_as_number.is_null() && has_number(ty)
        }
    }
}

/// A subclass's value is set after its base has made the instance.
#[inline(never)]
fn has_number(ty: Ty) -> bool {
    let has_value = |base: Ty| base == statics::FLOAT || base == named::COMPLEX;
    ty.tp_basicsize as usize >= size_of::<PyFloatObject>() && ty.lineage().any(has_value)
}

/// Notes an object that has just got its twin, or that C has found it may write.
#[inline]
pub(crate) fn note_new(mirror: Obj, twin: HostRef) {
    let twin = twin.twin();
    if !twins::tag(twin, Tag::New, true) {
        let entry = Entry { mirror, twin, made: Mark::tick(), thread: stack::this_thread() };
        NEW.with(mirror.gil(), |new| new.entries.push(entry));
        turn::open(mirror.gil());
    }
}

/// An object that has a twin crosses again. If C is its only holder, C may have written it anew.
#[inline(never)]
pub(crate) fn share_if_private(mirror: Obj, twin: HostRef) -> Res<()> {
    match Tuple::of(mirror) {
        _ if cell::is_held_by_host(mirror) => Ok(()),
        Some(tuple) => tuples::share_if_reused(tuple, twin),
        None => {
            // The host may have made it for C, as a base's `tp_new` does.
            (!mirror.is_atom()).then(|| note_new(mirror, twin));
            share(mirror, twin)
        }
    }
}

/// Whether the functions that fill an object may: nothing but its first holder has it.
pub(crate) fn may_write(mirror: Obj) -> bool {
    let has = |tag| cell::twin_of(mirror).and_then(|twin| twins::find_tagged(twin, tag)).is_some();
    mirror.owners() + isize::from(cell::is_held_by_host(mirror)) <= 1
        || mirror.owners() == 1 && (has(Tag::New) || has(Tag::Watched))
}

/// Gives the twin all that the mirror holds.
fn share(mirror: Obj, twin: HostRef) -> Res<()> {
    if let Some(tuple) = Tuple::of(mirror) {
        return tuples::share_all(tuple, twin);
    } else if let Some(text) = Text::of(mirror) {
        return texts::share(text, twin);
    } else if let Some(bytes) = Bytes::of(mirror) {
        return twin.overwrite(bytes.as_slice());
    } else if mirror.is(named::MEMORY_VIEW) {
        streams::share_narrowing(mirror, twin);
    } else if let Some(value) = number::float_value(mirror) {
        twin.set_float(value);
    } else if let Some(ours) = mirror.fields::<PyComplexObject>() {
        twin.set_complex(ours.cval.real, ours.cval.imag);
    }
    Ok(())
}

pub(super) fn are_any_unshared(gil: Gil) -> bool {
    NEW.with(gil, |new| new.shared < new.entries.len() || !new.unset.is_empty())
}

/// Gives their twins the values that are new since the host last had the turn.
pub(super) fn share_newest(gil: Gil) -> Res<()> {
    let next = |new: &mut New| {
        let entry = new.entries.get(new.shared).copied();
        if entry.is_none() {
            new.tidy();
        }
        new.shared = new.entries.len().min(new.shared + 1);
        entry
    };
    let mut live = std::iter::from_fn(|| NEW.with(gil, next)).filter(Entry::is_live);
    let mut unset = NEW.with(gil, |new| std::mem::take(&mut new.unset));
    work::count(gil, unset.len());
    let mut outcome = Ok(());
    unset.retain(|entry| {
        let is_set = entry.is_live() && !is_unset(entry.mirror);
        if is_set && outcome.is_ok() {
            outcome = share(entry.mirror, entry.twin.into());
        }
        entry.is_live() && !is_set
    });
    let shared = live.try_for_each(|entry| {
        unset.extend(is_unset(entry.mirror).then_some(entry));
        share(entry.mirror, entry.twin.into())
    });
    NEW.with(gil, |new| {
        std::mem::swap(&mut new.unset, &mut unset);
        new.unset.append(&mut unset);
    });
    outcome.and(shared)
}

/// Whether an instance of a subclass of `float` or `complex` is as its base has made it.
fn is_unset(mirror: Obj) -> bool {
    let is_complex = || mirror.is_a(named::COMPLEX);
    let parts = || mirror.fields::<PyComplexObject>().map(|it| (it.cval.real, it.cval.imag));
    !mirror.is_atom()
        && (number::float_value(mirror) == Some(0.0) || is_complex() && parts() == Some((0.0, 0.0)))
}

/// Does so for the last time, for the values of a call that has returned.
pub(super) fn close_returned(gil: Gil, began: Mark) -> Res<()> {
    let thread = stack::this_thread();
    let next = |New { entries, shared, kept, .. }: &mut New| {
        let mut since =
            entries.iter().enumerate().rev().take_while(|(_, entry)| entry.made >= began);
        let (index, _) = since.find(|(_, entry)| entry.thread == thread)?;
        (*shared, *kept) = (*shared - usize::from(index < *shared), index.min(*kept));
        Some(entries.remove(index))
    };
    let mut outcome = Ok(());
    for Entry { mirror, twin, .. } in
        std::iter::from_fn(|| NEW.with(gil, next)).filter(Entry::is_live)
    {
        twins::tag(twin, Tag::New, false);
        Text::of(mirror).inspect(|text| texts::finish(*text, twin.into()));
        outcome = outcome.and_then(|()| share(mirror, twin.into()));
    }
    outcome
}
