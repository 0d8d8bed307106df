//! The faults that were found, with repeats merged.

use hashbrown::HashMap;

use super::describe::Description;
use crate::check::place::sites::{Place, Site, Stack};
use crate::object::{Gil, GilCell, Guarded, Obj};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Leak,
    OverRelease,
    UseAfterRelease,
    DanglingBorrow,
    UnfilledItem,
    BufferLeak,
    NoGil,
    ResultWithException,
    NullWithoutException,
    NullObject,
    BadTraverse,
    UseAfterFree,
    BadIndex,
    LostBlock,
    KeptType,
    UntraversedCycle,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Leak => "leak",
            Self::OverRelease => "over-release",
            Self::UseAfterRelease => "use-after-release",
            Self::DanglingBorrow => "dangling-borrow",
            Self::UnfilledItem => "unfilled-item",
            Self::BufferLeak => "buffer-leak",
            Self::NoGil => "no-gil",
            Self::ResultWithException => "result-with-exception",
            Self::NullWithoutException => "null-without-exception",
            Self::NullObject => "null-object",
            Self::BadTraverse => "bad-traverse",
            Self::UseAfterFree => "use-after-free",
            Self::BadIndex => "bad-index",
            Self::LostBlock => "lost-block",
            Self::KeptType => "kept-type",
            Self::UntraversedCycle => "untraversed-cycle",
        }
    }
}

/// Something that happened to the object, and where, if it did.
pub(crate) type Step = (&'static str, Option<Site>);

#[derive(Guarded)]
pub(crate) struct Fault {
    pub(crate) kind: Kind,
    pub(crate) subject: Option<Description>,
    /// The first is the one at fault.
    pub(crate) steps: Vec<(&'static str, Site)>,
    pub(crate) count: isize,
    /// What the steps leave out, as a sentence.
    pub(crate) note: Option<String>,
}

/// What repeats of a fault have in common.
type Key = (Kind, Option<(Place, Stack)>, Option<String>);

#[derive(Default, Guarded)]
struct Faults {
    found: Vec<Fault>,
    positions: HashMap<Key, usize>,
}

static FAULTS: GilCell<Option<Faults>> = GilCell::new(None);

/// The word for giving up a reference at `site`.
pub(crate) fn giving(site: Option<Site>) -> &'static str {
    match site.map_or("", |site| site.place().action) {
        "" => "returned",
        "Py_DECREF" | "Py_DecRef" | "_Py_DecRef" | "_Py_Dealloc" => "released",
        _ => "stolen",
    }
}

/// Runs no code and allocates no object, so it can be called from anywhere.
pub(crate) fn report(gil: Gil, kind: Kind, object: Option<Obj>, steps: &[Step], count: isize) {
    explain(gil, kind, object, steps, count, None);
}

/// [`report`], with a note.
pub(crate) fn explain(
    gil: Gil,
    kind: Kind,
    object: Option<Obj>,
    steps: &[Step],
    count: isize,
    note: Option<String>,
) {
    let steps: Vec<_> = steps.iter().filter_map(|(what, site)| Some((*what, (*site)?))).collect();
    let place = steps.first().map(|step| step.1.place()).map(|place| (place, place.stack));
    // One function may serve the types and fields of several cycles.
    let key = (kind, place, note.clone().filter(|_| kind == Kind::UntraversedCycle));
    FAULTS.with_default(gil, |Faults { found, positions }| {
        let position = *positions.entry(key).or_insert_with(|| {
            found.push(Fault { kind, subject: object.map(Description::of), steps, count: 0, note });
            found.len() - 1
        });
        found[position].count += count;
    });
}

/// Shows the faults that have not been drained, without allocating.
pub(crate) fn each(gil: Gil, show: impl FnMut(&Fault)) {
    FAULTS.with_default(gil, |faults| faults.found.iter().for_each(show));
}

/// The faults since the last call.
pub(crate) fn drain(gil: Gil) -> Vec<Fault> {
    FAULTS.with_default(gil, std::mem::take).found
}
