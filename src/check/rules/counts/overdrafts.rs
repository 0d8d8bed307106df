//! References that C gave up without owning them, as far as the ledger knows.
//!
//! The count is made up at once, so nothing dies early. C may still take the reference later in
//! the same call, as in `PyList_SET_ITEM(list, i, x); Py_INCREF(x);`. Otherwise it is a fault if
//! the object's count proves that nobody had a reference to spare.

use hashbrown::HashMap;

use crate::check::books::{ledger, quarantine};
use crate::check::place::calls::{self, CallId};
use crate::check::place::sites::Site;
use crate::check::report::faults::{self, Kind, Step};
use crate::object::{Gil, GilCell, Guarded, Obj, dying, statics};

/// More doubts than this are resolved without waiting for a search for leaks.
const MOST_DOUBTS: usize = 20_000;

#[derive(Guarded)]
struct Overdraft {
    call: CallId,
    /// Whether the counts have already shown that the reference was not there.
    is_certain: bool,
    count: isize,
    steps: [Step; 5],
}

#[derive(Default, Guarded)]
struct Overdrafts {
    /// Each object here has been given one more count, which keeps it alive.
    by_object: HashMap<Obj, Vec<Overdraft>>,
    /// The overdrafts of calls that are still running.
    open: Vec<(CallId, Obj)>,
}

static OVERDRAFTS: GilCell<Option<Overdrafts>> = GilCell::new(None);

pub(crate) fn incur(object: Obj, site: Option<Site>, call: CallId, is_certain: bool) {
    let gil = object.gil();
    let account = ledger::read(object, Clone::clone).unwrap_or_default();
    let borrowed = account.borrowed.filter(|borrowed| borrowed.call == call);
    let earlier = account.last_released.filter(|_| borrowed.is_none() && !is_shared(object));
    let is_return = site.is_some_and(|site| site.place().action.is_empty());
    let mut steps = [
        (faults::giving(site), site),
        ("returned without a reference", account.returned_untaken.filter(|_| !is_return)),
        borrowed.map_or(("taken", earlier.and(account.last_taken)), |borrowed| {
            ("borrowed", borrowed.site)
        }),
        ("already given up", earlier),
        ("earlier stolen", earlier.and(account.last_stolen).filter(|it| Some(*it) != earlier)),
    ];
    // Whoever comes last finds the count short, but the function that took none is to blame.
    if steps[1].1.is_some() {
        steps.swap(0, 1);
    } else {
        lead_with_theft(&mut steps, account.doubted_theft);
    }
    // An object that is being deallocated cannot be kept.
    if dying::is_dying(object) {
        object.adjust_count(1);
        return faults::report(gil, Kind::OverRelease, Some(object), &steps, 1);
    }
    OVERDRAFTS.with_default(gil, |Overdrafts { by_object, open }| {
        let overdrafts = by_object.entry(object).or_default();
        object.own().leak().adjust_count(overdrafts.is_empty().into());
        match overdrafts
            .last_mut()
            .filter(|last| last.steps == steps && last.is_certain == is_certain)
        {
            Some(last) if last.call == call => return last.count += 1,
            Some(last) if !open.contains(&(last.call, object)) => {
                (last.call, last.count) = (call, last.count + 1);
            }
            _ => overdrafts.push(Overdraft { call, is_certain, count: 1, steps }),
        }
        open.push((call, object));
    });
}

/// If the last step is the `doubted` theft, that is the line at fault.
pub(super) fn lead_with_theft(steps: &mut [Step], doubted: Option<Site>) {
    if let Some(theft) = steps.last_mut().filter(|step| step.1.is_some() && step.1 == doubted) {
        theft.0 = "stolen";
        steps.rotate_right(1);
    }
}

/// Whether so much code uses the object that its history says nothing about one fault.
fn is_shared(object: Obj) -> bool {
    statics::is_pinned(object)
}

/// Sets a reference that C has just taken against an overdraft of the same call, if there is one.
pub(crate) fn repay(object: Obj) -> bool {
    let gil = object.gil();
    if OVERDRAFTS.with_default(gil, |overdrafts| overdrafts.open.is_empty()) {
        return false;
    }
    let call = calls::with(|call| call.id);
    let counts = OVERDRAFTS.with_default(gil, |Overdrafts { by_object, .. }| {
        let overdrafts = by_object.get_mut(&object)?;
        let last = overdrafts.last_mut().filter(|last| last.call == call)?;
        last.count -= 1;
        if last.count == 0 {
            overdrafts.pop();
        }
        let is_clear = overdrafts.is_empty();
        Some(1 + isize::from(is_clear && by_object.remove(&object).is_some()))
    });
    counts.inspect(|counts| release(object, *counts)).is_some()
}

