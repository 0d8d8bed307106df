//! Reporting a crash, with the faults that came before it, and the faults of Python's shutdown.
//!
//! Nothing in a crashed process can be trusted. So a copy of it writes down what the checker knows,
//! and becomes a new Python that makes the report. If the copy dies or hangs, the next one tries less.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::fs::File;
use std::io::{Seek, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::ptr::{null, null_mut};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr};

use crate::check::place::sites::{self, Place};
use crate::check::place::unwinding::Trace;
use crate::check::place::{calls, libraries};
use crate::check::report::faults;
use crate::check::report::record::{Step, Text};
use crate::check::rules::counts::{leaks, overdrafts};
use crate::check::rules::memory::edges;
use crate::check::rules::memory::touches;
use crate::check::trials::copy::{self, End};
use crate::check::trials::real;
use crate::host::cpython::locking;
use crate::object::Gil;

const SECONDS_TO_WRITE: u32 = 10;
const MOST_LAST_WORDS: usize = 1 << 14;
const STACK_BYTES: usize = 8 << 20;

struct Reporter {
    /// Ends with null.
    command: Vec<*const c_char>,
    _words: Vec<CString>,
    /// Where its errors go.
    stream: c_int,
    /// The first line of its input.
    preface: String,
}

static REPORTER: AtomicPtr<Reporter> = AtomicPtr::new(null_mut());
static HAS_BEGUN: AtomicBool = AtomicBool::new(false);

