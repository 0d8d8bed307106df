//! What the checker does when the bridge tells it of something.

use std::ffi::{c_char, c_void};
use std::ptr::NonNull;

use super::{array_data, bridge_blocks, disorder, judging};
use crate::check::books::blocks::Family;
use crate::check::books::guards::Slot;
use crate::check::books::junk::Junk;
use crate::check::books::new_tuples;
use crate::check::books::{blocks, ledger, quarantine};
use crate::check::place::sites::Place;
use crate::check::place::{calls, symbols};
use crate::check::place::{libraries, stacks};
use crate::check::rules::contracts::unfilled;
use crate::check::rules::contracts::{exceptions, walks};
use crate::check::rules::counts::{foreign, kept_types, leaks, overdrafts, references, uses};
use crate::check::rules::memory::{contents, families, lent, unset};
use crate::check::rules::memory::{exports, touches};
use crate::check::rules::origins;
use crate::check::rules::types::traverse;
use crate::check::rules::types::{clearing, deaths, tracks};
use crate::check::trials::real;
use crate::host::cpython::locking;
use crate::host::error;
use crate::object::observer::Observer;
use crate::object::{Gil, Obj, statics};

pub(crate) struct Checker;

impl Observer for Checker {
    fn taken(&self, object: Obj) {
        references::take(object, calls::place());
    }

    fn given(&self, object: Obj) -> Obj {
        let gil = object.gil();
        let call = calls::current();
        if unset::is_junk(gil, object.ptr() as usize, call.place()) {
            return statics::NONE.own().leak();
        }
        if call.is_returning() {
            exceptions::check_success(gil, Some(object));
            foreign::sample(gil, call.function);
        }
        references::hand_over(object, call.place())
    }

    fn used(&self, object: Obj) -> Obj {
        match unset::is_junk(object.gil(), object.ptr() as usize, calls::place()) {
            true => statics::NONE,
            false => uses::check(object, calls::place()),
        }
    }

    fn is_freed(&self, object: Obj) -> bool {
        Junk::of(object.ptr() as usize).is_some() || quarantine::is_freed(object)
    }

    fn enter(&self, gil: Gil, function: usize, name: *const c_char, is_import: bool) {
        symbols::note_name(gil, function, name);
        calls::enter(gil, function, is_import);
    }

    fn passed(&self, argument: Obj) {
        foreign::given(argument);
    }

    fn received(&self, receiver: Obj) -> Obj {
        disorder::received(receiver)
    }

    fn deletes(&self, gil: Gil) -> bool {
        disorder::deletes(gil)
    }

    fn repeats_init(&self) -> bool {
        disorder::repeats_init()
    }

    fn leave(&self, gil: Gil) {
        let call = calls::current();
        exports::redirect_buffers(gil);
        touches::report_noted(gil);
        new_tuples::close(gil, call.id);
        foreign::close(gil, call.id, call.function);
        unfilled::report(gil, call.id);
        unset::close(gil, call.id, tracks::was_never_tracked);
        contents::close(gil, call.id);
        walks::close(gil, call.id);
        origins::close(gil, call.id);
        overdrafts::close(gil, call.id);
        leaks::examine(gil, &call, error::occurred().is_some());
        calls::leave(gil);
        if call.is_import {
            leaks::forgive_import(gil);
        } else if overdrafts::are_many(gil) {
            leaks::resolve_overdrafts(gil);
        }
        real::close(gil, call.id);
        judging::close(gil, call.id);
    }

    fn returned(&self, gil: Gil, is_success: bool) {
        if is_success {
            exceptions::check_success(gil, None)
        } else {
            exceptions::check_failure(gil)
        }
    }

    fn adopted(&self, object: Obj) {
        ledger::release(object, None, calls::with(|call| call.id));
    }

    fn swallowing(&self) {
        locking::held().inspect(|gil| exceptions::check_clearing(*gil, calls::place()));
    }

    fn refused_null(&self) {
        calls::with(|call| call.has_passed_null = true);
    }

    fn finalize(&self, gil: Gil, function: usize, has_exception: bool, run: &dyn Fn()) {
        exceptions::during_finalizer(gil, Place::of_function(function), has_exception, run);
    }

    fn slot_called(&self, gil: Gil, caller: usize, work: &mut dyn FnMut()) {
        if libraries::is_ours(caller) || !libraries::is_extension(caller) {
            return work();
        }
        let place =
            stacks::of(gil, Place { address: caller, action: "a slot", ..Place::default() });
        calls::within(place, work);
        let is_raised = error::occurred().is_some();
        calls::with(|now| now.raised = now.raised.or(Some(place)).filter(|_| is_raised));
    }

    fn escaped_unfilled(&self, container: Obj, index: usize) {
        unfilled::escaped(container, index);
    }

    fn filled(&self, list: Obj, index: usize) -> bool {
        unfilled::filled(list, index)
    }

    fn buffer(&self, exporter: Obj, is_held: bool) {
        let place = calls::place();
        ledger::buffer(exporter, calls::site(exporter.gil(), place), is_held);
        if is_held { contents::note_shown(exporter, place) } else { lent::note(exporter, place) }
    }

    fn shown(&self, object: Obj) {
        contents::note_shown(object, calls::place());
    }

    fn handed(&self, block: usize) {
        families::note(block, Family::Memory, calls::place());
    }

    fn clearing(&self, instance: Obj) {
        clearing::note(instance);
    }

    fn surveying(&self, gil: Gil) {
        traverse::check(gil);
    }

    fn exported(&self, exporter: Obj, address: usize) {
        exports::note_buffer(exporter, address);
    }

    fn deallocate(&self, object: Obj, deallocate: &dyn Fn()) {
        bridge_blocks::during(object, &|| {
            kept_types::watch(object, &|| deaths::watch(object, deallocate))
        });
    }

    fn allocate(&self, size: usize, may_guard: bool) -> *mut c_void {
        bridge_blocks::allocate(size, may_guard)
    }

    fn allocate_apart(
        &self,
        size: usize,
        take: &dyn Fn() -> Option<NonNull<u8>>,
    ) -> Option<NonNull<u8>> {
        bridge_blocks::allocate_apart(size, take)
    }

    unsafe fn found_array_allocator(&self, allocator: *mut [usize; 5]) {
        // SAFETY: promised by the caller.
        unsafe { array_data::wrap(allocator) }
    }

    fn owns_nothing(&self, mirror: Obj) {
        blocks::set_source(mirror.ptr() as usize, blocks::Source::Copy);
    }

    fn is_guarded(&self, address: usize) -> bool {
        Slot::at(address).is_some()
    }

    fn size_of(&self, block: *mut c_void) -> Option<usize> {
        blocks::get(block).map(|entry| entry.size).or(Slot::at(block as usize).map(|_| 0))
    }

    unsafe fn resize(&self, block: *mut c_void, size: usize) -> *mut c_void {
        // SAFETY: promised by the caller.
        unsafe { bridge_blocks::resize(block, size, &calls::place) }
    }

    unsafe fn free(&self, block: *mut c_void) {
        // SAFETY: promised by the caller.
        unsafe { bridge_blocks::free(block, &calls::place) }
    }

    fn disguised(&self, address: usize) {
        blocks::entrust(address);
    }

    fn given_away(&self, block: *mut c_void) {
        // The address of any but a guarded one may come back from `malloc`, unseen too.
        match Slot::at(block as usize) {
            Some(_) => blocks::entrust(block as usize),
            None => _ = blocks::remove(block),
        }
    }

    fn quarantine(&self, gil: Gil, block: *mut u8) {
        bridge_blocks::admit(gil, block);
    }
}
