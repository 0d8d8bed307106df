pub(crate) mod instance;
pub(crate) mod tracking;
