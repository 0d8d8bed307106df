//! Proxies: the host objects that stand for instances of C types.

use crate::host::inbound::pair;
use crate::host::{Host, HostRef, Res, fail, instance_dict, shapes, stack, sys, to_host, types};
use crate::object::{GilCell, Obj, dealloc, twins, world};

/// The proxies of objects whose deallocator is running. They are in the table but have no link,
/// since the deallocator will free the object whatever its count.
static POSTHUMOUS: GilCell<Vec<(Obj, Host)>> = GilCell::new(Vec::new());

#[cold]
fn posthumous(mirror: Obj) -> Option<Host> {
    let found = |all: &mut Vec<(Obj, Host)>| {
        all.iter().rfind(|entry| entry.0 == mirror).map(|entry| entry.1.clone())
    };
    POSTHUMOUS.with(found)
}

/// Makes the twin of a mirror that is neither a plain value nor a container.
pub(crate) fn make(mirror: Obj) -> Res<Host> {
    stack::check()?;
    if let Some(ty) = mirror.as_type() {
        types::ready(ty)?;
        return match crate::object::cell::twin_of(mirror) {
            Some(twin) => Ok(HostRef::from(twin).own()),
            None => fail!(
                PyExc_SystemError,
                "type '{}' is used while it is being made or freed",
                ty.name()
            ),
        };
    }
    let is_dying = dealloc::is_dying(mirror);
    if let Some(proxy) = is_dying.then(|| posthumous(mirror)).flatten() {
        return Ok(proxy);
    }
    // C has found, through a pointer it kept, an object that a collection had given up on.
    if world::is_queued(mirror)
        && let Some(twin) = crate::object::cell::link(mirror)?.twin()
    {
        return Ok(HostRef::from(twin).own());
    }
    let host_type = to_host(mirror.ty().obj())?;
    // SAFETY: the mirror has this shape, and the type is its type's twin.
    let proxy = unsafe { (shapes::of(mirror.ty()).make_twin)(mirror, host_type.cast()) }?;
    if is_dying {
        lend_posthumously(mirror, proxy.clone())?;
    } else {
        pair(mirror, *proxy)?;
    }
    instance_dict::sync(mirror, *proxy)?;
    Ok(proxy)
}

#[cold]
fn lend_posthumously(mirror: Obj, proxy: Host) -> Res<()> {
    let twin = proxy.twin();
    twins::insert(twin, mirror, true)?;
    POSTHUMOUS.with(|all| all.push((mirror, proxy)));
    // The host's borrowing and releasing must not bring the count back to zero.
    if mirror.count() == 0 {
        mirror.adjust_count(1);
    }
    dealloc::after_death(mirror, move || {
        twins::remove(twin);
        let entry = POSTHUMOUS.with(|all| {
            let index = all.iter().position(|entry| entry.1.twin() == twin)?;
            Some(all.remove(index))
        });
        if let Some((_, proxy)) = entry {
            retire(proxy);
        }
    });
    Ok(())
}

/// Drops a proxy whose object is gone. If Python code kept it, it becomes a harmless husk.
fn retire(proxy: Host) {
    if proxy.count() > 1 {
        let husk = crate::object::instance::zeroed(crate::object::statics::OBJECT, 0);
        if husk.map(|husk| pair(*husk, *proxy)).is_err() {
            crate::host::error::clear();
        }
    }
    without_finalizer(proxy);
}

/// The proxy that is being released after its object's finalizer has had its turn.
static RELEASING: GilCell<Option<HostRef>> = GilCell::new(None);

/// Drops a proxy that is no longer in the table, keeping the host from calling into C for it.
pub(crate) fn without_finalizer(proxy: Host) {
    let outer = RELEASING.replace(Some(*proxy));
    drop(proxy);
    RELEASING.set(outer);
}

pub(crate) fn is_being_released(proxy: HostRef) -> bool {
    RELEASING.get() == Some(proxy)
}

/// Runs the `__del__` or `tp_finalize` of a host object, once.
pub(crate) fn finalize(object: HostRef) {
    // SAFETY: the object is live.
    unsafe { sys::PyObject_CallFinalizer(object.ptr()) }
}

/// Whether [`finalize`] would run anything.
#[inline]
pub(crate) fn awaits_finalizer(object: HostRef) -> bool {
    // SAFETY: the object is live, and keeps its type alive.
    unsafe {
        (*object.type_ptr()).tp_finalize.is_some()
            && sys::PyObject_IS_GC(object.ptr()) != 0
            && sys::PyObject_GC_IsFinalized(object.ptr()) == 0
    }
}
