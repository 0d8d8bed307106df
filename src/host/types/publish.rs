//! Building the host type that stands for a C type.
//!
//! Its instances hold no pointer to C's: the table of twins finds that. They are made larger than
//! their base's wherever C's are, so that the host sees the same layout conflicts as CPython would.

use std::ffi::CStr;

use super::flags::SHARED_FLAGS;
use super::slot_copies;
use crate::abi::{self, PyHeapTypeObject};
use crate::host::calls::{accessors, conventions};
use crate::host::cpython::{Host, HostRef, HostType, Res, class_slots, host, sys};
use crate::host::cross::pairing::pair;
use crate::host::cross::to_host;
use crate::host::kinds::docs;
use crate::host::support::persist;
use crate::object::{Obj, OutOfMemory, Ty};

const WORD: isize = size_of::<usize>() as isize;

/// Makes, pairs and readies the twin of `ty`, whose slots must not be inherited yet.
pub(super) fn host_type(ty: Ty, bases: &[Ty], layout: Ty) -> Res<Host> {
    // The host refuses a static type with a heap type among its bases.
    let on_heap = ty.is_heap_type() || bases.iter().any(|base| twin_is_on_heap(*base));
    let (metatype, base) = (to_host(ty.obj().ty().obj())?, to_host(layout.obj())?);
    let bases = Host::tuple(bases.iter().map(|base| to_host(base.obj())))?;
    // SAFETY: the host type is new, and nothing sees it until it is filled in.
    unsafe {
        let twin =
            if on_heap { allocate_on_heap(ty, *metatype)? } else { allocate_static(metatype)? };
        let theirs = twin.cast::<sys::PyTypeObject>();
        (*theirs).tp_name = persist::optional_text(ty.gil(), ty.tp_name);
        (*theirs).tp_flags |= ty.tp_flags & SHARED_FLAGS;
        ((*theirs).tp_base, (*theirs).tp_bases) = (base.into_ptr().cast(), bases.into_ptr());
        (*theirs).tp_dict = first_dict(ty, on_heap)?.into_ptr();
        let class = HostType::new_unchecked(theirs);
        if on_heap {
            class.copy_doc(ty.doc())?
        } else {
            (*theirs).tp_doc = ty.tp_doc
        }
        docs::note(ty);
        lay_out(ty, layout, &mut *theirs);
        add_attributes(ty, &mut *theirs)?;
        slot_copies::to_new_twin(ty, class)?;
        pair(ty.obj(), *twin)?;
        host!(PyType_Ready(theirs))?;
        Ok(twin)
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

unsafe fn allocate_on_heap(ty: Ty, metatype: HostRef) -> Res<Host> {
    // SAFETY: a type that C marks as a heap type has the larger struct, and so has the host's.
    unsafe {
        let ours = ty.is_heap_type().then(|| &*ty.ptr().cast::<PyHeapTypeObject>());
        let name = ours
            .and_then(|ours| Obj::new(ours.ht_name))
            .map_or_else(|| text(split_name(&ty).1), to_host)?;
        let qualified = ours
            .and_then(|ours| Obj::new(ours.ht_qualname))
            .map_or_else(|| Ok(name.clone()), to_host)?;
        let twin = Host::new(sys::PyType_GenericAlloc(metatype.cast(), 0))?;
        let theirs = twin.cast::<sys::PyHeapTypeObject>();
        (*theirs).ht_type.tp_flags = sys::Py_TPFLAGS_HEAPTYPE;
        ((*theirs).ht_name, (*theirs).ht_qualname) = (name.into_ptr(), qualified.into_ptr());
        Ok(twin)
    }
}

unsafe fn allocate_static(metatype: Host) -> Res<Host> {
    // SAFETY: the block has the size of a metatype's instance, and of a heap type with its tables.
    unsafe {
        let size = (*metatype.cast::<sys::PyTypeObject>()).tp_basicsize as usize;
        let twin = libc::calloc(1, size).cast::<sys::PyObject>();
        let twin = HostRef::new(twin).ok_or(OutOfMemory)?;
        // One count is never released, as for a type in a library's data.
        twin.cast::<isize>().write(2);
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

unsafe fn lay_out(ty: Ty, layout: Ty, theirs: &mut sys::PyTypeObject) {
    // SAFETY: the base has just been set.
    let base = unsafe { &*theirs.tp_base };
    let adds_dict = ty.tp_dictoffset != 0 && base.tp_dictoffset == 0;
    let adds_weak_list =
        ty.tp_weaklistoffset != 0 && base.tp_weaklistoffset == 0 && base.tp_itemsize == 0;
    let added =
        |own: isize, inherited: isize| WORD * isize::from(ty.is_heap_type() && own != inherited);
    let fields = ty.tp_basicsize
        - layout.tp_basicsize
        - added(ty.tp_dictoffset, layout.tp_dictoffset)
        - added(ty.tp_weaklistoffset, layout.tp_weaklistoffset);
    let mut size = base.tp_basicsize;
    if base.tp_itemsize == 0 && (fields > 0 || ty.tp_itemsize != layout.tp_itemsize) {
        size += WORD;
    }
    if adds_dict {
        theirs.tp_dictoffset = if base.tp_itemsize == 0 { size } else { -WORD };
        size += WORD;
    }
    if adds_weak_list {
        theirs.tp_weaklistoffset = size;
        size += WORD;
    }
    theirs.tp_basicsize = size;

    // The functions of a Python class know how to release a dict, weak references and the type.
    let class = class_slots::get(ty.gil());
    let on_heap = theirs.tp_flags & sys::Py_TPFLAGS_HEAPTYPE != 0;
    let collected =
        adds_dict || adds_weak_list || ty.tp_finalize.is_some() || ty.has(abi::Py_TPFLAGS_HAVE_GC);
    if collected || on_heap {
        theirs.tp_dealloc = class.dealloc;
    }
    if collected || on_heap && base.tp_flags & sys::Py_TPFLAGS_HAVE_GC != 0 {
        theirs.tp_flags |= sys::Py_TPFLAGS_HAVE_GC;
        (theirs.tp_traverse, theirs.tp_clear) = (class.traverse, class.clear);
    }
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
        theirs.tp_getset = persist::table(gil, members.chain(getsets));
    }
    Ok(())
}
