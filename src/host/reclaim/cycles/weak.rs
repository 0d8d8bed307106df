//! Clearing the weak references to dead objects, as the host's own collector does.

use super::survey::{Entity, Survey};
use crate::host::cpython::{Host, Res, error, host};

/// Clears them all, and then calls the callbacks of those that are alive. True if there were any.
pub(super) fn clear_references(survey: &Survey) -> Res<bool> {
    let mut dead = vec![false; survey.graph.node_count()];
    survey.garbage.nodes().iter().for_each(|node| dead[*node as usize] = true);
    let mut callbacks: Vec<(Host, Host)> = Vec::new();
    for object in
        survey.garbage.nodes().iter().filter_map(|node| survey.entities[*node as usize].twin())
    {
        // The callback of a dead weak reference may use other dead objects, so it must never run.
        object.clear_weak_reference();
        while let Some(reference) = object.first_weak_reference() {
            let is_dead =
                survey.node(Entity::of_host(reference)).is_some_and(|node| dead[node as usize]);
            let callback =
                reference.clear_weak_reference().filter(|_| !is_dead && reference.count() > 0);
            callbacks.extend(callback.map(|callback| (callback.own(), reference.own())));
        }
    }
    for (callback, reference) in &callbacks {
        if host!(PyObject_CallOneArg(callback, reference)).is_err() {
            error::report_unraisable(Some(**callback));
        }
    }
    Ok(!callbacks.is_empty())
}
