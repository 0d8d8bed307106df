//! The reference checker.
//!
//! It hears of every reference that C takes or gives up ([`hooks`]), and keeps them by object
//! ([`books`]), with the line of each ([`place`]). Counts are the truth, though, and the ledger only
//! attributes them. By the [`rules`], a leak is a count that no pointer in C's memory explains, and
//! a release that C does not own is withheld, and goes into the [`report`] once the counts confirm it.
//!
//! Each of `place`, `books`, `report`, `trials`, `rules` and `hooks` uses only those before it.

mod books;
mod hooks;
mod paths;
mod place;
mod python;
mod report;
mod rules;
mod schedule;
mod trials;

pub(crate) use python::register;
