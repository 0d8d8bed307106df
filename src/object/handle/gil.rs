//! Proof that the GIL is held, and global state that only such a proof opens.

use std::cell::UnsafeCell;
use std::marker::PhantomData;

use once_cell::race::OnceBox;

use super::guarded::Guarded;

/// Proof that this thread holds the GIL. It has no size, and can neither be sent nor stored.
///
/// Each entry to the bridge makes one. A handle on an object is proof as well, and has a `gil`
/// method, so a function takes this only if it is given no object.
#[derive(Clone, Copy)]
pub(crate) struct Gil(PhantomData<*mut ()>);

impl Gil {
    /// # Safety
    /// This thread holds the GIL whenever it uses the result.
    #[inline]
    pub(crate) const unsafe fn assume() -> Self {
        Self(PhantomData)
    }
}

impl From<pyo3::Python<'_>> for Gil {
    fn from(_: pyo3::Python<'_>) -> Self {
        Self(PhantomData)
    }
}

/// A global that only the thread holding the GIL touches.
///
/// The closure given to [`with`](Self::with) must not run host or extension code, which could
/// release the GIL or come back for the same cell. Debug builds check for the second.
pub(crate) struct GilCell<T> {
    value: UnsafeCell<T>,
    #[cfg(debug_assertions)]
    busy: std::cell::Cell<bool>,
}

// SAFETY: every access takes a `Gil`, and the bridge refuses free-threaded hosts.
unsafe impl<T: Guarded> Sync for GilCell<T> {}

impl<T> GilCell<T> {
    pub(crate) const fn new(value: T) -> Self {
        Self {
            value: UnsafeCell::new(value),
            #[cfg(debug_assertions)]
            busy: std::cell::Cell::new(false),
        }
    }

    #[inline(always)]
    pub(crate) fn with<R>(&self, _: Gil, action: impl FnOnce(&mut T) -> R) -> R {
        #[cfg(debug_assertions)]
        assert!(!self.busy.replace(true), "{} is already in use", std::any::type_name::<T>());
        #[cfg(debug_assertions)]
        let _done = scopeguard::guard((), |()| self.busy.set(false));
        // SAFETY: the GIL keeps other threads out, and `action` does not re-enter.
        action(unsafe { &mut *self.value.get() })
    }

    /// For a reader that has its own way to keep out of the writer's.
    pub(crate) fn as_ptr(&self) -> *const T {
        self.value.get()
    }

    #[inline]
    pub(crate) fn set(&self, gil: Gil, value: T) {
        drop(self.replace(gil, value));
    }

    #[inline]
    pub(crate) fn replace(&self, gil: Gil, value: T) -> T {
        self.with(gil, |old| std::mem::replace(old, value))
    }
}

impl<T: Copy> GilCell<T> {
    #[inline]
    pub(crate) fn get(&self, gil: Gil) -> T {
        self.with(gil, |value| *value)
    }
}

impl<T: Default> GilCell<Option<T>> {
    /// As [`with`](Self::with), for a value that is made on first use.
    #[inline]
    pub(crate) fn with_default<R>(&self, gil: Gil, action: impl FnOnce(&mut T) -> R) -> R {
        self.with(gil, |value| action(value.get_or_insert_default()))
    }
}

/// A global that is set up once, by code that may fail or release the GIL.
///
/// Waiting for another thread's set-up while holding the GIL would deadlock. So threads race, and
/// the first value stays.
pub(crate) struct GilOnce<T>(OnceBox<T>);

// SAFETY: as for `GilCell`.
unsafe impl<T: Guarded> Sync for GilOnce<T> {}

impl<T> GilOnce<T> {
    pub(crate) const fn new() -> Self {
        Self(OnceBox::new())
    }

    #[inline]
    pub(crate) fn get(&self, _: Gil) -> Option<&T> {
        self.0.get()
    }

    #[inline]
    pub(crate) fn get_or_try_init<E>(
        &self,
        _: Gil,
        make: impl FnOnce() -> Result<T, E>,
    ) -> Result<&T, E> {
        self.0.get_or_try_init(|| make().map(Box::new))
    }
}
