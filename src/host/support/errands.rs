//! Work that needs the GIL, for a thread that must not wait for it.
//!
//! CPython's macros only read fields, so a worker may use them while the GIL's holder waits for that
//! worker. Here one may have to make a mirror. So the worker leaves an errand, and waits until it is
//! done by whichever comes first: a thread of ours that gets the GIL, or the GIL's holder, which a
//! signal stops in the extension's own code, where it could have made the same call.

use std::cell::OnceCell;
use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use super::signals;
use crate::host::cpython::{error, lifecycle, locking, sys};
use crate::object::memory::{stack, system};
use crate::object::{Gil, turn};

/// How long a worker waits before it asks again, and after so many times it asks every caller.
const PATIENCE: Duration = Duration::from_micros(200);
const TRIES_OF_THE_LAST_CALLER: usize = 50;

struct Errand(*mut dyn FnMut(Gil), *const AtomicBool);

// SAFETY: the worker waits until its errand is done, and so lends out what that uses.
unsafe impl Send for Errand {}

struct Office {
    errands: Vec<Errand>,
    /// The process in which a thread of ours waits for the GIL.
    servant: Option<u32>,
    /// The threads that have called C, the most recent last.
    callers: Vec<libc::pid_t>,
    /// Where the extensions' code is.
    extensions: Vec<Range<usize>>,
}

static OFFICE: Mutex<Office> = Mutex::new(Office {
    errands: Vec::new(),
    servant: None,
    callers: Vec::new(),
    extensions: Vec::new(),
});
static DONE: Condvar = Condvar::new();

/// Code in which a thread cannot be given an errand.
struct Libraries {
    bridge_and_host: [Range<usize>; 2],
    /// These may hold the lock of `malloc`, or of the dynamic linker.
    locking: [Range<usize>; 3],
}

static LIBRARIES: OnceLock<Libraries> = OnceLock::new();

fn office() -> MutexGuard<'static, Office> {
    OFFICE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Notes that the library around an address is an extension.
pub(crate) fn note_extension(address: usize) {
    let library = system::library_around(address);
    office().extensions.push(library);
}

/// Notes that this thread is the one that last called C.
pub(super) fn note_caller() {
    struct Caller;
    impl Drop for Caller {
        fn drop(&mut self) {
            // SAFETY: `gettid` has no preconditions.
            office().callers.retain(|caller| *caller != unsafe { libc::gettid() });
        }
    }
    thread_local!(static CALLER: OnceCell<Caller> = const { OnceCell::new() });
    // The lock may be that of a thread which a fork has left behind. The first caller is then enough.
    if let Ok(mut office) = OFFICE.try_lock() {
        // SAFETY: as above.
        let me = unsafe { libc::gettid() };
        office.callers.retain(|caller| *caller != me);
        office.callers.push(me);
        let _ = CALLER.try_with(|caller| _ = caller.get_or_init(|| Caller));
    }
}

/// Runs `action` with the GIL, on this thread or another. It cannot leave an exception set there.
#[inline]
pub(crate) fn with_gil<R>(action: impl FnOnce(Gil) -> R) -> R {
    if let Some(gil) = locking::held() {
        return action(gil);
    }
    let (mut action, mut result) = (Some(action), None);
    send(&mut |gil| result = action.take().map(|action| action(gil)));
    result.expect("an errand for a thread without the GIL has failed")
}

