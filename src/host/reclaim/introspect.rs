//! What the host's own introspection cannot see of an object: C's share in it.

use std::ffi::{c_int, c_void};
use std::time::{Duration, Instant};

use crate::abi::PyObject;
use crate::heap::Scope;
use crate::host::cycles::survey::is_container;
use crate::host::number::machine_int;
use crate::host::start::is_pinned;
use crate::host::{Host, HostRef, Res, collect, sys, to_host};
use crate::object::statics::STATIC_COUNT;
use crate::object::{GilCell, Obj, Own, cell, number, tracking, twins, world};

/// Full collections for the sake of counts may take this long at a stretch.
const ALLOWANCE: Duration = Duration::from_secs(2);
/// Beyond that, they take at most one part in this many of the time.
const TIME_RATIO: u32 = 4;

/// When the collections so far will have been paid for.
static PAID_UNTIL: GilCell<Option<Instant>> = GilCell::new(None);

/// Makes dead objects let go of what they hold. In a long run of calls, only the young do.
fn release_the_dead() {
    let began = Instant::now();
    let paid_until = PAID_UNTIL.get().map_or(began, |time| time.max(began));
    if paid_until - began < ALLOWANCE * TIME_RATIO {
        collect::settle(Scope::Full);
        PAID_UNTIL.set(Some(paid_until + began.elapsed() * TIME_RATIO));
    } else if world::has_nursery() {
        collect::settle(Scope::Nursery);
    }
}

/// What to add to the host's count of `object` to count C's references and not the bridge's.
pub(crate) fn count_correction(object: HostRef) -> isize {
    if !world::is_started() {
        return 0;
    }
    release_the_dead();
    let in_c = |mirror: Obj| mirror.owners() - if is_pinned(mirror) { STATIC_COUNT } else { 0 };
    // A small int's mirror is static, and has no twin.
    let is_int = object.type_ptr() == &raw mut sys::PyLong_Type;
    match is_int.then(|| number::small_int(machine_int(object)?)).flatten() {
        Some(small) => in_c(small),
        None => {
            twins::find(object.twin()).map_or(0, |mirror| in_c(mirror) - held_by_bridge(mirror))
        }
    }
}

/// The link holds the twin, and a type's mirror also holds itself in its copy of `tp_mro`.
fn held_by_bridge(mirror: Obj) -> isize {
    1 + isize::from(mirror.as_type().is_some_and(|ty| !ty.mro().is_empty()))
}

/// The objects that C's `tp_traverse` visits for `object`.
pub(crate) fn referents_in_c(object: HostRef) -> Res<Vec<Host>> {
    unsafe extern "C" fn visit(target: *mut PyObject, found: *mut c_void) -> c_int {
        // SAFETY: a traversal passes null or an object, and the state that it was given.
        unsafe { (*found.cast::<Vec<Own>>()).extend(Obj::new(target).map(Obj::own)) };
        0
    }
    let is_open = |mirror: &Obj| {
        !mirror.ty().is_host_only() && is_container(*mirror) && tracking::is_tracked(*mirror)
    };
    let mut found = Vec::<Own>::new();
    if let Some(mirror) = twins::find(object.twin()).filter(is_open)
        && let Some(traverse) = mirror.ty().tp_traverse.filter(|_| cell::twin_of(mirror).is_some())
    {
        // SAFETY: the function is of the object's own type, and the visitor gets its list.
        unsafe { traverse(mirror.ptr(), Some(visit), (&raw mut found).cast()) };
    }
    found.iter().map(|referent| to_host(**referent)).collect()
}
