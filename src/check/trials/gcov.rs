//! Adding what a copy runs to gcov's counts, in the libraries that have them.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

static IS_AWAITED: AtomicBool = AtomicBool::new(false);
static IS_DUE: AtomicBool = AtomicBool::new(false);

fn functions(name: &str) -> Vec<unsafe extern "C" fn()> {
    let addresses = crate::loader::opened().into_iter().filter_map(|library| library.symbol(name));
    // SAFETY: both of gcov's functions have this signature.
    Vec::from_iter(
        addresses.map(|at| unsafe { std::mem::transmute::<usize, unsafe extern "C" fn()>(at) }),
    )
}

/// Forgets the counts that the real process will write. A thread that is not confined writes the rest.
pub(super) fn start() {
    let dumps = functions("__gcov_dump");
    if dumps.is_empty() {
        return;
    }
    // SAFETY: either may be called at any time.
    let call = |function: unsafe extern "C" fn()| unsafe { function() };
    functions("__gcov_reset").into_iter().for_each(call);
    let writer = std::thread::Builder::new().spawn(move || {
        while !IS_DUE.load(SeqCst) {
            std::thread::sleep(Duration::from_micros(200));
        }
        dumps.into_iter().for_each(call);
        IS_AWAITED.store(false, SeqCst);
    });
    IS_AWAITED.store(writer.is_ok(), SeqCst);
}

pub(super) fn write() {
    IS_DUE.store(true, SeqCst);
    while IS_AWAITED.load(SeqCst) {
        std::thread::yield_now();
    }
}
