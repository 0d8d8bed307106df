//! Trials: at a place in C, a copy of the process takes a way that the real one does not.
//!
//! The real process waits, takes in the copy's faults, and goes on as if nothing had happened.

mod confinement;
pub(crate) mod copy;
mod gcov;
mod parting;
mod provocation;
pub(crate) mod reach;
pub(crate) mod real;
mod turns;

pub(crate) use provocation::Provocation;
