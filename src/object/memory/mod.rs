pub(crate) mod pools;
pub(crate) mod pressure;
pub(crate) use pools::*;
