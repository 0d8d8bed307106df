//! What a deallocator must do: untrack first, clear weak references, free, and leave the exception alone.

use super::{tracks, traverse};
use crate::abi::{Py_TPFLAGS_HAVE_GC, Py_TPFLAGS_MANAGED_WEAKREF};
use crate::check::books::blocks;
use crate::check::place::calls::{self, CallId};
use crate::check::place::libraries;
use crate::check::place::sites::Place;
use crate::check::report::faults::{self, Kind};
use crate::check::rules::contracts::exceptions;
use crate::object::{Gil, GilCell, Guarded, Obj, Origin, Ty, statics};

#[derive(Clone, Copy, Guarded)]
struct Death {
    object: Obj,
    call: CallId,
    must_untrack: bool,
    must_clear_weak: bool,
}

static DEATHS: GilCell<Vec<Death>> = GilCell::new(Vec::new());

fn deallocator(ty: Ty) -> Option<usize> {
    ty.tp_dealloc.map(|function| function as usize).filter(|at| !libraries::is_ours(*at))
}

/// Whether it falls to C's own deallocator to clear the weak references to an instance.
fn clears_weak_references(ty: Ty) -> bool {
    let has_list = |ty: &Ty| ty.tp_weaklistoffset > 0 || ty.has(Py_TPFLAGS_MANAGED_WEAKREF);
    let owner = ty.lineage().take_while(has_list).last().filter(|ty| ty.origin() == Origin::C);
    owner.and_then(deallocator).is_some_and(libraries::is_for_cpython)
}

/// Runs the deallocator of `object`.
pub(crate) fn watch(object: Obj, deallocate: &dyn Fn()) {
    let (gil, ty) = (object.gil(), object.ty());
    let own =
        (!ty.is_host_only()).then(|| ty.lineage().find_map(|ty| Some((ty, deallocator(ty)?))));
    let Some((owner, function)) = own.flatten() else { return deallocate() };
    let place = Place::of_function(function);
    if object.as_type().is_some() || !libraries::is_for_cpython(function) {
        return exceptions::during_death(gil, place, deallocate);
    }
    // A subclass's deallocator tracks the instance for its base's.
    if owner != ty {
        tracks::forget(object);
    }
    let must_untrack = owner.has(Py_TPFLAGS_HAVE_GC) && object.is_container();
    if must_untrack && !tracks::is_untracked(object) {
        traverse::check_type(object);
    }
    let (call, must_clear_weak) = (calls::with(|call| call.id), clears_weak_references(ty));
    // The bridge has no use for the list, but C may look whether it is empty.
    let list = (must_clear_weak && ty.tp_weaklistoffset > 0)
        .then(|| object.at::<Option<Obj>>(ty.tp_weaklistoffset));
    // SAFETY: the type says that its instances have this field.
    list.inspect(|list| unsafe { list.write(Some(statics::NONE)) });
    let _type_for_the_report = must_clear_weak.then(|| ty.obj().own());
    DEATHS.with(gil, |all| all.push(Death { object, call, must_untrack, must_clear_weak }));
    exceptions::during_death(gil, place, deallocate);
    let death = DEATHS
        .with(gil, |all| all.iter().rposition(|it| it.object == object).map(|at| all.remove(at)));
    let is_there = blocks::get(object.cast()).is_some();
    let is_dead = !is_there || object.count() == 0;
    if death.is_some_and(|death| death.must_clear_weak) {
        // SAFETY: as above.
        list.filter(|_| is_there).inspect(|list| unsafe { list.write(None) });
        if is_dead {
            let note = format!("{} has a list of weak references", ty.name());
            faults::anywhere(
                Kind::KeptWeakReferences,
                None,
                &[("kept", Some(calls::spot(place)))],
                note,
            );
        }
    }
    // It is lost, unless it waits on a free list.
    if is_there && is_dead {
        blocks::lay_to(object.ptr() as usize, calls::spot(place), None, true);
    }
}

/// C calls `PyObject_ClearWeakRefs`.
pub(crate) fn note_weak_cleared(object: Obj) {
    let clear = |death: &mut Death| std::mem::take(&mut death.must_clear_weak);
    let was_due = DEATHS.with(object.gil(), |all| {
        all.iter_mut().rfind(|it| it.object == object).is_some_and(clear)
    });
    if was_due && object.ty().tp_weaklistoffset > 0 {
        // SAFETY: the type says that its instances have this field.
        unsafe { object.at::<Option<Obj>>(object.ty().tp_weaklistoffset).write(None) };
    }
}

/// The instance whose deallocator is running in this call, the first time that it is found tracked.
fn still_tracked(gil: Gil) -> Option<Obj> {
    DEATHS.with(gil, |all| {
        let call = (!all.is_empty()).then(|| calls::with(|call| call.id))?;
        let death = all.iter_mut().rfind(|it| it.call == call).filter(|it| it.must_untrack)?;
        // A finalizer runs while the instance has a count.
        let is_late = !tracks::is_untracked(death.object) && death.object.count() == 0;
        death.must_untrack = !is_late;
        is_late.then_some(death.object)
    })
}

/// C releases a reference at `place`. If that can run code, it can start a collection.
#[inline]
pub(crate) fn note_release(released: Obj, place: Place) {
    if !released.is_atom()
        && !statics::is_pinned(released)
        && let Some(object) = still_tracked(released.gil())
    {
        tracks::report(object, "released", place, NOT_UNTRACKED);
    }
}

/// C frees an instance at `place`.
pub(crate) fn note_free(object: Obj, place: Place) {
    let is_current =
        DEATHS.with(object.gil(), |all| all.last().is_some_and(|it| it.object == object));
    if is_current && still_tracked(object.gil()).is_some() {
        tracks::report(object, "freed", place, NOT_UNTRACKED);
    }
}

/// The instance has been freed, and what is left of its deallocator cannot harm it.
pub(crate) fn forget(object: Obj) {
    DEATHS.with(object.gil(), |all| {
        all.iter_mut().rfind(|it| it.object == object).map(|it| it.must_untrack = false)
    });
}

const NOT_UNTRACKED: &str = "the deallocator has not yet called PyObject_GC_UnTrack";
