//! Keeps collector threads out of the way of `fork` and of signals.
//!
//! A fork waits until no collector thread is inside a slice. The child then has a consistent gray
//! stack with nobody working on it, and learns that from a new generation number.

use std::cell::Cell;
use std::mem::MaybeUninit;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Once, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

type Hook = NonNull<dyn FnMut(bool)>;

static GATE: RwLock<()> = RwLock::new(());
static GENERATION: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static CLOSED: Cell<Option<RwLockWriteGuard<'static, ()>>> = const { Cell::new(None) };
    /// What [`locking_at_fork`] has this thread do before a fork, given `true`, and after it.
    static HOOK: Cell<Option<Hook>> = const { Cell::new(None) };
}

fn call(hook: Option<Hook>, is_before: bool) {
    if let Some(mut hook) = hook {
        // SAFETY: a hook is set only while it lives, and does not fork.
        unsafe { hook.as_mut()(is_before) };
    }
}

/// Runs `f`. Across each fork that it makes, what `lock` gives is held.
pub(in crate::heap) fn locking_at_fork<G, T>(lock: impl Fn() -> G, f: impl FnOnce() -> T) -> T {
    struct Restore(Option<Hook>);
    impl Drop for Restore {
        fn drop(&mut self) {
            HOOK.set(self.0);
        }
    }
    generation();
    let (outer, held) = (HOOK.get(), Cell::new(None));
    let mut hook = |is_before: bool| {
        call(outer, is_before);
        held.set(is_before.then(&lock));
    };
    let hook: NonNull<dyn FnMut(bool) + '_> = NonNull::from(&mut hook);
    #[allow(clippy::missing_transmute_annotations)]
    // SAFETY: only the lifetime changes, and the hook is taken back before it ends.
    let hook = unsafe { std::mem::transmute::<_, Hook>(hook) };
    let _restore = Restore(HOOK.replace(Some(hook)));
    f()
}

extern "C" fn before_fork() {
    let guard = GATE.write().unwrap_or_else(PoisonError::into_inner);
    // A thread that forks while it exits has nowhere to keep the guard, and only waits.
    let _ = CLOSED.try_with(|closed| closed.set(Some(guard)));
    call(HOOK.get(), true);
}

extern "C" fn in_parent() {
    call(HOOK.get(), false);
    let _ = CLOSED.try_with(Cell::take);
}

extern "C" fn in_child() {
    GENERATION.fetch_add(1, Relaxed);
    in_parent();
}

/// A number that changes in the child of every later fork.
pub(in crate::heap) fn generation() -> usize {
    static HANDLERS: Once = Once::new();
    // SAFETY: the handlers touch only this module's statics.
    HANDLERS.call_once(|| unsafe {
        libc::pthread_atfork(Some(before_fork), Some(in_parent), Some(in_child));
    });
    GENERATION.load(Relaxed)
}

/// Makes a fork wait for as long as the guard lives.
pub(in crate::heap) fn hold_off() -> RwLockReadGuard<'static, ()> {
    GATE.read().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `spawn` with signals blocked, so that the new thread never takes one meant for the program.
pub(in crate::heap) fn without_signals<T>(spawn: impl FnOnce() -> T) -> T {
    let (mut all, mut before) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: each set is written before it is read.
    unsafe {
        libc::sigfillset(all.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_SETMASK, all.as_ptr(), before.as_mut_ptr());
        let result = spawn();
        libc::pthread_sigmask(libc::SIG_SETMASK, before.as_ptr(), std::ptr::null_mut());
        result
    }
}
