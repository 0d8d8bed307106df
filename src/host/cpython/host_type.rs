//! Borrowed references to the host's types.

use std::ffi::{CStr, c_uint, c_ulong};
use std::ops::Deref;
use std::ptr::{NonNull, null_mut};

use hashbrown::HashSet;

use super::containers::HostList;
use super::handle::{Host, HostRef};
use super::invoke::{arguments, host, host_raw};
use super::raised::Res;
use super::sys;
use crate::object::{Gil, OutOfMemory, Ty, cell};

/// A host type. It is valid for as long as some owner keeps it.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct HostType(HostRef);

impl HostRef {
    #[inline]
    pub(crate) fn ty(self) -> HostType {
        // SAFETY: an object keeps its type alive.
        unsafe { HostType::new_unchecked(self.type_ptr()) }
    }

    #[inline]
    pub(crate) fn as_type(self) -> Option<HostType> {
        self.type_has(sys::Py_TPFLAGS_TYPE_SUBCLASS).then_some(HostType(self))
    }
}

impl HostType {
    /// # Safety
    /// `pointer` points at a live host type.
    #[inline]
    pub(crate) unsafe fn new_unchecked(pointer: *mut sys::PyTypeObject) -> Self {
        // SAFETY: promised by the caller.
        Self(unsafe { HostRef::new_unchecked(pointer) })
    }

    /// The twin of a type that is ready.
    #[inline]
    pub(crate) fn twin_of(ty: Ty) -> Option<Self> {
        cell::twin_of(ty.obj()).map(|twin| Self(twin.into()))
    }

    /// `object`.
    #[inline]
    pub(crate) fn root() -> Self {
        // SAFETY: it lives for ever.
        unsafe { Self::new_unchecked(&raw mut sys::PyBaseObject_Type) }
    }

    #[inline]
    pub(crate) fn object(self) -> HostRef {
        self.0
    }

    #[inline]
    pub(crate) fn gil(self) -> Gil {
        self.0.gil()
    }

    #[inline]
    pub(crate) fn ptr(self) -> *mut sys::PyTypeObject {
        self.0.cast()
    }

    /// Whether any of `flags` is set.
    #[inline]
    pub(crate) fn has(self, flags: c_ulong) -> bool {
        self.tp_flags & flags != 0
    }

    /// Whether the type is sure to be as it was when it had this version tag. From Python 3.13 on,
    /// one that has changed a thousand times has none for good.
    #[inline]
    pub(crate) fn is_at_version(self, tag: c_uint) -> bool {
        self.tp_version_tag == tag && (cfg!(not(Py_3_13)) || tag != 0)
    }

    /// Changes fields. `change` must not reach the type in any other way.
    pub(crate) fn edit<R>(self, change: impl FnOnce(&mut sys::PyTypeObject) -> R) -> R {
        // SAFETY: the type is live and the GIL is held.
        change(unsafe { &mut *self.ptr() })
    }

    pub(crate) fn name(&self) -> &CStr {
        // SAFETY: a type's name is a C string.
        unsafe { CStr::from_ptr(self.tp_name) }
    }

    #[inline]
    pub(crate) fn base(self) -> Option<Self> {
        // SAFETY: a type keeps its base alive.
        unsafe { HostRef::new(self.tp_base) }.map(Self)
    }

