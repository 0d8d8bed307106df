pub(crate) mod addresses;
pub(crate) mod gil;
pub(crate) mod observer;
pub(crate) mod pointer;
pub(crate) mod statics;
pub(crate) use pointer::*;
