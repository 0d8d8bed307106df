//! The reference checker.
//!
//! It hears of every reference that C takes or gives up: from the headers ([`events`]), from the
//! entries of the C API ([`api`]), and from the bridge ([`Observer`]). The [`ledger`] keeps them by
//! object, with the line of each. Counts are the truth, though, and the ledger only attributes
//! them: a [leak](leaks) is a count that no pointer in C's [memory](blocks) explains, and a
//! [release that C does not own](debts) is withheld, and reported once the counts confirm it.

pub(crate) mod books;
pub(crate) mod hooks;
mod paths;
pub(crate) mod place;
mod python;
pub(crate) mod report;
pub(crate) mod rules;
mod schedule;

pub(crate) use books::blocks;
pub(crate) use books::ledger;
pub(crate) use books::quarantine;
pub(crate) use hooks::allocators;
pub(crate) use hooks::api;
pub(crate) use hooks::events;
pub(crate) use place::calls;
pub(crate) use place::libraries;
pub(crate) use place::sites;
pub(crate) use place::symbols;
pub(crate) use report::describe;
pub(crate) use report::faults;
pub(crate) use rules::blame;
pub(crate) use rules::failing;
pub(crate) use rules::leaks;
pub(crate) use rules::overdrafts as debts;
pub(crate) use rules::traverse;
pub(crate) use rules::unfilled as gaps;
pub(crate) use rules::uses;
use std::ffi::{c_char, c_void};

pub(crate) use python::register;

use crate::host::error;
use crate::object::observer::{self, Observer};
use crate::object::{GilCell, Obj};
use faults::Kind;

/// A [`GilCell`] whose value is made on first use.
pub(crate) struct State<T>(GilCell<Option<T>>);

impl<T: Default> State<T> {
    const fn new() -> Self {
        Self(GilCell::new(None))
    }

    #[inline]
    fn with<R>(&self, action: impl FnOnce(&mut T) -> R) -> R {
        self.0.with(|value| action(value.get_or_insert_default()))
    }
}

/// Turns the checker on for good. The bridge must not have started.
fn start() {
    blocks::start();
    libraries::start();
    api::start();
    events::start();
    observer::install(&Checker);
}

struct Checker;

impl Observer for Checker {
    fn taken(&self, object: Obj) {
        events::take(object, calls::place());
    }

    fn given(&self, object: Obj) -> Obj {
        let call = calls::current();
        if call.is_returning() && !call.began_with_exception && error::occurred().is_some() {
            let steps = [("exception set", call.raised), ("returned", Some(call.function))];
            let steps = steps.map(|(what, place)| (what, place.and_then(calls::site)));
            faults::report(Kind::ResultWithException, Some(object), &steps, 1);
        }
        events::hand_over(object, call.place())
    }

    fn used(&self, object: Obj) -> Obj {
        uses::check(object, calls::place())
    }

    fn is_freed(&self, object: Obj) -> bool {
        quarantine::is_freed(object)
    }

    fn enter(&self, function: usize, name: *const c_char, is_import: bool) {
        symbols::note_name(function, name);
        calls::enter(function, is_import);
    }

    fn leave(&self) {
        let call = calls::current();
        gaps::settle(call.id);
        debts::close(call.id);
        leaks::examine(call.id, error::occurred().is_some());
        calls::leave();
        if call.is_import {
            leaks::forgive_import();
        } else if debts::are_many() {
            leaks::settle_debts();
        }
    }

    fn failed_silently(&self) {
        let call = calls::current();
        let steps = [("returned", Some(call.function)), ("last call", call.latest)];
        let steps = steps.map(|(what, place)| (what, place.and_then(calls::site)));
        faults::report(Kind::NullWithoutException, None, &steps, 1);
    }

    fn escaped_unfilled(&self, container: Obj, index: usize, doomed: bool) {
        gaps::escaped(container, index, doomed);
    }

    fn buffer(&self, exporter: Obj, is_held: bool) {
        ledger::buffer(exporter, calls::site(calls::place()), is_held);
    }

    fn surveying(&self) {
        traverse::check();
    }

    fn allocated(&self, block: *mut c_void, size: usize) {
        blocks::add(block, size, blocks::Source::Bridge);
    }

    fn resize(
        &self,
        block: *mut c_void,
        size: usize,
        resize: &dyn Fn() -> *mut c_void,
    ) -> *mut c_void {
        blocks::resize(block, size, blocks::Source::Bridge, resize)
    }

    fn freeing(&self, block: *mut c_void) {
        blocks::remove(block);
    }

    fn quarantine(&self, block: *mut u8) {
        quarantine::admit(block);
    }
}
