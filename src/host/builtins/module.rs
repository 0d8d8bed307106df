//! Extension modules: single- and multi-phase initialisation, and module state.

use std::ffi::{CStr, CString, c_int, c_void};
use std::ptr::null_mut;

use crate::abi::{self, PyMethodDef, PyModuleDef, PyModuleObject, PyObject, visitproc};
use crate::host::builtins::{MODULE, MODULE_DEF};
use crate::host::error::{self, exception};
use crate::host::shapes::{OPAQUE, Shape};
use crate::host::{
    Host, HostRef, Raised, Res, entry, fail, from_host, function, host, host_raw, persist, to_host,
};
use crate::object::observer;
use crate::object::{GilCell, Obj, Own, instance, memory};

pub(crate) type Init = unsafe extern "C" fn() -> *mut PyObject;

/// The full name of the module whose init function is running, which knows only its last part.
static IMPORTING: GilCell<Option<CString>> = GilCell::new(None);
/// The modules that `PyState_FindModule` finds, by their definition's `m_index`.
static BY_INDEX: GilCell<Vec<Option<Own>>> = GilCell::new(Vec::new());
/// Modules that cannot be initialised twice, each with a copy of its first contents.
static INITIALISED: GilCell<Vec<(usize, *mut PyModuleDef, Host)>> = GilCell::new(Vec::new());

/// The definition and state of a module.
pub(crate) fn fields<'a>(module: Obj) -> Option<&'a mut PyModuleObject> {
    // SAFETY: every module's mirror starts with these fields.
    module.is_a(MODULE).then(|| unsafe { &mut *module.cast() })
}

/// Makes a definition an object, and gives it its index.
pub(crate) fn init_def(def: &mut PyModuleDef) -> Obj {
    // SAFETY: a definition starts with an object header.
    let object = unsafe { Obj::new_unchecked(def) };
    if def.m_base.m_index == 0 {
        def.m_base.m_index = BY_INDEX.with(|modules| {
            modules.push(None);
            modules.len() as isize
        });
        def.m_base.ob_base.ob_type = MODULE_DEF.ptr();
        crate::host::start::pin(object);
    }
    object
}

pub(crate) fn find(def: &PyModuleDef) -> Option<Obj> {
    let index = (def.m_base.m_index as usize).checked_sub(1)?;
    BY_INDEX.with(|modules| modules.get(index)?.as_deref().copied())
}

/// Sets or clears the module that [`find`] gives for a definition.
pub(crate) fn register(def: &mut PyModuleDef, module: Option<Obj>) {
    init_def(def);
    let (index, module) = (def.m_base.m_index as usize - 1, module.map(Obj::own));
    drop(
        BY_INDEX.with(|modules| modules.get_mut(index).map(|slot| std::mem::replace(slot, module))),
    );
}

/// Lets go of every single-phase module, as the interpreter does when it exits.
pub(crate) fn forget_all() {
    drop(INITIALISED.replace(Vec::new()));
    drop(BY_INDEX.with(|modules| modules.iter_mut().map(Option::take).collect::<Vec<_>>()));
}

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

fn allocate_state(module: &mut PyModuleObject, def: &PyModuleDef) -> Res<()> {
    if module.md_state.is_null() {
        module.md_state = memory::alloc_zeroed(def.m_size as usize)?.as_ptr().cast();
    }
    Ok(())
}

fn new_module(name: HostRef) -> Res<Own> {
    Ok(from_host(*host!(PyModule_NewObject(name))?)?.own())
}

/// As `PyModule_Create`.
pub(crate) fn create_single_phase(def: &mut PyModuleDef) -> Res<Own> {
    init_def(def);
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
    let full = IMPORTING.with(|importing| importing.take_if(ends_alike));
    let name = host!(PyUnicode_FromString(full.as_deref().unwrap_or(short)))?;
    let module = new_module(*name)?;
    let fields = fields(*module).ok_or(Raised)?;
    if def.m_size > 0 {
        allocate_state(fields, def)?;
    }
    populate(*module, from_host(*name)?, def)?;
    fields.md_def = def;
    Ok(module)
}

fn slots(def: &PyModuleDef) -> impl Iterator<Item = abi::PyModuleDef_Slot> {
    // SAFETY: a definition's table is null or ends with a zero slot number.
    unsafe { persist::numbered(def.m_slots) }
}

