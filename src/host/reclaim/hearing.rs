//! Hearing from the host that the twin of a weak link dies.
//!
//! Every death passes through the `tp_dealloc` of the nearest type that the host implements in C,
//! so that is wrapped. For an instance of a class it comes last, when nothing can be saved. That is
//! soon enough unless [silent code](silent_code) may hold the object. Then the class's
//! `tp_finalize`, which comes first, is wrapped too.

use std::cell::Cell as Local;

use hashbrown::HashSet;

use super::{finalizers, reaping, silent_code};
use crate::host::cpython::lifecycle::{self, Destructor};
use crate::host::cpython::{HostRef, HostType, class_slots, error, interpreter, sys};
use crate::host::support::thunk::{self, Unused};
use crate::object::cell::{Cell, Flag};
use crate::object::state::{self, State};
use crate::object::trashcan::{self, Waiting};
use crate::object::twins::{self, Twin};
use crate::object::{Gil, GilCell, freeing};

type Wrapper = unsafe extern "C" fn(HostRef, Unused, Unused, Unused, Unused, Option<Destructor>);

/// For the interpreter's types that have no finalizer, for its others, and for any other type.
const DEALLOCATORS: [Wrapper; 3] = [dealloc::<PLAIN>, dealloc::<FINALIZING>, dealloc::<FOREIGN>];
const PLAIN: usize = 0;
const FINALIZING: usize = 1;
const FOREIGN: usize = 2;

/// Twins whose deallocators are running, may show them to C, and will not be heard again.
static RUNNING: GilCell<Option<HashSet<Twin>>> = GilCell::new(None);

/// Deallocators that were lately found to be wrappers. A wrapper lasts for good.
static LAST_WRAPPERS: GilCell<[usize; 4]> = GilCell::new([usize::MAX; 4]);

// The object whose finalizer has just run ahead of its deallocator.
thread_local!(static FINALIZED: Local<Option<HostRef>> = const { Local::new(None) });

fn address(function: Option<Destructor>) -> usize {
    function.map_or(0, |function| function as usize)
}

/// The function behind a `tp_dealloc` or a `tp_finalize`, if that is one of these wrappers.
fn wrapped(gil: Gil, function: usize) -> Option<usize> {
    let is_ours = |handler: usize| {
        handler == finalize as Wrapper as usize
            || DEALLOCATORS.iter().any(|it| *it as usize == handler)
    };
    thunk::target(gil, function).filter(|it| is_ours(it.handler)).map(|it| it.context)
}

/// What a slot would hold, were it not wrapped.
pub(crate) fn unwrapped(gil: Gil, function: usize) -> usize {
    wrapped(gil, function).unwrap_or(function)
}

fn wrap(gil: Gil, function: Option<Destructor>, wrapper: Wrapper) -> Option<Destructor> {
    let thunk = thunk::make(gil, wrapper as usize, address(function)).ok()?;
    // SAFETY: a thunk takes the arguments of the slot that its handler is for.
    Some(unsafe { std::mem::transmute::<usize, Destructor>(thunk) })
}

/// Wraps a type's `tp_finalize`. False if that cannot be done.
fn wrap_finalizer(ty: HostType) -> bool {
    if wrapped(ty.gil(), address(ty.tp_finalize)).is_some() {
        return true;
    }
    let Some(wrapper) = wrap(ty.gil(), ty.tp_finalize, finalize) else { return false };
    if ty.tp_finalize.is_none() {
        lifecycle::note_idle_finalizer(wrapper);
    }
    ty.edit(|ty| ty.tp_finalize = Some(wrapper));
    true
}

/// Wraps a type's `tp_dealloc`. False if that cannot be done.
fn wrap_deallocator(ty: HostType) -> bool {
    let kind = match ty.tp_finalize {
        _ if !lifecycle::is_the_interpreters(ty.tp_dealloc) => FOREIGN,
        Some(_) => FINALIZING,
        None => PLAIN,
    };
    let is_ready = kind != FOREIGN || ty.tp_finalize.is_none() || wrap_finalizer(ty);
    let wrapper = wrap(ty.gil(), ty.tp_dealloc, DEALLOCATORS[kind]).filter(|_| is_ready);
    wrapper.inspect(|wrapper| ty.edit(|ty| ty.tp_dealloc = Some(*wrapper))).is_some()
}

