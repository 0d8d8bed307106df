//! Deallocators that keep the reference which each instance has to its heap type.

use crate::check::books::blocks;
use crate::check::place::calls;
use crate::check::place::libraries;
use crate::check::place::sites::{Place, Site};
use crate::check::report::faults::{self, Kind};
use crate::object::statics::is_pinned;
use crate::object::{GilCell, Obj};

/// The type of each instance that is being deallocated, and whether C has released it since.
static DYING: GilCell<Vec<(Obj, Obj, bool)>> = GilCell::new(Vec::new());

/// C gives up a reference to a type.
pub(crate) fn note_release(ty: Obj) {
    DYING.with(ty.gil(), |dying| {
        dying.iter_mut().filter(|entry| entry.1 == ty).for_each(|entry| entry.2 = true)
    });
}

/// Runs the deallocator of `object`.
pub(crate) fn watch(object: Obj, deallocate: &dyn Fn()) {
    let (gil, ty) = (object.gil(), object.ty());
    // A metatype outlives its classes anyway.
    if !ty.is_heap_type() || ty.is_host_only() || is_pinned(ty.obj()) || object.as_type().is_some()
    {
        return deallocate();
    }
    let (held, was_known) = (ty.obj().own(), blocks::holds(object));
    let before = held.owners();
    DYING.with(gil, |dying| dying.push((object, *held, false)));
    deallocate();
    let was_released = DYING.with(gil, |dying| {
        dying.iter().rposition(|entry| entry.0 == object).is_none_or(|at| dying.remove(at).2)
    });
    // An instance that lives on, or waits on a free list, may rightly keep its type.
    if was_released || held.owners() < before || !was_known || blocks::holds(object) {
        return;
    }
    let deallocators = ty.lineage().filter_map(|ty| Some((ty, ty.tp_dealloc? as usize)));
    let own = deallocators.into_iter().find(|(_, function)| !libraries::is_ours(*function));
    // A library that changes counts unseen may have put the release off.
    let own = own.filter(|(_, function)| !libraries::is_silent(*function));
    if let Some((_, function)) = own.filter(|(owner, _)| owner.is_heap_type()) {
        let site = Site::new(gil, Place::of_function(function), calls::with(|call| call.python));
        let note = format!("each instance of {} owns a reference to it", ty.name());
        faults::explain(gil, Kind::KeptType, Some(*held), &[("kept", Some(site))], 1, Some(note));
    }
}
