pub(crate) mod address_table;
pub(crate) mod cell;
pub(crate) mod link_rules;
pub(crate) mod loose;
pub(crate) mod twins;
pub(crate) mod world;
