//! Signals of the bridge's own, and what a handler can tell of the code that it stopped.

use std::ffi::{c_int, c_void};
use std::mem::zeroed;
use std::ptr::{null, null_mut};

pub(super) type Handler = unsafe extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

/// What the system does for a signal now.
pub(super) fn current(signal: c_int) -> libc::sigaction {
    // SAFETY: all zeroes is the default action, and the call only fills in the struct.
    unsafe {
        let mut action = zeroed();
        libc::sigaction(signal, null(), &mut action);
        action
    }
}

pub(super) fn action(handler: Handler, flags: c_int) -> libc::sigaction {
    // SAFETY: all zeroes is an empty mask.
    let blank = unsafe { zeroed() };
    libc::sigaction { sa_sigaction: handler as usize, sa_flags: libc::SA_SIGINFO | flags, ..blank }
}

/// Gives `handler` a real-time signal that nobody uses. It runs on the thread's own stack.
pub(super) fn claim_unused(handler: Handler) -> Option<c_int> {
    let action = action(handler, libc::SA_RESTART);
    // Programs take theirs from the low end.
    (libc::SIGRTMIN()..=libc::SIGRTMAX()).rev().find(|signal| {
        // SAFETY: the handler has the signature that the flags say.
        current(*signal).sa_sigaction == libc::SIG_DFL
            && unsafe { libc::sigaction(*signal, &action, null_mut()) } == 0
    })
}

/// Runs a handler's work, and leaves `errno` as the stopped code had it.
pub(super) fn keeping_errno(work: impl FnOnce()) {
    // SAFETY: the place is this thread's own.
    unsafe {
        let errno = *libc::__errno_location();
        work();
        *libc::__errno_location() = errno;
    }
}

/// Whether the thread was stopped while it waited in the kernel.
///
/// # Safety
/// `context` is what the kernel gave a handler.
pub(super) unsafe fn was_waiting(context: *mut c_void) -> bool {
    // SAFETY: promised by the caller.
    let machine = unsafe { &(*context.cast::<libc::ucontext_t>()).uc_mcontext };
    #[cfg(target_arch = "x86_64")]
    let (call, next, result, number) = {
        let [next, rax] = [libc::REG_RIP, libc::REG_RAX].map(|name| machine.gregs[name as usize]);
        ([0x0F_u8, 0x05], next, rax, rax)
    };
    #[cfg(target_arch = "aarch64")]
    let (call, next, result, number) =
        ([1_u8, 0, 0, 0xD4], machine.pc as i64, machine.regs[0] as i64, machine.regs[8] as i64);
    // SAFETY: the bytes are those of the code that was running.
    let is_call_at =
        |at: i64| unsafe { std::slice::from_raw_parts(at as *const u8, call.len()) } == call;
    // A wait is either cut short, or about to be made again. `malloc` makes these calls under its lock.
    let maps = [libc::SYS_brk, libc::SYS_mmap, libc::SYS_mremap, libc::SYS_munmap];
    let advises = [libc::SYS_madvise, libc::SYS_mprotect];
    result == -i64::from(libc::EINTR) && is_call_at(next - call.len() as i64)
        || is_call_at(next) && !maps.contains(&number) && !advises.contains(&number)
}
