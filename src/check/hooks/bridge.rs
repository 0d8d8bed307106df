//! What the checker does when the bridge tells it of something.

use std::ffi::{c_char, c_void};

use super::burial;
use crate::check::books::guards::Slot;
use crate::check::books::new_tuples;
use crate::check::books::{blocks, ledger, quarantine};
use crate::check::place::{calls, symbols};
use crate::check::report::faults::{self, Kind};
use crate::check::rules::{
    exports, foreign, kept_types, leaks, overdrafts, references, touches, traverse, unfilled, uses,
};
use crate::host::error;
use crate::object::observer::Observer;
use crate::object::{Gil, Obj};

pub(crate) struct Checker;

impl Observer for Checker {
    fn taken(&self, object: Obj) {
        references::take(object, calls::place());
    }

    fn given(&self, object: Obj) -> Obj {
        let gil = object.gil();
        let call = calls::current();
        let is_excused = call.began_with_exception || call.has_stand_in;
        if call.is_returning() && !is_excused && error::occurred().is_some() {
            let steps = [("exception set", call.raised), ("returned", Some(call.function))];
            let steps =
                steps.map(|(what, place)| (what, place.and_then(|place| calls::site(gil, place))));
            faults::report(gil, Kind::ResultWithException, Some(object), &steps, 1);
        }
        if call.is_returning() {
            foreign::sample(gil, call.function);
        }
        references::hand_over(object, call.place())
    }

    fn used(&self, object: Obj) -> Obj {
        uses::check(object, calls::place())
    }

    fn is_freed(&self, object: Obj) -> bool {
        quarantine::is_freed(object)
    }

    fn enter(&self, gil: Gil, function: usize, name: *const c_char, is_import: bool) {
        symbols::note_name(gil, function, name);
        calls::enter(gil, function, is_import);
    }

    fn passed(&self, argument: Obj) {
        foreign::given(argument);
    }

    fn leave(&self, gil: Gil) {
        let call = calls::current();
        exports::redirect_buffers(gil);
        touches::report_noted(gil);
        new_tuples::close(gil, call.id);
        foreign::close(gil, call.id, call.function);
        unfilled::report(gil, call.id);
        overdrafts::close(gil, call.id);
        leaks::examine(gil, call.id, error::occurred().is_some());
        calls::leave(gil);
        if call.is_import {
            leaks::forgive_import(gil);
        } else if overdrafts::are_many(gil) {
            leaks::resolve_overdrafts(gil);
        }
    }

    fn failed_silently(&self, gil: Gil) {
        let call = calls::current();
        let steps = [("returned", Some(call.function)), ("last call", call.last_place)];
        let steps =
            steps.map(|(what, place)| (what, place.and_then(|place| calls::site(gil, place))));
        faults::report(gil, Kind::NullWithoutException, None, &steps, 1);
    }

    fn escaped_unfilled(&self, container: Obj, index: usize) {
        unfilled::escaped(container, index);
    }

    fn filled(&self, list: Obj, index: usize) -> bool {
        unfilled::filled(list, index)
    }

    fn buffer(&self, exporter: Obj, is_held: bool) {
        ledger::buffer(exporter, calls::site(exporter.gil(), calls::place()), is_held);
    }

    fn surveying(&self, gil: Gil) {
        traverse::check(gil);
    }

    fn exported(&self, exporter: Obj, address: usize) {
        exports::note_buffer(exporter, address);
    }

    fn deallocate(&self, object: Obj, deallocate: &dyn Fn()) {
        burial::during(object, &|| kept_types::watch(object, deallocate));
    }

    fn allocate(&self, size: usize, may_guard: bool) -> *mut c_void {
        burial::allocate(size, may_guard)
    }

    fn size_of(&self, block: *mut c_void) -> Option<usize> {
        blocks::get(block)
            .map(|entry| entry.size)
            .or(Slot::at(block as usize).map(|slot| slot.size))
    }

    unsafe fn resize(&self, block: *mut c_void, size: usize) -> *mut c_void {
        // SAFETY: promised by the caller.
        unsafe { burial::resize(block, size) }
    }

    unsafe fn free(&self, block: *mut c_void) {
        // SAFETY: promised by the caller.
        unsafe { burial::free(block) }
    }

    fn disguised(&self, address: usize) {
        blocks::entrust(address);
    }

    fn quarantine(&self, gil: Gil, block: *mut u8) {
        burial::admit(gil, block);
    }
}