/// Names the program that reports a crash. It reads `preface`, and then a fault on each line.
pub(crate) fn set_reporter(_: Gil, words: Vec<CString>, stream: c_int, preface: String) {
    let command = words.iter().map(|word| word.as_ptr()).chain([null()]).collect();
    let new = Box::new(Reporter { command, _words: words, stream, preface });
    let old = REPORTER.swap(Box::into_raw(new), SeqCst);
    if !old.is_null() && !HAS_BEGUN.load(SeqCst) {
        // SAFETY: it came from a box, and only a report that has begun reads it.
        drop(unsafe { Box::from_raw(old) });
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Effort {
    CrashAlone,
    /// Also the faults that were found. This allocates nothing.
    Found,
    /// Also what a search finds now.
    Search,
}

struct Attempt<'a> {
    effort: Effort,
    signal: c_int,
    address: Option<usize>,
    /// The end of standard error, if that is a file.
    last_words: &'a [u8],
    trace: &'a Trace,
}

/// Reports what was found after Python's last look. True if that fails the process.
///
/// # Safety
/// Python has shut down, and the process is ending.
pub(crate) unsafe fn report_late_faults() -> bool {
    // SAFETY: promised by the caller. No other thread can get the GIL any more.
    unsafe {
        let mut has_any = false;
        faults::each(Gil::assume(), |_| has_any = true);
        real::each(Gil::assume(), |_| has_any = true);
        (has_any || touches::has_any())
            && report(0, None, &Trace::EMPTY).is_some_and(|status| status != 0)
    }
}

/// Waits until the report is out, and gives the reporter's status. `None` if one has been made or
/// begun before. Without a `signal`, there has been no crash.
///
/// # Safety
/// The process ends afterwards.
pub(super) unsafe fn report(signal: c_int, address: Option<usize>, trace: &Trace) -> Option<c_int> {
    if HAS_BEGUN.swap(true, SeqCst) {
        return None;
    }
    let mut status = 0;
    // SAFETY: the reporter is no longer freed. The copy has a stack of its own, and runs none of
    // `fork`'s handlers, which take locks.
    unsafe {
        // The handler's stack may be `faulthandler`'s, which is small. Only one report is ever made.
        static mut ROOM: [u8; MOST_LAST_WORDS] = [0; _];
        let room = std::slice::from_raw_parts_mut((&raw mut ROOM).cast(), MOST_LAST_WORDS);
        let last_words = if signal == libc::SIGABRT { last_words(room) } else { &[] };
        let attempt = |effort| Attempt { effort, signal, address, last_words, trace };
        if let Some(trial) = copy::current() {
            trial.write_faults(Gil::assume());
            let _ = attempt(Effort::CrashAlone).write(Gil::assume(), &trial.log);
            trial.end(End::Judged);
        }
        if REPORTER.load(SeqCst).is_null() {
            return Some(0);
        }
        let (access, flags) =
            (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        let stack = libc::mmap(null_mut(), STACK_BYTES, access, flags | libc::MAP_STACK, -1, 0);
        libc::signal(libc::SIGCHLD, libc::SIG_DFL);
        for effort in [Effort::Search, Effort::Found, Effort::CrashAlone] {
            if stack == libc::MAP_FAILED {
                break;
            }
            let mut attempt = attempt(effort);
            let top = stack.byte_add(STACK_BYTES);
            let copy = libc::clone(run, top, libc::SIGCHLD, (&raw mut attempt).cast());
            while copy > 0
                && libc::waitpid(copy, &mut status, 0) < 0
                && *libc::__errno_location() == libc::EINTR
            {}
            if !libc::WIFSIGNALED(status) {
                break;
            }
        }
    }
    Some(status)
}

fn last_words(room: &mut [u8]) -> &[u8] {
    // SAFETY: the descriptor is opened here. Only a regular file has a size, and reading it takes nothing away.
    let read = unsafe {
        let mut about: libc::stat = std::mem::zeroed();
        libc::fstat(libc::STDERR_FILENO, &mut about);
        let flags = libc::O_RDONLY | libc::O_NONBLOCK | libc::O_NOCTTY;
        let file = libc::open(c"/proc/self/fd/2".as_ptr(), flags);
        let len = room.len().min(about.st_size as usize);
        let read = libc::pread(file, room.as_mut_ptr().cast(), len, about.st_size - len as i64);
        libc::close(file);
        read
    };
    &room[..read.max(0) as usize]
}

extern "C" fn run(attempt: *mut c_void) -> c_int {
    // SAFETY: `report` passes its attempt. This process has one thread, which stands in for the
    // holder of the GIL, and it does no harm if it dies.
    unsafe {
        let (attempt, reporter) = (&*attempt.cast::<Attempt>(), &*REPORTER.load(SeqCst));
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
        for signal in [libc::SIGALRM, libc::SIGABRT] {
            libc::signal(signal, libc::SIG_DFL);
        }
        let mut none = std::mem::zeroed();
        libc::sigemptyset(&mut none);
        libc::sigprocmask(libc::SIG_SETMASK, &none, null_mut());
        libc::alarm(SECONDS_TO_WRITE);
        let stream = libc::dup(reporter.stream);
        // What a failed attempt prints would only confuse.
        libc::close(libc::STDERR_FILENO);
        let descriptor = libc::memfd_create(c"crash".as_ptr(), 0);
        let input = libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 3);
        libc::close(descriptor);
        if input >= 0 {
            let mut input = File::from_raw_fd(input);
            let _ = writeln!(input, "{}", reporter.preface);
            let _ = attempt.write(Gil::assume(), &input).and_then(|()| input.rewind());
            libc::alarm(0);
            libc::dup2(input.as_raw_fd(), libc::STDIN_FILENO);
            libc::dup2(stream, libc::STDERR_FILENO);
            libc::execv(reporter.command[0], reporter.command.as_ptr());
        }
        libc::_exit(1)
    }
}

impl Attempt<'_> {
    fn write(&self, gil: Gil, mut out: &File) -> std::io::Result<()> {
        let mut call = calls::interrupted();
        if self.effort == Effort::Search {
            touches::report_noted(gil);
            edges::search();
            if self.signal != 0 && locking::is_held() {
                overdrafts::judge_all(leaks::due_overdrafts(gil));
                leaks::search(gil, true);
                call.python = Some(call.python)
                    .filter(|line| *line != 0)
                    .unwrap_or_else(|| sites::python_line(gil));
            }
        }
        if self.effort >= Effort::Found {
            faults::each(gil, |fault| _ = writeln!(out, "{fault}"));
            real::each(gil, |record| _ = writeln!(out, "{record}"));
        }
        if self.signal == 0 {
            return writeln!(out, "null");
        }
        write!(out, r#"{{"kind":"crash","count":1,"signal":{},"#, self.signal)?;
        write!(out, r#""calls":{},"said":{},"#, calls::entered(), Text(self.last_words))?;
        if let Some(address) = self.address {
            write!(out, r#""address":{address},"#)?;
        }
        if let Some(library) = self.trace.addresses().first().and_then(|at| library_of(*at)) {
            write!(out, r#""inside":{},"#, Text(library.to_bytes()))?;
        }
        let around = (call.place(), self.trace.addresses());
        let tail_call = call.inside.filter(|inside| inside.is_function).map(|_| around);
        let (place, callers) =
            tail_call.or_else(|| touches::culprit(self.trace, &call)).unwrap_or(around);
        // Beyond the outermost extension there is only the interpreter.
        let last = callers.iter().rposition(|at| libraries::is_extension(*at));
        let callers = &callers[..last.map_or(0, |last| last + 1)];
        let step =
            |what, place: Place, callers| Step { gil, what, place, callers, python: call.python };
        write!(out, r#""steps":[{}"#, step("crashed", place, callers))?;
        if let Some(raised) = call.raised {
            write!(out, ",{}", step("exception set", raised, &[]))?;
        }
        writeln!(out, "]}}")
    }
}

/// The file of the code at `address`, unless that is an extension's.
fn library_of(address: usize) -> Option<&'static CStr> {
    // SAFETY: `dladdr` accepts any address. If it succeeds, the name lives as long as the library.
    unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        (!libraries::is_extension(address) && libc::dladdr(address as *const _, &mut info) != 0)
            .then(|| CStr::from_ptr(info.dli_fname))
    }
}
