//! The data of bytes objects and strings: C must fill a new one exactly, and change no other.

use std::hash::BuildHasher;
use std::sync::LazyLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use hashbrown::{DefaultHashBuilder, HashMap};

use crate::check::books::blocks;
use crate::check::books::junk::Junk;
use crate::check::books::per_call::PerCall;
use crate::check::place::calls::{self, CallId};
use crate::check::place::sites::{Place, Spot};
use crate::check::report::faults::{self, Kind};
use crate::object::bytes::Bytes;
use crate::object::text::Text;
use crate::object::{Gil, GilCell, Guarded, Obj, cell};

/// Longer data is compared at each search, and not after each call.
const SHORT: usize = 1 << 10;

/// The data that C last got a pointer to at `spot`, as it was when C first did.
#[derive(Clone, Copy, Guarded)]
struct Shown {
    len: usize,
    digest: u64,
    spot: Spot,
}

/// The new objects that C was given to fill, and where.
static BLANK: PerCall<Spot> = PerCall::new();
static SHORT_SHOWN: PerCall<Shown> = PerCall::new();
static LONG_SHOWN: GilCell<Option<HashMap<Obj, Shown>>> = GilCell::new(None);
/// A loop may ask for the same object's data at each character.
static LAST_SHOWN: AtomicUsize = AtomicUsize::new(0);

/// The data, and the size of the NUL that follows it.
fn data(object: &Obj) -> Option<(&[u8], usize)> {
    let text = || Text::borrowed(object).map(|text| (text.raw(), text.kind()));
    Bytes::borrowed(object).map(|bytes| (bytes.as_slice(), 1)).or_else(text)
}

fn digest(data: &[u8]) -> u64 {
    static HASHER: LazyLock<DefaultHashBuilder> = LazyLock::new(DefaultHashBuilder::default);
    HASHER.hash_one(data)
}

fn is_singleton(object: Obj) -> bool {
    Bytes::of(object).is_some_and(Bytes::is_shared) || Text::of(object).is_some_and(Text::is_shared)
}

/// C has got an object at `place` whose data, after the first `kept` bytes, it is to write.
pub(crate) fn note_blank(object: Obj, kept: usize, place: Place) {
    let Some((data, _)) = data(&object).filter(|_| !is_singleton(object)) else { return };
    let (start, spot) = (data.as_ptr() as usize, calls::spot(place));
    // SAFETY: that part holds nothing yet.
    unsafe { Junk::Blank.fill(start + kept..start + data.len()) };
    blocks::lay_to(object.ptr() as usize, spot, None, false);
    BLANK.with(object.gil(), |all| all.insert(object, spot));
}

/// C is about to resize the object. Returns the bytes that it has.
pub(crate) fn before_resize(object: Obj) -> usize {
    BLANK.forget(object).inspect(|spot| check_end(object, *spot));
    data(&object).map_or(0, |data| data.0.len())
}

fn check_end(object: Obj, made: Spot) {
    let Some((data, width)) = data(&object) else { return };
    // SAFETY: the NUL is part of the object.
    let end = unsafe { std::slice::from_raw_parts_mut(data.as_ptr_range().end.cast_mut(), width) };
    if end.iter().any(|byte| *byte != 0) {
        end.fill(0);
        let note = format!(
            "no NUL follows its {} bytes: it was overwritten, or not set after shrinking",
            data.len()
        );
        faults::anywhere(Kind::Overrun, Some(object), &[("allocated", Some(made))], note);
    }
}

fn check_filled(object: Obj, made: Spot) {
    let report = |kind, note| faults::anywhere(kind, Some(object), &[("made", Some(made))], note);
    if let Some(offset) = data(&object).and_then(|data| Junk::Blank.find_in(data.0)) {
        return report(Kind::Unwritten, format!("nothing was written at offset {offset}"));
    }
    let Some(text) = Text::of(object) else { return };
    let (widest, most) = (text.chars().iter().max().unwrap_or(0), text.max_char());
    let least = match most {
        0x7F => 0,
        0xFF => 0x80,
        0xFFFF => 0x100,
        _ => 0x1_0000,
    };
    if !(least..=most).contains(&widest) {
        let note = format!(
            "its widest character is {widest:#x}, and must be from {least:#x} to {most:#x}"
        );
        report(Kind::BadString, note);
    }
}

