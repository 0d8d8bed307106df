//! What CPython refuses in a `PyType_Spec` from 3.12 on.

use crate::abi::{self, PyType_Slot, PyType_Spec};
use crate::host::cpython::{Host, Res, exception, fail, host};
use crate::object::{Origin, Ty, statics};

pub(super) fn deprecate(message: &str) -> Res<()> {
    let message = Host::text(message)?;
    host!(PyErr_WarnEx(exception!(PyExc_DeprecationWarning), message.utf8()?, 1_isize)).map(drop)
}

pub(super) fn check_spec(
    spec: &PyType_Spec,
    slots: &[PyType_Slot],
    bases: &[Ty],
    name: &str,
) -> Res<()> {
    for (id, slot) in [(abi::Py_tp_members, "Py_tp_members"), (abi::Py_tp_doc, "Py_tp_doc")] {
        let mut given = slots.iter().filter(|slot| slot.slot == id);
        if given.any(|slot| !slot.pfunc.is_null()) && given.next().is_some() {
            return fail!(PyExc_SystemError, "Multiple {slot} slots are not supported.");
        }
    }
    let is_immutable = u64::from(spec.flags) & abi::Py_TPFLAGS_IMMUTABLETYPE != 0;
    for base in bases.iter().filter(|base| is_immutable && !base.has(abi::Py_TPFLAGS_IMMUTABLETYPE))
    {
        let what = format!("Creating immutable type {name} from mutable base {}", base.name());
        if cfg!(Py_3_14) {
            return fail!(PyExc_TypeError, "{what}");
        }
        deprecate(&format!("{what} is deprecated and slated to be disallowed in Python 3.14."))?;
    }
    Ok(())
}

/// Checks a type that has its slots, and is not ready yet.
pub(super) fn check_offsets(ty: Ty) -> Res<()> {
    let (name, base) = (ty.name(), ty.base().unwrap_or(statics::OBJECT));
    for (flag, field, offset) in [
        (abi::Py_TPFLAGS_MANAGED_DICT, ("DICT", "tp_dictoffset"), ty.tp_dictoffset),
        (abi::Py_TPFLAGS_MANAGED_WEAKREF, ("WEAKREF", "tp_weaklistoffset"), ty.tp_weaklistoffset),
    ] {
        if let (flag_name, field) = field
            && ty.has(flag)
            && offset > 0
        {
            return fail!(
                PyExc_TypeError,
                "type {name} has the Py_TPFLAGS_MANAGED_{flag_name} flag but {field} is set"
            );
        }
    }
    // An allocator of C's may make instances of any size.
    if ty.tp_alloc.or(base.tp_alloc).map(|it| it as usize)
        != statics::OBJECT.tp_alloc.map(|it| it as usize)
    {
        return Ok(());
    }
    let size = if ty.tp_basicsize == 0 { base.tp_basicsize } else { ty.tp_basicsize };
    // The mirror of any other base may be larger than the struct that C has for it.
    if size < base.tp_basicsize && (base.origin() == Origin::C || base == statics::OBJECT) {
        return fail!(
            PyExc_TypeError,
            "tp_basicsize for type '{name}' ({size}) is too small for base '{}' ({})",
            base.name(),
            base.tp_basicsize
        );
    }
    let offsets = [
        ("weaklist", ty.tp_weaklistoffset),
        ("dict", ty.tp_dictoffset),
        ("vectorcall", ty.tp_vectorcall_offset),
    ];
    match offsets.into_iter().find(|(_, offset)| offset + size_of::<usize>() as isize > size) {
        Some((what, offset)) => fail!(
            PyExc_TypeError,
            "{what} offset {offset} is out of bounds for type '{name}' (tp_basicsize = {size})"
        ),
        None => Ok(()),
    }
}
