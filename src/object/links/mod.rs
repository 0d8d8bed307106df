//! Links between mirrors, cells and twins, and the heap that the cells are in.

mod address_table;
pub(crate) mod cell;
pub(crate) mod link_rules;
pub(crate) mod linking;
pub(crate) mod loose;
pub(crate) mod queue_of_dead;
mod reusable_cells;
pub(crate) mod reuse;
pub(crate) mod state;
pub(crate) mod stores;
pub(crate) mod twins;
pub(crate) mod verify;
pub(crate) mod world;
