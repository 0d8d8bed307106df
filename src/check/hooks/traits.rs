//! What the checker knows of each function of the C API.

use super::duties::Duty;
use super::hunting::Dependence;
use crate::capi::observed::{Export, Role};
use crate::check::rules::failing::Failure;

/// What a function's name and type say about it.
#[derive(Clone, Copy)]
pub(super) struct Traits {
    /// The name that C knows it by.
    pub(super) action: &'static str,
    pub(super) gil: Locking,
    pub(super) failure: Option<Failure>,
    pub(super) dependence: Option<Dependence>,
    pub(super) releases_gil: bool,
    /// Whether it is given objects that are dead, or about to be.
    pub(super) buries: bool,
    pub(super) duty: Option<Duty>,
    /// Whether C may get a pointer to data from it.
    pub(super) gives_pointer: bool,
    /// Whether its result is a `memoryview` that no object stands behind.
    pub(super) gives_ownerless_memoryview: bool,
    pub(super) is_dealloc: bool,
    pub(super) makes_empty_tuple: bool,
    pub(super) sets_tuple_item: bool,
    /// A bit for each word that is a borrowed object, and for each that is a stolen one.
    pub(super) borrowed: u32,
    pub(super) stolen: u32,
    /// A bit for each word that it may keep, as a pointer, where no search reaches.
    pub(super) kept: u32,
    /// The same for pointers to blocks, which take in those that become an object or a number.
    pub(super) kept_blocks: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Locking {
    /// It involves no object, so there is nothing to check.
    Unneeded,
    /// On CPython it only reads a field or allocates, and code calls it without the GIL.
    Optional,
    Needed,
}

/// The families in which a function that takes and gives no object needs no GIL.
const GIL_FREE: &[&str] = &[
    "PyBuffer_",
    "PyCriticalSection",
    "PyErr_SetInterrupt",
    "PyEval_",
    "PyFloat_",
    "PyGILState_",
    "PyInterpreter",
    "PyLong_GetNativeLayout",
    "PyMutex_",
    "PyOS_",
    "PySlice_",
    "PyThread",
    "PyTime_",
    "PyTraceMalloc_",
    "PyUnstable_DumpTraceback",
    "PyUnstable_PerfMapState_",
    "PyUnstable_WritePerfMapEntry",
    "Py_",
    "_PyPyGC_",
    "_PyThreadState_",
    "_PyTime_",
    "_PyUnicode_Is",
    "_PyUnicode_To",
    "_Py_",
];
const NOT_GIL_FREE: &[&str] = &[
    "PyBuffer_Release",
    "PyEval_Set",
    "PyOS_double_to_string",
    "Py_EnterRecursiveCall",
    "Py_LeaveRecursiveCall",
    "Py_MakePendingCalls",
    "Py_EncodeLocale",
];

/// Functions that our headers or PyPy's put behind a macro that on CPython only uses a field.
const BEHIND_MACROS: &[&str] = &[
    "PyArray_CheckAnyScalarExact",
    "PyArray_ElementStrides",
    "PyArray_EquivTypes",
    "PyArray_ScalarAsCtype",
    "PyArray_Size",
    "PyArray_UpdateFlags",
    "PyByteArray_AsString",
    "PyByteArray_Size",
    "PyBytes_Size",
    "PyDict_Size",
    "PySet_GET_SIZE",
    "PySet_Size",
    "PyUnstable_Long_CompactValue",
    "PyUnstable_Long_IsCompact",
    "_PyByteArray_SetSize",
    "_PyLong_NumBits",
    "_PyLong_Sign",
];

const KEEP_POINTERS: &[&str] =
    &["PyCapsule_New", "PyCapsule_Set", "PyThread_tss_set", "Py_AddPendingCall"];

const KEEP_BLOCKS: &[&str] = &[
    "PyCFunction_New",
    "PyUFunc_",
    "PyCMethod_New",
    "PyDescr_New",
    "PyLong_FromLong",
    "PyLong_FromSize_t",
    "PyLong_FromSsize_t",
    "PyLong_FromUInt64",
    "PyLong_FromUnsigned",
    "PyLong_FromVoidPtr",
    "PyMemoryView_FromMemory",
    "PyModule_AddFunctions",
    "PyModule_Create",
    "PyModule_From",
    "PyModuleDef_Init",
    "PyObject_Init",
    "PyStructSequence_",
    "PySys_AddAuditHook",
    "PyThread_set_key_value",
    "PyThread_start_new_thread",
    "PyType_Ready",
    "PyUnstable_AtExit",
    "PyUnstable_Code_SetExtra",
    "_PyCode_SetExtra",
];

impl Traits {
    pub(super) fn of(export: &Export) -> Self {
        let name = export.name;
        let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
        let has_objects = (export.arguments.iter().chain([&export.result]))
            .any(|role| matches!(role, Role::Borrowed | Role::Owned));
        let is_macro = name
            .split_once('_')
            .is_some_and(|(_, rest)| rest.contains("GET_") || rest.contains("AS_"))
            || BEHIND_MACROS.contains(&name)
            || name.ends_with("_Check")
            || name.ends_with("_DuringGC")
            || name.ends_with("_CheckExact")
            || starts(&["PyType_IsSubtype", "PyType_GetFlags", "Py_Is", "PySequence_Fast_"])
            || starts(&["PyObject_GetTypeData", "PyObject_GetItemData", "Py_GetConstantBorrowed"]);
        let gil = if is_macro
            || starts(&[
                "PyMem_",
                "NpyIter_Get",
                "NpyIter_Dealloc",
                "PyThread_tss_set",
                "Py_AddPendingCall",
            ]) {
            Locking::Optional
        } else if has_objects || !starts(GIL_FREE) || starts(NOT_GIL_FREE) {
            Locking::Needed
        } else {
            Locking::Unneeded
        };
        let plain_if = |is_so: bool| if is_so { words(export, Role::Plain) } else { 0 };
        Self {
            action: variadic_name(name),
            gil,
            failure: Failure::of(export),
            dependence: Dependence::of(export),
            releases_gil: name == "PyEval_SaveThread",
            buries: starts(&[
                "_Py_Dealloc",
                "_Py_NewReference",
                "PyObject_GC_",
                "PyObject_ClearWeakRefs",
                "PyObject_ClearManagedDict",
                "PyUnstable_Object_ClearWeakRefs",
            ]),
            duty: Duty::of(name),
            gives_pointer: ["_As", "_AS_", "Parse", "GetBuffer", "Writer", "Pointer"]
                .iter()
                .any(|part| name.contains(part)),
            gives_ownerless_memoryview: matches!(
                name,
                "PyMemoryView_FromMemory" | "PyMemoryView_FromBuffer"
            ),
            kept: plain_if(starts(KEEP_POINTERS)),
            kept_blocks: plain_if(starts(KEEP_POINTERS) || starts(KEEP_BLOCKS))
                | u32::from(name == "_Py_NewReference"),
            makes_empty_tuple: name == "PyTuple_New",
            sets_tuple_item: name == "PyTuple_SetItem",
            is_dealloc: name == "_Py_Dealloc",
            borrowed: words(export, Role::Borrowed),
            stolen: words(export, Role::Owned),
        }
    }
}

/// A variadic function does its work in a twin that takes a `va_list`, but C wrote the first name.
fn variadic_name(name: &'static str) -> &'static str {
    let plain = name.trim_start_matches('_').trim_end_matches("_SizeT");
    let variadic = match plain {
        "PyArg_VaParse" => "PyArg_ParseTuple".into(),
        _ if plain.ends_with("_Host") => {
            plain.trim_end_matches("_Host").trim_end_matches('V').into()
        }
        _ if plain.contains("_Va") => plain.replace("_Va", "_"),
        _ if plain.ends_with("FormatV") => plain.trim_end_matches('V').into(),
        _ => return name,
    };
    String::leak(variadic)
}

/// A bit for each argument that has the role, counting only those that are passed in words.
fn words(export: &Export, role: Role) -> u32 {
    let in_words = export.arguments.iter().filter(|role| **role != Role::Float).enumerate();
    in_words.map(|(index, own)| u32::from(*own == role) << index).sum()
}
