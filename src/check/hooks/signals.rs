//! The handler of faults in guarded blocks, and of the signals by which C dies.

use std::cell::UnsafeCell;
use std::ffi::{c_int, c_void};
use std::mem::zeroed;
use std::ptr::{null, null_mut};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicPtr, AtomicUsize};

use super::crash;
use crate::check::books::guards::Slot;
use crate::check::place::calls;
use crate::check::place::unwinding::Trace;
use crate::check::rules::memory::touches::{self, Touch};
use crate::host::support::{faults, stack};

const FATAL: [c_int; 6] =
    [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGABRT, libc::SIGTRAP];
const STACK_BYTES: usize = 256 << 10;

/// The action that each of them had before.
static EARLIER: [AtomicPtr<libc::sigaction>; FATAL.len()] =
    [const { AtomicPtr::new(null_mut()) }; _];
/// The thread that is reporting a crash, and where it stopped.
static CRASHED: AtomicUsize = AtomicUsize::new(0);
static TRACE: CrashedThreads = CrashedThreads(UnsafeCell::new(Trace::EMPTY));

struct CrashedThreads(UnsafeCell<Trace>);

// SAFETY: only the thread in `CRASHED` uses it.
unsafe impl Sync for CrashedThreads {}

pub(super) fn start() {
    (0..FATAL.len()).for_each(claim);
    // SAFETY: the stack is never freed. With it, the main thread can report its own overflow.
    unsafe {
        let mut old: libc::stack_t = zeroed();
        if libc::sigaltstack(null(), &mut old) == 0 && old.ss_flags & libc::SS_DISABLE != 0 {
            let ss_sp = vec![0_u8; STACK_BYTES].leak().as_mut_ptr().cast();
            libc::sigaltstack(
                &libc::stack_t { ss_sp, ss_flags: 0, ss_size: STACK_BYTES },
                null_mut(),
            );
        }
    }
}

/// Puts the handler ahead of any that came since, as `faulthandler`'s does under pytest.
pub(super) fn claim_faults() {
    claim(0);
}

fn claim(index: usize) {
    // SAFETY: the handler takes the arguments of `SA_SIGINFO`, and lives as long as the process.
    unsafe {
        let (mut ours, mut old): (libc::sigaction, libc::sigaction) = (zeroed(), zeroed());
        ours.sa_sigaction = handle as *const () as usize;
        ours.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_NODEFER;
        faults::change_action(FATAL[index], &ours, &mut old);
        let known = EARLIER[index].load(SeqCst).as_ref().map(|known| known.sa_sigaction);
        if old.sa_sigaction != ours.sa_sigaction && known != Some(old.sa_sigaction) {
            EARLIER[index].store(Box::leak(Box::new(old)), SeqCst);
        }
    }
}

/// How a fault used its address, where the processor says.
///
/// # Safety
/// `context` is what the kernel passed for a `SIGSEGV`.
unsafe fn verb(context: *mut c_void) -> &'static str {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: promised by the caller.
    match unsafe { (*context.cast::<libc::ucontext_t>()).uc_mcontext.gregs[libc::REG_ERR as usize] }
    {
        error if error & 2 != 0 => "written",
        _ => "read",
    }
    #[cfg(not(target_arch = "x86_64"))]
    {
        let _ = context;
        "used"
    }
}

unsafe extern "C" fn handle(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: the kernel passes these, or a later handler passes them on. A fault has an address.
    unsafe {
        let errno = *libc::__errno_location();
        let is_fault = info.as_ref().is_some_and(|info| info.si_code > 0);
        let address = is_fault.then(|| (*info).si_addr() as usize);
        let slot = address.filter(|_| signal == libc::SIGSEGV).and_then(Slot::at);
        if let Some(slot) = slot.filter(|slot| slot.force_open()) {
            let (mut trace, call) = (Trace::EMPTY, calls::interrupted());
            trace.fill();
            touches::note(Touch {
                block: slot.block(),
                verb: verb(context),
                trace,
                call,
                finding: None,
            });
        } else if !is_handled_elsewhere(signal, info, context) {
            die(signal, address);
        }
        *libc::__errno_location() = errno;
    }
}

fn earlier(signal: c_int) -> Option<&'static libc::sigaction> {
    let index = FATAL.iter().position(|known| *known == signal)?;
    // SAFETY: what was stored is never freed.
    unsafe { EARLIER[index].load(SeqCst).as_ref() }
}

/// Whether the action is one that only writes something and lets the process die.
fn is_last_words(action: &libc::sigaction) -> bool {
    action.sa_flags & (libc::SA_SIGINFO | libc::SA_NODEFER) == libc::SA_NODEFER
}

/// Gives the signal to a handler that means to go on, such as a virtual machine's or a Python
/// program's own. One that cannot passes it back.
///
/// # Safety
/// The arguments are a handler's.
unsafe fn is_handled_elsewhere(
    signal: c_int,
    info: *mut libc::siginfo_t,
    context: *mut c_void,
) -> bool {
    thread_local!(static IS_AWAY: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });
    let Some(action) = earlier(signal).filter(|action| action.sa_sigaction != libc::SIG_DFL) else {
        return false;
    };
    if action.sa_sigaction == libc::SIG_IGN {
        // SAFETY: promised by the caller.
        return unsafe { info.as_ref() }.is_some_and(|info| info.si_code <= 0);
    }
    // A handler may leave by `longjmp`, so only a call from above this one shows that it is running.
    let here = stack::here();
    if is_last_words(action) || (here + 1..here + STACK_BYTES).contains(&IS_AWAY.get()) {
        return false;
    }
    IS_AWAY.set(here);
    type Handler = unsafe extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);
    // SAFETY: it is a handler. One that takes only the signal ignores the rest.
    unsafe { std::mem::transmute::<usize, Handler>(action.sa_sigaction)(signal, info, context) };
    IS_AWAY.set(0);
    true
}

/// Reports the crash, and ends the process by its signal.
///
/// # Safety
/// This thread is in the handler.
unsafe fn die(signal: c_int, address: Option<usize>) {
    static SIGNAL: AtomicUsize = AtomicUsize::new(0);
    let me = stack::this_thread() as usize;
    // SAFETY: only the first thread to come here uses the trace.
    unsafe {
        match CRASHED.compare_exchange(0, me, SeqCst, SeqCst) {
            Ok(_) => {
                SIGNAL.store(signal as usize, SeqCst);
                (*TRACE.0.get()).fill();
            }
            // The unwinder has crashed on a broken stack, or an earlier handler passes the signal back.
            Err(thread) if thread == me => {}
            Err(_) => loop {
                libc::pause();
            },
        }
        let signal = SIGNAL.load(SeqCst) as c_int;
        if crash::report(signal, address, &*TRACE.0.get()).is_some()
            && let Some(action) = earlier(signal).filter(|action| is_last_words(action))
            && ![libc::SIG_DFL, libc::SIG_IGN].contains(&action.sa_sigaction)
        {
            std::mem::transmute::<usize, unsafe extern "C" fn(c_int)>(action.sa_sigaction)(signal);
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
