//! Reads and writes of freed memory, which fault where the block is guarded.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use super::uses;
use crate::check::books::quarantine::{self, Grave};
use crate::check::place::calls::Call;
use crate::check::place::sites::Place;
use crate::check::place::unwinding::Trace;
use crate::check::place::{libraries, stacks};
use crate::check::report::faults::{self, Kind};
use crate::object::{Gil, Obj};

pub(crate) struct Touch {
    pub(crate) block: usize,
    pub(crate) verb: &'static str,
    pub(crate) trace: Trace,
    pub(crate) call: Call,
}

static TOUCHES: Mutex<Vec<Touch>> = Mutex::new(Vec::new());
static HAS_ANY: AtomicBool = AtomicBool::new(false);

/// For the handler of the fault, which may have stopped a thread without the GIL, or the bridge in
/// the middle of something. The allocator touches no guarded block, so it is free for use.
pub(crate) fn note(touch: Touch) {
    TOUCHES.lock().unwrap_or_else(PoisonError::into_inner).push(touch);
    HAS_ANY.store(true, Relaxed);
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
pub(crate) fn culprit<'a>(gil: Gil, trace: &'a Trace, call: &Call) -> Option<(Place, &'a [usize])> {
    let all = trace.addresses();
    let index = all.iter().position(|address| libraries::is_extension(gil, *address))?;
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
    let (place, above) = culprit(gil, trace, call)?;
    let own = above.split(|address| libraries::is_ours(*address)).next().unwrap_or_default();
    Some(Place { stack: stacks::of_addresses(gil, own), ..place })
}

fn report(gil: Gil, touch: &Touch) {
    // SAFETY: it is only compared, unless its grave says that it was an object.
    let Some(grave) = unsafe { Obj::new(touch.block as *mut u8) }.and_then(quarantine::grave)
    else {
        return;
    };
    let site = place_of(gil, touch).and_then(|place| touch.call.site(gil, place));
    if grave.is_object && site.is_some() {
        return uses::report_grave(grave, (touch.verb, site));
    }
    let note = site.is_none().then(|| format!("it was then {} by Python", touch.verb));
    report_block(grave, (touch.verb, site), note);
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
