//! Dead cycles that CPython would never free, though it can traverse them.

use hashbrown::{HashMap, HashSet};

use super::tracks;
use crate::check::place::libraries;
use crate::check::place::sites::{Place, Site};
use crate::check::report::faults::{self, Kind};
use crate::check::rules::memory::unset;
use crate::host::reclaim::cycles::survey::Survey;
use crate::object::{Gil, GilCell, Guarded, Obj};

#[derive(Default, Guarded)]
struct Cleared {
    since_last_search: HashSet<Obj>,
    reported: HashSet<Obj>,
}

static CLEARED: GilCell<Option<Cleared>> = GilCell::new(None);

/// The bridge is about to clear an instance of a C type, which is in a dead cycle.
pub(crate) fn note(object: Obj) {
    if tracks::was_never_tracked(object) {
        tracks::forget(object);
        let note = "it is in a cycle and was never tracked, so CPython would not free it".into();
        faults::anywhere(Kind::BadTracking, Some(object), &[("made", unset::origin(object))], note);
    }
    CLEARED.with_default(object.gil(), |all| {
        (!all.reported.contains(&object)).then(|| all.since_last_search.insert(object))
    });
}

pub(crate) fn forget(object: Obj) {
    CLEARED.with_default(object.gil(), |Cleared { since_last_search, reported }| {
        [since_last_search, reported].map(|set| !set.is_empty() && set.remove(&object))
    });
}

/// Reports those that are still in a cycle, each once.
pub(crate) fn search(gil: Gil) {
    let cleared = CLEARED.with_default(gil, |all| std::mem::take(&mut all.since_last_search));
    let survey = (!cleared.is_empty()).then(|| Survey::with_edges(gil, HashMap::new()));
    let Some(Ok(survey)) = survey else { return };
    let in_cycles = survey.garbage.components().filter(|it| it.is_cycle).flat_map(|it| it.nodes);
    let mirrors = in_cycles.filter_map(|node| survey.entities[*node as usize].mirror());
    for object in mirrors.filter(|object| cleared.contains(object)) {
        CLEARED.with_default(gil, |all| all.reported.insert(object));
        report(object);
    }
}

fn report(object: Obj) {
    let (gil, own) = (object.gil(), |function: &usize| libraries::is_extension(*function));
    let Some((ty, traverse)) = object
        .ty()
        .lineage()
        .find_map(|ty| Some((ty, ty.tp_traverse.map(|function| function as usize).filter(own)?)))
    else {
        return;
    };
    let (what, function, fault) = match ty.tp_clear.map(|function| function as usize).filter(own) {
        Some(clear) => ("not cleared", clear, "its tp_clear leaves that reference"),
        None => ("visited", traverse, "it has no tp_clear"),
    };
    let steps = [(what, Some(Site::new(gil, Place::of_function(function), 0)))];
    let note = format!("{} is part of the cycle, and {fault}", ty.name());
    faults::explain(gil, Kind::UnclearedCycle, Some(object), &steps, 1, Some(note));
}
