//! What a copy may ask of the kernel: nothing that another process could notice, and no waiting.
//!
//! It guards against accidents. Code that means harm has the real process to do it in.

use std::collections::BTreeMap;
use std::ffi::c_long;
use std::time::Duration;

use libc::*;
use seccompiler::SeccompCmpArgLen::Dword;
use seccompiler::SeccompCmpOp::MaskedEq;
use seccompiler::{BpfProgram, SeccompAction, SeccompCondition, SeccompFilter, SeccompRule};

/// A copy is killed after so much processor time, or else so much of the clock's.
pub(super) const MOST_WORK: Duration = Duration::from_secs(5);
const MOST_WAIT: Duration = Duration::from_secs(60);

/// These reach only the process itself, once its descriptors and mappings are its own.
#[rustfmt::skip]
const HARMLESS: &[c_long] = &[
    SYS_read, SYS_readv, SYS_pread64, SYS_write, SYS_writev, SYS_pwrite64, SYS_lseek, SYS_close,
    SYS_dup, SYS_dup3, SYS_fcntl, SYS_fsync, SYS_fdatasync, SYS_ftruncate, SYS_pipe2, SYS_memfd_create,
    SYS_fstat, SYS_newfstatat, SYS_statx, SYS_statfs, SYS_fstatfs, SYS_faccessat, SYS_faccessat2,
    SYS_readlinkat, SYS_getcwd, SYS_chdir, SYS_getdents64,
    SYS_brk, SYS_mmap, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_madvise, SYS_mincore, SYS_msync,
    SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_sigaltstack, SYS_getitimer, SYS_setitimer,
    SYS_getpid, SYS_getppid, SYS_gettid, SYS_getuid, SYS_geteuid, SYS_getgid, SYS_getegid,
    SYS_clock_gettime, SYS_clock_getres, SYS_gettimeofday, SYS_times, SYS_getrusage, SYS_getrandom,
    SYS_uname, SYS_sysinfo, SYS_sched_yield, SYS_sched_getaffinity, SYS_exit, SYS_exit_group,
    #[cfg(target_arch = "x86_64")] SYS_access,
    #[cfg(target_arch = "x86_64")] SYS_dup2,
    #[cfg(target_arch = "x86_64")] SYS_lstat,
    #[cfg(target_arch = "x86_64")] SYS_pipe,
    #[cfg(target_arch = "x86_64")] SYS_readlink,
    #[cfg(target_arch = "x86_64")] SYS_stat,
];

/// Those by which a thread waits, as it would for one that the copy lacks.
pub(super) fn is_wait(call: c_long) -> bool {
    [SYS_futex, SYS_clock_nanosleep, SYS_nanosleep, SYS_ppoll, SYS_pselect6].contains(&call)
}

/// From now on, any other call of this thread's raises `SIGSYS`.
pub(super) fn start() -> Result<(), seccompiler::Error> {
    let own = std::process::id().into();
    let if_bits = |argument: u8, mask: u64, value: u64| {
        SeccompRule::new(vec![SeccompCondition::new(argument, Dword, MaskedEq(mask), value)?])
    };
    let is = |argument: u8, value: u64| if_bits(argument, u32::MAX.into(), value);
    let wakes = |how: c_int| if_bits(1, (FUTEX_PRIVATE_FLAG - 1) as u64, how as u64);
    let mut rules = BTreeMap::from_iter(HARMLESS.iter().map(|call| (*call, Vec::new())));
    rules.extend([
        (SYS_openat, vec![if_bits(2, (O_ACCMODE | O_CREAT | O_TRUNC) as u64, 0)?]),
        (SYS_futex, vec![wakes(FUTEX_WAKE)?, wakes(FUTEX_WAKE_BITSET)?]),
        (
            SYS_ioctl,
            Vec::from_iter(
                [TCGETS, TIOCGWINSZ, FIOCLEX, FIONCLEX].into_iter().flat_map(|it| is(1, it)),
            ),
        ),
        (SYS_prlimit64, vec![is(0, 0)?]),
        (SYS_kill, vec![is(0, own)?]),
        (SYS_tgkill, vec![is(0, own)?]),
    ]);
    let processor = std::env::consts::ARCH.try_into()?;
    let filter = SeccompFilter::new(rules, SeccompAction::Trap, SeccompAction::Allow, processor)?;
    limit_life();
    seccompiler::apply_filter(&BpfProgram::try_from(filter)?)
}

fn limit_life() {
    // SAFETY: these calls change only how this process ends.
    unsafe {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        prctl(PR_SET_DUMPABLE, 0);
        for (clock, time) in [(CLOCK_PROCESS_CPUTIME_ID, MOST_WORK), (CLOCK_MONOTONIC, MOST_WAIT)] {
            let (mut event, mut when, mut timer): (sigevent, itimerspec, timer_t) =
                std::mem::zeroed();
            (event.sigev_notify, event.sigev_signo) = (SIGEV_SIGNAL, SIGKILL);
            when.it_value.tv_sec = time.as_secs() as _;
            if timer_create(clock, &mut event, &mut timer) == 0 {
                timer_settime(timer, 0, &when, std::ptr::null_mut());
            }
        }
    }
}
