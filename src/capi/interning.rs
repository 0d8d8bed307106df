//! Interning strings.

use super::bytes::is_private;
use super::prelude::*;
use super::strings::as_text;
use crate::host::cpython::names;
use crate::object::recent;
use crate::object::text::Text;

fn interned(text: Host) -> Res<Own> {
    let mirror = from_host(*names::intern(text))?.own();
    as_text(*mirror)?.mark_interned();
    Ok(mirror)
}

#[export]
fn PyUnicode_InternFromString(data: &CStr) -> Res<Own> {
    interned(host!(PyUnicode_FromString(data))?)
}

/// Most strings that C interns have an equal already, so a temporary is copied and not paired.
#[inline(never)]
fn intern_text(text: Text) -> Res<Own> {
    let is_temporary = is_private(text.obj()) && text.len() > 1;
    let twin = || if is_temporary { Host::copy_of_text(text) } else { to_host(text.obj()) };
    let interned = error::shielded(|| interned(twin()?))?;
    Text::of(*interned).inspect(|text| recent::remember(*text));
    Ok(interned)
}

/// As on CPython, a string that cannot be interned is left as it is, with no exception.
#[export]
fn PyUnicode_InternInPlace(place: &mut *mut PyObject) {
    // SAFETY: C passes a reference that it owns.
    let text =
        unsafe { Obj::new(*place) }.filter(|object| object.is(statics::STR)).and_then(Text::of);
    if let Some(text) = text.filter(|text| !text.is_interned())
        && let Ok(interned) = recent::find(text).map_or_else(|| intern_text(text), Ok)
    {
        // SAFETY: as above.
        drop(unsafe { Own::swap(place, Some(interned)) });
    }
}

#[export]
fn PyUnicode_InternImmortal(place: &mut *mut PyObject) {
    PyUnicode_InternInPlace(place);
    // SAFETY: C passes a reference that it owns.
    unsafe { Obj::new(*place) }.map(statics::pin);
}
