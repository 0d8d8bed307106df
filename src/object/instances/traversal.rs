//! Calling the slots by which a type takes part in finding cycles.

use std::cell::Cell;
use std::ffi::{c_int, c_void};

use crate::abi::{self, PyObject};
use crate::object::handle::Obj;

thread_local!(static SUBJECT: Cell<Option<Obj>> = const { Cell::new(None) });

impl Obj {
    /// Whether this thread is in the object's `tp_traverse` or `tp_clear`, called by the bridge.
    pub(crate) fn is_being_traversed_or_cleared(self) -> bool {
        SUBJECT.get() == Some(self)
    }

    /// Makes a `call` of the object's `tp_traverse` or `tp_clear`.
    #[inline]
    pub(crate) fn as_subject(self, call: impl FnOnce() -> c_int) {
        let outer = SUBJECT.replace(Some(self));
        call();
        SUBJECT.set(outer);
    }

    /// Whether `tp_traverse` and `tp_clear` may be called.
    pub(crate) fn is_container(self) -> bool {
        let ty = self.ty();
        // SAFETY: the function is of the object's own type.
        let says_so = || ty.tp_is_gc.is_none_or(|is_gc| unsafe { is_gc(self.ptr()) } != 0);
        ty.is_host_only() || ty.has(abi::Py_TPFLAGS_HAVE_GC) && says_so()
    }

    /// Calls `action` with each object that a container's `tp_traverse` visits.
    #[inline]
    pub(crate) fn traverse<F: FnMut(Obj)>(self, mut action: F) {
        unsafe extern "C" fn visit<F: FnMut(Obj)>(
            target: *mut PyObject,
            action: *mut c_void,
        ) -> c_int {
            // SAFETY: a traversal passes null or an object, and the state that it was given.
            unsafe { Obj::new(target).map(&mut *action.cast::<F>()) };
            0
        }
        if let Some(traverse) = self.ty().tp_traverse.filter(|_| self.is_container()) {
            // SAFETY: the function is of the object's own type, and the visitor gets its closure.
            self.as_subject(|| unsafe {
                traverse(self.ptr(), Some(visit::<F>), (&raw mut action).cast())
            });
        }
    }

    /// Calls a container's `tp_clear`.
    pub(crate) fn clear(self) {
        if let Some(clear) = self.ty().tp_clear.filter(|_| self.is_container()) {
            // SAFETY: the function is of the object's own type.
            self.as_subject(|| unsafe { clear(self.ptr()) });
        }
    }
}
