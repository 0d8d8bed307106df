//! Trials as the real process sees them.

use std::ffi::c_int;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use hashbrown::HashSet;

use super::copy::{self, End};
use super::turns::Turns;
pub(crate) use super::turns::Visit;
use super::{Provocation, confinement, parting, reach};
use crate::check::place::calls::{self, CallId};
use crate::check::place::sites::Place;
use crate::check::report::record::{Step, Text};
use crate::host::cpython::locking;
use crate::object::{Gil, GilCell, Guarded, Ty};

/// A copy has hung if it was killed, and the real call then took at most this share of its time.
const SHARE_OF_HANG: u32 = 20;
const BETWEEN_NOTICES: Duration = Duration::from_secs(10);

#[derive(Default)]
struct Trials {
    turns: Option<(PathBuf, Turns)>,
    /// The one visit to provoke, which the real process then does by itself.
    replayed: Option<Visit>,
    /// The type of the argument on which the running function of the API depends.
    operand: Option<Ty>,
    /// The faults that the copies found, as JSON.
    records: Vec<String>,
    /// The trials whose copies were killed, each with its call and when that went on.
    overdue: Vec<(CallId, String, Instant)>,
    /// How long the process has waited for copies.
    waited: Duration,
    /// How many there have been, and how often that has been said.
    made: usize,
    times_said: u32,
}

// SAFETY: it is reached only with the GIL.
unsafe impl Guarded for Trials {}

static TRIALS: GilCell<Option<Trials>> = GilCell::new(None);
static IS_ON: AtomicBool = AtomicBool::new(false);
static IS_HUNT: AtomicBool = AtomicBool::new(false);
static ENDS: [AtomicUsize; End::ALL.len()] = [const { AtomicUsize::new(0) }; _];

/// Has trials made from now on, by the turns in the file at `path`, or none without one. Unless it
/// `is_hunt`, they only fail allocations.
pub(crate) fn plan(
    gil: Gil,
    path: Option<&Path>,
    is_hunt: bool,
    replayed: Option<Visit>,
) -> io::Result<()> {
    switch(false, false);
    let Some(path) = path.filter(|_| copy::current().is_none()) else { return Ok(()) };
    if TRIALS.with_default(gil, |all| all.turns.as_ref().is_none_or(|turns| turns.0 != path)) {
        let turns = Turns::open(path)?;
        TRIALS.with_default(gil, |all| all.turns = Some((path.into(), turns)));
    }
    TRIALS.with_default(gil, |all| all.replayed = replayed);
    switch(true, is_hunt);
    Ok(())
}

fn switch(is_on: bool, is_hunt: bool) {
    IS_ON.store(is_on, Relaxed);
    IS_HUNT.store(is_hunt, Relaxed);
}

#[inline]
pub(crate) fn is_hunt() -> bool {
    IS_HUNT.load(Relaxed)
}

#[inline]
pub(crate) fn are_on() -> bool {
    IS_ON.load(Relaxed)
}

pub(crate) fn note_operand(gil: Gil, ty: Option<Ty>) {
    TRIALS.with_default(gil, |all| all.operand = ty);
}

/// Makes a trial at `place` if it is its turn. True in the copy. It needs no GIL.
#[inline]
pub(crate) fn is_tried(place: Place, how: Provocation) -> bool {
    are_on() && visit(place, how)
}

