//! Bad reads and writes: those that fault in a guarded block, and those that AddressSanitizer finds.

use std::collections::BTreeMap;
use std::ffi::c_char;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use crate::check::books::blocks::{self, Block};
use crate::check::books::quarantine::{self, Grave};
use crate::check::books::sanitizer::{self, Finding};
use crate::check::place::calls::{self, Call};
use crate::check::place::sites::{Place, Site, Spot};
use crate::check::place::unwinding::Trace;
use crate::check::place::{libraries, stacks};
use crate::check::report::faults::{self, Kind};
use crate::check::rules::counts::uses;
use crate::object::{Gil, Obj};

/// Where a block was allocated, and where it was freed.
pub(crate) type History = [Option<Spot>; 2];

/// By address, for the blocks that the sanitizer keeps once they are freed.
static FREED: Mutex<BTreeMap<usize, History>> = Mutex::new(BTreeMap::new());

/// A block goes back to the allocator at `place`. It needs no GIL.
#[inline]
pub(crate) fn note_freed(block: usize, entry: &Block, place: &dyn Fn() -> Place) {
    if sanitizer::is_on() {
        let history = [entry.origin(), Some(calls::spot(place()))];
        FREED.lock().unwrap_or_else(PoisonError::into_inner).insert(block, history);
    }
}

/// For the sanitizer, which calls it after each report.
pub(crate) extern "C" fn note_finding(_: *const c_char) {
    let Some(Finding { name, is_write, region }) = sanitizer::finding() else { return };
    let freed = || FREED.lock().unwrap_or_else(PoisonError::into_inner).get(&region).copied();
    let history = blocks::get(region as *mut _).map(|block| [block.origin(), None]).or_else(freed);
    let (trace, call, verb) =
        (Trace::here(), calls::interrupted(), if is_write { "written" } else { "read" });
    note(Touch {
        block: region,
        verb,
        trace,
        call,
        finding: Some((name, history.unwrap_or_default())),
    });
}

pub(crate) struct Touch {
    pub(crate) block: usize,
    pub(crate) verb: &'static str,
    pub(crate) trace: Trace,
    pub(crate) call: Call,
    /// What the sanitizer calls it, and what it knew of the block.
    pub(crate) finding: Option<(String, History)>,
}

static TOUCHES: Mutex<Vec<Touch>> = Mutex::new(Vec::new());
static HAS_ANY: AtomicBool = AtomicBool::new(false);

/// For the handler of the fault, which may have stopped a thread without the GIL, or the bridge in
/// the middle of something. The allocator touches no guarded block, so it is free for use.
pub(crate) fn note(touch: Touch) {
    TOUCHES.lock().unwrap_or_else(PoisonError::into_inner).push(touch);
    HAS_ANY.store(true, Relaxed);
}

pub(crate) fn has_any() -> bool {
    HAS_ANY.load(Relaxed)
}

/// Reports what has been noted.
#[inline]
pub(crate) fn report_noted(gil: Gil) {
    if HAS_ANY.load(Relaxed) {
        HAS_ANY.store(false, Relaxed);
        let all = std::mem::take(&mut *TOUCHES.lock().unwrap_or_else(PoisonError::into_inner));
        all.iter().for_each(|touch| report(gil, touch));
    }
}

/// The innermost extension's frame in a trace, and the return addresses above it.
pub(crate) fn culprit<'a>(trace: &'a Trace, call: &Call) -> Option<(Place, &'a [usize])> {
    let all = trace.addresses();
    let index = all.iter().position(|address| libraries::is_extension(*address))?;
    let place = match call.inside {
        Some(inside) if all[..index].iter().any(|address| libraries::is_ours(*address)) => {
            Place { stack: 0, ..inside }
        }
        _ => Place { address: all[index], ..Place::default() },
    };
    Some((place, &all[index + 1..]))
}

/// Where a touch was. After a tail call, the function's own frame is gone.
fn place_of(gil: Gil, Touch { trace, call, .. }: &Touch) -> Option<Place> {
    if let Some(inside) = call.inside.filter(|inside| inside.is_function) {
        return Some(inside);
    }
    let (place, above) = culprit(trace, call)?;
    let own = above.split(|address| libraries::is_ours(*address)).next().unwrap_or_default();
    Some(Place { stack: stacks::of_addresses(gil, own), ..place })
}

fn report(gil: Gil, touch: &Touch) {
    let site = place_of(gil, touch).and_then(|place| touch.call.site(gil, place));
    // SAFETY: it is only compared, unless its grave says that it was an object.
    let Some(grave) = unsafe { Obj::new(touch.block as *mut u8) }.and_then(quarantine::grave)
    else {
        return report_finding(gil, touch, site);
    };
    if grave.is_object && site.is_some() {
        return uses::report_grave(grave, (touch.verb, site));
    }
    let note = site.is_none().then(|| format!("it was then {} by Python", touch.verb));
    report_block(grave, (touch.verb, site), note);
}

fn report_finding(gil: Gil, touch: &Touch, site: Option<Site>) {
    let Some((name, history)) = &touch.finding else { return };
    let (kind, verb) = match &**name {
        "heap-use-after-free" => (Kind::UseAfterFree, touch.verb),
        "double-free" => (Kind::UseAfterFree, "freed again"),
        "alloc-dealloc-mismatch" => (Kind::WrongAllocator, "freed"),
        _ if name.contains("buffer-") => (Kind::Overrun, touch.verb),
        _ => (Kind::BadAccess, "used"),
    };
    let [allocated, freed] = history.map(|spot| spot?.site(gil));
    let steps = [(verb, site), ("freed", freed), ("allocated", allocated)];
    faults::explain(gil, kind, None, &steps, 1, Some(format!("AddressSanitizer found a {name}")));
}

/// Reports a use of a block that has been freed.
pub(crate) fn report_block(grave: Grave, used: faults::Step, note: Option<String>) {
    let steps = [
        used,
        ("freed", grave.died.or(grave.released)),
        ("exported", grave.exported),
        ("allocated", grave.taken),
    ];
    let object = Some(grave.object).filter(|_| grave.is_object);
    faults::explain(grave.object.gil(), Kind::UseAfterFree, object, &steps, 1, note);
}
