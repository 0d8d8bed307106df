//! The slots of a module's definition, and the definition that stands for an array of slots alone.

use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

use crate::abi::{self, PyModuleDef, PyModuleDef_Slot, PySlot};
use crate::host::cpython::{Res, fail};
use crate::host::support::persist;
use crate::host::support::slot_arrays::{self, Array, Owner};
use crate::object::Gil;

/// The `m_index` of a definition that C never wrote. Its `m_copy` is the module's token.
const MADE_UP: isize = -1;

/// The slots that say where a module can run. The one interpreter with a GIL suits every value.
const DECLARATIONS: &[(c_int, &str)] = &[
    #[cfg(Py_3_12)]
    (abi::Py_mod_multiple_interpreters, "multiple interpreters"),
    #[cfg(Py_3_13)]
    (abi::Py_mod_gil, "gil"),
];

pub(super) fn of(def: &PyModuleDef) -> Res<Vec<PyModuleDef_Slot>> {
    // SAFETY: a definition's table is null or ends with a zero slot number.
    let all = unsafe { slot_arrays::read(Array::Old(def.m_slots.cast()), Owner::Module) }?;
    Ok(all.iter().map(|slot| PyModuleDef_Slot { slot: slot.slot, value: slot.pfunc }).collect())
}

/// Whether the slot is known, and has done its work once the module exists.
pub(super) fn is_for_creation(slot: &PyModuleDef_Slot) -> bool {
    slot.slot == abi::Py_mod_create
        || DECLARATIONS.iter().any(|known| known.0 == slot.slot)
        || cfg!(Py_3_15) && slot.slot >= abi::Py_mod_name
}

/// What a slot that repeats a field of the definition must hold.
fn field(def: &PyModuleDef, id: c_int) -> Option<usize> {
    Some(match id {
        abi::Py_mod_name => def.m_name as usize,
        abi::Py_mod_doc => def.m_doc as usize,
        abi::Py_mod_state_size => def.m_size as usize,
        abi::Py_mod_methods => def.m_methods as usize,
        abi::Py_mod_state_traverse => def.m_traverse.map_or(0, |f| f as usize),
        abi::Py_mod_state_clear => def.m_clear.map_or(0, |f| f as usize),
        abi::Py_mod_state_free => def.m_free.map_or(0, |f| f as usize),
        abi::Py_mod_token => token(def) as usize,
        _ => return None,
    })
}

/// The slots of a definition from which the module `label` is about to be made.
pub(super) fn checked(def: &PyModuleDef, label: &str) -> Res<Vec<PyModuleDef_Slot>> {
    let mut slots = of(def)?;
    let is_repeated = |id| slots.iter().filter(|slot| slot.slot == id).count() > 1;
    if let Some((_, what)) = DECLARATIONS.iter().find(|known| is_repeated(known.0)) {
        return fail!(PyExc_SystemError, "module {label} has more than one '{what}' slot");
    }
    for slot @ PyModuleDef_Slot { slot: id, value } in &slots {
        if *id != abi::Py_mod_exec && !is_for_creation(slot) {
            return fail!(PyExc_SystemError, "module {label} uses unknown slot ID {id}");
        }
        if field(def, *id).is_some_and(|field| field != *value as usize) {
            return fail!(
                PyExc_SystemError,
                "module {label}: slot {id} differs from its PyModuleDef"
            );
        }
        #[cfg(Py_3_15)]
        if *id == abi::Py_mod_abi {
            check_abi(value.cast(), label)?;
        }
    }
    slots.retain(|slot| !slot.value.is_null());
    Ok(slots)
}

#[cfg(Py_3_15)]
fn check_abi(info: *mut abi::PyABIInfo, label: &str) -> Res<()> {
    let label = std::ffi::CString::new(label).unwrap_or_default();
    let name = label.as_ptr();
    crate::host::cpython::invoke::same_function!(
        PyABIInfo_Check(info: *mut abi::PyABIInfo, name: *const std::ffi::c_char) -> c_int
    );
    crate::host::cpython::error::check()
}

/// A lasting definition with what the slots say. `default_token` serves if they give none.
///
/// # Safety
/// The array is valid, and what it points at lasts as CPython requires.
pub(crate) unsafe fn definition<'a>(
    gil: Gil,
    array: *const PySlot,
    default_token: *mut c_void,
) -> Res<&'a mut PyModuleDef> {
    const WORDS: usize = size_of::<PyModuleDef>() / size_of::<usize>();
    // SAFETY: promised by the caller.
    let slots = unsafe { slot_arrays::read(Array::New(array), Owner::Module) }?;
    let given = |id| slots.iter().find(|slot| slot.slot == id).map(|slot| slot.pfunc);
    let value = |id| given(id).unwrap_or(null_mut());
    if given(abi::Py_mod_abi).is_none() {
        return fail!(PyExc_SystemError, "a module that is made from slots needs Py_mod_abi");
    }
    if slots.iter().filter(|slot| slot.slot == abi::Py_mod_exec).count() > 1 {
        return fail!(
            PyExc_SystemError,
            "a module that is made from slots has one Py_mod_exec at most"
        );
    }
    #[cfg(Py_3_15)]
    for slot in slots.iter().filter(|slot| slot.slot == abi::Py_mod_abi) {
        check_abi(slot.pfunc.cast(), "from slots")?;
    }
    let steps = slots.iter().filter(|slot| slot.slot <= abi::Py_mod_exec);
    // SAFETY: each slot's number gives its type, and a definition is made of words.
    unsafe {
        let mut def = PyModuleDef {
            m_doc: persist::optional_text(gil, value(abi::Py_mod_doc).cast()),
            m_size: value(abi::Py_mod_state_size) as isize,
            m_methods: value(abi::Py_mod_methods).cast(),
            m_slots: persist::table(
                gil,
                steps.map(|slot| [slot.slot as usize, slot.pfunc as usize]),
            ),
            m_traverse: std::mem::transmute::<*mut c_void, abi::traverseproc>(value(
                abi::Py_mod_state_traverse,
            )),
            m_clear: std::mem::transmute::<*mut c_void, abi::inquiry>(value(
                abi::Py_mod_state_clear,
            )),
            m_free: std::mem::transmute::<*mut c_void, abi::freefunc>(value(
                abi::Py_mod_state_free,
            )),
            ..PyModuleDef::default()
        };
        def.m_base.m_index = MADE_UP;
        def.m_base.m_copy = given(abi::Py_mod_token).unwrap_or(default_token).cast();
        let words = std::mem::transmute::<PyModuleDef, [usize; WORDS]>(def);
        Ok(&mut *persist::table(gil, std::iter::once(words)))
    }
}

fn made_up<'a>(def: *const PyModuleDef) -> Option<&'a PyModuleDef> {
    // SAFETY: a definition is null or lasts.
    unsafe { def.as_ref() }.filter(|def| cfg!(Py_3_15) && def.m_base.m_index == MADE_UP)
}

/// The definition that C is shown, which is null if it wrote none.
#[inline]
pub(crate) fn visible(def: *mut PyModuleDef) -> *mut PyModuleDef {
    made_up(def).map_or(def, |_| null_mut())
}

/// What tells a module's kind: its definition, unless it was made from slots.
#[inline]
pub(crate) fn token(def: *const PyModuleDef) -> *mut c_void {
    made_up(def).map_or(def.cast_mut().cast(), |def| def.m_base.m_copy.cast())
}
