//! Blocks that are taken from one allocator and given to another. Nothing here needs the GIL.

use crate::abi::Py_TPFLAGS_HAVE_GC;
use crate::check::books::blocks::{self, Block, Family, Source};
use crate::check::books::guards::Slot;
use crate::check::books::quarantine;
use crate::check::place::sites::Place;
use crate::check::place::{calls, libraries, symbols};
use crate::check::report::faults::{self, Kind};
use crate::host::cpython::locking;
use crate::object::{Obj, Ty, dying};

/// C has got a block at `place`, which it must free.
pub(crate) fn note(block: usize, family: Family, place: Place) {
    // What a module's set-up keeps for good cannot pile up.
    let is_owed = calls::with(|call| call.function.address != 0 && !call.is_import);
    blocks::lay_to(block, calls::spot(place), Some(family), is_owed);
}

pub(crate) fn of_instances(ty: Ty) -> Family {
    if ty.has(Py_TPFLAGS_HAVE_GC) { Family::Container } else { Family::Object }
}

/// C has made an instance with a function of this `family`.
pub(crate) fn note_instance(object: Obj, family: Family, place: Place) {
    let (right, spot) = (of_instances(object.ty()), calls::spot(place));
    blocks::lay_to(object.ptr() as usize, spot, Some(right), false);
    if family != right && libraries::is_for_cpython(place.address) {
        let note = match right {
            Family::Container => "its type has Py_TPFLAGS_HAVE_GC, and needs PyObject_GC_New",
            _ => "its type lacks Py_TPFLAGS_HAVE_GC, and needs PyObject_New",
        };
        faults::anywhere(Kind::WrongAllocator, Some(object), &[("made", Some(spot))], note.into());
    }
}

/// Reports it if what C frees through the API at `place` is no block of C's.
pub(crate) fn is_block(address: usize, place: Place) -> bool {
    let entry = blocks::get(address as *mut _);
    let is_buried = || {
        // SAFETY: it is only compared. A second release of such a block has a report of its own.
        unsafe { Obj::new(address as *mut u8) }
            .is_none_or(|it| !locking::is_held() || quarantine::grave(it).is_some())
    };
    let note = match entry {
        _ if !libraries::is_for_cpython(place.address) => return true,
        Some(entry) if entry.family == Some(Family::Lent) => "the text belongs to its string",
        None if Slot::at(address).is_none_or(|slot| slot.block() != address) && !is_buried() => {
            "no block starts there, or it has been freed already"
        }
        _ => return true,
    };
    let origin = blocks::around(address).and_then(|block| block.1.origin());
    blocks::entrust(address);
    let steps = [
        ("freed", Some(calls::spot(place))),
        (if entry.is_some() { "lent" } else { "allocated" }, origin),
    ];
    faults::anywhere(Kind::WrongAllocator, None, &steps, note.into());
    false
}

/// C is about to free or resize a block at `place`, with a function of this `family`.
pub(crate) fn check(block: usize, family: Family, place: Place) {
    let Some(entry) = blocks::get(block as *mut _) else { return };
    let right =
        entry.family.or_else(|| dying_instance(block, &entry).map(|it| of_instances(it.ty())));
    let Some(right) = right.filter(|right| *right != family) else { return };
    let origin = entry.origin();
    let is_at_fault = |address| libraries::is_for_cpython(address) && !is_in_operator(address);
    if is_at_fault(place.address) && origin.is_none_or(|spot| is_at_fault(spot.place.address)) {
        let steps = [("freed", Some(calls::spot(place))), ("allocated", origin)];
        let note = format!("the block must go to {}", freeing_function(right));
        faults::anywhere(Kind::WrongAllocator, dying_instance(block, &entry), &steps, note);
    }
}

fn dying_instance(block: usize, entry: &Block) -> Option<Obj> {
    // SAFETY: the GIL is held, and it is only compared until it is known to be an object.
    let object = || unsafe { Obj::new(block as *mut u8) }.filter(|it| dying::is_dying(*it));
    (entry.source == Source::Bridge && locking::is_held()).then(object)?
}

/// A library's own `operator new` and `operator delete` may use any allocator, unseen by their callers.
fn is_in_operator(address: usize) -> bool {
    let name = locking::held().zip(libraries::locate(address));
    let name = name.and_then(|(gil, (library, offset))| symbols::covering(gil, &library, offset));
    name.is_some_and(|name| {
        name.0.starts_with("operator new") || name.0.starts_with("operator delete")
    })
}

fn freeing_function(family: Family) -> &'static str {
    match family {
        Family::Raw => "PyMem_RawFree",
        Family::Memory => "PyMem_Free",
        Family::Object => "PyObject_Free",
        Family::Container => "PyObject_GC_Del",
        Family::Malloc => "free",
        Family::New => "delete",
        Family::NewArray => "delete[]",
        Family::Lent => "no function, since it belongs to its string",
    }
}

/// C uses a function of this `family` at `place`.
pub(crate) fn check_gil(family: Family, place: Place) {
    if family == Family::Memory && !locking::is_held() && libraries::is_for_cpython(place.address) {
        let note = "only the PyMem_Raw functions work without it".into();
        faults::anywhere(Kind::NoGil, None, &[("called", Some(calls::spot(place)))], note);
    }
}
