pub(crate) mod calls;
pub(crate) mod libraries;
pub(crate) mod sites;
pub(crate) mod symbols;
