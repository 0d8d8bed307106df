//! Making one allocating API call fail.

use std::fs::File;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use hashbrown::HashMap;

use crate::capi::observed::{Export, Role};
use crate::check::place::sites::Place;
use crate::check::place::{calls, libraries};
use crate::object::{Gil, GilCell, Guarded, Obj, cell};

/// A loop gives each place this many turns. More would only repeat the same error path.
const TURNS: usize = 4;

/// How a function fails for lack of memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Failure {
    /// Null, with no exception.
    Memory,
    /// Null, without making an instance that its deallocator would find unset.
    Instance,
    /// -1.
    Status,
    /// Null. The function runs first, to consume what it steals and to show whether it allocates.
    NewObject,
}

const GROWING: [&str; 17] = [
    "PyList_Append",
    "PyList_Extend",
    "PyList_Insert",
    "PyDict_SetItem",
    "PyDict_SetItemString",
    "PyDict_Update",
    "PyDict_Merge",
    "PySet_Add",
    "PyObject_SetItem",
    "PyObject_SetAttr",
    "PyObject_SetAttrString",
    "PyMapping_SetItemString",
    "PyModule_AddObject",
    "PyModule_AddObjectRef",
    "PyModule_AddIntConstant",
    "PyModule_AddStringConstant",
    "PyUnicodeWriter_WriteStr",
];

impl Failure {
    pub(crate) fn of(export: &Export) -> Option<Self> {
        let name = export.name;
        let is_family = name.starts_with("PyMem_") || name.starts_with("PyObject_");
        match name {
            _ if is_family && name.ends_with("alloc") && !name.contains("Dealloc") => {
                Some(Self::Memory)
            }
            _ if GROWING.contains(&name) => Some(Self::Status),
            "_PyObject_New"
            | "_PyObject_NewVar"
            | "_PyObject_GC_New"
            | "_PyObject_GC_NewVar"
            | "_PyObject_GC_Resize"
            | "PyType_GenericAlloc"
            | "PyType_GenericNew"
            | "PyCapsule_New" => Some(Self::Instance),
            "PyUnstable_Object_GC_NewWithExtraData" => Some(Self::Instance),
            "PyErr_GetRaisedException" | "PyException_GetArgs" | "PyList_GetItemRef" => None,
            "PyObject_Init" | "PyObject_InitVar" | "Py_NewRef" | "Py_XNewRef" => None,
            _ => (export.result == Role::Owned).then_some(Self::NewObject),
        }
    }
}

#[derive(Guarded)]
struct Plan {
    /// How many more calls succeed.
    remaining: usize,
    turns: HashMap<Place, usize>,
    /// Where the failed call is noted at once, since C may crash next.
    note: PathBuf,
}

static PLAN: GilCell<Option<Plan>> = GilCell::new(None);

/// Lets `successes` allocating calls succeed, and fails the next.
pub(crate) fn arm(gil: Gil, successes: usize, note: PathBuf) {
    PLAN.set(gil, Some(Plan { remaining: successes, turns: HashMap::new(), note }));
}

pub(crate) fn disarm(gil: Gil) {
    PLAN.set(gil, None);
}

/// Whether a result was made by the call that returns it.
pub(crate) fn is_new(object: Obj) -> bool {
    let is_held = cell::Cell::of(object).is_some_and(|cell| cell.stores() > 0);
    object.owners() == 1 && !is_held && !cell::is_held_by_host(object)
}

/// Counts an allocating call, and says whether it is the one to fail.
pub(crate) fn is_due(gil: Gil, place: Place) -> bool {
    if PLAN.with(gil, |plan| plan.is_none()) || calls::with(|call| call.is_import) {
        return false;
    }
    let Some((library, offset)) = libraries::locate(place.address) else { return false };
    let is_last = |plan: &mut Plan| {
        let turns = plan.turns.entry(place).or_default();
        *turns += 1;
        *turns <= TURNS && plan.remaining.checked_sub(1).map(|left| plan.remaining = left).is_none()
    };
    let Some(plan) = PLAN.with(gil, |plan| plan.take_if(is_last)) else { return false };
    let offset = offset - usize::from(!place.is_function);
    let head = format!("{}\n{offset}\n", place.action);
    let note = [head.as_bytes(), library.as_os_str().as_bytes()].concat();
    // Without its note the run counts as one in which nothing failed, so nothing does.
    File::create(plan.note).and_then(|mut file| file.write_all(&note)).is_ok()
}