/// As `PyModule_FromDefAndSpec`.
pub(crate) fn create_from_spec(def: &mut PyModuleDef, spec: Obj) -> Res<Own> {
    init_def(def);
    let name = to_host(spec)?.attr(c"name")?;
    let label = name.utf8()?.to_string_lossy();
    if def.m_size < 0 {
        return fail!(
            PyExc_SystemError,
            "module {label}: m_size may not be negative for multi-phase initialization"
        );
    }
    if let Some(slot) =
        slots(def).find(|slot| ![abi::Py_mod_create, abi::Py_mod_exec].contains(&slot.slot))
    {
        return fail!(PyExc_SystemError, "module {label} uses unknown slot ID {}", slot.slot);
    }
    let creators: Vec<_> = slots(def).filter(|slot| slot.slot == abi::Py_mod_create).collect();
    let module = match creators[..] {
        [] => new_module(*name)?,
        // SAFETY: the slot's number gives its type, and the function returns a new reference.
        [creator] => unsafe {
            type Create = unsafe extern "C" fn(*mut PyObject, *mut PyModuleDef) -> *mut PyObject;
            let create = std::mem::transmute::<*mut c_void, Create>(creator.value);
            let _call = observer::Call::importing(create as usize);
            entry::checked(create(spec.ptr(), def), || format!("creation of module {label}"))?
        },
        _ => return fail!(PyExc_SystemError, "module {label} has multiple create slots"),
    };
    if let Some(fields) = fields(*module) {
        (fields.md_def, fields.md_state) = (&raw mut *def, null_mut());
    } else if def.m_size > 0
        || def.m_traverse.is_some()
        || def.m_clear.is_some()
        || def.m_free.is_some()
    {
        return fail!(
            PyExc_SystemError,
            "module {label} is not a module object, but requests module state"
        );
    } else if slots(def).any(|slot| slot.slot == abi::Py_mod_exec) {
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
    if let Some(fields) = fields(module).filter(|_| def.m_size >= 0) {
        allocate_state(fields, def)?;
    }
    for slot in slots(def).filter(|slot| slot.slot != abi::Py_mod_create) {
        if slot.slot != abi::Py_mod_exec {
            return fail!(
                PyExc_SystemError,
                "module {label} initialized with unknown slot {}",
                slot.slot
            );
        }
        let _call = observer::Call::importing(slot.value as usize);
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
    let name = spec.attr(c"name")?;
    if let Some(module) = recreate(init, *name)? {
        return Ok(module);
    }
    let label = name.utf8()?;
    let outer = IMPORTING.replace(Some(label.to_owned()));
    let _call = observer::Call::importing(init as usize);
    // SAFETY: promised by the caller.
    let result = unsafe { init() };
    IMPORTING.set(outer);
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
        let Some(def) = fields(*result).and_then(|fields| fields.md_def.as_mut()) else {
            return fail!(
                PyExc_SystemError,
                "initialization of {label} did not return an extension module"
            );
        };
        register(def, Some(*result));
        if def.m_size == -1 {
            let contents = host!(PyDict_Copy(host_raw!(PyModule_GetDict(&result))?))?;
            INITIALISED.with(|all| all.push((init as usize, def, contents)));
        }
        to_host(*result)
    }
}

/// A module with global state is initialised once. Later imports get a copy of its first contents.
fn recreate(init: Init, name: HostRef) -> Res<Option<Host>> {
    let earlier =
        INITIALISED.with(|all| all.iter().find(|entry| entry.0 == init as usize).cloned());
    let Some((_, def, contents)) = earlier else { return Ok(None) };
    let module = new_module(name)?;
    host!(PyDict_Update(host_raw!(PyModule_GetDict(&module))?, contents))?;
    // SAFETY: a definition is static.
    register(unsafe { &mut *def }, Some(*module));
    to_host(*module).map(Some)
}

/// The import system's second step. A module that has state has been through it already.
pub(crate) fn execute(module: HostRef) -> Res<()> {
    let module = from_host(module)?;
    // SAFETY: a module's definition is null or static.
    let def = fields(module)
        .filter(|fields| fields.md_state.is_null())
        .and_then(|fields| unsafe { fields.md_def.as_ref() });
    def.map_or(Ok(()), |def| execute_def(module, def))
}

/// The definition of a module whose callbacks may run: one that has its state, or needs none.
unsafe fn live_def<'a>(module: *mut PyObject) -> Option<&'a PyModuleDef> {
    // SAFETY: callers pass a module, whose definition is null or static.
    unsafe {
        let fields = &*module.cast::<PyModuleObject>();
        fields.md_def.as_ref().filter(|def| def.m_size <= 0 || !fields.md_state.is_null())
    }
}

unsafe extern "C" fn dealloc(module: *mut PyObject) {
    // SAFETY: a deallocator is given a dead module, which owns its state.
    unsafe {
        if let Some(free) = live_def(module).and_then(|def| def.m_free) {
            free(module.cast());
        }
        memory::free((*module.cast::<PyModuleObject>()).md_state.cast());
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
        live_def(module)
            .and_then(|def| def.m_traverse)
            .map_or(0, |traverse| traverse(module, visit, state))
    }
}

unsafe extern "C" fn clear(module: *mut PyObject) -> c_int {
    // SAFETY: `tp_clear` is given a live module.
    unsafe { live_def(module).and_then(|def| def.m_clear).map_or(0, |clear| clear(module)) }
}

pub(crate) static SHAPE: Shape = Shape {
    size: size_of::<PyModuleObject>(),
    fill: Some(|_, twin, _| {
        crate::host::exit::note_module(twin);
        Ok(())
    }),
    dealloc,
    traverse,
    clear,
    ..OPAQUE
};
