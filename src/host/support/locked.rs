//! State that threads share with or without the GIL.

use std::cell::UnsafeCell;
use std::sync::Once;

/// All such values have this one lock, which a fork waits for.
static mut LOCK: libc::pthread_mutex_t = libc::PTHREAD_MUTEX_INITIALIZER;

extern "C" fn lock() {
    // SAFETY: the mutex is initialised, and never moves.
    unsafe { libc::pthread_mutex_lock(&raw mut LOCK) };
}

extern "C" fn unlock() {
    // SAFETY: as above, and this thread has locked it.
    unsafe { libc::pthread_mutex_unlock(&raw mut LOCK) };
}

pub(crate) struct Locked<T>(UnsafeCell<Option<T>>);

// SAFETY: only the holder of the lock reaches the value.
unsafe impl<T: Send> Sync for Locked<T> {}

impl<T: Default> Locked<T> {
    pub(crate) const fn new() -> Self {
        Self(UnsafeCell::new(None))
    }

    /// `action` must open no other such value, and run no code of C's or Python's.
    pub(crate) fn with<R>(&self, action: impl FnOnce(&mut T) -> R) -> R {
        static FORKS: Once = Once::new();
        // SAFETY: the handlers only take and release the lock.
        FORKS.call_once(|| unsafe {
            _ = libc::pthread_atfork(Some(lock), Some(unlock), Some(unlock))
        });
        lock();
        let _held = scopeguard::guard((), |()| unlock());
        // SAFETY: this thread has the lock.
        action(unsafe { &mut *self.0.get() }.get_or_insert_default())
    }
}
