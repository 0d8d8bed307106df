//! Starting the bridge: the heap, and the mirrors that C reaches by name.

use super::inbound::{pair, type_from_host};
use super::types::{self, Exports};
use super::{HostRef, Res, builtins, fail, host, host_collector, sys};
use crate::heap::Config;
use crate::object::statics::{self, STATIC_COUNT};
use crate::object::twins::{self, HostServices};
use crate::object::{Obj, memory, number, world};

/// Makes an object outlive any number of over-releases.
pub(crate) fn pin(object: Obj) -> Obj {
    if !is_pinned(object) {
        object.adjust_count(STATIC_COUNT);
    }
    object
}

#[inline(always)]
pub(crate) fn is_pinned(object: Obj) -> bool {
    object.owners() > STATIC_COUNT / 2
}

/// Starts the bridge. `record` is the host's type for `cagelink.Record`.
pub(crate) fn start(config: Config, exports: Exports, record: HostRef) -> Res<()> {
    // SAFETY: the definition is static.
    let Some(hash_bytes) = (unsafe { (*sys::PyHash_GetFuncDef()).hash }) else {
        return fail!(PyExc_RuntimeError, "the host has no string hash function");
    };
    twins::install(HostServices {
        hash_bytes,
        retain: |twin| std::mem::forget(HostRef::from(twin).own()),
        // SAFETY: the caller gives up the reference that it owned.
        release: |twin| drop(unsafe { HostRef::from(twin).assume_owned() }),
    });
    // Memory checkers see more when each block is `malloc`'s, as `PYTHONMALLOC` tells the host.
    let wants_malloc = std::env::var("PYTHONMALLOC").is_ok_and(|name| name.starts_with("malloc"));
    if !wants_malloc && !crate::object::observer::is_on() {
        memory::reserve();
    }
    world::start(Config { limit: None, stress: 0, ..config });
    types::install(exports)?;

    let mut all = builtins::types();
    all.push((statics::RECORD, record.cast()));
    types::mirror::bind_builtins(&all)?;
    super::docs::mark_types();
    builtins::mirror_exceptions()?;
    mirror_singletons()?;
    enter_small_ints()?;
    world::with(|world| {
        world.mutator.set_limit(config.limit);
        world.set_stress(config.stress);
    });
    host_collector::follow()
}

/// Each small int exists once on both sides, so the table finds its mirror though it has no link.
fn enter_small_ints() -> Res<()> {
    number::SMALL_INTS.into_iter().try_for_each(|value| {
        let twin = host!(PyLong_FromLong(value))?.leak();
        Ok(twins::insert(twin.twin(), *number::int(value)?, false)?)
    })
}

fn mirror_singletons() -> Res<()> {
    // SAFETY: the host's singletons live for ever, and no extension has seen ours yet.
    unsafe {
        for (mirror, twin) in [
            (statics::NONE, sys::Py_None()),
            (statics::TRUE, sys::Py_True()),
            (statics::FALSE, sys::Py_False()),
            (statics::NOT_IMPLEMENTED, sys::Py_NotImplemented()),
            (statics::ELLIPSIS, sys::Py_Ellipsis()),
        ] {
            let twin = HostRef::new_unchecked(twin);
            (*mirror.ptr()).ob_type = pin(type_from_host(twin.ty())?.obj()).cast();
            pair(mirror, twin)?;
        }
    }
    Ok(())
}