#[cold]
fn send(errand: &mut dyn FnMut(Gil)) {
    static SIGNAL: OnceLock<Option<c_int>> = OnceLock::new();
    let is_done = AtomicBool::new(false);
    // SAFETY: this function does not return while another thread may use the errand.
    let errand = unsafe { std::mem::transmute::<&mut dyn FnMut(Gil), *mut dyn FnMut(Gil)>(errand) };
    LIBRARIES.get_or_init(find_libraries);
    let signal = *SIGNAL.get_or_init(|| signals::claim_unused(on_signal));
    let mut office = office();
    office.errands.push(Errand(errand, &raw const is_done));
    for tries in 0.. {
        if office.servant == Some(std::process::id()) {
            let asked = if tries < TRIES_OF_THE_LAST_CALLER { 1 } else { usize::MAX };
            for caller in
                office.callers.iter().rev().take(asked).filter(|_| !office.errands.is_empty())
            {
                // SAFETY: the signal has our handler, and goes only to a thread of this process.
                signal.map(|it| unsafe {
                    libc::syscall(libc::SYS_tgkill, libc::getpid(), *caller, it)
                });
            }
        } else if std::thread::Builder::new().spawn(serve_when_free).is_ok() {
            office.servant = Some(std::process::id());
        }
        let is_waiting = |_: &mut Office| !is_done.load(Acquire);
        office = DONE
            .wait_timeout_while(office, PATIENCE, is_waiting)
            .unwrap_or_else(PoisonError::into_inner)
            .0;
        if is_done.load(Acquire) {
            return;
        }
    }
}

fn find_libraries() -> Libraries {
    // SAFETY: this only reads the value.
    let linker = unsafe { libc::getauxval(libc::AT_BASE) } as usize;
    let locking = [
        libc::malloc as *const () as usize,
        libc::gnu_get_libc_version as *const () as usize,
        linker,
    ];
    // SAFETY: the type is static.
    let host = unsafe { sys::PyType_Type.tp_dealloc }.map_or(0, |function| function as usize);
    Libraries {
        bridge_and_host: [(&raw const OFFICE) as usize, host].map(system::library_around),
        locking: locking.map(system::library_around),
    }
}

fn serve_when_free() {
    lifecycle::stop_if_too_late();
    locking::with(|gil| {
        office().servant = None;
        serve(gil);
        turn::to_host();
    });
}

fn serve(gil: Gil) {
    let errands = std::mem::take(&mut office().errands);
    for Errand(errand, is_done) in errands {
        // SAFETY: the worker waits until it is told, under the lock.
        unsafe {
            error::shielded(|| {
                error::reporting_panic(|| lifecycle::undisturbed(gil, || (*errand)(gil)))
            });
            turn::to_c();
            let _told = office();
            (*is_done).store(true, Release);
        }
        DONE.notify_all();
    }
}

/// Whether a signal has stopped this thread outside the bridge, where any of that may be entered.
pub(crate) fn has_stopped_other_code() -> bool {
    let (libraries, mut has_begun, mut found) =
        (LIBRARIES.get_or_init(find_libraries), false, false);
    stack::walk(&mut |frame| {
        let is_in = |ranges: &[Range<usize>]| ranges.iter().any(|it| it.contains(&frame.address));
        has_begun |= frame.is_interrupted;
        found = has_begun && !is_in(&libraries.bridge_and_host);
        !has_begun || is_in(&libraries.locking)
    });
    found
}

unsafe extern "C" fn on_signal(_: c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
    signals::keeping_errno(|| {
        // SAFETY: the kernel gave the context.
        if let Some(gil) = locking::held().filter(|_| unsafe { is_in_extension(context) }) {
            serve(gil);
        }
    });
}

/// Whether the stopped thread runs an extension's code, or waits in a library that this has called.
///
/// # Safety
/// `context` is what the kernel gave a handler.
unsafe fn is_in_extension(context: *mut c_void) -> bool {
    let (libraries, mut has_begun, mut found) = (LIBRARIES.wait(), false, false);
    stack::walk(&mut |frame| {
        let is_in = |ranges: &[Range<usize>]| ranges.iter().any(|it| it.contains(&frame.address));
        // SAFETY: promised by the caller.
        let was_waiting = || unsafe { signals::was_waiting(context) };
        if frame.is_interrupted && is_in(&libraries.locking) && !was_waiting() {
            return false;
        }
        has_begun |= frame.is_interrupted;
        if has_begun && is_in(&libraries.bridge_and_host) {
            return false;
        }
        // A thread that is outside the bridge does not have the lock.
        found = has_begun && !is_in(&libraries.locking) && is_in(&office().extensions);
        !found
    });
    found
}
