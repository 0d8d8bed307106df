//! What every call from the host into C has in common: arguments, results and the safe point.

use std::fmt::Display;
use std::ptr::null_mut;

use smallvec::SmallVec;

use super::error::{self, exception};
use super::inbound::{self, unpair};
use super::{Host, HostRef, Raised, Res, fail, instance_dict, into_host, safe_point, stack, sys};
use crate::abi::PyObject;
use crate::link::REFCNT_FROM_PYPY_OBJECT;
use crate::object::cell::Cell;
use crate::object::tuple::Tuple;
use crate::object::{Obj, Own, dealloc, observer, tracking, world};

/// Runs a call into C. If it raises or panics, the result is `failure`.
#[inline(always)]
pub(crate) fn enter<R>(failure: R, call: impl FnOnce() -> Res<R>) -> R {
    let result = error::no_panic(|| {
        stack::check()?;
        call()
    });
    if tracking::has_newborns() {
        come_of_age(stack::here());
    }
    safe_point();
    result.unwrap_or(failure)
}

#[cold]
fn come_of_age(here: usize) {
    tracking::come_of_age(stack::returned(here));
}

/// [`enter`], for a call that gives the host an object.
#[inline(always)]
pub(crate) fn enter_for_object(call: impl FnOnce() -> Res<Host>) -> *mut sys::PyObject {
    enter(null_mut(), || call().map(Host::into_ptr))
}

/// Takes over what C returned, and holds it to the rule: a result or an exception, but not both.
///
/// # Safety
/// `result` is null or a new reference.
#[inline(always)]
pub(crate) unsafe fn checked<D: Display>(
    result: *mut PyObject,
    callee: impl FnOnce() -> D,
) -> Res<Own> {
    // SAFETY: promised by the caller.
    match (unsafe { Own::new(result) }, error::occurred()) {
        (Some(result), None) => Ok(result),
        (None, Some(_)) => Err(Raised),
        (result, _) => broken_rule(result, &callee()),
    }
}

#[cold]
fn broken_rule(result: Option<Own>, callee: &dyn Display) -> Res<Own> {
    if result.is_none() {
        observer::tell(|observer| observer.failed_silently());
        return fail!(PyExc_SystemError, "{callee} returned NULL without setting an exception");
    }
    let message = format_args!("{callee} returned a result with an exception set");
    Err(error::raise_from_current(exception!(PyExc_SystemError), message))
}

/// [`checked`], and then converted for the host.
///
/// # Safety
/// `result` is null or a new reference.
#[inline(always)]
pub(crate) unsafe fn returned<D: Display>(
    result: *mut PyObject,
    callee: impl FnOnce() -> D,
) -> Res<Host> {
    // SAFETY: promised by the caller.
    into_host(unsafe { checked(result, callee) }?)
}

/// The mirror of an argument, or null. The caller's reference to the twin keeps it alive.
pub(crate) struct Arg {
    mirror: Option<Obj>,
    /// Whether the mirror was made for this call.
    fresh: bool,
}

impl Arg {
    /// # Safety
    /// `object` is null, or a host object that the caller holds for as long as the result lives.
    #[inline(always)]
    pub(crate) unsafe fn new<T>(object: *mut T) -> Res<Self> {
        // SAFETY: promised by the caller.
        let Some(object) = (unsafe { HostRef::new(object) }) else {
            return Ok(Self { mirror: None, fresh: false });
        };
        let (mirror, fresh) = lend(object)?;
        Ok(Self { mirror: Some(mirror), fresh })
    }

    #[inline(always)]
    pub(crate) fn ptr(&self) -> *mut PyObject {
        self.mirror.map_or(null_mut(), Obj::ptr)
    }
}

impl Drop for Arg {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(mirror) = self.mirror {
            take_back(mirror, self.fresh);
        }
    }
}

/// The mirrors of several arguments, side by side.
#[derive(Default)]
pub(crate) struct Args {
    mirrors: SmallVec<[Obj; 8]>,
    /// A bit for each of the first mirrors that was made for this call.
    fresh: u64,
}

impl Args {
    /// # Safety
    /// `objects` has `len` host objects, which the caller holds for as long as `self` lives.
    #[inline(always)]
    pub(crate) unsafe fn add(&mut self, objects: *const *mut sys::PyObject, len: usize) -> Res<()> {
        for index in 0..len {
            // SAFETY: promised by the caller.
            let (mirror, fresh) = lend(unsafe { HostRef::new_unchecked(*objects.add(index)) })?;
            self.fresh |= u64::from(fresh).checked_shl(self.mirrors.len() as u32).unwrap_or(0);
            self.mirrors.push(mirror);
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn as_slice(&self) -> &[Obj] {
        &self.mirrors
    }

    #[inline(always)]
    pub(crate) fn ptr(&self) -> *const *mut PyObject {
        self.mirrors.as_ptr().cast()
    }
}

impl Drop for Args {
    #[inline(always)]
    fn drop(&mut self) {
        for (index, mirror) in self.mirrors.iter().enumerate().rev() {
            take_back(*mirror, index < 64 && self.fresh >> index & 1 != 0);
        }
    }
}

#[inline(always)]
fn lend(object: HostRef) -> Res<(Obj, bool)> {
    match inbound::known(object)? {
        Some(mirror) => Ok((mirror, false)),
        None => Ok((inbound::import(object)?, object.count() <= 2)),
    }
}

#[inline(always)]
fn take_back(mirror: Obj, fresh: bool) {
    if mirror.ty().tp_dictoffset != 0 {
        return share_dict(mirror);
    }
    if super::docs::has_doc(mirror) {
        super::docs::share(mirror);
    }
    if fresh {
        release_temporary(mirror);
    }
}

/// Picks up a dict that C gave the object during the call.
#[inline(never)]
fn share_dict(mirror: Obj) {
    if let Some(twin) = Cell::of(mirror).and_then(Cell::twin) {
        // If this fails, the next crossing tries again and can report it.
        error::shielded(|| instance_dict::sync(mirror, twin.into()).is_ok());
    }
}

/// Lets go of an argument that only the caller holds, so that it dies as promptly as on CPython.
#[inline(never)]
fn release_temporary(mirror: Obj) {
    let Some(cell) = Cell::of(mirror) else { return };
    let only_the_caller = cell.twin().is_some_and(|twin| HostRef::from(twin).count() == 2);
    let unused = mirror.count() == REFCNT_FROM_PYPY_OBJECT && cell.stores() == 0;
    if !(only_the_caller && unused && mirror.ty().is_host_only()) {
        return;
    }
    drop(unpair(mirror));
    if world::unlink_newest(mirror) {
        // SAFETY: the link's was the only count.
        unsafe { dealloc::dealloc(mirror) };
    } else if let Some(tuple) = Tuple::of(mirror) {
        (0..tuple.len()).for_each(|index| drop(tuple.replace(index, None)));
    }
}
