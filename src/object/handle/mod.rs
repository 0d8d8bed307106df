//! Pointers to C-visible objects, with their ownership named in the type, and proof of the GIL.

pub(crate) mod addresses;
mod field;
pub(crate) mod freeing;
mod gil;
pub(crate) mod guarded;
pub(crate) mod hint;
mod kinds;
pub(crate) mod observer;
mod own;
mod pointer;
pub(crate) mod statics;
pub(crate) mod turn;

pub(crate) use field::{Field, Layout};
pub(crate) use gil::{Gil, GilCell, GilOnce};
pub(crate) use guarded::Guarded;
pub(crate) use own::Own;
pub(crate) use pointer::{Obj, Origin, Ty};
