//! Building the host type that stands for a C type.
//!
//! Its instances hold no pointer to C's: the table of twins finds that. They are made larger than
//! their base's wherever C's are, so that the host sees the same layout conflicts as CPython would.

use std::ffi::CStr;

use super::mirror::SHARED_FLAGS;
use super::slots::{self, BUFFER, TABLES};
use super::{adapters, installed, instantiate};
use crate::abi::{self, PyHeapTypeObject};
use crate::host::inbound::pair;
use crate::host::{
    Host, HostRef, Raised, Res, buffer, conventions, descriptor, host, persist, sys, thunk, to_host,
};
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
        (*theirs).tp_name = persist::text(ty.tp_name);
        (*theirs).tp_flags |= ty.tp_flags & SHARED_FLAGS;
        ((*theirs).tp_base, (*theirs).tp_bases) = (base.into_ptr().cast(), bases.into_ptr());
        (*theirs).tp_dict = first_dict(ty, on_heap)?.into_ptr();
        (*theirs).tp_doc = if on_heap { owned_doc(ty)? } else { ty.tp_doc };
        super::amend::note_doc(ty);
        lay_out(ty, layout, &mut *theirs);
        add_attributes(ty, &mut *theirs)?;
        add_slots(ty, theirs, on_heap)?;
        pair(ty.obj(), *twin)?;
        host!(PyType_Ready(theirs))?;
        Ok(twin)
    }
}

fn twin_is_on_heap(ty: Ty) -> bool {
    // SAFETY: a type's twin is a live host type.
    super::twin(ty).is_some_and(|twin| unsafe { (*twin).tp_flags } & sys::Py_TPFLAGS_HEAPTYPE != 0)
}

/// A type's name, split into its module and the rest.
fn split_name<'a>(ty: Ty) -> (Option<&'a [u8]>, &'a [u8]) {
    // SAFETY: the name has been checked to be set.
    let name = unsafe { CStr::from_ptr(ty.tp_name) }.to_bytes();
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
            .map_or_else(|| text(split_name(ty).1), to_host)?;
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
    // SAFETY: `tp_dict` is null or a dict.
    let dict = unsafe { Obj::new(ty.tp_dict) }.map_or_else(|| host!(PyDict_New()), to_host)?;
    if let Some(module) = split_name(ty).0.filter(|_| on_heap && !ty.is_heap_type()) {
        host!(PyDict_SetItemString(&dict, c"__module__", text(module)?))?;
    }
    Ok(dict)
}

/// A copy of the doc for a heap type to free.
pub(super) fn owned_doc(ty: Ty) -> Res<*const std::ffi::c_char> {
    if ty.tp_doc.is_null() {
        return Ok(ty.tp_doc);
    }
    // SAFETY: the doc is a C string, and the block has room for it.
    unsafe {
        let doc = CStr::from_ptr(ty.tp_doc).to_bytes_with_nul();
        #[cfg(Py_3_13)]
        let copy = sys::PyMem_Malloc(doc.len()).cast::<u8>();
        #[cfg(not(Py_3_13))]
        let copy = sys::PyObject_Malloc(doc.len()).cast::<u8>();
        if copy.is_null() {
            return Err(Raised::from(OutOfMemory));
        }
        copy.copy_from_nonoverlapping(doc.as_ptr(), doc.len());
        Ok(copy.cast())
    }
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
    let class = installed().1;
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
    // SAFETY: each table is null or ends with a null name, and outlives the type.
    unsafe {
        let methods: Vec<_> = persist::entries(ty.tp_methods)
            .map(|def| conventions::host_row(&*def))
            .collect::<Res<_>>()?;
        theirs.tp_methods = persist::table(methods.into_iter());
        let members = persist::entries(ty.tp_members).map(|def| &*def);
        let members = members
            .filter(|def| !(ty.is_heap_type() && super::spec::is_hidden(def)))
            .map(descriptor::member_row);
        let getsets = persist::entries(ty.tp_getset).map(|def| descriptor::getset_row(&*def));
        theirs.tp_getset = persist::table(members.chain(getsets));
    }
    Ok(())
}

unsafe fn add_slots(ty: Ty, theirs: *mut sys::PyTypeObject, on_heap: bool) -> Res<()> {
    // SAFETY: the twin has room for its tables, and each slot is a word in a table that exists.
    unsafe {
        for table in TABLES.into_iter().filter(|table| on_heap || !(*table.ours(ty)).is_null()) {
            table.theirs(theirs).write(table.embedded_in_theirs(theirs.cast()));
        }
        for (slot, adapter) in slots::crossing() {
            if let Some(place) = slot.theirs(theirs) {
                *place = adapter.for_host(slot.get(ty))?;
            }
        }
        add_buffer(ty, theirs)?;
        add_vectorcall(ty, theirs)
    }
}

pub(super) unsafe fn add_buffer(ty: Ty, theirs: *mut sys::PyTypeObject) -> Res<()> {
    if let Some(get) = buffer::procs(ty).bf_getbuffer {
        let procs = buffer::host_procs(get)?;
        // SAFETY: the twin has its own table wherever the C type has one.
        unsafe { (*BUFFER.theirs(theirs)).cast::<sys::PyBufferProcs>().write(procs) };
    }
    Ok(())
}

pub(super) unsafe fn add_vectorcall(ty: Ty, theirs: *mut sys::PyTypeObject) -> Res<()> {
    let handler = adapters::vectorcall_to_c as *const () as usize;
    let own = ty.tp_vectorcall.map(|call| thunk::make(handler, call as usize)).transpose()?;
    let vectorcall = own.or_else(|| instantiate::function_for(ty));
    // SAFETY: the thunk takes the arguments of this slot.
    unsafe { (&raw mut (*theirs).tp_vectorcall).cast::<usize>().write(vectorcall.unwrap_or(0)) };
    Ok(())
}
