//! `PyType_FromSpec` and its variants.

use std::ffi::CStr;

use super::ready::{check_layouts, layout_base, ready, ready_bases};
use super::slots::{self, TABLES};
use super::{lifetime, spec_rules, tokens, type_data};
use crate::abi::{self, PyHeapTypeObject, PyMemberDef, PyType_Slot, PyType_Spec};
use crate::host::cpython::{Host, HostType, Raised, Res, fail, host, names};
use crate::host::support::persist;
use crate::host::support::slot_arrays::{self, Array, Owner};
use crate::object::tuple::{self, Tuple};
use crate::object::{Gil, Obj, Own, Ty, instance, statics, text};

fn name(def: &PyMemberDef) -> &CStr {
    // SAFETY: a member's name is a C string.
    unsafe { CStr::from_ptr(def.name) }
}

fn bases_tuple(gil: Gil, slots: &[PyType_Slot], given: Option<Obj>) -> Res<Own> {
    let in_slot = |id| {
        (slots.iter().rfind(|slot| slot.slot == id))
            // SAFETY: these two slots hold objects.
            .and_then(|slot| unsafe { Obj::new(slot.pfunc) })
    };
    let bases = given.or_else(|| in_slot(abi::Py_tp_bases)).or_else(|| in_slot(abi::Py_tp_base));
    match bases.unwrap_or(statics::OBJECT.obj()) {
        bases if bases.is_tuple() => Ok(bases.own()),
        base => Ok(tuple::new(gil, std::iter::once(base))?),
    }
}

/// How the type of a new type is chosen.
#[derive(Clone, Copy)]
pub(crate) enum Metatype {
    /// It is `type`, whatever the bases are.
    Plain,
    /// It is the most derived among those of the bases, and may have a `tp_new` before 3.14.
    OfBases,
    /// It is the most derived among this and those of the bases.
    AtLeast(Ty),
}

impl Metatype {
    fn choose(self, bases: &[Ty]) -> Res<Ty> {
        let mut winner = match self {
            Self::Plain => return Ok(statics::TYPE),
            Self::OfBases => statics::TYPE,
            Self::AtLeast(given) => ready(given).map(|()| given)?,
        };
        for other in bases.iter().map(|base| base.obj().ty()) {
            if other.is_subtype(winner) {
                winner = other;
            } else if !winner.is_subtype(other) {
                return fail!(
                    PyExc_TypeError,
                    "metaclass conflict: the metaclass of a derived class must be a (non-strict) \
                     subclass of the metaclasses of all its bases"
                );
            }
        }
        Ok(winner)
    }

    /// A spec gives a metatype's own `tp_new` no chance to run.
    fn check_new(self, chosen: Ty, name: &str) -> Res<()> {
        let new_of = |ty| HostType::twin_of(ty)?.tp_new.map(|new| new as usize);
        if new_of(chosen).is_none_or(|new| Some(new) == new_of(statics::TYPE)) {
            return Ok(());
        }
        if cfg!(Py_3_14) || matches!(self, Self::AtLeast(_)) {
            return fail!(PyExc_TypeError, "Metaclasses with custom tp_new are not supported.");
        }
        spec_rules::deprecate(&format!(
            "Type {name} uses PyType_Spec with a metaclass that has custom tp_new. This is deprecated \
             and will no longer be allowed in Python 3.14."
        ))
    }
}