/// Wraps again what a change to a type has unwrapped, since its instances may have weak links.
pub(crate) fn keep_hearing(ty: HostType) {
    if freeing::is_prompt() {
        hear_instances(ty, |_| true);
    }
}

/// The nearest type that has a deallocator of its own.
#[inline]
fn native_base(ty: HostType) -> Option<HostType> {
    let class = class_slots::get(ty.gil());
    ty.lineage().find(|ty| !class.deallocates(*ty))
}

/// Wraps what the deaths of a type's instances pass through, if each such function `may_be_wrapped`.
fn hear_instances(ty: HostType, may_be_wrapped: impl Fn(Option<Destructor>) -> bool) -> bool {
    let Some(native) = native_base(ty) else { return false };
    let is_wrapped = |function| wrapped(ty.gil(), address(function)).is_some();
    let needs_finalizer = freeing::has_silent_code() && native != ty && !is_wrapped(ty.tp_finalize);
    (!needs_finalizer || may_be_wrapped(ty.tp_finalize) && wrap_finalizer(ty))
        && (is_wrapped(native.tp_dealloc)
            || may_be_wrapped(native.tp_dealloc) && wrap_deallocator(native))
}

/// Arranges to hear of the twin's death in good time. False if that cannot be done.
pub(crate) fn listen(twin: Twin) -> bool {
    let (gil, object) = (twin.gil(), HostRef::from(twin));
    let is_running = RUNNING.with(gil, |all| all.as_ref().is_some_and(|all| !all.is_empty()));
    let deallocator = address(native_base(object.ty()).and_then(|native| native.tp_dealloc));
    let is_known = LAST_WRAPPERS.with(gil, |last| last.contains(&deallocator));
    is_known && !is_running && !freeing::has_silent_code() || listen_in_full(object, deallocator)
}

#[inline(never)]
fn listen_in_full(object: HostRef, deallocator: usize) -> bool {
    let (gil, twin) = (object.gil(), object.twin());
    if wrapped(gil, deallocator).is_some() {
        LAST_WRAPPERS.with(gil, |last| *last = [deallocator, last[0], last[1], last[2]]);
    }
    if RUNNING.with_default(gil, |running| running.contains(&twin)) {
        return false;
    }
    if freeing::has_silent_code() {
        finalizers::rearm(gil);
        let has_had_its_turn =
            class_slots::get(gil).deallocates(object.ty()) && object.is_finalized();
        if has_had_its_turn || silent_code::must_stay_strong(twin) {
            return false;
        }
    }
    // A function that is running already may be doing so for this very object.
    let is_root = |function| address(function) == address(HostType::root().tp_dealloc);
    hear_instances(object.ty(), |function| is_root(function) || !lifecycle::is_running(function))
}

/// The link of a twin, if it is weak. For most host objects this is the one test that they pay.
#[inline]
fn weak_link(twin: HostRef) -> Option<Cell> {
    interpreter::shared_gil()?;
    twins::find(twin.twin()).and_then(Cell::of).filter(|cell| cell.has(Flag::Weak))
}

/// Keeps the twin of a weak link if C has taken hold of the object unseen. True if it did.
fn save(cell: Cell) -> bool {
    let is_held = cell.holders().counts > 0;
    if is_held {
        state::set(cell, State::WithoutConstant);
    }
    is_held
}

/// The one holder of a tuple is about to give it other items.
#[inline]
pub(crate) fn before_refill(tuple: HostRef) {
    #[cold]
    fn part(cell: Cell, tuple: HostRef) {
        error::reporting_panic(|| {
            if !save(cell) {
                reaping::part_weakly_linked(cell, tuple);
            }
        });
    }
    weak_link(tuple).into_iter().for_each(|cell| part(cell, tuple));
}

unsafe extern "C" fn finalize(
    twin: HostRef,
    _: Unused,
    _: Unused,
    _: Unused,
    _: Unused,
    own: Option<Destructor>,
) {
    error::reporting_panic(|| {
        if weak_link(twin).is_some_and(|cell| twin.count() == 1 && save(cell)) {
            return finalizers::note_saved(twin);
        }
        let Some(own) = own.filter(|_| FINALIZED.take() != Some(twin)) else { return };
        // SAFETY: this is the function that the host meant to call.
        unsafe { own(twin.ptr()) };
        // The host calls a finalizer once, so it cannot save an object that lives on.
        if let Some(cell) = weak_link(twin).filter(|_| freeing::has_silent_code()) {
            if twin.count() > 1 { state::strengthen(cell) } else { _ = save(cell) }
        }
    });
}

