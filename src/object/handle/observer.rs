//! Where the bridge tells the reference checker what happens. With none installed, each call here
//! is one predictable branch.

use std::ffi::{c_char, c_void};
use std::ptr::NonNull;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::gil::Gil;
use super::hint::unlikely;
use super::pointer::Obj;
use super::turn;
use crate::abi::PyObject;

/// A method that is given neither an object nor the GIL needs no GIL.
pub(crate) trait Observer: Sync {
    /// C gets a reference.
    fn taken(&self, object: Obj);
    /// C gives up a reference. The bridge goes on with the result, which is live and counted.
    fn given(&self, object: Obj) -> Obj;
    /// C shows an object to the bridge, which goes on with the result.
    fn used(&self, object: Obj) -> Obj;
    fn is_freed(&self, object: Obj) -> bool;
    /// The bridge calls a C function. `name` is null, or the name that Python knows it by.
    fn enter(&self, gil: Gil, function: usize, name: *const c_char, is_import: bool);
    /// The function that was just entered gets this argument.
    fn passed(&self, argument: Obj);
    /// It is a method or a slot of this object. Gives the one to call it for.
    fn received(&self, receiver: Obj) -> Obj;
    /// It is a slot that returns a status. Whether to give it null for a value, as `del` does.
    fn deletes(&self, gil: Gil) -> bool;
    /// It is a `tp_init`, and has returned. Whether to call it again, with no exception set.
    fn repeats_init(&self) -> bool;
    fn leave(&self, gil: Gil);
    /// The function returned a number or null, which means success or failure.
    fn returned(&self, gil: Gil, is_success: bool);
    /// A reference that C has stored is now the bridge's, if C did have one.
    fn adopted(&self, object: Obj);
    /// The function that C has called is about to clear an exception that it cannot report.
    fn swallowing(&self);
    /// C has passed null for something that the function needs.
    fn refused_null(&self);
    /// Runs C's `tp_finalize`. If `has_exception`, one has been set aside that CPython leaves set.
    fn finalize(&self, gil: Gil, function: usize, has_exception: bool, run: &dyn Fn());
    /// Runs the `work` of one of the host's slots, which the code at `caller` has called.
    fn slot_called(&self, gil: Gil, caller: usize, work: &mut dyn FnMut());
    /// A tuple or list is copied to the host with an empty slot.
    fn escaped_unfilled(&self, container: Obj, index: usize);
    /// C fills a slot of a list. True if the host had only a stand-in there.
    fn filled(&self, list: Obj, index: usize) -> bool;
    /// C gets or releases a buffer of the object.
    fn buffer(&self, exporter: Obj, is_held: bool);
    /// The parser gives C a pointer to the object's data.
    fn shown(&self, object: Obj);
    /// It gives C a block to free with `PyMem_Free`.
    fn handed(&self, block: usize);
    /// An instance of a C type is about to be cleared, since it is in a dead cycle.
    fn clearing(&self, instance: Obj);
    /// The cycle finder is about to trust each `tp_traverse`.
    fn surveying(&self, gil: Gil);
    /// The object gives the host a buffer that starts at `address`.
    fn exported(&self, exporter: Obj, address: usize);
    /// Runs `deallocate`, which is the dead object's `tp_dealloc`.
    fn deallocate(&self, object: Obj, deallocate: &dyn Fn());
    /// As `calloc`. If it `may_guard` the block, that need not come from `malloc`.
    fn allocate(&self, size: usize, may_guard: bool) -> *mut c_void;
    /// A guarded block for a mirror whose fields own nothing, or else the one that `take` gives.
    fn allocate_apart(
        &self,
        size: usize,
        take: &dyn Fn() -> Option<NonNull<u8>>,
    ) -> Option<NonNull<u8>>;
    /// # Safety
    /// These are the context and the four functions by which NumPy allocates the data of arrays.
    unsafe fn found_array_allocator(&self, allocator: *mut [usize; 5]);
    /// No pointer in this mirror is a reference of C's.
    fn owns_nothing(&self, mirror: Obj);
    fn is_guarded(&self, address: usize) -> bool;
    fn size_of(&self, block: *mut c_void) -> Option<usize>;
    /// As `realloc`.
    ///
    /// # Safety
    /// The block is null, or from `allocate` or `malloc`, and is not used again if this succeeds.
    unsafe fn resize(&self, block: *mut c_void, size: usize) -> *mut c_void;
    /// # Safety
    /// As for `resize`.
    unsafe fn free(&self, block: *mut c_void);
    /// C makes a number of what may be a pointer.
    fn disguised(&self, address: usize);
    /// A library that is not watched will free a block.
    fn given_away(&self, block: *mut c_void);
    /// Takes over the freeing of such a block, which may be an object.
    fn quarantine(&self, gil: Gil, block: *mut u8);
}

