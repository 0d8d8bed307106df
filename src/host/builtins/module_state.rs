//! The mirror of a module: its definition, its state, and the callbacks that come with them.

use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

use super::module_registry::REGISTRY;
use crate::abi::{PyModuleDef, PyModuleObject, PyObject, visitproc};
use crate::host::cpython::{Res, fields};
use crate::host::kinds::named::MODULE;
use crate::host::kinds::shape::{OPAQUE, Shape};
use crate::object::{Obj, instance, memory};

/// Null for a module that has none, and for any other object.
pub(crate) fn def_of(module: Obj) -> *mut PyModuleDef {
    module.fields::<PyModuleObject>().map_or(null_mut(), |fields| fields.md_def)
}

/// Null for a module that has none, and for any other object.
pub(crate) fn state_of(module: Obj) -> *mut c_void {
    module.fields::<PyModuleObject>().map_or(null_mut(), |fields| fields.md_state)
}

/// Gives a module its state, unless it has one.
pub(super) fn allocate(module: Obj, def: &PyModuleDef) -> Res<()> {
    if module.is_a(MODULE) && state_of(module).is_null() {
        let state = memory::alloc_zeroed(module.gil(), def.m_size as usize)?;
        module.edit(|fields: &mut PyModuleObject| fields.md_state = state.as_ptr().cast());
    }
    Ok(())
}

/// The definition of a module whose callbacks may run: one that has its state, or needs none.
fn live_def(module: Obj) -> Option<PyModuleDef> {
    // SAFETY: a module's definition is null or static.
    let def = unsafe { def_of(module).as_ref() }.copied();
    def.filter(|def| def.m_size <= 0 || !state_of(module).is_null())
}

unsafe extern "C" fn dealloc(module: *mut PyObject) {
    // SAFETY: a deallocator is given a dead module, which owns its state.
    unsafe {
        let object = Obj::new_unchecked(module);
        if let Some(free) = live_def(object).and_then(|def| def.m_free) {
            free(module.cast());
        }
        memory::free(object.gil(), state_of(object).cast());
        instance::plain_dealloc(module);
    }
}

unsafe extern "C" fn traverse(
    module: *mut PyObject,
    visit: visitproc,
    state: *mut c_void,
) -> c_int {
    // SAFETY: a traversal is given a live module.
    unsafe {
        let traverse = live_def(Obj::new_unchecked(module)).and_then(|def| def.m_traverse);
        traverse.map_or(0, |traverse| traverse(module, visit, state))
    }
}

unsafe extern "C" fn clear(module: *mut PyObject) -> c_int {
    // SAFETY: `tp_clear` is given a live module.
    unsafe {
        live_def(Obj::new_unchecked(module))
            .and_then(|def| def.m_clear)
            .map_or(0, |clear| clear(module))
    }
}

pub(crate) static SHAPE: Shape = Shape {
    size: size_of::<PyModuleObject>(),
    fill: Some(|mirror, twin, _| {
        let is_atexit = fields::is_atexit_module(twin) == Some(true);
        REGISTRY.with(mirror.gil(), |all| all.has_seen_atexit |= is_atexit);
        Ok(())
    }),
    dealloc,
    traverse,
    clear,
    ..OPAQUE
};
