//! Extension modules: single- and multi-phase initialisation.

use std::ffi::{CStr, CString, c_int, c_void};
use std::ptr::null_mut;

use super::module_registry::{self, Initialised, REGISTRY};
use super::{function, module_slots, module_state};
use crate::abi::{self, PyMethodDef, PyModuleDef, PyModuleObject, PyObject};
use crate::host::calls::entry;
use crate::host::cpython::{Host, HostRef, Raised, Res, error, exception, fail, host, host_raw};
use crate::host::cross::{from_host, to_host};
use crate::host::kinds::named::{MODULE, MODULE_DEF};
use crate::host::support::persist;
use crate::object::{Gil, Obj, Own, observer};

pub(crate) type Init = unsafe extern "C" fn() -> *mut PyObject;

/// Adds C functions to a module, or to whatever object stands for one.
///
/// # Safety
/// `functions` is null or a table that outlives the module.
pub(crate) unsafe fn add_functions(module: Obj, name: Obj, functions: *mut PyMethodDef) -> Res<()> {
    // SAFETY: promised by the caller.
    for def in unsafe { persist::entries(functions).map(|def| &*def) } {
        if def.ml_flags & (abi::METH_CLASS | abi::METH_STATIC) != 0 {
            return fail!(
                PyExc_ValueError,
                "module functions cannot set METH_CLASS or METH_STATIC"
            );
        }
        host!(PyObject_SetAttrString(
            module,
            def.ml_name,
            function::new_in_module(def, module, name)?
        ))?;
    }
    Ok(())
}

fn populate(module: Obj, name: Obj, def: &PyModuleDef) -> Res<()> {
    // SAFETY: a definition and its table are static.
    unsafe { add_functions(module, name, def.m_methods) }?;
    if !def.m_doc.is_null() {
        host!(PyObject_SetAttrString(module, c"__doc__", host!(PyUnicode_FromString(def.m_doc))?))?;
    }
    Ok(())
}

fn new_module(name: HostRef) -> Res<Own> {
    Ok(from_host(*host!(PyModule_NewObject(name))?)?.own())
}

/// As `PyModule_Create`.
pub(crate) fn create_single_phase(gil: Gil, def: &mut PyModuleDef) -> Res<Own> {
    module_registry::init_def(gil, def);
    // SAFETY: a definition's name is a C string.
    let short = unsafe { CStr::from_ptr(def.m_name) };
    if !def.m_slots.is_null() {
        return fail!(
            PyExc_SystemError,
            "module {}: PyModule_Create is incompatible with m_slots",
            short.to_string_lossy()
        );
    }
    let ends_alike = |full: &mut CString| {
        full.to_bytes().rsplit(|byte| *byte == b'.').next() == Some(short.to_bytes())
    };
    let full = REGISTRY.with(gil, |all| all.importing.take_if(ends_alike));
    let name = host!(PyUnicode_FromString(full.as_deref().unwrap_or(short)))?;
    let module = new_module(*name)?;
    if def.m_size > 0 {
        module_state::allocate(*module, def)?;
    }
    populate(*module, from_host(*name)?, def)?;
    module.edit(|fields: &mut PyModuleObject| fields.md_def = def);
    Ok(module)
}

/// As `PyModule_FromDefAndSpec`.
pub(crate) fn create_from_spec(def: &mut PyModuleDef, spec: Obj) -> Res<Own> {
    let gil = spec.gil();
    module_registry::init_def(gil, def);
    let name = to_host(spec)?.attr(c"name")?;
    let label = name.utf8()?.to_string_lossy();
    if def.m_size < 0 {
        return fail!(
            PyExc_SystemError,
            "module {label}: m_size may not be negative for multi-phase initialization"
        );
    }
    let slots = module_slots::checked(def, &label)?;
    let creators: Vec<_> = slots.iter().filter(|slot| slot.slot == abi::Py_mod_create).collect();
    let module = match creators[..] {
        [] => new_module(*name)?,
        // SAFETY: the slot's number gives its type, and the function returns a new reference.
        [creator] => unsafe {
            type Create = unsafe extern "C" fn(*mut PyObject, *mut PyModuleDef) -> *mut PyObject;
            let create = std::mem::transmute::<*mut c_void, Create>(creator.value);
            let _call = observer::Call::importing(gil, create as usize);
            entry::checked(create(spec.ptr(), module_slots::visible(def)), || {
                format!("creation of module {label}")
            })?
        },
        _ => return fail!(PyExc_SystemError, "module {label} has multiple create slots"),
    };
    if module.is_a(MODULE) {
        module.edit(|fields: &mut PyModuleObject| {
            (fields.md_def, fields.md_state) = (&raw mut *def, null_mut())
        });
    } else if def.m_size > 0
        || def.m_traverse.is_some()
        || def.m_clear.is_some()
        || def.m_free.is_some()
    {
        return fail!(
            PyExc_SystemError,
            "module {label} is not a module object, but requests module state"
        );
    } else if slots.iter().any(|slot| slot.slot == abi::Py_mod_exec) {
        return fail!(
            PyExc_SystemError,
            "module {label} specifies execution slots, but did not create a ModuleType instance"
        );
    }
    populate(*module, from_host(*name)?, def)?;
    Ok(module)
}