static IS_ON: AtomicBool = AtomicBool::new(false);
static OBSERVER: OnceLock<&'static dyn Observer> = OnceLock::new();

/// Must come before the bridge starts.
pub(crate) fn install(observer: &'static dyn Observer) {
    OBSERVER.get_or_init(|| observer);
    IS_ON.store(true, Relaxed);
}

#[inline]
pub(crate) fn is_on() -> bool {
    unlikely(IS_ON.load(Relaxed))
}

/// Runs `action` out of line, if there is an observer.
#[inline]
pub(crate) fn tell<R>(action: impl FnOnce(&'static dyn Observer) -> R) -> Option<R> {
    #[cold]
    #[inline(never)]
    fn slowly<R>(action: impl FnOnce(&'static dyn Observer) -> R) -> R {
        action(*OBSERVER.wait())
    }
    is_on().then(|| slowly(action))
}

/// For an object that C passes by another way than a typed argument of an exported function.
#[inline]
pub(crate) fn used(object: Obj) -> Obj {
    if is_on() { ask(object, |observer, object| observer.used(object)) } else { object }
}

/// For the number that a function has just returned. A negative one is a failure if it is -1.
#[inline]
pub(crate) fn status<T: Copy + Into<i64>>(gil: Gil, status: T) -> T {
    tell(move |observer| (status.into() >= -1).then(|| observer.returned(gil, status.into() >= 0)));
    status
}

pub(crate) fn finalize(gil: Gil, function: usize, has_exception: bool, run: &dyn Fn()) {
    tell(|observer| observer.finalize(gil, function, has_exception, run)).unwrap_or_else(run);
}

/// For the first argument of the function that has just been entered.
///
/// # Safety
/// It is null or an object.
#[inline]
pub(crate) unsafe fn received(receiver: *mut PyObject) -> *mut PyObject {
    // SAFETY: promised by the caller.
    let object = unsafe { Obj::new(receiver) };
    tell(move |observer| object.map(|it| observer.received(it).ptr())).flatten().unwrap_or(receiver)
}

/// For a reference that C gives up.
#[inline]
pub(super) fn given(object: Obj) -> Obj {
    if is_on() { ask(object, |observer, object| observer.given(object)) } else { object }
}

#[cold]
#[inline(never)]
fn ask(object: Obj, question: fn(&dyn Observer, Obj) -> Obj) -> Obj {
    question(*OBSERVER.wait(), object)
}

/// Lasts while the bridge calls a C function and takes over its result. It gives C the turn.
pub(crate) struct Call(Gil);

impl Call {
    #[inline]
    pub(crate) fn of(gil: Gil, function: usize) -> Self {
        Self::named(gil, function, std::ptr::null())
    }

    #[inline]
    pub(crate) fn named(gil: Gil, function: usize, name: *const c_char) -> Self {
        tell(move |observer| observer.enter(gil, function, name, false));
        Self::begin(gil)
    }

    /// For a function that is given `arguments` other than in a tuple.
    #[inline]
    pub(crate) fn passing(
        gil: Gil,
        function: usize,
        name: *const c_char,
        arguments: &[Obj],
    ) -> Self {
        tell(move |observer| {
            observer.enter(gil, function, name, false);
            arguments.iter().for_each(|argument| observer.passed(*argument));
        });
        Self::begin(gil)
    }

    /// For a function that sets up a module.
    pub(crate) fn importing(gil: Gil, function: usize) -> Self {
        tell(|observer| observer.enter(gil, function, std::ptr::null(), true));
        Self::begin(gil)
    }

    #[inline]
    fn begin(gil: Gil) -> Self {
        turn::to_c();
        Self(gil)
    }
}

impl Drop for Call {
    #[inline]
    fn drop(&mut self) {
        let gil = self.0;
        // What C has written into an array hands over references, which belong to this call.
        tell(move |observer| (turn::to_host(), observer.leave(gil)));
    }
}
