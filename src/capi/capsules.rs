//! Capsules.

use std::path::Path;
use std::sync::OnceLock;

use super::prelude::*;
use crate::abi::PyCapsule_Destructor;
use crate::host::builtins::capsule::Capsule;
use crate::object::GilCell;

/// Changes a capsule's mirror. `change` must run no other code.
#[inline]
fn edit<R>(object: Option<Obj>, function: &str, change: impl FnOnce(&mut Capsule) -> R) -> Res<R> {
    let invalid = || fail!(PyExc_ValueError, "{function} called with invalid PyCapsule object");
    object.and_then(|object| object.edit(change)).map_or_else(invalid, Ok)
}

/// The fields, as the host may have changed them.
fn fields(object: Option<Obj>, function: &str) -> Res<abi::PyCapsule> {
    edit(object, function, |capsule| {
        capsule.refresh();
        capsule.fields
    })
}

#[export]
fn PyCapsule_New(
    pointer: *mut c_void,
    name: Option<&CStr>,
    destructor: PyCapsule_Destructor,
) -> Res<Own> {
    // SAFETY: the host keeps the pointers, and calls nothing.
    let object = adopt(unsafe {
        Host::new(sys::PyCapsule_New(pointer, name.map_or(null(), CStr::as_ptr), None))
    }?)?;
    edit(Some(*object), "PyCapsule_New", |capsule| {
        (capsule.fields.destructor, capsule.is_ours) = (destructor, true)
    })?;
    Ok(object)
}

#[export]
fn PyCapsule_IsValid(object: Option<Obj>, name: Option<&CStr>) -> Res<c_int> {
    host_raw!(PyCapsule_IsValid(object.and_then(|object| object.fields::<Capsule>()?.twin), name))
}

/// The library that a static address lies in.
fn library_of(pointer: *mut c_void) -> Option<String> {
    let mut info = std::mem::MaybeUninit::<libc::Dl_info>::uninit();
    // SAFETY: `dladdr` accepts any address, and fills `info` when it succeeds.
    unsafe {
        (libc::dladdr(pointer, info.as_mut_ptr()) != 0)
            .then(|| CStr::from_ptr(info.assume_init().dli_fname).to_string_lossy().into_owned())
    }
}

#[export]
fn PyCapsule_GetPointer(gil: Gil, object: Option<Obj>, name: *const c_char) -> Res<*mut c_void> {
    let (twin, is_ours) =
        edit(object, "PyCapsule_GetPointer", |capsule| (capsule.twin, capsule.is_ours))?;
    let pointer = host_raw!(PyCapsule_GetPointer(twin, name))?;
    if is_ours || pointer.is_null() {
        Ok(pointer)
    } else {
        // SAFETY: C passes null or a C string.
        foreign_pointer(gil, pointer, (!name.is_null()).then(|| unsafe { CStr::from_ptr(name) }))
    }
}

/// What C gets from a capsule that the host or an ordinary extension made.
#[cold]
fn foreign_pointer(gil: Gil, pointer: *mut c_void, name: Option<&CStr>) -> Res<*mut c_void> {
    if name == Some(c"datetime.datetime_CAPI") {
        return Ok(super::datetimes::_PyDateTime_Import(gil)?.cast());
    }
    let ours = STAND_IN.get().map(|find| find(gil, pointer)).transpose().inspect_err(|_| {
        if let Some(cause) = error::take() {
            CAUSE.set(gil, Some(cause.clone()));
            error::restore(cause);
        }
    });
    if let Some(ours) = ours?.flatten() {
        return Ok(ours);
    }
    if name.is_some_and(|name| is_free_of_objects(name) == Some(true)) {
        return Ok(pointer);
    }
    // Static data in an ordinary extension is its C API, which would read our objects as the host's.
    let Some(library) = library_of(pointer).filter(|library| handles_objects(gil, library)) else {
        return Ok(pointer);
    };
    note_refused_library(gil, library.clone());
    fail!(
        PyExc_ImportError,
        "this capsule holds the C API of {library}, which is built for CPython; install that package with `cagelink install` too"
    )
}

/// Whether what a capsule of this name points at can serve both sides, where its name tells.
///
/// Cython and SciPy name a function's capsule by its signature. NumPy's allocators have a fixed name.
pub(crate) fn is_free_of_objects(name: &CStr) -> Option<bool> {
    let name = name.to_string_lossy().replace("Py_ssize_t", "");
    let is_plain = || !["Py", "struct ", "__pyx_obj"].iter().any(|part| name.contains(part));
    (name == "mem_handler" || name.ends_with(')')).then(is_plain)
}

