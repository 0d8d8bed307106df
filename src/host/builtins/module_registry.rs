//! What is remembered of extension modules between imports.

use std::ffi::CString;

use crate::abi::PyModuleDef;
use crate::host::cpython::Host;
use crate::host::kinds::named::MODULE_DEF;
use crate::object::{Gil, GilCell, Guarded, Obj, Own, statics};

/// A module that cannot be initialised twice, with a copy of its first contents.
#[derive(Clone, Guarded)]
pub(super) struct Initialised {
    pub(super) init: usize,
    pub(super) def: *mut PyModuleDef,
    pub(super) contents: Host,
}

#[derive(Guarded)]
pub(super) struct Registry {
    /// The full name of the module whose init function is running, which knows only its last part.
    pub(super) importing: Option<CString>,
    /// The modules that `PyState_FindModule` finds, by their definition's `m_index`.
    by_index: Vec<Option<Own>>,
    pub(super) initialised: Vec<Initialised>,
    /// Whether C has been shown the `atexit` module.
    pub(super) has_seen_atexit: bool,
}

pub(super) static REGISTRY: GilCell<Registry> = GilCell::new(Registry {
    importing: None,
    by_index: Vec::new(),
    initialised: Vec::new(),
    has_seen_atexit: false,
});

/// Makes a definition an object, and gives it its index.
pub(crate) fn init_def(gil: Gil, def: &mut PyModuleDef) -> Obj {
    // SAFETY: a definition starts with an object header.
    let object = unsafe { Obj::new_unchecked(def) };
    if def.m_base.m_index == 0 {
        def.m_base.m_index = REGISTRY.with(gil, |Registry { by_index, .. }| {
            by_index.push(None);
            by_index.len() as isize
        });
        def.m_base.ob_base.ob_type = MODULE_DEF.ptr();
        statics::pin(object);
    }
    object
}

pub(crate) fn find(gil: Gil, def: &PyModuleDef) -> Option<Obj> {
    let index = (def.m_base.m_index as usize).checked_sub(1)?;
    REGISTRY.with(gil, |all| all.by_index.get(index)?.as_deref().copied())
}

/// Sets or clears the module that [`find`] gives for a definition.
pub(crate) fn register(gil: Gil, def: &mut PyModuleDef, module: Option<Obj>) {
    init_def(gil, def);
    let (index, module) = (def.m_base.m_index as usize - 1, module.map(Obj::own));
    drop(
        REGISTRY.with(gil, |all| {
            all.by_index.get_mut(index).map(|slot| std::mem::replace(slot, module))
        }),
    );
}

/// Lets go of every single-phase module, as the interpreter does when it exits.
pub(crate) fn forget_all(gil: Gil) {
    drop(REGISTRY.with(gil, |all| std::mem::take(&mut all.initialised)));
    drop(REGISTRY.with(gil, |all| Vec::from_iter(all.by_index.iter_mut().map(Option::take))));
}

/// Whether any extension may have registered an exit handler.
pub(crate) fn has_exit_handlers(gil: Gil) -> bool {
    REGISTRY.with(gil, |all| all.has_seen_atexit)
}