fn release(object: Obj, counts: isize) {
    // SAFETY: these counts were made up here, or are ones that C did own.
    (0..counts).for_each(|_| drop(unsafe { object.assume_owned() }));
}

/// Settles those overdrafts of a finished call that need no search of memory.
pub(crate) fn close(gil: Gil, call: CallId) {
    let ending = |overdrafts: &mut Overdrafts| overdrafts.open.pop_if(|entry| entry.0 == call);
    while let Some((_, object)) = OVERDRAFTS.with_default(gil, ending) {
        let is_plain = OVERDRAFTS.with_default(gil, |overdrafts| {
            let overdrafts = overdrafts.by_object.get(&object)?;
            let all_certain = overdrafts.iter().all(|overdraft| overdraft.is_certain);
            let is_ours = overdrafts.iter().all(|overdraft| overdraft.call >= call);
            Some(is_ours && (all_certain || spare(object, 0) <= 0))
        });
        if is_plain == Some(true) {
            resolve(object, 0);
        }
    }
    OVERDRAFTS.with_default(gil, |overdrafts| overdrafts.open.retain(|entry| entry.0 != call));
}

/// The counts that neither the ledger, nor tuples, nor this module explain.
fn spare(object: Obj, in_tuples: isize) -> isize {
    object.owners() - 1 - ledger::balance(object) - in_tuples
}

pub(crate) fn are_many(gil: Gil) -> bool {
    OVERDRAFTS.with_default(gil, |overdrafts| {
        overdrafts.by_object.len() > MOST_DOUBTS && overdrafts.open.is_empty()
    })
}

/// The objects with overdrafts that none of the `running` calls can repay.
pub(crate) fn due(gil: Gil, running: &[CallId]) -> Vec<Obj> {
    OVERDRAFTS.with_default(gil, |Overdrafts { by_object, open }| {
        open.retain(|entry| running.contains(&entry.0));
        let is_due = |overdrafts: &[Overdraft]| {
            !overdrafts.iter().any(|overdraft| running.contains(&overdraft.call))
        };
        by_object
            .iter()
            .filter(|(_, overdrafts)| is_due(overdrafts))
            .map(|(object, _)| *object)
            .collect()
    })
}

/// Reports the object's overdrafts, apart from those that spare counts show C to have owned after all.
/// Returns how many counts the caller must then [`release`].
fn judge(object: Obj, in_tuples: isize) -> isize {
    let gil = object.gil();
    let Some(overdrafts) =
        OVERDRAFTS.with_default(gil, |overdrafts| overdrafts.by_object.remove(&object))
    else {
        return 0;
    };
    let (spare, mut owned) = (spare(object, in_tuples).max(0), 0);
    for overdraft in overdrafts {
        let excused = if overdraft.is_certain { 0 } else { overdraft.count.min(spare - owned) };
        owned += excused;
        if overdraft.count > excused {
            faults::report(
                gil,
                Kind::OverRelease,
                Some(object),
                &overdraft.steps,
                overdraft.count - excused,
            );
        }
    }
    owned + 1
}

fn resolve(object: Obj, in_tuples: isize) {
    release(object, judge(object, in_tuples));
}

/// Settles many objects, each with the number of tuple slots that hold it.
pub(crate) fn resolve_all(objects: impl Iterator<Item = (Obj, isize)>) {
    // Releasing runs code, which would put the numbers out of date.
    let judged: Vec<_> = objects.map(|(object, tuples)| (object, judge(object, tuples))).collect();
    for (object, counts) in judged {
        if !quarantine::is_freed(object) {
            release(object, counts);
        }
    }
}

/// [`resolve_all`] in a process that has crashed, where no deallocator may run.
pub(crate) fn judge_all(objects: impl Iterator<Item = (Obj, isize)>) {
    objects.for_each(|(object, tuples)| object.adjust_count(-judge(object, tuples)));
}

/// Drops the overdrafts of an object that C has freed regardless of its count.
pub(crate) fn forget(object: Obj) {
    OVERDRAFTS.with_default(object.gil(), |overdrafts| {
        (!overdrafts.by_object.is_empty()).then(|| overdrafts.by_object.remove(&object))
    });
}
