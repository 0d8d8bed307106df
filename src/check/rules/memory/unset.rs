//! Fields that `PyObject_New` left unset, and other values that C reads from memory which has none.

use crate::abi::{self, PyObject, PyVarObject};
use crate::check::books::blocks;
use crate::check::books::junk::Junk;
use crate::check::books::per_call::PerCall;
use crate::check::place::calls::{self, CallId};
use crate::check::place::libraries;
use crate::check::place::sites::{Place, Spot};
use crate::check::report::faults::{self, Kind};
use crate::host::support::persist;
use crate::object::{Gil, Obj, Origin, cell, dying, statics};

static NEWBORN: PerCall<()> = PerCall::new();

/// The words of an instance that are C's to set. The bridge reads its dict at any time.
fn fields(object: Obj) -> impl Iterator<Item = *mut usize> {
    let ty = object.ty();
    let (start, items) = match ty.tp_itemsize {
        0 => (size_of::<PyObject>(), 0),
        // SAFETY: the object is of variable size.
        _ => (size_of::<PyVarObject>(), unsafe { object.size() }),
    };
    let room = blocks::get(object.cast()).map_or(0, |block| block.size);
    let end =
        (items.saturating_mul(ty.tp_itemsize as usize).saturating_add(ty.tp_basicsize as usize))
            .min(room);
    let offsets =
        (start..end / size_of::<usize>() * size_of::<usize>()).step_by(size_of::<usize>());
    offsets
        .map(|at| at as isize)
        .filter(move |at| *at != ty.dict_offset())
        .map(move |at| object.at(at))
}

fn is_unset(field: &*mut usize) -> bool {
    // SAFETY: callers pass a field of an instance.
    unsafe { field.read() == Junk::Unset.word() }
}

/// C has made an instance with a function that, on CPython, sets only its header.
pub(crate) fn note_birth(object: Obj, place: Place) {
    let ty = object.ty();
    // PyPy zeroes the rest, and with the switches that we set, Cython's own generators count on that.
    if libraries::is_for_cpython(place.address)
        && !ty.name().starts_with("_cython_")
        && ty.dict_offset() >= 0
        && ty.lineage().all(|ty| ty.origin() == Origin::C || ty == statics::OBJECT)
    {
        // SAFETY: the instance is new.
        fields(object).for_each(|field| unsafe { field.write(Junk::Unset.word()) });
        NEWBORN.with(object.gil(), |all| all.insert(object, ()));
    }
}

pub(crate) fn forget(object: Obj) {
    NEWBORN.forget(object);
}

/// Reports it if C uses `word` at `place`, and has read that from memory with no value.
#[inline]
pub(crate) fn is_junk(gil: Gil, word: usize, place: Place) -> bool {
    Junk::of(word).inspect(|junk| report_use(gil, *junk, place)).is_some()
}

#[cold]
fn report_use(gil: Gil, junk: Junk, place: Place) {
    calls::with(|call| call.has_stand_in = true);
    let used = ("used", Some(calls::spot(place)));
    if junk == Junk::Freed {
        let note = "the value was read from a block that had been freed".into();
        return faults::anywhere(Kind::UseAfterFree, None, &[used], note);
    }
    let mut suspects = dying::all(gil);
    suspects.extend(NEWBORN.with(gil, |all| Vec::from_iter(all.keys().copied())));
    suspects.retain(|object| blocks::holds(*object) && fields(*object).any(|it| is_unset(&it)));
    suspects.sort_by_key(|object| !dying::is_dying(*object));
    let holder = suspects.first().copied().filter(|it| suspects.len() == 1 || dying::is_dying(*it));
    let note = "the value was read from memory that nothing had written".into();
    faults::anywhere(Kind::UnsetField, holder, &[used, ("made", holder.and_then(origin))], note);
}

pub(crate) fn origin(object: Obj) -> Option<Spot> {
    blocks::get(object.cast())?.origin()
}

/// Reports the instances that a finished call has given to Python with a field that Python reads
/// unset. The bridge will traverse even one that `is_untracked`, so that loses its junk.
pub(crate) fn close(gil: Gil, call: CallId, is_untracked: fn(Obj) -> bool) {
    for object in NEWBORN.close(gil, call).into_keys() {
        let mut unset = Vec::from_iter(fields(object).filter(is_unset));
        if unset.is_empty() {
            continue;
        }
        let names = read_by_python(object).filter(|_| cell::is_held_by_host(object));
        let named = Vec::from_iter(names.filter(|(offset, _)| unset.contains(&object.at(*offset))));
        if let Some((_, name)) = named.first() {
            let note = format!("Python has the instance, and {name} is not set");
            faults::anywhere(Kind::UnsetField, Some(object), &[("made", origin(object))], note);
        } else if !is_untracked(object) {
            unset.clear();
        }
        // SAFETY: they are fields of a live instance.
        unset.into_iter().for_each(|field| unsafe { field.write(0) });
    }
}

/// The offsets of the pointers that CPython follows by itself, each with what it is.
fn read_by_python(object: Obj) -> impl Iterator<Item = (isize, String)> {
    let own = object.ty().lineage().filter(|ty| ty.origin() == Origin::C);
    // SAFETY: a type's members end with an entry that has no name.
    let members = own.flat_map(|ty| unsafe { persist::entries(ty.tp_members).map(|def| *def) });
    let pointers =
        members.filter(|def| [abi::T_OBJECT, abi::T_OBJECT_EX, abi::T_STRING].contains(&def.type_));
    // SAFETY: the name is a string.
    let name = |name| unsafe { std::ffi::CStr::from_ptr(name) }.to_string_lossy();
    let weak = std::iter::once_with(move || {
        (object.ty().tp_weaklistoffset, "its list of weak references".into())
    });
    pointers.map(move |def| (def.offset, format!("the member `{}`", name(def.name)))).chain(weak)
}
