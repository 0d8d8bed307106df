//! Memory that never moves: mirrors, C instances, and `PyMem_*` and `PyObject_*` blocks.

pub(crate) mod attention;
mod pools;
pub(super) mod pressure;

pub(super) use pools::recycle_sized;
pub(crate) use pools::{
    alloc, alloc_container, alloc_zeroed, containers, containers_in_use, containers_over_quota,
    free, free_data, realloc, relocate, reserve, set_container_quota,
};
pub(crate) use pressure::{
    Alloc, add_pressure, raw_alloc, raw_alloc_zeroed, raw_free, raw_realloc, remove_pressure,
};
