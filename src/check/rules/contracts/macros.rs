//! Macros, which on CPython trust their arguments unless assertions are on. They need no GIL.

use crate::check::place::sites::Place;
use crate::check::place::{calls, stacks};
use crate::check::report::faults::{self, Kind};
use crate::host::cpython::{exception, locking};
use crate::host::error;
use crate::host::kinds::named::{FROZEN_SET, SET};
use crate::object::list::ManagedList;
use crate::object::statics::{self, TUPLE};
use crate::object::text::Text;
use crate::object::tuple::Tuple;
use crate::object::{Obj, Ty, cell};

/// Gives the place of the macro, which costs too much to find for each use.
pub(crate) type At<'a> = &'a dyn Fn() -> Place;

#[cold]
fn report(kind: Kind, object: Option<Obj>, what: &'static str, place: At, note: String) {
    faults::anywhere(kind, object, &[(what, Some(calls::spot(stacks::if_locked(place()))))], note);
}

/// Whether the object is an instance of `ty`, as the macro takes it to be.
#[inline]
pub(crate) fn check_type(object: Obj, ty: Ty, place: At) -> bool {
    let is_right = object.is_a(ty) || is_akin(object, ty);
    if !is_right {
        let note = format!("it needs a {}, and was given a {}", ty.name(), object.ty().name());
        report(Kind::WrongType, Some(object), "used", place, note);
    }
    is_right
}

/// The macros of a mutable type also read its frozen form.
fn is_akin(object: Obj, ty: Ty) -> bool {
    #[cfg(Py_3_15)]
    if ty == statics::DICT {
        return object.is_a(crate::host::kinds::named::FROZEN_DICT);
    }
    ty == SET && object.is_a(FROZEN_SET)
}

/// C reads an item of a tuple or a string, or `is_write` and it sets one of a tuple.
#[inline]
pub(crate) fn check_item(object: Obj, index: isize, is_write: bool, place: At) {
    // A string's NUL may be read, and a struct sequence has items beyond its size.
    let tuple = Tuple::of(object).filter(|_| object.is(TUPLE));
    let Some(len) = tuple.map(Tuple::len).or_else(|| Text::of(object).map(Text::len)) else {
        return;
    };
    if index as usize >= len + usize::from(tuple.is_none()) {
        let note = format!("the index was {index}, and the size is {len}");
        // To take that item's address is no fault, and only the source can tell.
        let what = if is_write {
            "written"
        } else if index as usize == len {
            "read or addressed"
        } else {
            "read"
        };
        return report(Kind::BadIndex, Some(object), what, place, note);
    }
    let is_filled = || tuple.is_some_and(|tuple| tuple.items()[index as usize].is_some());
    if is_write && is_filled() && locking::is_held() && cell::is_held_by_host(object) {
        let note = "Python has the tuple, and counts on it being constant".into();
        report(Kind::SharedWrite, Some(object), "written", place, note);
    }
}

/// C sets an item of a list, which may lie past its size but not past its room. Once the host has the
/// list, the room that it would have on CPython is not known.
pub(crate) fn check_room(list: Obj, index: usize, place: Place) {
    if let Some(room) = ManagedList::of(list)
        .map(ManagedList::capacity)
        .filter(|room| (*room..isize::MAX as usize).contains(&index))
    {
        let note = format!("the index was {index}, and the list has room for {room}");
        faults::anywhere(
            Kind::BadIndex,
            Some(list),
            &[("written", Some(calls::spot(place)))],
            note,
        );
    }
}

pub(crate) fn report_wide(character: isize, place: At) {
    report(
        Kind::BadString,
        None,
        "written",
        place,
        format!("the character {character:#x} is too wide for the kind"),
    );
}

/// A function that stands for a macro has just raised, which the macro cannot do. Gives what a macro
/// that reads an item goes on with.
pub(crate) fn note_raised(object: Obj, index: Option<isize>, place: Place) -> Option<Obj> {
    if error::clear_if(exception!(PyExc_IndexError)) {
        let note =
            index.map_or("the index lies outside".into(), |it| format!("the index was {it}"));
        let what = if place.action.contains("SET_") { "written" } else { "read" };
        faults::anywhere(Kind::BadIndex, Some(object), &[(what, Some(calls::spot(place)))], note);
        return Some(statics::NONE);
    }
    let classes = [
        exception!(PyExc_SystemError),
        exception!(PyExc_TypeError),
        exception!(PyExc_AttributeError),
    ];
    classes.into_iter().any(error::clear_if).then(|| {
        calls::with(|call| call.has_stand_in = true);
        let note = format!("it was given a {}", object.ty().name());
        faults::anywhere(
            Kind::WrongType,
            Some(object),
            &[("used", Some(calls::spot(place)))],
            note,
        );
        statics::NONE
    })
}
