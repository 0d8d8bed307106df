//! Lets the host end a thread that is inside the bridge.
//!
//! A thread that wants the GIL while the interpreter shuts down is ended with `pthread_exit`. That
//! unwinds its stack, which Rust frames do not allow. Such a thread leaves without unwinding
//! instead, and can still be joined. Other threads end as they always do.

use std::ffi::{c_int, c_void};

use super::linker::Loaded;
use super::rebind::rebind_host;

/// A deeper stack is taken to have our frames in it.
const MAX_FRAMES: usize = 512;

#[allow(clashing_extern_declarations)]
unsafe extern "C-unwind" {
    fn pthread_exit(result: *mut c_void) -> !;
}

fn is_inside_the_bridge() -> bool {
    let mut frames = [std::ptr::null_mut(); MAX_FRAMES];
    // SAFETY: the array has room for this many addresses.
    let depth = unsafe { libc::backtrace(frames.as_mut_ptr(), MAX_FRAMES as c_int) } as usize;
    let are_ours = frames[..depth]
        .iter()
        .map(|frame| Loaded::containing(*frame as usize) == Some(Loaded::ourselves()));
    // The innermost frames are this module's own.
    depth == MAX_FRAMES || are_ours.skip_while(|is_ours| *is_ours).any(|is_ours| is_ours)
}

unsafe extern "C-unwind" fn exit_thread(result: *mut c_void) -> ! {
    // SAFETY: the thread is to end. The kernel wakes whoever joins it, and its stack stays mapped.
    unsafe {
        if is_inside_the_bridge() {
            libc::syscall(libc::SYS_exit, 0);
        }
        pthread_exit(result)
    }
}

/// Rebinds the host's `pthread_exit`, unless this is the only thread. From Python 3.14 on, the host
/// leaves such a thread asleep instead.
pub(crate) fn make_safe() -> Result<(), String> {
    let is_alone = || std::fs::read_dir("/proc/self/task").is_ok_and(|all| all.count() == 1);
    if cfg!(Py_3_14) || is_alone() {
        return Ok(());
    }
    // SAFETY: the stand-in has the same signature.
    unsafe { rebind_host("pthread_exit", exit_thread as *const () as usize) }
}
