//! Reading the slots of a type or a module. From Python 3.15 they may be nested, in two forms.

use std::ffi::{c_int, c_void};

use super::persist;
use crate::abi::{self, PySlot, PyType_Slot};
use crate::host::cpython::{Res, fail};

const MOST_LEVELS: usize = 5;

/// An array that is null, or ends with a zero slot number.
#[derive(Clone, Copy)]
pub(crate) enum Array {
    /// Of `PyType_Slot`, or of `PyModuleDef_Slot`, which is the same.
    Old(*mut PyType_Slot),
    New(*const PySlot),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Owner {
    Type,
    Module,
}

impl Owner {
    /// The oldest number of a slot, if this owner has such a slot.
    fn number(self, id: c_int) -> Option<c_int> {
        use abi::*;
        #[allow(non_upper_case_globals)]
        match (self, id) {
            (_, 1..=4 | Py_slot_subslots) => Some(id),
            (Self::Module, 84..=87) => Some(id - 83),
            (Self::Type, 88..=91) => Some(id - 87),
            (Self::Type, 5..=Py_tp_token | Py_tp_slots | Py_tp_name..=Py_tp_flags)
            | (Self::Type, Py_tp_metaclass | Py_tp_module)
            | (Self::Module, Py_mod_slots | Py_mod_name..=Py_mod_state_free)
            | (Self::Module, Py_mod_abi | Py_mod_token) => Some(id),
            _ => None,
        }
    }

    fn may_repeat(self, id: c_int) -> bool {
        match self {
            Self::Type => {
                id <= abi::Py_tp_token && ![abi::Py_tp_doc, abi::Py_tp_members].contains(&id)
            }
            Self::Module => [abi::Py_mod_exec, abi::Py_mod_abi].contains(&id),
        }
    }

    fn may_be_null(self, id: c_int) -> bool {
        match self {
            Self::Type => ![abi::Py_tp_name, abi::Py_tp_metaclass, abi::Py_tp_module].contains(&id),
            Self::Module => {
                id != abi::Py_mod_exec && id <= abi::Py_mod_gil || id == abi::Py_mod_state_size
            }
        }
    }
}

/// Every slot in order, under its oldest number. Before 3.15 none is checked or nested.
///
/// # Safety
/// The array, and each that it names, is valid.
pub(crate) unsafe fn read(array: Array, owner: Owner) -> Res<Vec<PyType_Slot>> {
    let mut all = Vec::new();
    // SAFETY: promised by the caller.
    unsafe {
        match array {
            Array::Old(first) if cfg!(not(Py_3_15)) => all.extend(persist::numbered(first)),
            _ => flatten(array, owner, 1, &mut all)?,
        }
    }
    Ok(all)
}

/// The number, flags and value of each entry. What an old one points at is static.
unsafe fn entries(array: Array) -> Vec<(c_int, u16, *mut c_void)> {
    // SAFETY: no entry past the terminator is read.
    unsafe {
        match array {
            Array::Old(first) => persist::numbered(first)
                .map(|slot| (slot.slot, abi::PySlot_STATIC, slot.pfunc))
                .collect(),
            Array::New(first) => (0..)
                .map_while(|index| first.as_ref().map(|_| *first.add(index)))
                .take_while(|slot| slot.sl_id != 0)
                .map(|slot| (slot.sl_id.into(), slot.sl_flags, slot.sl_ptr))
                .collect(),
        }
    }
}

unsafe fn flatten(array: Array, owner: Owner, level: usize, all: &mut Vec<PyType_Slot>) -> Res<()> {
    const TABLES: [c_int; 4] =
        [abi::Py_tp_methods, abi::Py_tp_members, abi::Py_tp_getset, abi::Py_mod_methods];
    // SAFETY: the caller passes a valid array.
    for (given, flags, value) in unsafe { entries(array) } {
        let inner = match owner.number(given) {
            None if flags & abi::PySlot_OPTIONAL != 0 => continue,
            None => return fail!(PyExc_SystemError, "unknown slot ID {given}"),
            Some(abi::Py_slot_subslots) => Array::New(value.cast()),
            Some(abi::Py_tp_slots | abi::Py_mod_slots) => Array::Old(value.cast()),
            Some(id) if TABLES.contains(&id) && flags & abi::PySlot_STATIC == 0 => {
                return fail!(PyExc_SystemError, "slot {given} requires PySlot_STATIC");
            }
            Some(id) if value.is_null() && !owner.may_be_null(id) => {
                return fail!(PyExc_SystemError, "NULL not allowed for slot {given}");
            }
            Some(id) if !owner.may_repeat(id) && all.iter().any(|slot| slot.slot == id) => {
                return fail!(PyExc_SystemError, "slot {given} is given more than once");
            }
            Some(id) => {
                all.push(PyType_Slot { slot: id, pfunc: value });
                continue;
            }
        };
        if level == MOST_LEVELS && !value.is_null() {
            return fail!(PyExc_SystemError, "too many levels of nested slots");
        }
        // SAFETY: the slot's number says that its value is such an array.
        unsafe { flatten(inner, owner, level + 1, all) }?;
    }
    Ok(())
}
