//! What the macros in our headers report of counts.

use std::ffi::{c_int, c_void};

use crate::abi::{self, PyObject};
use crate::check::books::junk::Junk;
use crate::check::books::new_tuples;
use crate::check::books::quarantine;
use crate::check::place::sites::Place;
use crate::check::place::{calls, stacks};
use crate::check::report::faults::{self, Kind};
use crate::check::rules::contracts::{arguments, thread_state};
use crate::check::rules::counts::{foreign, references, uses};
use crate::check::rules::memory::unset;
use crate::check::rules::types::deaths;
use crate::object::{Obj, statics, turn};

type Handler = unsafe extern "C" fn(*mut PyObject, c_int, c_int, *mut *mut PyObject, *mut c_void);

unsafe extern "C" {
    static mut cagelink_on_event: Option<Handler>;
    fn cagelink_event(object: *mut PyObject, line: c_int, event: c_int, slot: *mut *mut PyObject);
}

pub(crate) fn start() {
    // SAFETY: no extension is loaded yet, so nothing reads either.
    unsafe {
        cagelink_on_event = Some(on_event);
        crate::capi::CHECKER = Some(cagelink_event);
    }
}

unsafe extern "C" fn on_event(
    object: *mut PyObject,
    line: c_int,
    event: c_int,
    slot: *mut *mut PyObject,
    caller: *mut c_void,
) {
    let action = match event {
        abi::CAGELINK_INCREF => "Py_INCREF",
        abi::CAGELINK_DECREF => "Py_DECREF",
        _ => "PyTuple_SET_ITEM",
    };
    let place = Place { address: caller as usize, line: line as u32, action, ..Place::default() };
    // SAFETY: C passes null or an object, which is in quarantine if it was freed.
    let object = unsafe { Obj::new(object) };
    let is_junk = object.is_some_and(|it| Junk::of(it.ptr() as usize).is_some());
    let work = |gil, place| match (event, object) {
        (_, Some(junk)) if is_junk && unset::is_junk(gil, junk.ptr() as usize, place) => {
            // SAFETY: the headers pass null, or the slot of a tuple.
            unsafe { slot.as_mut() }
                .into_iter()
                .for_each(|it| *it = statics::NONE.own().into_ptr());
        }
        (abi::CAGELINK_FILL, item) => {
            new_tuples::note_store(gil, slot);
            // SAFETY: the headers pass the slot of a tuple.
            unsafe { fill(slot, item, place) }
        }
        (_, None) => {
            faults::report(gil, Kind::NullObject, None, &[("used", calls::site(gil, place))], 1)
        }
        (_, Some(object)) if arguments::is_plain_local(object, place) => {}
        (abi::CAGELINK_INCREF, Some(object)) => references::increment(object, place),
        (_, Some(object)) => {
            if !quarantine::is_freed(object) {
                deaths::note_release(object, place);
            }
            references::decrement(object, place)
        }
    };
    thread_state::with_gil(place, object.filter(|_| !is_junk), |gil| {
        let place = stacks::of(gil, place);
        foreign::around(gil, place, || {
            calls::within(place, || {
                work(gil, place);
                if event == abi::CAGELINK_DECREF {
                    uses::free_dropped(gil);
                }
            })
        });
        turn::to_c();
    });
}

/// `PyTuple_SET_ITEM` takes over the item, and leaves the old one to C.
unsafe fn fill(slot: *mut *mut PyObject, item: Option<Obj>, place: Place) {
    let item = item.map(|item| references::hand_over(item, place));
    // SAFETY: the caller passes a slot that holds null or an object.
    let old = unsafe { slot.cast::<Option<Obj>>().replace(item) };
    if let Some(old) = old.filter(|old| !quarantine::is_freed(*old)) {
        references::take(old, place);
    }
}
