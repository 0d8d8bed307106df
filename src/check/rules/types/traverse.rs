//! `tp_traverse` functions that visit more references than an object has, or skip its heap type.

use std::ffi::{c_int, c_void};

use hashbrown::{HashMap, HashSet};

use crate::abi::PyObject;
use crate::check::books::junk::Junk;
use crate::check::books::{ledger, pointers, quarantine};
use crate::check::place::sites::{Place, Site};
use crate::check::place::{calls, libraries};
use crate::check::report::faults::{self, Kind};
use crate::object::statics::is_pinned;
use crate::object::{Gil, GilCell, Obj, Origin, memory, tracking};

unsafe extern "C" {
    static mut cagelink_on_visit:
        Option<unsafe extern "C" fn(*mut PyObject, *mut c_void, *mut c_void)>;
    fn cagelink_visit(object: *mut PyObject, state: *mut c_void) -> c_int;
}

/// An object, and the address that visited it.
pub(crate) type Visit = (Obj, usize);

unsafe extern "C" fn on_visit(object: *mut PyObject, visits: *mut c_void, caller: *mut c_void) {
    // SAFETY: a traversal passes null or an object, and the state that it was given.
    unsafe {
        let visit = Obj::new(object).map(|object| (object, caller as usize));
        (*visits.cast::<Vec<Visit>>()).extend(visit);
    }
    if object.is_null() && libraries::is_for_cpython(caller as usize) {
        let place = Place { address: caller as usize, ..Place::default() };
        let note = "Py_VISIT would have skipped it".into();
        faults::anywhere(Kind::NullObject, None, &[("visited", Some(calls::spot(place)))], note);
    }
}

pub(crate) fn visits_of(holder: Obj) -> Vec<Visit> {
    let mut visits = all_visits_of(holder);
    visits.retain(|visit| Junk::of(visit.0.ptr() as usize).is_none());
    visits
}

/// The types of which an instance has been seen to visit it, or has been reported.
static JUDGED_TYPES: GilCell<Option<HashSet<Obj>>> = GilCell::new(None);

/// Reports it if the first instance that is seen of a heap type does not visit the type.
pub(crate) fn check_type(holder: Obj) {
    let (gil, ty) = (holder.gil(), holder.ty());
    if !ty.is_heap_type()
        || ty.origin() != Origin::C
        || !JUDGED_TYPES.with_default(gil, |all| all.insert(ty.obj()))
    {
        return;
    }
    let function = ty.tp_traverse.map_or(0, |traverse| traverse as usize);
    if libraries::is_for_cpython(function)
        && holder.is_container()
        && visits_of(holder).iter().all(|visit| visit.0 != ty.obj())
    {
        let steps = [("not visited", Some(Site::new(gil, Place::of_function(function), 0)))];
        let note = format!("each instance of {} owns a reference to it", ty.name());
        faults::explain(gil, Kind::UnvisitedType, Some(ty.obj()), &steps, 1, Some(note));
    }
}

pub(crate) fn forget(object: Obj) {
    JUDGED_TYPES.with_default(object.gil(), |all| all.remove(&object));
}

/// [`visits_of`], with those of fields that have no value.
pub(crate) fn all_visits_of(holder: Obj) -> Vec<Visit> {
    let mut visits = Vec::new();
    if let Some(traverse) = holder.ty().tp_traverse.filter(|_| holder.is_container()) {
        // SAFETY: the function is of the object's own type, and the visitor gets its list.
        unsafe {
            cagelink_on_visit = Some(on_visit);
            holder.as_subject(|| {
                traverse(holder.ptr(), Some(cagelink_visit), (&raw mut visits).cast())
            });
        }
    }
    visits
}

/// Reports the instances at fault, and keeps the cycle finder from believing them.
pub(crate) fn check(gil: Gil) {
    let off_limits = tracking::off_limits(gil);
    let mut visitors: HashMap<Obj, Vec<(Obj, usize)>> = HashMap::new();
    for holder in memory::containers(gil).into_iter().filter(|holder| !off_limits.contains(holder))
    {
        check_type(holder);
        for (target, caller) in visits_of(holder) {
            if !is_pinned(target) {
                visitors.entry(target).or_default().push((holder, caller));
            }
        }
    }
    // A tuple's count can hide a missing one, but only where the ledger is short too.
    let is_suspect = |target: &Obj| {
        visitors[target].len() as isize > target.owners().min(ledger::balance(*target))
    };
    let is_followed = |target: &Obj| target.as_type().is_none() && !libraries::any_is_silent();
    let suspects: Vec<_> =
        visitors.keys().copied().filter(is_followed).filter(is_suspect).collect();
    let in_tuples: HashMap<_, _> = suspects.iter().zip(pointers::search(&suspects)).collect();
    for (target, visits) in &visitors {
        let in_tuples = in_tuples.get(target).map_or(0, |found| found.in_tuples);
        let owners = if quarantine::is_freed(*target) { 0 } else { target.owners() - in_tuples };
        if visits.len() as isize > owners {
            report(*target, visits);
        }
    }
}

fn report(target: Obj, visits: &[(Obj, usize)]) {
    let gil = target.gil();
    let site = |(holder, caller): &(Obj, usize)| {
        let function = holder.ty().tp_traverse.map_or(0, |traverse| traverse as usize);
        let place = if libraries::is_ours(*caller) {
            Place::of_function(function)
        } else {
            Place { address: *caller, action: "Py_VISIT", ..Place::default() }
        };
        Site::new(gil, place, 0)
    };
    // The second visit by one instance is the likeliest to be wrong.
    let repeated = visits.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| &pair[1]);
    let blamed = repeated.or(visits.last()).map(site);
    let other = visits.iter().map(site).find(|other| Some(*other) != blamed);
    faults::report(
        gil,
        Kind::BadTraverse,
        Some(target),
        &[("visited", blamed), ("also visited", other)],
        1,
    );
    visits.iter().for_each(|(holder, _)| tracking::untrack(*holder));
}