/// As `PyModule_ExecDef`.
pub(crate) fn execute_def(module: Obj, def: &PyModuleDef) -> Res<()> {
    let name = host!(PyModule_GetNameObject(module))?;
    let label = name.utf8()?.to_string_lossy();
    if def.m_size >= 0 {
        module_state::allocate(module, def)?;
    }
    let is_due = |slot: &_| !module_slots::is_for_creation(slot);
    for slot in module_slots::of(def)?.into_iter().filter(is_due) {
        if slot.slot != abi::Py_mod_exec {
            return fail!(
                PyExc_SystemError,
                "module {label} initialized with unknown slot {}",
                slot.slot
            );
        }
        let _call = observer::Call::importing(module.gil(), slot.value as usize);
        // SAFETY: the slot's number gives its type.
        let status = unsafe {
            std::mem::transmute::<*mut c_void, unsafe extern "C" fn(*mut PyObject) -> c_int>(
                slot.value,
            )(module.ptr())
        };
        match (status, error::occurred()) {
            (0, None) => {}
            (0, Some(_)) => {
                let message =
                    format_args!("execution of module {label} raised unreported exception");
                return Err(error::raise_from_current(exception!(PyExc_SystemError), message));
            }
            (_, None) => {
                return fail!(
                    PyExc_SystemError,
                    "execution of module {label} failed without setting an exception"
                );
            }
            (_, Some(_)) => return Err(Raised),
        }
    }
    Ok(())
}

/// The import system's first step: runs a library's init function and makes the module.
///
/// # Safety
/// `init` is an extension's init function.
pub(crate) unsafe fn create(init: Init, spec: HostRef) -> Res<Host> {
    let gil = spec.gil();
    let name = spec.attr(c"name")?;
    if let Some(module) = recreate(init, *name)? {
        return Ok(module);
    }
    let label = name.utf8()?;
    let outer = REGISTRY.with(gil, |all| all.importing.replace(label.to_owned()));
    let _call = observer::Call::importing(gil, init as usize);
    // SAFETY: promised by the caller.
    let result = unsafe { init() };
    REGISTRY.with(gil, |all| all.importing = outer);
    let label = label.to_string_lossy();
    // SAFETY: an init function returns null, a new reference to a module, or a pinned definition.
    unsafe {
        if result.as_ref().is_some_and(|result| result.ob_type.is_null()) {
            return fail!(
                PyExc_SystemError,
                "init function of {label} returned uninitialized object"
            );
        }
        let result = entry::checked(result, || format!("the init function of {label}"))?;
        if result.is(MODULE_DEF) {
            return to_host(*create_from_spec(&mut *result.leak().cast(), from_host(spec)?)?);
        }
        let Some(def) = module_state::def_of(*result).as_mut() else {
            return fail!(
                PyExc_SystemError,
                "initialization of {label} did not return an extension module"
            );
        };
        module_registry::register(gil, def, Some(*result));
        if def.m_size == -1 {
            let contents = host!(PyDict_Copy(host_raw!(PyModule_GetDict(&result))?))?;
            REGISTRY.with(gil, |all| {
                all.initialised.push(Initialised { init: init as usize, def, contents })
            });
        }
        to_host(*result)
    }
}

/// As [`create`], for a `PyModExport_*` function.
///
/// # Safety
/// `hook` is the address of one.
pub(crate) unsafe fn create_from_hook(hook: usize, spec: HostRef) -> Res<Host> {
    let _call = observer::Call::importing(spec.gil(), hook);
    // SAFETY: promised by the caller.
    let slots =
        unsafe { std::mem::transmute::<usize, unsafe extern "C" fn() -> *mut abi::PySlot>(hook)() };
    error::check()?;
    if slots.is_null() {
        return fail!(
            PyExc_SystemError,
            "a module's export hook failed without setting an exception"
        );
    }
    // SAFETY: the hook gives a static array, whose address is the default token.
    let def = unsafe { module_slots::definition(spec.gil(), slots, slots.cast()) }?;
    to_host(*create_from_spec(def, from_host(spec)?)?)
}

/// A module with global state is initialised once. Later imports get a copy of its first contents.
fn recreate(init: Init, name: HostRef) -> Res<Option<Host>> {
    let gil = name.gil();
    let earlier = REGISTRY
        .with(gil, |all| all.initialised.iter().find(|entry| entry.init == init as usize).cloned());
    let Some(Initialised { def, contents, .. }) = earlier else { return Ok(None) };
    let module = new_module(name)?;
    host!(PyDict_Update(host_raw!(PyModule_GetDict(&module))?, contents))?;
    // SAFETY: a definition is static.
    module_registry::register(gil, unsafe { &mut *def }, Some(*module));
    to_host(*module).map(Some)
}

/// The import system's second step. A module that has state has been through it already.
pub(crate) fn execute(module: HostRef) -> Res<()> {
    let module = from_host(module)?;
    // SAFETY: a module's definition is null or static.
    let def = unsafe { module_state::def_of(module).as_ref() }
        .filter(|_| module_state::state_of(module).is_null());
    def.map_or(Ok(()), |def| execute_def(module, def))
}
