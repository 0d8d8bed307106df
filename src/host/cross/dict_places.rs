//! The words that `_PyObject_GetDictPtr` lends to C, for objects whose dict only the twin holds.
//!
//! A word shows the mirror of that dict until the call into C returns. What C writes there goes to
//! the twin then, or when the object crosses. The words are used again, and never freed.

use hashbrown::HashMap;

use super::{door, pairing};
use crate::abi::PyObject;
use crate::host::cpython::{HostRef, Res, error};
use crate::host::support::on_return;
use crate::object::{ByAddress, Field, Gil, GilCell, Guarded, Obj, Own};

type Word = *mut *mut PyObject;

#[derive(Clone, Guarded)]
struct Place {
    word: Word,
    /// What the word held when it last agreed with the twin.
    agreed: Option<Own>,
}

#[derive(Default, Guarded)]
struct Places {
    lent: HashMap<Obj, Place, ByAddress>,
    idle: Vec<Word>,
    /// What [`empty`] gives.
    blank: Option<Word>,
}

static PLACES: GilCell<Option<Places>> = GilCell::new(None);

/// An old word or else a new one, set to null.
fn null_word(old: Option<Word>) -> Word {
    let word = old.unwrap_or_else(|| Box::into_raw(Box::default()));
    // SAFETY: the word is never freed.
    unsafe { word.write(std::ptr::null_mut()) };
    word
}

fn field(place: &Place) -> Field {
    // SAFETY: the word is never freed, and while it is lent it is null or owns a reference.
    unsafe { Field::new(place.word) }
}

/// A null word, for C that need not see the dict: the twin traverses, clears and releases it.
pub(crate) fn empty(gil: Gil) -> Word {
    PLACES.with_default(gil, |places| *places.blank.insert(null_word(places.blank)))
}

/// The word of an object, or null if its twin has no place for a dict.
pub(crate) fn lend(mirror: Obj, twin: HostRef) -> Res<Word> {
    if !twin.has_dict_place() {
        return Ok(std::ptr::null_mut());
    }
    let known = PLACES.with_default(mirror.gil(), |places| Some(places.lent.get(&mirror)?.word));
    let word = known.unwrap_or_else(|| {
        on_return::defer(mirror, take_back);
        PLACES.with_default(mirror.gil(), |places| {
            let word = null_word(places.idle.pop());
            places.lent.insert(mirror, Place { word, agreed: None });
            word
        })
    });
    compare(mirror, twin).map(|()| word)
}

#[inline(always)]
pub(super) fn sync(mirror: Obj, twin: HostRef) -> Res<()> {
    if on_return::has_tasks(mirror.gil()) { compare(mirror, twin) } else { Ok(()) }
}

/// If C has written to the object's word, the twin follows. Otherwise the word follows the twin.
#[cold]
fn compare(mirror: Obj, twin: HostRef) -> Res<()> {
    let gil = mirror.gil();
    let Some(place) = PLACES.with_default(gil, |places| places.lent.get(&mirror).cloned()) else {
        return Ok(());
    };
    let agree = |dict: Option<Obj>| {
        PLACES.with_default(gil, |places| {
            std::mem::replace(&mut places.lent.get_mut(&mirror)?.agreed, dict.map(Obj::own))
        })
    };
    let ours = field(&place).get();
    if ours != place.agreed.as_deref().copied() {
        // The dict may hold the object, which then crosses with it.
        let _old = agree(ours);
        let dict = ours.filter(|dict| dict.is_dict()).map(door::to_host).transpose()?;
        drop(twin.replace_dict(dict));
    } else if ours.and_then(pairing::twin_of) != twin.dict() {
        let theirs = twin.dict().map(door::from_host).transpose()?;
        drop((agree(theirs), field(&place).swap(theirs.map(Obj::own))));
    }
    Ok(())
}

fn take_back(mirror: Obj) {
    error::shielded(|| {
        let twin = pairing::twin_of(mirror);
        if error::no_panic(|| twin.map_or(Ok(()), |twin| compare(mirror, twin))).is_err() {
            error::report_unraisable(None);
        }
        let gil = mirror.gil();
        if let Some(place) = PLACES.with_default(gil, |places| places.lent.remove(&mirror)) {
            drop(field(&place).swap(None));
            PLACES.with_default(gil, |places| places.idle.push(place.word));
        }
    });
}
