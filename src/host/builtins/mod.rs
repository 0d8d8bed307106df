//! The host's built-in types as C sees them: the shape of each, and its calls in both directions.

pub(crate) mod basic;
pub(crate) mod buffer;
pub(crate) mod capsule;
pub(crate) mod datetime;
pub(crate) mod descriptor;
pub(crate) mod frame;
pub(crate) mod function;
pub(crate) mod module;
pub(crate) mod module_registry;
pub(crate) mod module_slots;
pub(crate) mod module_state;
pub(crate) mod patched;
pub(crate) mod struct_sequence;
#[cfg_attr(not(Py_3_12), expect(dead_code, reason = "watchers came with Python 3.12"))]
pub(crate) mod watched;
