//! Clearing the weak references to dead objects, as the host's own collector does.

use super::survey::{Entity, Survey};
use crate::host::{Host, HostRef, Res, error, host, sys};

/// The start of the host's weak reference struct.
#[repr(C)]
struct WeakReference {
    header: sys::PyObject,
    referent: *mut sys::PyObject,
    callback: Option<HostRef>,
}

/// The newest weak reference to an object.
fn first_reference(object: HostRef) -> Option<HostRef> {
    // SAFETY: a type's offset is that of its instances' list, which is null or a weak reference.
    unsafe {
        let offset = (*object.type_ptr()).tp_weaklistoffset;
        (offset != 0).then(|| object.cast::<Option<HostRef>>().byte_offset(offset).read())?
    }
}

/// Clears them all, and then calls the callbacks of those that are alive. True if there were any.
pub(super) fn clear_references(survey: &Survey) -> Res<bool> {
    let mut dead = vec![false; survey.graph.node_count()];
    survey.garbage.nodes().iter().for_each(|node| dead[*node as usize] = true);
    let mut callbacks: Vec<(Host, Host)> = Vec::new();
    for object in
        survey.garbage.nodes().iter().filter_map(|node| survey.entities[*node as usize].twin())
    {
        // SAFETY: clearing takes a reference off its referent's list, and runs no code.
        unsafe {
            // The callback of a dead weak reference may use other dead objects, so it must never run.
            if sys::PyWeakref_Check(object.ptr()) != 0 {
                sys::_PyWeakref_ClearRef(object.ptr());
            }
            while let Some(reference) = first_reference(object) {
                sys::_PyWeakref_ClearRef(reference.ptr());
                let is_dead =
                    survey.node(Entity::of_host(reference)).is_some_and(|node| dead[node as usize]);
                let callback = (*reference.cast::<WeakReference>())
                    .callback
                    .filter(|_| !is_dead && reference.count() > 0);
                callbacks.extend(callback.map(|callback| (callback.own(), reference.own())));
            }
        }
    }
    for (callback, reference) in &callbacks {
        if host!(PyObject_CallOneArg(callback, reference)).is_err() {
            error::report_unraisable(Some(**callback));
        }
    }
    Ok(!callbacks.is_empty())
}
