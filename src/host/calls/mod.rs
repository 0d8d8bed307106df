pub(crate) mod arguments;
pub(crate) mod call;
pub(crate) mod conventions;
pub(crate) mod direct;
pub(crate) mod entry;
pub(crate) mod iteration;
pub(crate) mod member;