fn visit(place: Place, how: Provocation) -> bool {
    // What a module's set-up or a thread of C's does has no end at which to judge it.
    if calls::with(|call| call.is_import || call.function.address == 0) {
        return false;
    }
    let Some(gil) = locking::held() else {
        static PASSED: Mutex<Option<HashSet<usize>>> = Mutex::new(None);
        let mut passed = PASSED.lock().unwrap_or_else(PoisonError::into_inner);
        passed.get_or_insert_default().insert(place.address).then(|| count(End::Unlocked));
        return false;
    };
    let due = TRIALS.with_default(gil, |all| {
        let turns = &mut all.turns.as_mut()?.1;
        let (visit, is_due) = turns.visit(gil, place, how)?;
        let is_due = all.replayed.map_or(is_due, |replayed| replayed == visit);
        is_due.then(|| (visit, turns.addresses(), all.replayed.is_some()))
    });
    let Some((Visit(digest, number), turns, is_replay)) = due else { return false };
    let Some(site) = calls::site(gil, place) else { return false };
    if is_replay {
        count(End::Judged);
        return true;
    }
    // SAFETY: C may have set it, and may look at it afterwards.
    let _errno = scopeguard::guard(unsafe { *libc::__errno_location() }, |old| unsafe {
        *libc::__errno_location() = old
    });
    let Ok(log) = parting::scratch() else { return (count(End::NoCopy), false).1 };
    // SAFETY: these only ask.
    let (is_main, began) = (unsafe { libc::gettid() == libc::getpid() }, Instant::now());
    match fork_and_wait() {
        Ok(None) => {
            switch(false, false);
            copy::begin(gil, log, is_main, turns);
            return true;
        }
        Ok(Some(signal)) => {
            TRIALS.with_default(gil, |all| all.waited += began.elapsed());
            show_progress(gil);
            let step = Step::at(how.words(), site);
            let operand =
                TRIALS.with_default(gil, |all| all.operand).map(Ty::name).unwrap_or_default();
            let operand = Text(operand.as_bytes());
            take_in(
                gil,
                format!(r#""trial":"{digest:x}-{number}","operand":{operand},"failed":{step}"#),
                log,
                signal,
            );
        }
        Err(_) => count(End::NoCopy),
    }
    false
}

/// `None` in the copy. The real process gets the signal that ended it, or zero.
fn fork_and_wait() -> io::Result<Option<c_int>> {
    // SAFETY: the copy has only this thread, and is ended if it would wait for another.
    unsafe {
        // The wait is no part of the time that a test allows itself.
        let (mut timer, mut status) = (std::mem::zeroed(), 0);
        libc::setitimer(libc::ITIMER_REAL, &std::mem::zeroed(), &mut timer);
        let child = libc::fork();
        if child == 0 {
            return Ok(None);
        }
        let failure = (child < 0).then(io::Error::last_os_error);
        while child > 0
            && libc::waitpid(child, &mut status, 0) < 0
            && *libc::__errno_location() == libc::EINTR
        {}
        libc::setitimer(libc::ITIMER_REAL, &timer, std::ptr::null_mut());
        failure.map_or(Ok(Some(libc::WTERMSIG(status))), Err)
    }
}

/// pytest has taken standard error, and shows progress by itself.
fn show_progress(gil: Gil) {
    let due = TRIALS.with_default(gil, |all| {
        all.made += 1;
        let is_due = all.waited > BETWEEN_NOTICES * (all.times_said + 1);
        all.times_said += u32::from(is_due);
        is_due.then_some(all.made)
    });
    if let Some(made) = due.filter(|_| io::stderr().is_terminal()) {
        let _ = writeln!(io::stderr(), "cagelink: still hunting, after {made} trials");
    }
}

fn count(end: End) {
    ENDS[end as usize].fetch_add(1, Relaxed);
}

/// `trial` and `fields` are those of JSON, and the latter close its object.
fn keep(gil: Gil, trial: &str, fields: &str) {
    TRIALS.with_default(gil, |all| all.records.push(format!("{{{trial},{fields}")));
}

fn take_in(gil: Gil, trial: String, mut log: File, signal: c_int) {
    let mut text = String::new();
    let _ = log.rewind().and_then(|()| log.read_to_string(&mut text));
    let mut end = None;
    for line in text.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n')) {
        match line.split_at_checked(1) {
            Some(("{", fields)) => keep(gil, &trial, fields),
            Some(("@", mark)) => mark.parse().into_iter().for_each(reach::add),
            _ => end = line.parse().ok().and_then(|index: usize| End::ALL.get(index).copied()),
        }
    }
    match end {
        // The C library blocks all signals while it starts a program, so the copy could not say it.
        None if signal == libc::SIGSYS => count(End::ReachesOut),
        None if signal == libc::SIGKILL => {
            let call = calls::with(|call| call.id);
            TRIALS.with_default(gil, |all| {
                all.overdue.push((call, trial, Instant::now() - all.waited))
            });
        }
        _ => count(end.unwrap_or(End::Exits)),
    }
}

/// A call into C has returned.
#[inline]
pub(crate) fn close(gil: Gil, call: CallId) {
    let next = |all: &mut Trials| {
        all.overdue.pop_if(|it| it.0 == call).map(|it| (it.1, it.2 + all.waited))
    };
    while let Some((trial, since)) = TRIALS.with(gil, |all| next(all.as_mut()?)) {
        let has_hung = since.elapsed() * SHARE_OF_HANG < confinement::MOST_WORK;
        has_hung.then(|| keep(gil, &trial, r#""kind":"crash","count":1,"steps":[]}"#));
        count(if has_hung { End::Judged } else { End::TakesLong });
    }
}

/// Shows the faults that have not been drained. It allocates nothing.
pub(crate) fn each(gil: Gil, show: impl FnMut(&String)) {
    TRIALS.with(gil, |all| all.iter().flat_map(|all| &all.records).for_each(show));
}

/// The copies' faults since the last call.
pub(crate) fn drain(gil: Gil) -> Vec<String> {
    TRIALS.with_default(gil, |all| {
        all.turns.iter_mut().for_each(|turns| turns.1.note_search());
        std::mem::take(&mut all.records)
    })
}

/// How many trials have ended in each way since the last call.
pub(crate) fn take_ends() -> impl Iterator<Item = (End, usize)> {
    End::ALL.into_iter().map(|end| (end, ENDS[end as usize].swap(0, Relaxed))).filter(|it| it.1 > 0)
}
