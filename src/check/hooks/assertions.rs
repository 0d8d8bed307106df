//! What the macros in our headers report of their arguments, and of those of a format.

use std::ffi::{CStr, c_char, c_int};

use crate::abi::{self, PyObject, PyTypeObject};
use crate::check::books::blocks;
use crate::check::books::junk::Junk;
use crate::check::place::sites::Place;
use crate::check::place::{calls, stacks};
use crate::check::report::faults::{self, Kind};
use crate::check::rules::contracts::{formats, macros};
use crate::check::rules::counts::references;
use crate::check::rules::memory::{contents, lent, unset};
use crate::host::cpython::locking;
use crate::host::support::stack::with_caller;
use crate::object::{Obj, Ty, dying};

pub(crate) fn start() {
    #[unsafe(naked)]
    unsafe extern "C" fn for_macro(
        _: *mut PyObject,
        _: *mut PyTypeObject,
        _: *const c_char,
        _: c_int,
        _: c_int,
        _: isize,
    ) {
        with_caller!(on_macro)
    }
    #[unsafe(naked)]
    unsafe extern "C" fn for_format(
        _: *const c_char,
        _: *const c_char,
        _: *const c_char,
        _: c_int,
        _: c_int,
    ) -> *const c_char {
        with_caller!(on_format)
    }
    // SAFETY: no extension is loaded yet, so nothing reads either.
    unsafe {
        crate::capi::MACRO_CHECKER = Some(for_macro);
        crate::capi::FORMAT_CHECKER = Some(for_format);
    }
}

/// # Safety
/// `name` is a literal in a library, which is never closed.
unsafe fn place_of(name: *const c_char, line: c_int, caller: f64) -> Place {
    // SAFETY: promised by the caller.
    let action = unsafe { CStr::from_ptr(name) }.to_str().unwrap_or_default();
    Place { address: caller.to_bits() as usize, line: line as u32, action, ..Place::default() }
}

unsafe extern "C" fn on_macro(
    object: *mut PyObject,
    ty: *mut PyTypeObject,
    name: *const c_char,
    line: c_int,
    usage: c_int,
    number: isize,
    caller: f64,
) {
    // SAFETY: the headers pass a literal, and null or an object with null or a type.
    let (place, object, ty) =
        unsafe { (|| place_of(name, line, caller), Obj::new(object), Ty::new(ty)) };
    if usage == abi::CAGELINK_WRITES_WIDE {
        return macros::report_wide(number, &place);
    }
    // Only an instance from a free list is revived. A deallocator gives its own a count for a while.
    if let Some(object) = object.filter(|_| usage == abi::CAGELINK_REVIVES && locking::is_held())
        && blocks::is_resting(object)
        && !dying::is_dying(object)
    {
        return references::take(object, stacks::of(object.gil(), place()));
    }
    let Some((object, ty)) = object.zip(ty) else { return };
    if Junk::of(object.ptr() as usize).is_some() {
        locking::held()
            .map(|gil| unset::is_junk(gil, object.ptr() as usize, stacks::of(gil, place())));
        return;
    }
    match usage {
        _ if !macros::check_type(object, ty, &place) => {}
        abi::CAGELINK_READS_DATA if !contents::was_just_shown(object) && locking::is_held() => {
            lent::clear(object.gil());
            contents::note_shown(object, place());
        }
        abi::CAGELINK_READS_ITEM | abi::CAGELINK_WRITES_ITEM => {
            macros::check_item(object, number, usage == abi::CAGELINK_WRITES_ITEM, &place)
        }
        _ => {}
    }
}

unsafe extern "C" fn on_format(
    format: *const c_char,
    types: *const c_char,
    name: *const c_char,
    line: c_int,
    language: c_int,
    caller: f64,
) -> *const c_char {
    // SAFETY: the headers pass null or a format, the letters, and a literal.
    unsafe {
        let text = |text| CStr::from_ptr(text).to_bytes();
        if let Some(note) = (!format.is_null())
            .then(|| formats::mismatch(text(format), text(types), language))
            .flatten()
        {
            let spot = calls::spot(stacks::if_locked(place_of(name, line, caller)));
            faults::anywhere(Kind::BadFormat, None, &[("called", Some(spot))], note);
        }
    }
    format
}