    /// This type, its base, the base of that, and so on.
    pub(crate) fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |ty| ty.base())
    }

    fn types_in(tuple: *mut sys::PyObject) -> Vec<Self> {
        // SAFETY: callers pass a field that is null or a tuple.
        let tuple = unsafe { HostRef::new(tuple) };
        let items = tuple.as_ref().and_then(HostRef::tuple_items).unwrap_or_default();
        items.iter().flatten().map(|item| Self(*item)).collect()
    }

    pub(crate) fn bases(self) -> Vec<Self> {
        Self::types_in(self.tp_bases)
    }

    /// The resolution order, which is empty until the type is ready and once it is cleared.
    pub(crate) fn mro(self) -> Vec<Self> {
        Self::types_in(self.tp_mro)
    }

    pub(crate) fn is_subtype(self, other: Self) -> bool {
        // SAFETY: both are live types.
        unsafe { sys::PyType_IsSubtype(self.ptr(), other.ptr()) != 0 }
    }

    /// This type, and each that derives from it.
    pub(crate) fn with_descendants(self) -> Res<Vec<Host>> {
        let metatype = Self::root().0.ty();
        let subclasses = host!(PyObject_GetAttrString(metatype.0, c"__subclasses__"))?;
        let (mut all, mut met, mut next) = (vec![self.0.own()], HashSet::new(), 0);
        while let Some(ty) = all.get(next) {
            let children = host!(PyObject_CallOneArg(&subclasses, ty))?;
            let children = HostList::of(*children).into_iter().flat_map(HostList::items).flatten();
            all.extend(children.filter(|child| met.insert(*child)).map(HostRef::own));
            next += 1;
        }
        Ok(all)
    }

    /// Whether instances have a place for a dict.
    pub(crate) fn gives_dicts(self) -> bool {
        self.tp_dictoffset != 0 || self.has(sys::Py_TPFLAGS_MANAGED_DICT)
    }

    /// Replaces the dict of attributes, unless the interpreter keeps that elsewhere. The earlier one
    /// is left to whoever still points into it.
    pub(crate) fn set_dict(self, dict: Host) {
        if !self.tp_dict.is_null() {
            self.edit(|ty| ty.tp_dict = dict.into_ptr());
        }
    }

    /// `tp_bases` and `tp_mro`.
    pub(crate) fn ancestry(self) -> [Option<HostRef>; 2] {
        // SAFETY: each is null or a tuple.
        [self.tp_bases, self.tp_mro].map(|tuple| unsafe { HostRef::new(tuple) })
    }

    /// Replaces those of the two for which a tuple is given. The earlier ones are not released.
    pub(crate) fn set_ancestry(self, [bases, mro]: [Option<Host>; 2]) {
        self.edit(|ty| {
            ty.tp_bases = bases.map_or(ty.tp_bases, Host::into_ptr);
            ty.tp_mro = mro.map_or(ty.tp_mro, Host::into_ptr);
        });
    }

    /// Whether an instance of this type can become one of the `other`, where it is.
    pub(crate) fn can_become(self, other: Self) -> bool {
        const HEADER: c_ulong = sys::Py_TPFLAGS_HAVE_GC | sys::Py_TPFLAGS_MANAGED_DICT;
        let layout = |ty: Self| {
            (ty.tp_itemsize, ty.tp_dictoffset, ty.tp_weaklistoffset, ty.tp_flags & HEADER)
        };
        layout(self) == layout(other) && other.tp_basicsize <= self.tp_basicsize
    }

    /// Makes an object an instance of this type, which its own [can become](Self::can_become).
    pub(crate) fn adopt(self, object: HostRef) {
        let (old, owned) = (object.ty(), |ty: &Self| ty.has(sys::Py_TPFLAGS_HEAPTYPE));
        // An object's inline values are laid out for its class, so they become a dict first.
        object.dict();
        // SAFETY: an instance owns a reference to its heap type.
        unsafe {
            Some(self).filter(owned).map(|ty| ty.0.own().leak());
            (*object.ptr()).ob_type = self.ptr();
            drop(Some(old).filter(owned).map(|ty| ty.0.assume_owned()));
        }
    }

    /// Replaces those of a heap type's [names](Self::heap_names) for which a string is given. The
    /// earlier ones are not released, as `tp_name` may point into one.
    pub(crate) fn set_heap_names(self, [name, qualified]: [Option<Host>; 2]) {
        if self.has(sys::Py_TPFLAGS_HEAPTYPE) {
            // SAFETY: a heap type has the larger struct, which owns its names.
            let fields = unsafe { &mut *self.0.cast::<sys::PyHeapTypeObject>() };
            fields.ht_name = name.map_or(fields.ht_name, Host::into_ptr);
            fields.ht_qualname = qualified.map_or(fields.ht_qualname, Host::into_ptr);
        }
    }

    /// The dict that holds the attributes of a type that is ready.
    pub(crate) fn dict(self) -> Res<Host> {
        #[cfg(Py_3_12)]
        return super::invoke::host!(PyType_GetDict(self));
        #[cfg(not(Py_3_12))]
        // SAFETY: the field is null or a dict.
        return unsafe { HostRef::new(self.tp_dict) }
            .map_or_else(|| super::error::bad_call("tp_dict"), |dict| Ok(dict.own()));
    }

    /// The name and the qualified name of a heap type.
    pub(crate) fn heap_names(self) -> [Option<HostRef>; 2] {
        let fields = self.0.cast::<sys::PyHeapTypeObject>();
        // SAFETY: a heap type has the larger struct, whose names are null or strings.
        let names =
            || unsafe { [(*fields).ht_name, (*fields).ht_qualname].map(|name| HostRef::new(name)) };
        if self.has(sys::Py_TPFLAGS_HEAPTYPE) { names() } else { [None; 2] }
    }

    pub(crate) fn buffer_slots(&self) -> Option<&sys::PyBufferProcs> {
        // SAFETY: a type's table is null, or lasts as long as the type.
        unsafe { self.tp_as_buffer.as_ref() }
    }

    /// Follows `Py_SET_TYPE`. The reference to the earlier metatype is not given back.
    pub(crate) fn set_metatype(self, metatype: HostType) {
        if self.0.ty() != metatype {
            // SAFETY: the type is live.
            unsafe { (*self.0.ptr()).ob_type = metatype.0.own().into_ptr().cast() };
        }
    }

    /// Gives the type a copy of a doc, which a heap type frees. The one that it had is left to
    /// whoever still points at it.
    pub(crate) fn copy_doc(self, doc: Option<&CStr>) -> Res<()> {
        let Some(doc) = doc.map(CStr::to_bytes_with_nul) else {
            self.edit(|ty| ty.tp_doc = std::ptr::null());
            return Ok(());
        };
        #[cfg(Py_3_13)]
        let copy = host_raw!(PyMem_Malloc(doc.len()))?.cast::<u8>();
        #[cfg(not(Py_3_13))]
        let copy = host_raw!(PyObject_Malloc(doc.len()))?.cast::<u8>();
        // SAFETY: the block has room for the doc.
        unsafe {
            NonNull::new(copy).ok_or(OutOfMemory)?.as_ptr().copy_from(doc.as_ptr(), doc.len())
        };
        self.edit(|ty| ty.tp_doc = copy.cast());
        Ok(())
    }

    /// A blank instance of a type that adds to `object` nothing that must be set.
    #[inline]
    pub(crate) fn allocate(self) -> Res<Host> {
        self.allocate_items(0)
    }

    /// The same, with room for `items`.
    #[inline]
    pub(crate) fn allocate_items(self, items: isize) -> Res<Host> {
        // SAFETY: the allocator returns a new reference, or null with an exception.
        unsafe { Host::new(sys::PyType_GenericAlloc(self.ptr(), items)) }
    }

    /// Has the `tp_new` of one of its bases make an instance. `None` if that has no such slot.
    pub(crate) fn new_through(self, base: Self, arguments: HostRef) -> Option<Res<Host>> {
        let new = base.tp_new.filter(|_| self.is_subtype(base) && arguments.is_exact_tuple())?;
        // SAFETY: a base's `tp_new` accepts its subtypes, and a tuple.
        Some(unsafe { Host::new(new(self.ptr(), arguments.ptr(), null_mut())) })
    }
}

impl Deref for HostType {
    type Target = sys::PyTypeObject;

    #[inline]
    fn deref(&self) -> &sys::PyTypeObject {
        // SAFETY: the type is live.
        unsafe { &*self.ptr() }
    }
}

arguments! {
    [] HostType => *mut sys::PyTypeObject: |ty| Ok(ty.ptr());
}
