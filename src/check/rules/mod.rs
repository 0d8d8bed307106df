//! What counts as a fault: a file for each family.

pub(crate) mod blame;
pub(crate) mod exports;
pub(crate) mod failing;
pub(crate) mod foreign;
pub(crate) mod kept_types;
pub(crate) mod leaks;
pub(crate) mod lost_blocks;
pub(crate) mod overdrafts;
pub(crate) mod references;
pub(crate) mod thread_state;
pub(crate) mod touches;
pub(crate) mod trapped;
pub(crate) mod traverse;
pub(crate) mod unfilled;
pub(crate) mod uses;
