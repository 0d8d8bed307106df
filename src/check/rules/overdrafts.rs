//! References that C gave up without owning them, as far as the ledger knows.
//!
//! The count is made up at once, so nothing dies early. C may still take the reference later in
//! the same call, as in `PyList_SET_ITEM(list, i, x); Py_INCREF(x);`. Otherwise it is a fault if
//! the object's count proves that nobody had a reference to spare.

use hashbrown::HashMap;

use crate::check::calls::CallId;
use crate::check::faults::{self, Kind, Step};
use crate::check::sites::Site;
use crate::check::{State, ledger, quarantine};
use crate::object::{Obj, dealloc};

/// More doubts than this are settled without waiting for a search for leaks.
const MOST_DOUBTS: usize = 20_000;

struct Debt {
    call: CallId,
    /// Whether the counts have already shown that the reference was not there.
    is_certain: bool,
    count: isize,
    steps: [Step; 4],
}

#[derive(Default)]
struct Debts {
    /// Each object here has been given one more count, which keeps it alive.
    by_object: HashMap<Obj, Vec<Debt>>,
    /// The debts of calls that are still running.
    open: Vec<(CallId, Obj)>,
}

static DEBTS: State<Debts> = State::new();

pub(crate) fn incur(object: Obj, site: Option<Site>, call: CallId, is_certain: bool) {
    let account = ledger::read(object, Clone::clone).unwrap_or_default();
    let loan = account.loan.filter(|loan| loan.call == call);
    let earlier = account.last_released.filter(|_| loan.is_none() && !is_shared(object));
    let is_return = site.is_some_and(|site| site.place().action.is_empty());
    let mut steps = [
        (faults::giving(site), site),
        ("returned without a reference", account.returned_untaken.filter(|_| !is_return)),
        loan.map_or(("taken", earlier.and(account.last_taken)), |loan| ("borrowed", loan.site)),
        ("already given up", earlier),
    ];
    // Whoever comes last finds the count short, but the function that took none is to blame.
    if steps[1].1.is_some() {
        steps.swap(0, 1);
    }
    // An object that is being deallocated cannot be kept.
    if dealloc::is_dying(object) {
        object.adjust_count(1);
        return faults::report(Kind::OverRelease, Some(object), &steps, 1);
    }
    DEBTS.with(|Debts { by_object, open }| {
        let debts = by_object.entry(object).or_default();
        object.adjust_count(if debts.is_empty() { 2 } else { 1 });
        match debts.last_mut().filter(|last| last.steps == steps && last.is_certain == is_certain) {
            Some(last) if last.call == call => return last.count += 1,
            Some(last) if !open.contains(&(last.call, object)) => {
                (last.call, last.count) = (call, last.count + 1);
            }
            _ => debts.push(Debt { call, is_certain, count: 1, steps }),
        }
        open.push((call, object));
    });
}

/// Whether so much code uses the object that its history says nothing about one fault.
fn is_shared(object: Obj) -> bool {
    crate::host::start::is_pinned(object)
}

/// Sets a reference that C has just taken against a debt of the same call, if there is one.
pub(crate) fn repay(object: Obj) -> bool {
    if DEBTS.with(|debts| debts.open.is_empty()) {
        return false;
    }
    let call = crate::check::calls::with(|call| call.id);
    let counts = DEBTS.with(|Debts { by_object, .. }| {
        let debts = by_object.get_mut(&object)?;
        let last = debts.last_mut().filter(|last| last.call == call)?;
        last.count -= 1;
        if last.count == 0 {
            debts.pop();
        }
        let is_clear = debts.is_empty();
        Some(1 + isize::from(is_clear && by_object.remove(&object).is_some()))
    });
    counts.inspect(|counts| release(object, *counts)).is_some()
}

fn release(object: Obj, counts: isize) {
    // SAFETY: these counts were made up here, or are ones that C did own.
    (0..counts).for_each(|_| drop(unsafe { object.assume_owned() }));
}

/// Settles those debts of a finished call that need no search of memory.
pub(crate) fn close(call: CallId) {
    let ending = |debts: &mut Debts| debts.open.pop_if(|entry| entry.0 == call);
    while let Some((_, object)) = DEBTS.with(ending) {
        let is_plain = DEBTS.with(|debts| {
            let debts = debts.by_object.get(&object)?;
            let all_certain = debts.iter().all(|debt| debt.is_certain);
            let is_ours = debts.iter().all(|debt| debt.call >= call);
            Some(is_ours && (all_certain || spare(object, 0) <= 0))
        });
        if is_plain == Some(true) {
            settle(object, 0);
        }
    }
    DEBTS.with(|debts| debts.open.retain(|entry| entry.0 != call));
}

/// The counts that neither the ledger, nor tuples, nor this module explain.
fn spare(object: Obj, in_tuples: isize) -> isize {
    object.owners() - 1 - ledger::balance(object) - in_tuples
}

pub(crate) fn are_many() -> bool {
    DEBTS.with(|debts| debts.by_object.len() > MOST_DOUBTS && debts.open.is_empty())
}

/// The objects with debts that none of the `running` calls can repay.
pub(crate) fn due(running: &[CallId]) -> Vec<Obj> {
    DEBTS.with(|Debts { by_object, open }| {
        open.retain(|entry| running.contains(&entry.0));
        let is_due = |debts: &[Debt]| !debts.iter().any(|debt| running.contains(&debt.call));
        by_object.iter().filter(|(_, debts)| is_due(debts)).map(|(object, _)| *object).collect()
    })
}

/// Reports the object's debts, apart from those that spare counts show C to have owned after all.
/// Returns how many counts the caller must then [`release`].
fn judge(object: Obj, in_tuples: isize) -> isize {
    let Some(debts) = DEBTS.with(|debts| debts.by_object.remove(&object)) else { return 0 };
    let (spare, mut owned) = (spare(object, in_tuples).max(0), 0);
    for debt in debts {
        let excused = if debt.is_certain { 0 } else { debt.count.min(spare - owned) };
        owned += excused;
        if debt.count > excused {
            faults::report(Kind::OverRelease, Some(object), &debt.steps, debt.count - excused);
        }
    }
    owned + 1
}

fn settle(object: Obj, in_tuples: isize) {
    release(object, judge(object, in_tuples));
}

/// Settles many objects, each with the number of tuple slots that hold it.
pub(crate) fn settle_all(objects: impl Iterator<Item = (Obj, isize)>) {
    // Releasing runs code, which would put the numbers out of date.
    let judged: Vec<_> = objects.map(|(object, tuples)| (object, judge(object, tuples))).collect();
    for (object, counts) in judged {
        if !quarantine::is_freed(object) {
            release(object, counts);
        }
    }
}

/// Drops the debts of an object that C has freed regardless of its count.
pub(crate) fn forget(object: Obj) {
    DEBTS.with(|debts| (!debts.by_object.is_empty()).then(|| debts.by_object.remove(&object)));
}
