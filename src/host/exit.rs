//! Giving finalizers and deallocators their turn while the interpreter shuts down.
//!
//! CPython frees what its modules held, and so flushes files that were never closed. A link keeps
//! such an object until a collection, but the host tells nobody of its last ones. So we leave
//! alarms in two places that it clears: `builtins`, which is reset once the modules are dropped,
//! and `sys`, which is emptied after every module that outlived that.
//!
//! Under `PYPY_VERSION`, Cython's modules release their globals in an exit handler, and count on
//! no deallocator running afterwards: it would call through pointers that have been cleared. So
//! once C has used the `atexit` module, one last collection comes before its handler, and none after.

use std::ffi::CStr;

use super::{Host, HostRef, Res, collect, cycles, error, host, module, sys};
use crate::object::GilCell;

/// `gc.collect`, which cannot be imported by the time it is needed.
static HOST_COLLECT: GilCell<Option<Host>> = GilCell::new(None);

/// Whether the interpreter is shutting down, so that no other thread will run again.
pub(super) fn has_begun() -> bool {
    // SAFETY: this only reads a flag.
    unsafe { sys::is_finalizing() != 0 }
}

/// Runs from `atexit`. What is dead already is freed now, while threads and imports still work.
pub(crate) fn prepare() -> Res<()> {
    collect::collect(true);
    HOST_COLLECT.replace(Some(Host::import(c"gc", c"collect")?));
    set_alarm(c"builtins", modules_dropped)?;
    set_alarm(c"sys", modules_emptied)
}

fn set_alarm(module: &CStr, ring: sys::PyCapsule_Destructor) -> Res<()> {
    // SAFETY: the capsule's pointer is never read.
    let alarm = unsafe {
        Host::new(sys::PyCapsule_New(std::ptr::dangling_mut(), std::ptr::null(), Some(ring)))
    }?;
    // In `sys`, names with one leading underscore go first, while `stdout` is still there.
    host!(PyObject_SetAttrString(host!(PyImport_ImportModule(module))?, c"_cagelink_exit", alarm))
        .map(drop)
}

fn collect_both() -> Res<()> {
    let passes = cycles::passes();
    if let Some(host_collect) = HOST_COLLECT.with(|function| function.clone()) {
        host!(PyObject_CallNoArgs(host_collect))?;
    }
    // The host does nothing if a thread was stopped inside its collector.
    if cycles::passes() == passes {
        collect::collect(true);
    }
    Ok(())
}

unsafe extern "C" fn modules_dropped(_: *mut sys::PyObject) {
    if has_begun() && !has_stopped() {
        collect::quietly(collect_both);
    }
}

unsafe extern "C" fn modules_emptied(_: *mut sys::PyObject) {
    if has_begun() && !has_stopped() {
        collect::quietly(|| {
            collect_both()?;
            module::forget_all();
            collect::collect(true);
            error::check()
        });
    }
}

static WANTS_HANDLER: GilCell<bool> = GilCell::new(false);
static HAS_STOPPED: GilCell<bool> = GilCell::new(false);

/// Notes a module that C is being shown.
pub(super) fn note_module(module: HostRef) {
    // SAFETY: the object is a module, whose definition is null or has a name.
    let is_atexit = unsafe {
        let def = sys::PyModule_GetDef(module.ptr()).as_ref();
        def.is_some_and(|def| CStr::from_ptr(def.m_name) == c"atexit")
    };
    if is_atexit {
        WANTS_HANDLER.set(true);
    }
}

/// Whether any extension may have registered an exit handler.
pub(crate) fn has_c_handlers() -> bool {
    WANTS_HANDLER.get()
}

/// Frees what is dead now, and nothing that dies later.
pub(crate) fn stop_freeing() {
    collect::collect(true);
    HAS_STOPPED.set(true);
}

pub(super) fn has_stopped() -> bool {
    HAS_STOPPED.get()
}
