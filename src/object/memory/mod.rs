//! Memory that never moves: mirrors, C instances, and `PyMem_*` and `PyObject_*` blocks.

pub(crate) mod apart;
pub(crate) mod attention;
pub(crate) mod blocks;
mod classes;
pub(crate) mod debt;
mod pages;
mod pools;
pub(super) mod pressure;
pub(crate) mod reserve;
pub(crate) mod shortage;
pub(crate) mod stack;
pub(crate) mod system;
pub(crate) mod tracing;

pub(crate) use pools::{
    alloc, alloc_container, alloc_zeroed, containers, containers_in_use, free, realloc, relocate,
    start_pools, trim_pools,
};
pub(super) use pools::{is_pooled, recycle_sized};
pub(crate) use pressure::{
    Alloc, FOREIGN_FREE, add_pressure, note_freed, note_resize, raw_alloc, raw_free,
    remove_pressure,
};
pub(crate) use shortage::try_collect;
