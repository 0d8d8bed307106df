//! Interned host strings for the names that C passes as `char *`.

use std::ffi::CStr;

use super::handle::Host;
use super::invoke::host;
use super::raised::Res;
use super::sys;
use crate::object::{Chars, Gil, GilCell};

const SLOTS: usize = 512;

/// The last name seen at each address, which is a literal more often than not.
static RECENT: GilCell<[Option<Host>; SLOTS]> = GilCell::new([const { None }; SLOTS]);

fn spells(known: &Host, name: &CStr) -> bool {
    known.as_text().is_ok_and(|text| text.chars == Chars::Ucs1(name.to_bytes()))
}

/// The host string for `name`. The same object each time lets the host's type cache work.
#[inline]
pub(crate) fn interned(gil: Gil, name: &CStr) -> Res<Host> {
    let slot = ((name.as_ptr() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 55) as usize % SLOTS;
    let known = RECENT
        .with(gil, |recent| recent[slot].as_ref().filter(|known| spells(known, name)).cloned());
    known.map_or_else(|| remember(gil, name, slot), Ok)
}

fn remember(gil: Gil, name: &CStr, slot: usize) -> Res<Host> {
    let text = host!(PyUnicode_FromString(name))?;
    if !name.to_bytes().is_ascii() {
        return Ok(text);
    }
    // Python 3.12 never frees an interned string, and C may make up any number of names.
    #[cfg(any(not(Py_3_12), Py_3_13))]
    let text = intern(text);
    drop(RECENT.with(gil, |recent| recent[slot].replace(text.clone())));
    Ok(text)
}

/// The interned string equal to `text`.
pub(crate) fn intern(mut text: Host) -> Host {
    // SAFETY: `Host` is an owned pointer, which the call replaces with another.
    unsafe { sys::PyUnicode_InternInPlace((&raw mut text).cast()) };
    text
}