unsafe extern "C" fn dealloc<const KIND: usize>(
    twin: HostRef,
    _: Unused,
    _: Unused,
    _: Unused,
    _: Unused,
    own: Option<Destructor>,
) {
    // SAFETY: a wrapped deallocator is not null, and the object is dead.
    unsafe {
        let own = own.unwrap_unchecked();
        // From Python 3.14 the host guards the depth of every death, by the stack that is left.
        let is_guarded = || cfg!(Py_3_14) || trashcan::has_room();
        let found =
            (KIND == PLAIN && interpreter::has_one_gil()).then(|| twins::try_find(twin.twin()));
        let Some(mirror) = found.flatten() else { return dealloc_in_full(twin, own, KIND) };
        match mirror.and_then(Cell::of).filter(|cell| cell.has(Flag::Weak)) {
            None if is_guarded() => own(twin.ptr()),
            Some(cell) if cell.mirror().owners() == 0 && trashcan::has_room() => {
                die_unheld(twin, own, cell)
            }
            _ => dealloc_in_full(twin, own, KIND),
        }
    }
}

/// [`die`], where no finalizer can run, and no count of C's can save the twin.
#[inline(never)]
unsafe extern "C" fn die_unheld(twin: HostRef, own: Destructor, cell: Cell) {
    // SAFETY: the object is dead.
    error::reporting_panic(|| reaping::end_weak_link(cell, twin, || unsafe { own(twin.ptr()) }));
}

#[inline(never)]
unsafe extern "C" fn dealloc_in_full(twin: HostRef, own: Destructor, kind: usize) {
    unsafe fn release(twin: *mut u8) {
        // SAFETY: this is the reference from below.
        drop(unsafe { HostRef::new_unchecked(twin).assume_owned() });
    }
    // SAFETY: the object is dead.
    let mut now = || error::reporting_panic(|| unsafe { die(twin, own, kind) });
    // The host's own guard on depth is off for a deallocator that is no longer in its type's slot.
    if trashcan::has_room() || !is_whole(twin, own) {
        return now();
    }
    let owner = interpreter::home().map_or_else(interpreter::current, |_| 0);
    trashcan::free(owner, &mut now, &|| Waiting(twin.own().into_ptr().cast(), release));
}

/// Whether no other deallocator has done a part of the twin's death already.
fn is_whole(twin: HostRef, own: Destructor) -> bool {
    // SAFETY: a type's deallocator is code.
    unsafe { thunk::leads_to(address(twin.ty().tp_dealloc), own as usize) }
}

/// # Safety
/// The twin is dead, and `own` is the function that the host meant to call for it.
unsafe fn die(twin: HostRef, own: Destructor, kind: usize) {
    let is_whole = || is_whole(twin, own);
    let is_saved =
        |cell| is_whole() && !twin.is_unfinished_frame() && twin.while_revived(|| _ = save(cell));
    if weak_link(twin).is_some_and(is_saved) {
        return;
    }
    // Cython's deallocators call the finalizer only if they are the one in their type's slot.
    let finalizes = kind == FOREIGN && twin.ty().tp_finalize.is_some() && is_whole();
    // SAFETY: promised by the caller.
    if finalizes && unsafe { sys::PyObject_CallFinalizerFromDealloc(twin.ptr()) } != 0 {
        return;
    }
    let deallocate = || {
        let gil = interpreter::shared_gil().filter(|_| kind != PLAIN);
        gil.map(|gil| RUNNING.with_default(gil, |running| running.insert(twin.twin())));
        finalizes.then(|| FINALIZED.set(Some(twin)));
        // SAFETY: promised by the caller.
        unsafe { own(twin.ptr()) };
        finalizes.then(|| FINALIZED.set(None));
        gil.map(|gil| RUNNING.with_default(gil, |running| running.remove(&twin.twin())));
    };
    match weak_link(twin) {
        Some(cell) => reaping::end_weak_link(cell, twin, deallocate),
        None => deallocate(),
    }
}
