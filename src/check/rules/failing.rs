//! The calls that can fail for lack of memory, and how each does.

use crate::capi::observed::{Export, Role};
use crate::object::{Obj, cell};

/// How a function fails for lack of memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Failure {
    /// Null, with no exception.
    Memory,
    /// Null, without making an instance that its deallocator would find unset, or looking for a string.
    Instance,
    /// -1.
    Status,
    /// Null. The function runs first, to consume what it steals and to show whether it allocates.
    NewObject,
}

const GROWING: &[&str] = &[
    "PyArray_CopyAnyInto",
    "PyArray_CopyInto",
    "PyArray_CopyObject",
    "PyArray_FillWithScalar",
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
            | "PyUnicode_InternFromString"
            | "PyCapsule_New" => Some(Self::Instance),
            "NpyIter_New" | "NpyIter_MultiNew" | "NpyIter_AdvancedNew" | "NpyIter_Copy" => {
                Some(Self::Instance)
            }
            "PyUnstable_Object_GC_NewWithExtraData" => Some(Self::Instance),
            "PyErr_GetRaisedException" | "PyException_GetArgs" | "PyList_GetItemRef" => None,
            "PyObject_Init" | "PyObject_InitVar" | "Py_NewRef" | "Py_XNewRef" => None,
            _ => (export.result == Role::Owned).then_some(Self::NewObject),
        }
    }
}

/// Whether a result was made by the call that returns it.
pub(crate) fn is_new(object: Obj) -> bool {
    let is_held = cell::Cell::of(object).is_some_and(|cell| cell.stores() > 0);
    object.owners() == 1 && !is_held && !cell::is_held_by_host(object)
}
