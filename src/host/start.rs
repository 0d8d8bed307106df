//! Starting the bridge: the heap, and the mirrors that C reaches by name.

use pyo3::prelude::*;

use super::calls::given_types;
use super::cpython::{Host, HostRef, HostType, Raised, Res, class_slots, fail, host, scalars};
use super::cross::inbound::type_from_host;
use super::cross::pairing::pair;
use super::cross::{copies, from_host};
use super::hooks;
use super::interop::{borrow, lift};
use super::kinds::named;
use super::reclaim::{dying_atoms, hearing, host_collector, reaping};
use super::support::unlocked;
use super::types::changes::amend;
use super::types::exports::Exports;
use super::types::mirror;
use crate::heap::Config;
use crate::object::freeing::{self, Freeing};
use crate::object::twins::{self, HostServices};
use crate::object::{Gil, memory, number, observer, statics, world};

pub(crate) fn start(py: Python<'_>, config: Config, exports: Exports) -> PyResult<()> {
    let record = borrow(&py.get_type::<super::record::Record>()).as_type().ok_or(Raised);
    lift(py, record.and_then(|record| build(config, exports, record)))?;
    host_collector::follow(py)
}

/// From now on, what neither side holds is freed at once.
pub(crate) fn free_promptly() -> Res<()> {
    hooks::iterators::install().map(|()| freeing::set(Freeing::Prompt))
}

fn services() -> Res<HostServices> {
    let Some(hash_bytes) = scalars::hash_function() else {
        return fail!(PyExc_RuntimeError, "the host has no string hash function");
    };
    Ok(HostServices {
        hash_bytes,
        release: |twin| dying_atoms::release_twin(Host::from_twin(twin)),
        listen: hearing::listen,
        free: reaping::free,
        parted: copies::parted,
    })
}

/// `record` is the host's type for `cagelink.Record`.
fn build(config: Config, exports: Exports, record: HostType) -> Res<()> {
    let gil = record.gil();
    twins::install(gil, services)?;
    // Memory checkers see more when each block is `malloc`'s, as `PYTHONMALLOC` tells the host.
    let wants_malloc = std::env::var("PYTHONMALLOC").is_ok_and(|name| name.starts_with("malloc"));
    if !wants_malloc && !observer::is_on() {
        memory::start_pools(gil);
    }
    memory::reserve::lay_cushion();
    world::start(gil, Config { limit: None, stress: 0, ..config });
    unlocked::start(gil);
    copies::install();
    class_slots::find(gil)?;
    exports.install(gil)?;
    // The mirrors of the built-in types must call the wrappers too.
    hooks::install(gil)?;

    let mut all = named::types();
    all.push((statics::RECORD, record));
    mirror::bind_builtins(&all)?;
    given_types::install(gil, amend::amend_or_report);
    named::mirror_exceptions(from_host)?;
    mirror_singletons()?;
    enter_small_ints(gil)?;
    world::with(gil, |world| {
        world.mutator.set_limit(config.limit);
        world.set_stress(config.stress);
    });
    Ok(())
}

/// Each small int exists once on both sides, so the table finds its mirror though it has no link.
fn enter_small_ints(gil: Gil) -> Res<()> {
    number::SMALL_INTS.into_iter().try_for_each(|value| {
        let twin = host!(PyLong_FromLong(value))?.leak();
        Ok(twins::insert(twin.twin(), *number::int(gil, value)?, false)?)
    })
}

fn mirror_singletons() -> Res<()> {
    for (mirror, twin) in [
        (statics::NONE, HostRef::none()),
        (statics::TRUE, HostRef::boolean(true)),
        (statics::FALSE, HostRef::boolean(false)),
        (statics::NOT_IMPLEMENTED, HostRef::not_implemented()),
        (statics::ELLIPSIS, HostRef::ellipsis()),
    ] {
        statics::set_singleton_type(mirror, type_from_host(twin.ty())?);
        pair(mirror, twin)?;
    }
    Ok(())
}