/// Gives what C gets in place of an ordinary extension's pointer. A layer above supplies it.
pub(crate) static STAND_IN: OnceLock<StandIn> = OnceLock::new();
type StandIn = fn(Gil, *mut c_void) -> Res<Option<*mut c_void>>;

fn handles_objects(gil: Gil, library: &str) -> bool {
    static PLAIN: GilCell<Vec<String>> = GilCell::new(Vec::new());
    if PLAIN.with(gil, |plain| plain.iter().any(|known| known == library)) {
        return false;
    }
    let handles = HANDLES_OBJECTS.get().is_none_or(|test| test(library.as_ref()));
    PLAIN.with(gil, |plain| plain.extend((!handles).then(|| library.to_owned())));
    handles
}

/// Tells that of the library at a path. The loader, which is a layer above, supplies it.
pub(crate) static HANDLES_OBJECTS: OnceLock<fn(&Path) -> bool> = OnceLock::new();

static REFUSED: GilCell<Option<String>> = GilCell::new(None);

/// Why C could not have a stand-in.
static CAUSE: GilCell<Option<Host>> = GilCell::new(None);

/// Runs a step of a module's set-up. If that fails for want of a stand-in, the error is the cause,
/// which C may have replaced.
pub(crate) fn with_cause<T>(gil: Gil, step: impl FnOnce() -> Res<T>) -> Res<T> {
    CAUSE.set(gil, None);
    step().inspect_err(|_| _ = CAUSE.replace(gil, None).map(error::restore))
}

pub(crate) fn note_refused_library(gil: Gil, library: String) {
    REFUSED.set(gil, Some(library));
}

/// The library whose capsule was last refused. C often replaces that error with one of its own.
pub(crate) fn take_refused_library(gil: Gil) -> Option<String> {
    REFUSED.with(gil, Option::take)
}

#[export]
fn PyCapsule_GetName(object: Option<Obj>) -> Res<*const c_char> {
    Ok(fields(object, "PyCapsule_GetName")?.name)
}

#[export]
fn PyCapsule_GetContext(object: Option<Obj>) -> Res<*mut c_void> {
    Ok(fields(object, "PyCapsule_GetContext")?.context)
}

#[export]
fn PyCapsule_GetDestructor(object: Option<Obj>) -> Res<PyCapsule_Destructor> {
    edit(object, "PyCapsule_GetDestructor", |capsule| capsule.fields.destructor)
}

macro_rules! setters {
    ($($name:ident($ty:ty);)*) => {$(
        #[export]
        fn $name(object: Option<Obj>, value: $ty) -> Res<()> {
            host!($name(edit(object, stringify!($name), |capsule| capsule.twin)?, value))?;
            edit(object, stringify!($name), Capsule::refresh)
        }
    )*};
}

setters! {
    PyCapsule_SetPointer(*mut c_void);
    PyCapsule_SetContext(*mut c_void);
    PyCapsule_SetName(*const c_char);
}

#[export]
fn PyCapsule_SetDestructor(object: Option<Obj>, destructor: PyCapsule_Destructor) -> Res<()> {
    let twin = edit(object, "PyCapsule_SetDestructor", |capsule| {
        capsule.fields.destructor = destructor;
        capsule.twin
    })?;
    // SAFETY: the twin is a valid capsule. A destructor that the host gave it is replaced.
    unsafe { sys::PyCapsule_SetDestructor(twin.map_or(null_mut(), HostRef::ptr), None) };
    Ok(())
}

#[export]
fn PyCapsule_Import(gil: Gil, name: &CStr, _no_block: c_int) -> Res<*mut c_void> {
    let path = name.to_string_lossy();
    let mut parts = path.split('.');
    let module = parts.next().unwrap_or_default();
    let module = host!(PyImport_Import(Host::text(module)?)).or_else(|_| {
        fail!(PyExc_ImportError, "PyCapsule_Import could not import module \"{module}\"")
    })?;
    let object =
        adopt(parts.try_fold(module, |object, part| {
            host!(PyObject_GetAttr(object, Host::text(part)?))
        })?)?;
    if PyCapsule_IsValid(Some(*object), Some(name))? == 0 {
        return fail!(PyExc_AttributeError, "PyCapsule_Import \"{path}\" is not valid");
    }
    PyCapsule_GetPointer(gil, Some(*object), name.as_ptr())
}
