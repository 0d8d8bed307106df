//! Safe points: running, outside the collector, the finalizers and deallocators that it queued.

use std::cell::Cell as Counter;

use super::{Host, HostRef, Res, error, escape, host, inbound, proxy, sys, to_host};
use crate::heap::Scope;
use crate::object::cell::Cell;
use crate::object::record::{self, Record};
use crate::object::twins::{self, Twin};
use crate::object::{GilCell, Own, world};

/// A deallocator may ask for the queues to be drained, to this depth. Deeper, they are left to
/// the drain that is already running.
const MAX_NESTING: u32 = 8;

thread_local!(static NESTING: Counter<u32> = const { Counter::new(0) });

/// Set while the user has asked for the queues to be left as they are.
static HELD_BACK: GilCell<bool> = GilCell::new(false);

/// A place where any code may run. Does whatever has fallen due since the last one.
#[inline(always)]
pub(crate) fn safe_point() {
    if world::needs_attention() {
        attend();
    }
}

#[cold]
fn attend() {
    quietly(|| {
        world::attend();
        escape::finish_tuples()?;
        if NESTING.get() == 0 {
            drain();
        }
        Ok(())
    });
}

/// Runs `action` without disturbing the exception that is set, and reports what it raises.
fn quietly(action: impl FnOnce() -> Res<()>) {
    error::shielded(|| {
        if error::no_panic(action).is_err() {
            error::report_unraisable(None);
        }
    });
}

/// One full collection, and then its finalizers and deallocators unless those are held back.
pub(crate) fn collect(run_pending: bool) {
    quietly(|| {
        world::collect(Scope::Full);
        if run_pending {
            drain()
        } else {
            HELD_BACK.set(true)
        }
        Ok(())
    });
}

pub(crate) fn run_pending() {
    quietly(|| {
        drain();
        Ok(())
    });
}

fn drain() {
    let nesting = NESTING.get();
    if nesting == MAX_NESTING {
        return;
    }
    NESTING.set(nesting + 1);
    HELD_BACK.set(false);
    loop {
        while let Some(record) = record::next_due() {
            finalize_record(&record);
        }
        let Some(first) = world::next_pending() else { break };
        for (mirror, twin) in std::iter::once(first).chain(std::iter::from_fn(world::next_pending))
        {
            release(mirror, twin);
        }
        // A deallocator must not leave an exception set, but some do.
        error::report_unraisable(None);
    }
    NESTING.set(nesting);
}

pub(super) fn finalize_record(record: &Own) {
    let Some(finalizer) = Record::of(**record).and_then(Record::take_finalizer) else { return };
    let finalizer = to_host(*finalizer);
    if finalizer
        .as_ref()
        .map(|finalizer| host!(PyObject_CallOneArg(finalizer, record)))
        .is_ok_and(|r| r.is_ok())
    {
        return;
    }
    error::report_unraisable(finalizer.ok().as_deref().copied());
}

/// Releases a mirror whose link died, unless it has found a new holder while it waited.
#[inline]
fn release(mirror: Own, twin: Option<Twin>) {
    let Some(twin) = twin else { return };
    // SAFETY: the queue hands over the reference that the cell owned.
    let twin = unsafe { HostRef::from(twin).assume_owned() };
    if Cell::of(*mirror).is_some() {
        return;
    }
    let is_instance = !mirror.ty().is_host_only();
    let wanted = mirror.count() > 1 || twin.count() > 1;
    if wanted || is_instance && proxy::awaits_finalizer(*twin) {
        if inbound::revive(*mirror, *twin).is_err() {
            // With the heap full, keeping both for good is the only safe choice.
            error::clear();
            std::mem::forget((mirror, twin));
        } else if !wanted {
            proxy::finalize(*twin);
        }
        return;
    }
    world::mark_queued(*mirror, false);
    twins::remove(twin.twin());
    // A proxy's weak references must be dead before C's deallocator runs. A mirror may borrow
    // from its twin, so it goes first.
    if is_instance { proxy::without_finalizer(twin) } else { drop(mirror) }
}

/// Has the host's collector call [`after_host_collection`].
pub(super) fn follow_host_collections() -> Res<()> {
    let row = [
        c"cagelink_collect".as_ptr() as usize,
        after_host_collection as *const () as usize,
        sys::METH_FASTCALL as usize,
        0,
    ];
    let def = super::persist::table::<sys::PyMethodDef, 4>(std::iter::once(row));
    let callback = host!(PyCFunction_NewEx(def, None::<Host>, None::<Host>))?;
    host!(PyList_Append(Host::import(c"gc", c"callbacks")?, callback)).map(drop)
}

/// Follows the host's full collections with ours. Following its middle ones with a nursery
/// collection releases host objects even when the program has stopped calling C.
unsafe extern "C" fn after_host_collection(
    _: *mut sys::PyObject,
    args: *const HostRef,
    count: isize,
) -> *mut sys::PyObject {
    // SAFETY: the host passes `count` objects.
    let args = unsafe { std::slice::from_raw_parts(args, count as usize) };
    let result = error::no_panic(|| {
        if let [phase, info] = *args
            && phase.utf8()? == c"stop"
        {
            match host!(PyLong_AsLong(host!(PyMapping_GetItemString(info, c"generation"))?))? {
                2 => collect(true),
                1 if !HELD_BACK.get() && world::has_nursery() => {
                    world::collect(Scope::Nursery);
                    run_pending();
                }
                _ => {}
            }
        }
        Ok(HostRef::none().own())
    });
    result.map_or(std::ptr::null_mut(), Host::into_ptr)
}
