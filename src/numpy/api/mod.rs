//! The functions that stand in for NumPy's: [`call`] relays most, and the rest need more.

pub(super) mod arrays;
pub(super) mod call;
pub(super) mod elements;
pub(super) mod iterators;
pub(super) mod loops;
pub(super) mod methods;
pub(super) mod ufuncs;