/// Whether [`note_shown`] has just been told of the object. It needs no GIL.
#[inline]
pub(crate) fn was_just_shown(object: Obj) -> bool {
    LAST_SHOWN.load(Relaxed) == object.ptr() as usize
}

/// C gets a pointer to the object's data at `place`.
pub(crate) fn note_shown(object: Obj, place: Place) {
    LAST_SHOWN.store(object.ptr() as usize, Relaxed);
    let is_new = || {
        BLANK.contains(object)
            || Bytes::of(object).is_some_and(Bytes::is_blank)
            || Text::of(object).is_some_and(Text::is_blank)
    };
    let Some((data, _)) = data(&object).filter(|_| is_shared(object) && !is_new()) else { return };
    let (gil, spot) = (object.gil(), calls::spot(place));
    let first = || Shown { len: data.len(), digest: digest(data), spot };
    match data.len() {
        ..=SHORT => {
            SHORT_SHOWN.with(gil, |all| all.entry(object).or_insert_with(first).spot = spot)
        }
        _ => {
            LONG_SHOWN.with_default(gil, |all| all.entry(object).or_insert_with(first).spot = spot)
        }
    }
}

fn is_shared(object: Obj) -> bool {
    cell::is_held_by_host(object) || is_singleton(object)
}

fn check_unchanged(object: Obj, shown: Shown) {
    if data(&object)
        .is_some_and(|(data, _)| data.len() == shown.len && digest(data) != shown.digest)
    {
        let note = "its data was changed, and others count on that being constant".into();
        faults::anywhere(Kind::SharedWrite, Some(object), &[("reached", Some(shown.spot))], note);
    }
}

/// The object is being freed. A long string's characters may have gone with its twin.
pub(crate) fn forget(object: Obj) {
    LAST_SHOWN.store(0, Relaxed);
    BLANK.forget(object).filter(|_| object.is_bytes()).inspect(|spot| check_end(object, *spot));
    let long = LONG_SHOWN
        .with_default(object.gil(), |all| (!all.is_empty()).then(|| all.remove(&object))?);
    let shown = SHORT_SHOWN.forget(object).or(long);
    shown.filter(|_| object.is_bytes()).inspect(|shown| check_unchanged(object, *shown));
}

pub(crate) fn close(gil: Gil, call: CallId) {
    LAST_SHOWN.store(0, Relaxed);
    for (object, made) in BLANK.close(gil, call) {
        check_end(object, made);
        if cell::is_held_by_host(object) {
            check_filled(object, made);
        }
    }
    check_all(SHORT_SHOWN.close(gil, call));
}

pub(crate) fn search(gil: Gil) {
    check_all(LONG_SHOWN.with_default(gil, std::mem::take));
}

/// The API lets C change a string once nobody else has it.
fn check_all(all: impl IntoIterator<Item = (Obj, Shown)>) {
    let shared = all.into_iter().filter(|entry| is_shared(entry.0));
    shared.for_each(|(object, shown)| check_unchanged(object, shown));
}

/// C has the API copy `data` into an object at `place`.
pub(crate) fn check_copied(data: &[u8], place: Place) {
    let used = [("read", Some(calls::spot(place)))];
    if let Some(offset) = Junk::Unset.find_in(data) {
        faults::anywhere(
            Kind::Unwritten,
            None,
            &used,
            format!("nothing was written at offset {offset}"),
        );
    } else if Junk::Freed.find_in(data).is_some() {
        faults::anywhere(
            Kind::UseAfterFree,
            None,
            &used,
            "the data is in a block that has been freed".into(),
        );
    }
}
