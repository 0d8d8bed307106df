//! What counts as a fault: a file for each family.

pub(crate) mod blame;
pub(crate) mod failing;
pub(crate) mod leaks;
pub(crate) mod overdrafts;
pub(crate) mod references;
pub(crate) mod thread_state;
pub(crate) mod traverse;
pub(crate) mod unfilled;
pub(crate) mod uses;
