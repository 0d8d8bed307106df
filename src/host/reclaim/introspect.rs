//! What the host's own introspection cannot see of an object: C's share in it.

use hashbrown::HashSet;

use crate::abi::Py_TPFLAGS_HAVE_GC;
use crate::host::cpython::{Host, HostRef, Res};
use crate::host::cross::copies::doubles;
use crate::host::cross::to_host;
use crate::object::cell::{self, Cell, Flag, Holders};
use crate::object::{Gil, Obj, memory, number, statics, tracking, twins, world};

/// What to add to the host's count of `object` to count C's references and not the bridge's.
pub(crate) fn count_correction(object: HostRef) -> isize {
    if !world::is_started(object.gil()) {
        return 0;
    }
    // A small int's mirror is static, and has no twin.
    if let Some(small) = object.machine_int().and_then(number::small_int) {
        let counts = statics::counted_owners(small) + Holders::of(small).stores as isize;
        return counts - if counts > 0 { doubles::of(small) } else { 0 };
    }
    twins::find(object.twin()).map_or(0, |mirror| {
        let by_link = isize::from(!Cell::of(mirror).is_some_and(|cell| cell.has(Flag::Weak)));
        let counts = statics::counted_owners(mirror);
        let doubled = if counts > 0 { doubles::of(mirror) } else { 0 };
        counts + Holders::of(mirror).stores as isize - doubled - by_link
    })
}

/// Whether `object` stands for an instance that CPython's collector would not track.
pub(crate) fn is_untracked_in_c(object: HostRef) -> bool {
    let is_untracked = |mirror: Obj| {
        let is_tracked = mirror.ty().has(Py_TPFLAGS_HAVE_GC) && tracking::is_tracked(mirror);
        !mirror.ty().is_host_only() && mirror.as_type().is_none() && !is_tracked
    };
    world::is_started(object.gil()) && twins::find(object.twin()).is_some_and(is_untracked)
}

/// The objects that C's `tp_traverse` visits for `object`.
pub(crate) fn referents_in_c(object: HostRef) -> Res<Vec<Host>> {
    let is_open = |mirror: &Obj| {
        !mirror.ty().is_host_only()
            && tracking::is_tracked(*mirror)
            && cell::twin_of(*mirror).is_some()
    };
    let mut found = Vec::new();
    if let Some(mirror) = twins::find(object.twin()).filter(is_open) {
        mirror.traverse(|referent| found.push(referent.own()));
    }
    found.iter().map(|referent| to_host(**referent)).collect()
}

/// The instances of C types whose `tp_traverse` visits any of `objects`.
pub(crate) fn referrers_in_c(gil: Gil, objects: &[HostRef]) -> Res<Vec<Host>> {
    if !world::is_started(gil) {
        return Ok(Vec::new());
    }
    let mirror_of = |object: &HostRef| {
        let small = object.machine_int().and_then(number::small_int);
        small.filter(|_| object.is_exact_int()).or_else(|| twins::find(object.twin()))
    };
    let wanted: HashSet<Obj> = objects.iter().filter_map(mirror_of).collect();
    let visits_one = |holder: &Obj| {
        let mut is_found = false;
        holder.traverse(|referent| is_found |= wanted.contains(&referent));
        is_found
    };
    let tracked = memory::containers(gil).into_iter().filter(|it| tracking::is_tracked(*it));
    let found: Vec<_> = tracked.filter(visits_one).map(Obj::own).collect();
    found.iter().map(|holder| to_host(**holder)).collect()
}
