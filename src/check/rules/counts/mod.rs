//! Faults of reference counts.

pub(crate) mod blame;
pub(crate) mod foreign;
pub(crate) mod kept_types;
pub(crate) mod leaks;
pub(crate) mod news;
pub(crate) mod overdrafts;
pub(crate) mod references;
pub(crate) mod uses;
