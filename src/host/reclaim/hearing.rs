//! Hearing from the host that the twin of a weak link dies.
//!
//! Every death passes through the `tp_dealloc` of the nearest type that the host implements in C,
//! so that is wrapped. For an instance of a class it comes last, when nothing can be saved. That is
//! soon enough while every reference that C takes is heard of. Where one may not be, only an object
//! that can still be saved has a weak link: one whose own type is wrapped, or a C type's proxy,
//! whose finalizer comes first.

use std::mem::transmute;
use std::sync::atomic::Ordering::Relaxed;

use super::nesting::{self, Waiting};
use super::queues::{self, Flow};
use super::{finalizers, reaping};
use crate::host::cpython::{HostRef, HostType, class_slots, lifecycle, sys};
use crate::host::cross::pairing::unpair;
use crate::host::support::thunk::{self, Unused};
use crate::object::cell::{Cell, Flag};
use crate::object::{Gil, Obj, Origin, Own, freeing, ownership, twins, world};

type Destructor = unsafe extern "C" fn(*mut sys::PyObject);

fn address(function: Option<Destructor>) -> usize {
    function.map_or(0, |function| function as usize)
}

/// Whether `function` is a thunk of `handler`.
fn is_wrapped(gil: Gil, function: Option<Destructor>, handler: *const ()) -> bool {
    thunk::context(gil, address(function), handler as usize).is_some()
}

fn wrap(gil: Gil, function: Option<Destructor>, handler: *const ()) -> Option<Destructor> {
    if is_wrapped(gil, function, handler) {
        return function;
    }
    let wrapper = thunk::make(gil, handler as usize, address(function)).ok()?;
    // SAFETY: a thunk takes the arguments of the slot that its handler is for.
    Some(unsafe { transmute::<usize, Destructor>(wrapper) })
}

/// The address of the type's deallocator, were it not wrapped.
pub(crate) fn own_dealloc(ty: HostType) -> usize {
    let in_slot = address(ty.tp_dealloc);
    thunk::context(ty.object().gil(), in_slot, dealloc as *const () as usize).unwrap_or(in_slot)
}

/// Gives a type another deallocator, which is wrapped if the last one was.
pub(crate) fn replace_dealloc(ty: HostType, own: Destructor) {
    let (gil, handler) = (ty.object().gil(), dealloc as *const ());
    let wrapped = is_wrapped(gil, ty.tp_dealloc, handler).then(|| wrap(gil, Some(own), handler));
    ty.edit(|ty| ty.tp_dealloc = wrapped.flatten().or(Some(own)));
}

/// Arranges to hear of the twin's death in good time. False if that cannot be done.
pub(super) fn listen(mirror: Obj, twin: HostRef) -> bool {
    let (gil, ty) = (mirror.gil(), twin.ty());
    let Some(native) = ty.lineage().find(|ty| !class_slots::get(gil).deallocates(*ty)) else {
        return false;
    };
    if freeing::has_silent_code() && native != ty && !guard(mirror, twin) {
        return false;
    }
    let wrapper = native.tp_dealloc.and_then(|own| wrap(gil, Some(own), dealloc as *const ()));
    wrapper.inspect(|wrapper| native.edit(|native| native.tp_dealloc = Some(*wrapper))).is_some()
}

/// Has the proxy's finalizer save it if C turns out to hold it. False if that cannot be done.
fn guard(mirror: Obj, proxy: HostRef) -> bool {
    let ty = proxy.ty();
    if mirror.ty().origin() != Origin::C || proxy.is_finalized() {
        return false;
    }
    let idle = address(ty.tp_finalize) == 0;
    let Some(wrapper) = wrap(mirror.gil(), ty.tp_finalize, finalize as *const ()) else {
        return false;
    };
    if idle {
        lifecycle::IDLE_FINALIZER.store(wrapper as usize, Relaxed);
    }
    ty.edit(|ty| ty.tp_finalize = Some(wrapper));
    true
}

fn weak_link(twin: HostRef) -> Option<Cell> {
    twins::find(twin.twin()).and_then(Cell::of).filter(|cell| cell.has(Flag::Weak))
}

unsafe extern "C" fn finalize(
    proxy: HostRef,
    _: Unused,
    _: Unused,
    _: Unused,
    _: Unused,
    own: Option<Destructor>,
) {
    match weak_link(proxy).filter(|cell| !cell.is_let_go()) {
        Some(cell) => {
            ownership::strengthen(cell);
            cell.set(Flag::Reprieved, true);
        }
        // SAFETY: this is the function that the host meant to call.
        None => own.map_or((), |own| unsafe { own(proxy.ptr()) }),
    }
}

unsafe extern "C" fn dealloc(
    twin: HostRef,
    _: Unused,
    _: Unused,
    _: Unused,
    _: Unused,
    own: Destructor,
) {
    // Otherwise a subtype's deallocator has done its part already.
    let is_whole = || {
        thunk::context(twin.gil(), address(twin.ty().tp_dealloc), dealloc as *const () as usize)
            == Some(own as usize)
    };
    // The host's own guard on depth is off for a deallocator that is no longer in its type's slot.
    if nesting::is_full() && is_whole() {
        return nesting::postpone(Waiting::Host(twin.own()));
    }
    let link = weak_link(twin);
    if let Some(cell) = link.filter(|cell| !cell.is_let_go() && is_whole()) {
        twin.while_revived(|| ownership::strengthen(cell));
        return;
    }
    // SAFETY: this is the function that the host meant to call, on an object that is still dead.
    let free_twin = || unsafe { own(twin.ptr()) };
    nesting::deeper(twin.gil(), Some(twin), || match link {
        None => free_twin(),
        Some(cell) => end_link(cell.mirror(), twin, free_twin),
    });
}

/// A proxy goes before its instance, and any other twin after its mirror, as in [`reaping::destroy`].
fn end_link(mirror: Obj, twin: HostRef, free_twin: impl FnOnce()) {
    let mut held = None;
    let part = || {
        let mirror = held.insert(mirror.own());
        reaping::close_view(**mirror);
        if !mirror.ty().is_host_only() {
            finalizers::part_from_proxy(**mirror);
        }
        drop(unpair(**mirror));
        if Cell::of(**mirror).is_some_and(|cell| cell.stores() == 0) {
            world::unlink(**mirror);
        }
        if queues::flow(twin.gil()) == Flow::Stopped {
            held.take().map(Own::leak);
        }
        held.take_if(|mirror| mirror.ty().is_host_only());
    };
    if !twin.while_revived(part) {
        reaping::with_orphans(|orphans| {
            orphans.gather(twin);
            free_twin();
        });
    }
}
