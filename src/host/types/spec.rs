//! `PyType_FromSpec` and its variants.

use std::ffi::CStr;

use super::lifetime;
use super::ready::{check_layouts, layout_base, ready, ready_bases};
use super::slots::{self, TABLES};
use crate::abi::{self, PyHeapTypeObject, PyMemberDef, PyType_Slot, PyType_Spec};
use crate::host::cpython::{Host, HostType, Raised, Res, exception, fail, host, names};
use crate::host::support::persist;
use crate::object::tuple::{self, Tuple};
use crate::object::{Gil, Obj, Own, Ty, instance, statics, text};

fn name(def: &PyMemberDef) -> &CStr {
    // SAFETY: a member's name is a C string.
    unsafe { CStr::from_ptr(def.name) }
}

fn slots_of(spec: &PyType_Spec) -> impl Iterator<Item = PyType_Slot> {
    // SAFETY: a spec's table is null or ends with a zero slot number.
    unsafe { persist::numbered(spec.slots) }
}

fn bases_tuple(gil: Gil, spec: &PyType_Spec, given: Option<Obj>) -> Res<Own> {
    let in_slot = |id| {
        slots_of(spec)
            .filter(|slot| slot.slot == id)
            .last()
            // SAFETY: these two slots hold objects.
            .and_then(|slot| unsafe { Obj::new(slot.pfunc) })
    };
    let bases = given.or_else(|| in_slot(abi::Py_tp_bases)).or_else(|| in_slot(abi::Py_tp_base));
    match bases.unwrap_or(statics::OBJECT.obj()) {
        bases if bases.is_tuple() => Ok(bases.own()),
        base => Ok(tuple::new(gil, std::iter::once(base))?),
    }
}

/// # Safety
/// The spec's pointers are valid, and what they point at lasts as CPython requires.
pub(crate) unsafe fn new_type(
    gil: Gil,
    spec: &PyType_Spec,
    module: Option<Obj>,
    bases: Option<Obj>,
) -> Res<Own> {
    if spec.name.is_null() {
        return fail!(PyExc_SystemError, "Type spec does not define the name field.");
    }
    // SAFETY: promised by the caller.
    let full_name = unsafe { CStr::from_ptr(spec.name) }.to_string_lossy();
    let (module_name, short_name) =
        full_name.rsplit_once('.').map_or((None, &*full_name), |(m, n)| (Some(m), n));
    let bases = bases_tuple(gil, spec, bases)?;
    let each = ready_bases(Tuple::of(*bases).ok_or(Raised)?)?;
    if let Some(base) = each.iter().find(|base| !base.has(abi::Py_TPFLAGS_BASETYPE)) {
        return fail!(PyExc_TypeError, "type '{}' is not an acceptable base type", base.name());
    }
    check_layouts(&each)?;
    let short_name = text::from_str(gil, short_name)?;
    let object = instance::zeroed(statics::TYPE, 0)?;
    let ty = object.as_type().ok_or(Raised)?;
    // SAFETY: the object is a new, zeroed heap type.
    unsafe {
        let fields = &mut *object.cast::<PyHeapTypeObject>();
        (fields.ht_qualname, fields.ht_name) =
            (short_name.clone().leak().ptr(), short_name.leak().ptr());
        fields.ht_module = module.map_or(std::ptr::null_mut(), |module| module.own().leak().ptr());
        let head = &mut fields.ht_type;
        (head.tp_name, head.tp_flags) = (
            persist::optional_text(gil, spec.name),
            u64::from(spec.flags) | abi::Py_TPFLAGS_HEAPTYPE,
        );
        (head.tp_basicsize, head.tp_itemsize) = (spec.basicsize as isize, spec.itemsize as isize);
        (head.tp_base, head.tp_bases) =
            (layout_base(&each).obj().own().leak().ptr().cast(), bases.leak().ptr());
        head.tp_dealloc = Some(lifetime::subtype_dealloc);
        TABLES
            .into_iter()
            .for_each(|table| table.ours(ty).write(table.embedded_in_ours(object.cast())));
        slots_of(spec).try_for_each(|slot| set_slot(ty, slot))?;
    }
    ready(ty)?;
    set_module_name(ty, module_name, &full_name)?;
    Ok(object)
}

unsafe fn set_slot(ty: Ty, given: PyType_Slot) -> Res<()> {
    let Some(place) = slots::by_id(given.slot).and_then(|slot| slot.ours(ty)) else {
        return fail!(PyExc_RuntimeError, "invalid slot offset");
    };
    // SAFETY: the slot's number gives the type of its value, and `place` is that slot in a new type.
    unsafe {
        match given.slot {
            abi::Py_tp_base | abi::Py_tp_bases => {}
            abi::Py_tp_doc => {
                *place = persist::optional_text(ty.gil(), given.pfunc.cast()) as usize
            }
            abi::Py_tp_members => *place = copy_members(ty, given.pfunc.cast()) as usize,
            abi::Py_tp_dealloc if given.pfunc.is_null() => {}
            _ => *place = given.pfunc as usize,
        }
    }
    Ok(())
}

/// Copies the members, which C need not keep, and applies those that declare an offset.
unsafe fn copy_members(ty: Ty, members: *mut PyMemberDef) -> *mut PyMemberDef {
    // SAFETY: the table ends with a null name.
    let members = unsafe { persist::entries(members).map(|def| &*def) };
    persist::table(
        ty.gil(),
        members.map(|def| {
            ty.edit(|ty| match name(def).to_bytes() {
                b"__dictoffset__" => ty.tp_dictoffset = def.offset,
                b"__weaklistoffset__" => ty.tp_weaklistoffset = def.offset,
                b"__vectorcalloffset__" => ty.tp_vectorcall_offset = def.offset,
                _ => {}
            });
            [
                def.name as usize,
                def.type_ as usize,
                def.offset as usize,
                def.flags as usize,
                def.doc as usize,
            ]
        }),
    )
}

fn set_module_name(ty: Ty, module: Option<&str>, full_name: &str) -> Res<()> {
    let twin = HostType::twin_of(ty).ok_or(Raised)?;
    let (dict, key) = (twin.dict()?, names::interned(ty.gil(), c"__module__")?);
    if host!(PyDict_Contains(&dict, &key))? != 0 {
        return Ok(());
    }
    let Some(module) = module else {
        let message = Host::text(&format!("builtin type {full_name} has no __module__ attribute"))?;
        return host!(PyErr_WarnEx(exception!(PyExc_DeprecationWarning), message.utf8()?, 1_isize))
            .map(drop);
    };
    host!(PyDict_SetItem(dict, key, Host::text(module)?))?;
    host!(PyType_Modified(twin))
}
