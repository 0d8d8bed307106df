//! Building the host type that stands for a C type.

use std::ffi::CStr;

use super::changes::seen::Storage;
use super::flags::SHARED_FLAGS;
use super::{proxy_layout, slot_copies};
use crate::host::calls::{accessors, conventions};
use crate::host::cpython::{Host, HostRef, HostType, Raised, Res, class_slots, host, layout, sys};
use crate::host::cross::pairing::pair;
use crate::host::cross::to_host;
use crate::host::support::persist;
use crate::object::{Field, OutOfMemory, Ty};

/// Makes, pairs and readies the twin of `ty`, whose slots must not be inherited yet.
pub(super) fn host_type(ty: Ty, bases: &[Ty], layout: Ty, storage: Storage) -> Res<Host> {
    // The host refuses a static type with a heap type among its bases.
    let on_heap = ty.is_heap_type()
        || storage == Storage::Static && bases.iter().any(|base| twin_is_on_heap(*base));
    let pose = if storage == Storage::Posing { sys::Py_TPFLAGS_HEAPTYPE } else { 0 };
    let (metatype, base) = (to_host(ty.obj().ty().obj())?, to_host(layout.obj())?);
    let base_type = base.as_type().ok_or(Raised)?;
    let bases = Host::tuple(bases.iter().map(|base| to_host(base.obj())))?;
    // SAFETY: the host type is new, and nothing sees it until it is filled in.
    unsafe {
        let twin = if on_heap { allocate_on_heap(*metatype)? } else { allocate_static(metatype)? };
        let theirs = twin.cast::<sys::PyTypeObject>();
        let class = HostType::new_unchecked(theirs);
        (*theirs).tp_flags |= pose;
        if class.has(sys::Py_TPFLAGS_HEAPTYPE) {
            class.set_heap_names(heap_names(ty)?.map(Some));
        }
        (*theirs).tp_name = persist::optional_text(ty.gil(), ty.tp_name);
        (*theirs).tp_flags |= ty.tp_flags & SHARED_FLAGS;
        ((*theirs).tp_base, (*theirs).tp_bases) = (base.into_ptr().cast(), bases.into_ptr());
        (*theirs).tp_dict = first_dict(ty, on_heap)?.into_ptr();
        if on_heap {
            class.copy_doc(ty.doc())?
        } else {
            (*theirs).tp_doc = ty.tp_doc
        }
        proxy_layout::lay_out(ty, layout, base_type, &mut *theirs);
        add_attributes(ty, &mut *theirs)?;
        slot_copies::to_new_twin(ty, class)?;
        pair(ty.obj(), *twin)?;
        let readied = host!(PyType_Ready(theirs));
        (*theirs).tp_flags &= !pose;
        class_slots::get(ty.gil()).refit(class);
        readied.map(|_| twin)
    }
}

fn twin_is_on_heap(ty: Ty) -> bool {
    HostType::twin_of(ty).is_some_and(|twin| twin.has(sys::Py_TPFLAGS_HEAPTYPE))
}

/// A type's name, split into its module and the rest.
fn split_name(ty: &Ty) -> (Option<&[u8]>, &[u8]) {
    let name = ty.c_name().unwrap_or_default().to_bytes();
    match name.iter().rposition(|byte| *byte == b'.') {
        Some(dot) => (Some(&name[..dot]), &name[dot + 1..]),
        None => (None, name),
    }
}

fn text(bytes: &[u8]) -> Res<Host> {
    host!(PyUnicode_FromStringAndSize(
        bytes.as_ptr().cast::<std::ffi::c_char>(),
        bytes.len() as isize
    ))
}

/// The twin's `ht_name` and `ht_qualname`.
fn heap_names(ty: Ty) -> Res<[Host; 2]> {
    let given = |field: Option<Field>| field.and_then(Field::get);
    let name = given(ty.name_field()).map_or_else(|| text(split_name(&ty).1), to_host)?;
    let qualified = given(ty.qualified_name_field()).map_or_else(|| Ok(name.clone()), to_host)?;
    Ok([name, qualified])
}

unsafe fn allocate_on_heap(metatype: HostRef) -> Res<Host> {
    // SAFETY: a metatype's instance has the fields of a type.
    unsafe {
        let twin = Host::new(sys::PyType_GenericAlloc(metatype.cast(), 0))?;
        (*twin.cast::<sys::PyTypeObject>()).tp_flags = sys::Py_TPFLAGS_HEAPTYPE;
        Ok(twin)
    }
}

unsafe fn allocate_static(metatype: Host) -> Res<Host> {
    // SAFETY: the block has the size of a metatype's instance, and of a heap type with its tables.
    unsafe {
        let size = (*metatype.cast::<sys::PyTypeObject>()).tp_basicsize as usize;
        let twin = layout::static_type(size).ok_or(OutOfMemory)?;
        (*twin.ptr()).ob_type = metatype.into_ptr().cast();
        Ok(twin.assume_owned())
    }
}

/// The dict that the twin starts with: C's own if it has filled one in advance.
fn first_dict(ty: Ty, on_heap: bool) -> Res<Host> {
    let dict = ty.dict_field().get().map_or_else(|| host!(PyDict_New()), to_host)?;
    if let Some(module) = split_name(&ty).0.filter(|_| on_heap && !ty.is_heap_type()) {
        host!(PyDict_SetItemString(&dict, c"__module__", text(module)?))?;
    }
    Ok(dict)
}

unsafe fn add_attributes(ty: Ty, theirs: &mut sys::PyTypeObject) -> Res<()> {
    let gil = ty.gil();
    // SAFETY: each table is null or ends with a null name, and outlives the type.
    unsafe {
        let methods: Vec<_> = persist::entries(ty.tp_methods)
            .map(|def| conventions::host_row(gil, &*def))
            .collect::<Res<_>>()?;
        theirs.tp_methods = persist::table(gil, methods.into_iter());
        let members = persist::entries(ty.tp_members).map(|def| &*def);
        // In a heap type, these two only declare an offset.
        let members = members
            .filter(|def| {
                !(ty.is_heap_type()
                    && [c"__dictoffset__", c"__weaklistoffset__"]
                        .contains(&CStr::from_ptr(def.name)))
            })
            .map(accessors::member_row);
        let getsets = persist::entries(ty.tp_getset).map(|def| accessors::getset_row(&*def));
        theirs.tp_getset = persist::table(gil, getsets);
        theirs.tp_members = persist::table(gil, members);
    }
    Ok(())
}
