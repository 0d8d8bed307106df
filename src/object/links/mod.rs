//! Links between mirrors, cells and twins, and the heap that the cells are in.

mod address_table;
pub(crate) mod cell;
mod latest;
pub(crate) mod link_rules;
pub(crate) mod linking;
pub(crate) mod loose;
pub(crate) mod ownership;
pub(crate) mod remains;
pub(crate) mod reuse;
pub(crate) mod trunks;
pub(crate) mod twins;
pub(crate) mod watch;
pub(crate) mod world;
