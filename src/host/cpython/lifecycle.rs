//! The ends of host objects: traversal, finalizers, weak references, and the interpreter's exit.

use std::ffi::{c_int, c_void};
use std::mem::transmute;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::handle::{Host, HostRef};
use super::layout::{self, WeakReference};
use super::raised::Res;
use super::sys;
use crate::object::memory::stack;
use crate::object::{Gil, turn};

pub(crate) type Destructor = unsafe extern "C" fn(*mut sys::PyObject);

/// A `tp_finalize` of the bridge's that stands where a type has none.
static IDLE_FINALIZER: AtomicUsize = AtomicUsize::new(0);

pub(crate) fn note_idle_finalizer(function: Destructor) {
    IDLE_FINALIZER.store(function as usize, Relaxed);
}

/// Whether a function is in the same file as the interpreter's core.
pub(crate) fn is_the_interpreters(function: Option<Destructor>) -> bool {
    let file = |function: Option<Destructor>| {
        // SAFETY: the call only fills in the struct, whose fields may all be null.
        unsafe {
            let mut found = std::mem::zeroed();
            libc::dladdr(function? as *const c_void, &mut found);
            Some(found.dli_fbase)
        }
    };
    // SAFETY: the type is static.
    file(function) == file(unsafe { sys::PyType_Type.tp_dealloc })
}

/// Whether this thread is inside a function. That reads its whole stack.
pub(crate) fn is_running(function: Option<Destructor>) -> bool {
    let mut is_found = false;
    if let Some(function) = function {
        stack::walk(&mut |frame| {
            is_found = frame.function == function as usize;
            !is_found
        });
    }
    is_found
}

impl HostRef {
    /// Whether the object has a header for the host's collector.
    #[inline]
    pub(crate) fn is_collectable(self) -> bool {
        // SAFETY: the object is live.
        let says_so = || unsafe { sys::PyObject_IS_GC(self.ptr()) != 0 };
        self.type_has(sys::Py_TPFLAGS_HAVE_GC) && (self.ty().tp_is_gc.is_none() || says_so())
    }

    /// Calls `action` with each object that `tp_traverse` visits, unless this one is half built.
    #[inline]
    pub(crate) fn traverse<F: FnMut(HostRef)>(self, mut action: F) {
        unsafe extern "C" fn visit<F: FnMut(HostRef)>(
            target: *mut sys::PyObject,
            action: *mut c_void,
        ) -> c_int {
            // SAFETY: a traversal passes null or an object, and the state that it was given.
            unsafe { HostRef::new(target).map(&mut *action.cast::<F>()) };
            0
        }
        // SAFETY: the object is live, and its type's function gets a visitor and its closure.
        unsafe {
            // The host stops tracking a tuple or dict of plain values, and takes proxies for such.
            let is_whole = self.is_exact_tuple()
                || self.is_exact_dict()
                || sys::PyObject_GC_IsTracked(self.ptr()) != 0;
            if let Some(traverse) = self.ty().tp_traverse.filter(|_| is_whole) {
                traverse(self.ptr(), visit::<F>, (&raw mut action).cast());
            }
        }
    }

    /// Whether this is a frame whose variables are still those of a running call or a generator.
    /// When that ends, the host hands them to the frame only if its count shows another holder.
    #[inline]
    pub(crate) fn is_unfinished_frame(self) -> bool {
        // SAFETY: the object is a frame.
        self.type_ptr() == &raw mut sys::PyFrame_Type && !unsafe { layout::owns_variables(self) }
    }

    /// Calls `tp_clear`.
    pub(crate) fn clear(self) {
        turn::to_host();
        // SAFETY: the object is live, and the function is of its own type.
        self.ty().tp_clear.map(|clear| unsafe { clear(self.ptr()) });
    }

    /// Runs `__del__` or `tp_finalize`, once.
    pub(crate) fn finalize(self) {
        // A count of one tells our wrapper of `tp_finalize` that the object is dying.
        let _held = self.own();
        turn::to_host();
        // SAFETY: the object is live.
        unsafe { sys::PyObject_CallFinalizer(self.ptr()) }
    }

    /// Whether [`finalize`](Self::finalize) would run anything.
    #[inline]
    pub(crate) fn awaits_finalizer(self) -> bool {
        let does_something = |finalizer| finalizer as usize != IDLE_FINALIZER.load(Relaxed);
        self.ty().tp_finalize.is_some_and(does_something)
            && self.is_collectable()
            && !self.is_finalized()
    }

