//! Breaches of the API's other rules.

pub(crate) mod arguments;
pub(crate) mod exceptions;
pub(crate) mod formats;
pub(crate) mod macros;
pub(crate) mod pairs;
pub(crate) mod thread_state;
pub(crate) mod unfilled;
pub(crate) mod walks;
pub(crate) mod writebacks;
