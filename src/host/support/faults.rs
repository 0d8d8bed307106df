//! Pages that are protected, so that their next use is heard of and they need no comparing until then.
//!
//! The handler of `SIGSEGV` stays ahead of those that the host and the checker install, and passes on
//! what is not its own. Where it cannot be relied on, nothing is protected and callers compare instead.

use std::collections::BTreeMap;
use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use super::{errands, signals};
use crate::host::cpython::error;
use crate::object::Gil;

pub(crate) const PAGE: usize = 4096;
/// Comparing so many words takes about as long as protecting a page and hearing of its use.
pub(crate) const WORDS_PER_FAULT: usize = 64 << 10;

/// Makes the pages in a range of addresses usable.
pub(crate) type Opener = fn(Gil, Range<usize>);

/// The end of each range in which pages may be protected, by its start.
static RANGES: Mutex<BTreeMap<usize, (usize, Opener)>> = Mutex::new(BTreeMap::new());
/// The action that the host and the checker take to be installed.
static NEXT: Mutex<Option<libc::sigaction>> = Mutex::new(None);
/// The process that owns this memory. The child of a `vfork` only borrows it.
static PROCESS: AtomicU32 = AtomicU32::new(0);
/// What the handler sends its own thread, so as to leave the small stack that it may be on.
static FOLLOW_UP: AtomicI32 = AtomicI32::new(0);
static IS_DISPLACED: AtomicBool = AtomicBool::new(false);

/// Points the host's `sigaction` at [`change_action`], or says that it cannot.
pub(crate) static REBIND: OnceLock<fn() -> bool> = OnceLock::new();

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn enter(_: Gil, range: Range<usize>, open: Opener) {
    lock(&RANGES).insert(range.start, (range.end, open));
}

pub(crate) fn leave(_: Gil, start: usize) {
    lock(&RANGES).remove(&start);
}

/// False if the system refuses.
///
/// # Safety
/// The pages are in a range that was [entered](enter), or are being made usable.
pub(crate) unsafe fn protect(pages: &Range<usize>, access: c_int) -> bool {
    // SAFETY: promised by the caller.
    unsafe { libc::mprotect(pages.start as *mut c_void, pages.len(), access) == 0 }
}

/// Whether a fault would be heard. If another library has taken the signal, all pages are opened.
pub(crate) fn are_heard(gil: Gil) -> bool {
    static IS_INSTALLED: OnceLock<bool> = OnceLock::new();
    if !*IS_INSTALLED.get_or_init(install) || IS_DISPLACED.load(Relaxed) {
        return false;
    }
    if !is_ahead() {
        IS_DISPLACED.store(true, Relaxed);
        let ranges = lock(&RANGES).clone();
        ranges.into_iter().for_each(|(start, (end, open))| open(gil, start..end));
    }
    !IS_DISPLACED.load(Relaxed)
}

fn is_ahead() -> bool {
    signals::current(libc::SIGSEGV).sa_sigaction == on_fault as signals::Handler as usize
}

/// A debugger would stop at each fault, and valgrind cannot go on from one.
fn is_debugged() -> bool {
    let has = |file, text| std::fs::read_to_string(file).is_ok_and(|all| all.contains(text));
    !has("/proc/self/status", "TracerPid:\t0\n") || has("/proc/self/maps", "/vgpreload_core")
}

fn install() -> bool {
    extern "C" fn note_process() {
        PROCESS.store(std::process::id(), Relaxed);
    }
    // SAFETY: `sysconf` has no preconditions.
    let is_possible = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize == PAGE
        && !is_debugged()
        && REBIND.get().is_some_and(|rebind| rebind());
    let Some(follow_up) = is_possible.then(|| signals::claim_unused(on_follow_up)).flatten() else {
        return false;
    };
    FOLLOW_UP.store(follow_up, Relaxed);
    note_process();
    let mut ours = signals::action(on_fault, libc::SA_ONSTACK | libc::SA_NODEFER);
    *lock(&NEXT) = Some(signals::current(libc::SIGSEGV));
    // SAFETY: the handlers have the signatures that are asked for, and last as long as the process.
    unsafe {
        libc::pthread_atfork(None, None, Some(note_process));
        libc::sigaddset(&mut ours.sa_mask, follow_up);
        libc::sigaction(libc::SIGSEGV, &ours, null_mut()) == 0
    }
}

/// As `sigaction`, but a handler of `SIGSEGV` goes behind ours.
///
/// # Safety
/// As for `sigaction`.
pub(crate) unsafe extern "C" fn change_action(
    signal: c_int,
    new: *const libc::sigaction,
    old: *mut libc::sigaction,
) -> c_int {
    // SAFETY: promised by the caller.
    unsafe {
        if signal != libc::SIGSEGV || PROCESS.load(Relaxed) != std::process::id() || !is_ahead() {
            return libc::sigaction(signal, new, old);
        }
        let mut next = lock(&NEXT);
        let before = new.as_ref().map_or(*next, |new| next.replace(*new));
        before.filter(|_| !old.is_null()).inspect(|before| old.write(*before));
        0
    }
}

fn opener_of(address: usize) -> Option<Opener> {
    let ranges = lock(&RANGES);
    ranges.range(..=address).next_back().filter(|(_, it)| address < it.0).map(|(_, it)| it.1)
}

unsafe extern "C" fn on_fault(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    const IS_PROTECTED: c_int = 2;
    // SAFETY: the kernel passes these, or a later handler passes them on.
    unsafe {
        let (code, address) =
            info.as_ref().map_or((0, null_mut()), |it| (it.si_code, it.si_addr()));
        if code == IS_PROTECTED && opener_of(address as usize).is_some() {
            let follow_up = FOLLOW_UP.load(Relaxed);
            libc::sigdelset(&mut (*context.cast::<libc::ucontext_t>()).uc_sigmask, follow_up);
            libc::pthread_sigqueue(
                libc::pthread_self(),
                follow_up,
                libc::sigval { sival_ptr: address },
            );
            return;
        }
        let Some(next) = *lock(&NEXT) else { return };
        match next.sa_sigaction {
            libc::SIG_IGN if code <= 0 => {}
            libc::SIG_DFL | libc::SIG_IGN => {
                // A fault comes again by itself.
                libc::signal(signal, libc::SIG_DFL);
                (code <= 0).then(|| libc::raise(signal));
            }
            handler => {
                std::mem::transmute::<usize, signals::Handler>(handler)(signal, info, context)
            }
        }
    }
}

unsafe extern "C" fn on_follow_up(_: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the signal comes with the address.
    let address = unsafe { (*info).si_value() }.sival_ptr as usize;
    let open = |gil| {
        opener_of(address).inspect(|open| open(gil, address..address + 1));
    };
    signals::keeping_errno(|| error::reporting_panic(|| errands::with_gil(open)));
}
