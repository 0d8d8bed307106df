//! The faults that were found, with repeats merged.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use hashbrown::HashMap;

use super::describe::Description;
use crate::check::place::sites::{Place, Site, Spot, Stack};
use crate::host::cpython::locking;
use crate::object::{Gil, GilCell, Guarded, Obj};

macro_rules! kinds {
    ($($kind:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub(crate) enum Kind {
            $($kind,)*
        }

        impl Kind {
            pub(crate) fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }
    };
}

kinds! {
    Leak = "leak",
    OverRelease = "over-release",
    UseAfterRelease = "use-after-release",
    DanglingBorrow = "dangling-borrow",
    UnfilledItem = "unfilled-item",
    BufferLeak = "buffer-leak",
    NoGil = "no-gil",
    ResultWithException = "result-with-exception",
    NullWithoutException = "null-without-exception",
    NullObject = "null-object",
    BadTraverse = "bad-traverse",
    UseAfterFree = "use-after-free",
    BadIndex = "bad-index",
    LostBlock = "lost-block",
    KeptType = "kept-type",
    UntraversedCycle = "untraversed-cycle",
    Overrun = "overrun",
    WrongAllocator = "wrong-allocator",
    Unwritten = "unwritten",
    UnsetField = "unset-field",
    BadString = "bad-string",
    BadAccess = "bad-access",
    WrongType = "wrong-type",
    SharedWrite = "shared-write",
    DictResized = "dict-resized",
    BadFormat = "bad-format",
    CallWithException = "call-with-exception",
    ChangedException = "changed-exception",
    SwallowedExit = "swallowed-exit",
    BadTracking = "bad-tracking",
    KeptWeakReferences = "kept-weak-references",
    UnclearedCycle = "uncleared-cycle",
    UnvisitedType = "unvisited-type",
    UnreadyType = "unready-type",
    Unpaired = "unpaired",
}

/// The steps that say after which place a leaking call returned, and returned an error.
pub(crate) const EXITS: [&str; 2] = ["left", "failed"];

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
    // One function may serve several types, and the fields of several cycles.
    let is_of_type =
        matches!(kind, Kind::UntraversedCycle | Kind::UnclearedCycle | Kind::UnvisitedType);
    let key = (kind, place, note.clone().filter(|_| is_of_type));
    FAULTS.with_default(gil, |Faults { found, positions }| {
        let position = *positions.entry(key).or_insert_with(|| {
            let (subject, steps) = (object.map(Description::of), steps.clone());
            found.push(Fault { kind, subject, steps, count: 0, note });
            found.len() - 1
        });
        let fault = &mut found[position];
        fault.count += count;
        for exit in steps.into_iter().filter(|step| EXITS.contains(&step.0)) {
            let is_it = |step: &(_, Site)| step.0 == exit.0 && step.1.place() == exit.1.place();
            if !fault.steps.iter().any(is_it) {
                fault.steps.push(exit);
            }
        }
    });
    cagelink_fault(kind.name().as_ptr(), kind.name().len());
}

/// Where a debugger stops at each fault.
#[unsafe(no_mangle)]
#[inline(never)]
extern "C" fn cagelink_fault(kind: *const u8, len: usize) {
    std::hint::black_box((kind, len));
}

/// A fault that waits for the GIL, and how often it has happened.
struct Waiting(Kind, Vec<(&'static str, Spot)>, String, isize);

static WAITING: Mutex<Vec<Waiting>> = Mutex::new(Vec::new());
static HAS_WAITING: AtomicBool = AtomicBool::new(false);

/// [`explain`], for a thread that may have no GIL. It must not wait for that: its holder may be
/// waiting for this thread.
pub(crate) fn anywhere(
    kind: Kind,
    object: Option<Obj>,
    steps: &[(&'static str, Option<Spot>)],
    note: String,
) {
    if let Some(gil) = locking::held() {
        let steps =
            Vec::from_iter(steps.iter().map(|(what, at)| (*what, at.and_then(|at| at.site(gil)))));
        return explain(gil, kind, object, &steps, 1, Some(note));
    }
    let steps = Vec::from_iter(steps.iter().filter_map(|(what, spot)| Some((*what, (*spot)?))));
    let mut all = WAITING.lock().unwrap_or_else(PoisonError::into_inner);
    match all.iter_mut().find(|known| known.0 == kind && known.1 == steps) {
        Some(known) => known.3 += 1,
        None => all.push(Waiting(kind, steps, note, 1)),
    }
    HAS_WAITING.store(true, Relaxed);
    cagelink_fault(kind.name().as_ptr(), kind.name().len());
}

fn take_in_waiting(gil: Gil) {
    if HAS_WAITING.swap(false, Relaxed) {
        let all = std::mem::take(&mut *WAITING.lock().unwrap_or_else(PoisonError::into_inner));
        for Waiting(kind, steps, note, count) in all {
            let steps = Vec::from_iter(steps.iter().map(|(what, spot)| (*what, spot.site(gil))));
            explain(gil, kind, None, &steps, count, Some(note));
        }
    }
}

/// Shows the faults that have not been drained. It allocates only for those that waited.
pub(crate) fn each(gil: Gil, show: impl FnMut(&Fault)) {
    take_in_waiting(gil);
    FAULTS.with_default(gil, |faults| faults.found.iter().for_each(show));
}

/// The faults since the last call.
pub(crate) fn drain(gil: Gil) -> Vec<Fault> {
    take_in_waiting(gil);
    FAULTS.with_default(gil, std::mem::take).found
}
