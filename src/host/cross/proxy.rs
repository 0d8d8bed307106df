//! Proxies: the host objects that stand for instances of C types.

use super::pairing::{pair, twin_of};
use super::{door, instance_dict};
use crate::host::cpython::{Host, HostRef, Raised, Res, error, fail};
use crate::host::kinds::shape;
use crate::host::support::stack;
use crate::object::{
    GilCell, Guarded, Obj, Own, Ty, cell, dying, instance, link_rules, linking, number, statics,
    twins,
};

#[derive(Guarded)]
struct Proxies {
    /// The proxies of objects whose deallocator is running. They are in the table but have no
    /// link, since the deallocator will free the object whatever its count.
    posthumous: Vec<(Obj, Host)>,
    /// The proxy that is being released after its object's finalizer has had its turn.
    releasing: Option<HostRef>,
}

static PROXIES: GilCell<Proxies> =
    GilCell::new(Proxies { posthumous: Vec::new(), releasing: None });

#[cold]
fn posthumous(mirror: Obj) -> Option<Host> {
    PROXIES.with(mirror.gil(), |all| {
        Some(all.posthumous.iter().rfind(|entry| entry.0 == mirror)?.1.clone())
    })
}

/// Makes the twin of a mirror that is neither a plain value nor a container.
pub(crate) fn make(mirror: Obj) -> Res<Host> {
    stack::check(mirror.gil())?;
    if let Some(ty) = mirror.as_type() {
        return twin_of_type(ty);
    }
    let is_dying = dying::is_dying(mirror);
    if let Some(proxy) = is_dying.then(|| posthumous(mirror)).flatten() {
        return Ok(proxy);
    }
    // C has found, through a pointer it kept, an object that a collection had given up on.
    if link_rules::is_queued(mirror)
        && let Some(twin) = linking::link(mirror)?.twin()
    {
        return Ok(HostRef::from(twin).own());
    }
    // A type's link is strong, and the instance keeps its type.
    let known = twin_of(mirror.ty().obj()).map(HostRef::own);
    let class = known.map_or_else(|| door::to_host(mirror.ty().obj()), Ok)?;
    door::amend_if_new(mirror.ty())?;
    let proxy = (shape::of(mirror.ty()).make_twin)(mirror, class.as_type().ok_or(Raised)?)?;
    // Making it may have run code that has shown the object to the host.
    if let Some(twin) = twin_of(mirror).map(HostRef::own) {
        without_finalizer(proxy);
        return Ok(twin);
    }
    if is_dying {
        show_posthumously(mirror, proxy.clone())?;
    } else {
        pair(mirror, *proxy)?;
    }
    instance_dict::sync(mirror, *proxy)?;
    Ok(proxy)
}

/// A new int of any type, whose twin has room for the digits that C is about to write there.
#[cold]
pub(crate) fn blank_int(ty: Ty, digits: isize) -> Res<Own> {
    let class = door::to_host(ty.obj())?;
    door::amend_if_new(ty)?;
    let mirror = if ty == statics::INT {
        number::big_int(ty.gil())?
    } else {
        instance::zeroed(ty, digits as usize)?
    };
    let twin = class.as_type().ok_or(Raised)?.allocate_items(digits)?;
    pair(*mirror, *twin)?;
    instance_dict::sync(*mirror, *twin)?;
    Ok(mirror)
}

#[cold]
fn twin_of_type(ty: Ty) -> Res<Host> {
    door::ready_type(ty)?;
    match cell::twin_of(ty.obj()) {
        Some(twin) => Ok(HostRef::from(twin).own()),
        None => {
            fail!(PyExc_SystemError, "type '{}' is used while it is being made or freed", ty.name())
        }
    }
}

#[cold]
fn show_posthumously(mirror: Obj, proxy: Host) -> Res<()> {
    twins::insert(proxy.twin(), mirror, true)?;
    PROXIES.with(mirror.gil(), |all| all.posthumous.push((mirror, proxy)));
    // The host's borrowing and releasing must not bring the count back to zero.
    if mirror.count() == 0 {
        mirror.adjust_count(1);
    }
    dying::after_death(mirror, |gone| {
        let entry = PROXIES.with(gone.gil(), |Proxies { posthumous, .. }| {
            Some(posthumous.remove(posthumous.iter().rposition(|entry| entry.0 == gone)?))
        });
        if let Some((_, proxy)) = entry {
            twins::remove(proxy.twin());
            retire(proxy);
        }
    });
    Ok(())
}

/// Drops a proxy whose object is gone. If Python code kept it, it becomes a harmless husk.
fn retire(proxy: Host) {
    if proxy.count() > 1 {
        let husk = instance::zeroed(statics::OBJECT, 0);
        if husk.map(|husk| pair(*husk, *proxy)).is_err() {
            error::clear();
        }
    }
    without_finalizer(proxy);
}

/// Drops a proxy that is no longer in the table, keeping the host from calling into C for it.
pub(crate) fn without_finalizer(proxy: Host) {
    let gil = proxy.gil();
    let outer = PROXIES.with(gil, |all| all.releasing.replace(*proxy));
    drop(proxy);
    PROXIES.with(gil, |all| all.releasing = outer);
}

pub(crate) fn is_being_released(proxy: HostRef) -> bool {
    PROXIES.with(proxy.gil(), |all| all.releasing) == Some(proxy)
}