    pub(crate) fn is_finalized(self) -> bool {
        // SAFETY: the object is live.
        unsafe { sys::PyObject_GC_IsFinalized(self.ptr()) != 0 }
    }

    /// Has the host call the finalizer again when the object next dies.
    pub(crate) fn forget_finalized(self) {
        if self.is_finalized() {
            // SAFETY: only an object with the header has the mark.
            unsafe { layout::unmark_finalized(self) };
        }
    }

    /// Runs `action` with a dying object counted as alive. True if it stays so.
    pub(crate) fn while_revived(self, action: impl FnOnce()) -> bool {
        let count = layout::mortal_count(self);
        // SAFETY: the object has not been freed, and its count is only put back as it was.
        unsafe {
            *count += 1;
            action();
            *count -= 1;
            *count != 0
        }
    }

    /// The newest weak reference to the object.
    pub(crate) fn first_weak_reference(self) -> Option<HostRef> {
        let offset = self.ty().tp_weaklistoffset;
        // SAFETY: a type's offset is that of its instances' list, which is null or a weak reference.
        let list = || unsafe { self.cast::<Option<HostRef>>().byte_offset(offset).read() };
        (offset != 0).then(list)?
    }

    /// If this is a weak reference, takes it off its referent's list, which runs no code, and
    /// returns its callback.
    pub(crate) fn clear_weak_reference(self) -> Option<HostRef> {
        // SAFETY: the object is live, and is treated as a weak reference only if it is one.
        unsafe {
            (sys::PyWeakref_Check(self.ptr()) != 0).then(|| {
                sys::_PyWeakref_ClearRef(self.ptr());
                (*self.cast::<WeakReference>()).callback
            })?
        }
    }
}

/// Runs `action`, in which the host allocates, with no finalizer run meanwhile and the turn kept.
#[inline]
pub(crate) fn undisturbed<R>(gil: Gil, action: impl FnOnce() -> R) -> R {
    // SAFETY: the GIL is held. Only Python 3.11 collects in an allocation.
    let _collecting = unsafe {
        let was_enabled = cfg!(not(Py_3_12)) && sys::PyGC_Disable() != 0;
        was_enabled.then(|| scopeguard::guard((), |()| _ = sys::PyGC_Enable()))
    };
    turn::hold(gil, action)
}

/// Whether the interpreter is shutting down, so that no other thread will run again.
pub(crate) fn is_exiting() -> bool {
    // SAFETY: this only reads a flag.
    unsafe { sys::is_finalizing() != 0 }
}

/// Stops for good a thread that has no state while the interpreter shuts down, as the host does
/// one that has. Before Python 3.15 the host would crash in making it a state.
pub(crate) fn stop_if_too_late() {
    // SAFETY: these need no GIL, and the thread holds nothing of ours.
    unsafe {
        if sys::is_finalizing() == 0 || !sys::PyGILState_GetThisThreadState().is_null() {
            return;
        }
        // The thread that shuts the interpreter down has lost its state at the very end.
        if libc::gettid() == libc::getpid() {
            return;
        }
        if sys::Py_Version < 0x030D_0800 {
            libc::syscall(libc::SYS_exit, 0);
        }
        loop {
            libc::pause();
        }
    }
}

/// The first generation whose collection can free an object of any age. In Python 3.14.0 to 3.14.4,
/// collecting the middle one takes in a part of the old one.
pub(crate) fn oldest_generation() -> usize {
    // SAFETY: the variable is constant.
    let version = unsafe { sys::Py_Version };
    if (0x030E_0000..0x030E_0500).contains(&version) { 1 } else { 2 }
}

/// An object that calls `ring` when it is freed.
pub(crate) fn alarm(ring: fn(Gil)) -> Res<Host> {
    unsafe extern "C" fn freed(capsule: *mut sys::PyObject) {
        // SAFETY: the host frees the capsule with the GIL, and its pointer is the function.
        unsafe {
            let ring = sys::PyCapsule_GetPointer(capsule, std::ptr::null());
            transmute::<*mut c_void, fn(Gil)>(ring)(Gil::assume());
        }
    }
    // SAFETY: the capsule has no name, and its destructor expects this pointer.
    unsafe { Host::new(sys::PyCapsule_New(ring as *mut c_void, std::ptr::null(), Some(freed))) }
}
