//! Links between managed objects and reference-counted C objects.
//!
//! A linked C object's count includes [`REFCNT_FROM_PYPY_OBJECT`], and its link field holds the
//! managed object's current address. In every collection:
//!
//! 1. Each P link whose count is above the constant keeps its managed object alive.
//! 2. Finalizers are ordered, so that what they keep also keeps its links.
//! 3. Each link whose managed object moved gets the new address.
//! 4. Each link whose managed object died is undone and loses the constant. At zero the C object
//!    is queued, to be deallocated outside the collector.
//!
//! [`SharedLinks`] goes with the safe interface, and [`Links`] with the raw one.

mod asking;
mod client;
pub mod cycles;
mod header;
mod list;
mod lists;
mod mixed;
mod shared;

pub use client::{CObject, Client, DefaultClient, Side};
pub use header::{Header, REFCNT_FROM_PYPY_OBJECT, from_obj, partner, to_obj};
#[cfg(feature = "python")]
pub(crate) use header::{release, supplant};
pub use lists::Links;
pub use mixed::Traverse;
pub use shared::SharedLinks;
