//! A trial as the copy sees it. It writes a line for each fault and each call that it reaches,
//! and last a line with its [`End`].

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::io::Write;
use std::ops::Range;
use std::os::fd::AsRawFd;
use std::sync::OnceLock;

use super::{confinement, gcov, parting};
use crate::check::place::calls::{self, CallId};
use crate::check::report::faults;
use crate::object::Gil;

/// How a trial ended. All but the first leave its place unjudged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    Judged,
    Waits,
    ReachesOut,
    Exits,
    TakesLong,
    Unlocked,
    NoCopy,
}

impl End {
    pub(super) const ALL: [Self; 7] = [
        Self::Judged,
        Self::Waits,
        Self::ReachesOut,
        Self::Exits,
        Self::TakesLong,
        Self::Unlocked,
        Self::NoCopy,
    ];

    /// It reads on from "in 3 trials".
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Judged => "",
            Self::Waits => "the copy would have had to wait, as for another thread",
            Self::ReachesOut => {
                "the copy would have changed a file, used the network or started something"
            }
            Self::Exits => "C ended the process",
            Self::TakesLong => "the call went on for too long",
            Self::Unlocked => "C did not hold the GIL",
            Self::NoCopy => "no copy could be made that leaves the real run alone",
        }
    }
}

pub(crate) struct Trial {
    /// The call into C that was running.
    pub(crate) call: CallId,
    pub(crate) is_of_main_thread: bool,
    pub(crate) log: File,
}

static TRIAL: OnceLock<Trial> = OnceLock::new();

/// The trial that this process is, if it is one.
#[inline]
pub(crate) fn current() -> Option<&'static Trial> {
    TRIAL.get()
}

/// Makes a new fork a trial. It shares the memory at `turns` with the others.
pub(super) fn begin(gil: Gil, log: File, is_of_main_thread: bool, turns: Range<usize>) {
    unsafe extern "C" fn refuse(_: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
        // SAFETY: after the usual fields and an address, the kernel gives the number of the call.
        let is_wait =
            confinement::is_wait(unsafe { info.byte_add(24).cast::<c_int>().read() }.into());
        TRIAL.wait().end(if is_wait { End::Waits } else { End::ReachesOut });
    }
    // Those are the real process's to report.
    std::mem::forget(faults::drain(gil));
    let trial =
        TRIAL.get_or_init(|| Trial { call: calls::with(|call| call.id), is_of_main_thread, log });
    // SAFETY: there is no other thread, and the handler takes the arguments of `SA_SIGINFO`.
    unsafe {
        // Rust's library takes long to print a stack that nobody would see.
        libc::setenv(c"RUST_BACKTRACE".as_ptr(), c"0".as_ptr(), 1);
        let mut action: libc::sigaction = std::mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (refuse as *const () as usize, libc::SA_SIGINFO);
        libc::sigaction(libc::SIGSYS, &action, std::ptr::null_mut());
        libc::sigaddset(&mut action.sa_mask, libc::SIGSYS);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &action.sa_mask, std::ptr::null_mut());
    }
    let parted =
        parting::descriptors(trial.log.as_raw_fd()).and_then(|()| parting::mappings(turns));
    if parted.inspect(|()| gcov::start()).is_err() || confinement::start().is_err() {
        trial.end(End::NoCopy);
    }
}

impl Trial {
    /// Writes down the faults that have been found. It allocates nothing.
    pub(crate) fn write_faults(&self, gil: Gil) {
        faults::each(gil, |fault| _ = writeln!(&self.log, "{fault}"));
    }

    pub(crate) fn end(&self, end: End) -> ! {
        let _ = writeln!(&self.log, "{}", end as u8);
        gcov::write();
        // SAFETY: nothing of the real process's, such as its buffered output, may be finished here.
        unsafe { libc::_exit(0) }
    }
}