/// # Safety
/// The spec's pointers are valid, and what they point at lasts as CPython requires.
pub(crate) unsafe fn new_type(
    gil: Gil,
    spec: &PyType_Spec,
    module: Option<Obj>,
    bases: Option<Obj>,
    metatype: Metatype,
) -> Res<Own> {
    if spec.name.is_null() {
        return fail!(PyExc_SystemError, "Type spec does not define the name field.");
    }
    // SAFETY: promised by the caller.
    let full_name = unsafe { CStr::from_ptr(spec.name) }.to_string_lossy();
    let (module_name, short_name) =
        full_name.rsplit_once('.').map_or((None, &*full_name), |(m, n)| (Some(m), n));
    // SAFETY: promised by the caller.
    let slots = unsafe { slot_arrays::read(Array::Old(spec.slots), Owner::Type) }?;
    let bases = bases_tuple(gil, &slots, bases)?;
    let each = ready_bases(Tuple::of(*bases).ok_or(Raised)?)?;
    if let Some(base) = each.iter().find(|base| !base.has(abi::Py_TPFLAGS_BASETYPE)) {
        return fail!(PyExc_TypeError, "type '{}' is not an acceptable base type", base.name());
    }
    let is_strict = cfg!(Py_3_12) && !matches!(metatype, Metatype::Plain);
    if is_strict {
        spec_rules::check_spec(spec, &slots, &each, &full_name)?;
    }
    let chosen = metatype.choose(&each)?;
    metatype.check_new(chosen, &full_name)?;
    check_layouts(&each)?;
    let basic_size = type_data::basic_size(spec, layout_base(&each))?;
    let short_name = text::from_str(gil, short_name)?;
    let object = instance::zeroed(chosen, 0)?;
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
        (head.tp_basicsize, head.tp_itemsize) = (basic_size, spec.itemsize as isize);
        (head.tp_base, head.tp_bases) =
            (layout_base(&each).obj().own().leak().ptr().cast(), bases.leak().ptr());
        head.tp_dealloc = Some(lifetime::subtype_dealloc);
        TABLES
            .into_iter()
            .for_each(|table| table.ours(ty).write(table.embedded_in_ours(object.cast())));
        slots.into_iter().try_for_each(|slot| set_slot(ty, spec, slot))?;
    }
    if is_strict {
        spec_rules::check_offsets(ty)?;
    }
    ready(ty)?;
    set_module_name(ty, module_name, &full_name)?;
    Ok(object)
}

unsafe fn set_slot(ty: Ty, spec: &PyType_Spec, given: PyType_Slot) -> Res<()> {
    if cfg!(Py_3_14) && given.slot == abi::Py_tp_token {
        let own_address = std::ptr::from_ref(spec).cast_mut().cast();
        tokens::set(ty, if given.pfunc.is_null() { own_address } else { given.pfunc });
        return Ok(());
    }
    let Some(place) = slots::by_id(given.slot).and_then(|slot| slot.ours(ty)) else {
        return match cfg!(Py_3_15) {
            true => fail!(PyExc_SystemError, "slot {} cannot stand in a PyType_Spec", given.slot),
            false => fail!(PyExc_RuntimeError, "invalid slot offset"),
        };
    };
    // SAFETY: the slot's number gives the type of its value, and `place` is that slot in a new type.
    unsafe {
        match given.slot {
            abi::Py_tp_base | abi::Py_tp_bases => {}
            abi::Py_tp_doc => {
                *place = persist::optional_text(ty.gil(), given.pfunc.cast()) as usize
            }
            abi::Py_tp_members => *place = copy_members(ty, spec, given.pfunc.cast())? as usize,
            abi::Py_tp_dealloc if given.pfunc.is_null() => {}
            _ => *place = given.pfunc as usize,
        }
    }
    Ok(())
}

/// Copies the members, which C need not keep, and applies those that declare an offset.
unsafe fn copy_members(
    ty: Ty,
    spec: &PyType_Spec,
    members: *mut PyMemberDef,
) -> Res<*mut PyMemberDef> {
    // SAFETY: the table ends with a null name.
    let members = unsafe { persist::entries(members).map(|def| &*def) };
    let members = members.map(|def| type_data::absolute(ty, spec, def)).collect::<Res<Vec<_>>>()?;
    Ok(persist::table(
        ty.gil(),
        members.iter().map(|def| {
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
    ))
}

fn set_module_name(ty: Ty, module: Option<&str>, full_name: &str) -> Res<()> {
    let twin = HostType::twin_of(ty).ok_or(Raised)?;
    let (dict, key) = (twin.dict()?, names::interned(ty.gil(), c"__module__")?);
    if host!(PyDict_Contains(&dict, &key))? != 0 {
        return Ok(());
    }
    let Some(module) = module else {
        return spec_rules::deprecate(&format!(
            "builtin type {full_name} has no __module__ attribute"
        ));
    };
    host!(PyDict_SetItem(dict, key, Host::text(module)?))?;
    host!(PyType_Modified(twin))
}
