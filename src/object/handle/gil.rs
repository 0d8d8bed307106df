//! Global state that the GIL guards.

use std::cell::UnsafeCell;

/// A global that only the thread holding the GIL touches.
///
/// The closure given to [`with`](Self::with) must not run host or extension code, which could
/// release the GIL or come back for the same cell. Debug builds check for the second.
pub(crate) struct GilCell<T> {
    value: UnsafeCell<T>,
    #[cfg(debug_assertions)]
    busy: std::cell::Cell<bool>,
}

// SAFETY: the bridge is entered with the GIL held, and refuses free-threaded hosts.
unsafe impl<T> Sync for GilCell<T> {}

impl<T> GilCell<T> {
    pub(crate) const fn new(value: T) -> Self {
        Self {
            value: UnsafeCell::new(value),
            #[cfg(debug_assertions)]
            busy: std::cell::Cell::new(false),
        }
    }

    #[inline(always)]
    pub(crate) fn with<R>(&self, action: impl FnOnce(&mut T) -> R) -> R {
        #[cfg(debug_assertions)]
        assert!(!self.busy.replace(true), "{} is already in use", std::any::type_name::<T>());
        // SAFETY: the GIL keeps other threads out, and `action` does not re-enter.
        let result = action(unsafe { &mut *self.value.get() });
        #[cfg(debug_assertions)]
        self.busy.set(false);
        result
    }

    #[inline(always)]
    pub(crate) fn set(&self, value: T) {
        drop(self.replace(value));
    }

    #[inline(always)]
    pub(crate) fn replace(&self, value: T) -> T {
        self.with(|old| std::mem::replace(old, value))
    }
}

impl<T: Copy> GilCell<T> {
    #[inline(always)]
    pub(crate) fn get(&self) -> T {
        self.with(|value| *value)
    }
}
