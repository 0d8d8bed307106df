//! Twins that read the characters of a string that C made, in place.
//!
//! C counts on such a string having its characters right after its struct, so the mirror keeps them.
//! The twin of one that C may still be filling borrows them until the call returns, and that of a long
//! one for as long as it lives.

use crate::host::cpython::{Host, HostRef, Res};
use crate::object::text::Text;
use crate::object::twins::{self, Tag};
use crate::object::{Gil, GilCell, world};

/// From so many bytes on, a second copy costs more than the host loses on a string that is not compact.
const LONG: usize = 16 << 10;

/// Whether a long string has borrowed, and whether the interpreter is about to exit.
static HAS_LONG: GilCell<bool> = GilCell::new(false);
static IS_EXITING: GilCell<bool> = GilCell::new(false);

fn is_long(text: Text) -> bool {
    text.raw().len() >= LONG && !IS_EXITING.get(text.gil())
}

/// The twin for a string that has none. If it borrows, [`note_paired`] must follow.
#[inline]
pub(crate) fn make_twin(text: Text, may_be_filled: bool) -> Res<(Host, bool)> {
    let borrows = text.is_compact() && (may_be_filled || is_long(text));
    Ok((if borrows { Host::borrowing_text(text)? } else { Host::copy_of_text(text)? }, borrows))
}

/// Has a twin that borrows stop doing so when its pair ends.
pub(crate) fn note_paired(text: Text, twin: HostRef) {
    twins::tag(twin.twin(), Tag::Extras, true);
    HAS_LONG.with(text.gil(), |has_long| *has_long |= is_long(text));
}

/// Gives the twin what C has written, unless the two have the same memory.
pub(crate) fn share(text: Text, twin: HostRef) -> Res<()> {
    if text.is_compact() { twin.overwrite(text.raw()) } else { Ok(()) }
}

/// The call that could fill the string has returned.
pub(super) fn finish(text: Text, twin: HostRef) {
    if !is_long(text) && twins::tag(twin.twin(), Tag::Extras, false) {
        twin.stop_borrowing(true);
    }
}

/// The twin is about to be freed, and its mirror may have been.
pub(super) fn forget(twin: HostRef) {
    twin.stop_borrowing(false);
}

/// The host frees its interned strings at exit, whoever holds them.
pub(crate) fn before_exit(gil: Gil) {
    IS_EXITING.set(gil, true);
    if HAS_LONG.get(gil) {
        world::for_each_cell(gil, |cell| {
            let twin = cell.twin().map(HostRef::from).filter(|twin| twin.is_exact_str());
            let interned = twin.filter(|twin| twin.as_text().is_ok_and(|text| text.is_interned));
            interned.zip(Text::of(cell.mirror())).inspect(|(twin, text)| finish(*text, *twin));
        });
    }
}
