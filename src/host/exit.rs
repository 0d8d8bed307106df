//! Giving finalizers and deallocators their turn while the interpreter shuts down.
//!
//! CPython frees what its modules held, and so flushes files that were never closed. A cycle or a
//! strong link may keep such an object until a collection, but the host tells nobody of its last ones. So we leave
//! alarms in two places that it clears: `builtins`, which is reset once the modules are dropped,
//! and `sys`, which is emptied after every module that outlived that.
//!
//! Under `PYPY_VERSION`, Cython's modules release their globals in an exit handler, and count on
//! no deallocator running afterwards: it would call through pointers that have been cleared. So
//! once C has used the `atexit` module, one last collection comes before its handler, and none after.

use std::ffi::CStr;

use super::builtins::module_registry;
use super::cpython::{Host, Res, error, host, lifecycle};
use super::cross::copies::texts;
use super::reclaim::queues::{self, Flow};
use super::reclaim::{collect, cycles, silent_code, unraisable};
use crate::object::{Gil, GilOnce};

/// `gc.collect`, which cannot be imported by the time it is needed.
static HOST_COLLECT: GilOnce<Host> = GilOnce::new();

/// Runs from `atexit`. What is dead already is freed now, while threads and imports still work.
pub(crate) fn prepare(gil: Gil) -> Res<()> {
    silent_code::before_exit(gil);
    texts::before_exit(gil);
    collect::collect(gil, true);
    HOST_COLLECT.get_or_try_init(gil, || Host::import(c"gc", c"collect"))?;
    set_alarm(c"builtins", modules_dropped)?;
    set_alarm(c"sys", modules_emptied)
}

fn set_alarm(module: &CStr, ring: fn(Gil)) -> Res<()> {
    let alarm = lifecycle::alarm(ring)?;
    // In `sys`, names with one leading underscore go first, while `stdout` is still there.
    host!(PyObject_SetAttrString(host!(PyImport_ImportModule(module))?, c"_cagelink_exit", alarm))
        .map(drop)
}

fn collect_both(gil: Gil) -> Res<()> {
    let passes = cycles::passes(gil);
    if let Some(host_collect) = HOST_COLLECT.get(gil) {
        host!(PyObject_CallNoArgs(host_collect))?;
    }
    // The host does nothing if a thread was stopped inside its collector.
    if cycles::passes(gil) == passes {
        collect::collect(gil, true);
    }
    Ok(())
}

fn is_freeing_at_exit(gil: Gil) -> bool {
    lifecycle::is_exiting() && queues::flow(gil) != Flow::Stopped
}

fn modules_dropped(gil: Gil) {
    if is_freeing_at_exit(gil) {
        unraisable::run(gil, || collect_both(gil));
    }
}

fn modules_emptied(gil: Gil) {
    if is_freeing_at_exit(gil) {
        unraisable::run(gil, || {
            collect_both(gil)?;
            module_registry::forget_all(gil);
            collect::collect(gil, true);
            error::check()
        });
    }
}

/// Frees what is dead now, and nothing that dies later.
pub(crate) fn stop_freeing(gil: Gil) {
    collect::collect(gil, true);
    queues::set_flow(gil, Flow::Stopped);
}
