pub(crate) mod describe;
pub(crate) mod faults;
