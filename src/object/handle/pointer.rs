//! Borrowed references to C-visible objects and types.

use std::ffi::{CStr, c_ulong};
use std::ops::Deref;
use std::ptr::NonNull;

use super::gil::Gil;
use super::guarded::Guarded;
use crate::abi::{self, PyObject, PyTypeObject, PyVarObject};
use crate::link::{Header, REFCNT_FROM_PYPY_OBJECT};

/// A borrowed reference. As in C, it is valid for as long as some owner keeps the object,
/// and is used only with the GIL held.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Guarded)]
#[repr(transparent)]
pub(crate) struct Obj(pub(super) NonNull<PyObject>);

/// A borrowed reference to a type.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Guarded)]
#[repr(transparent)]
pub(crate) struct Ty(pub(super) NonNull<PyTypeObject>);

/// Who defines a type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// An extension.
    C,
    /// The host, with an extension's type among its bases.
    Derived,
    /// The host alone.
    Host,
    /// The host alone, and instances end in a word for a loose twin.
    HostLoose,
}

impl Obj {
    /// # Safety
    /// `pointer` is null or points at a live object.
    #[inline]
    pub(crate) unsafe fn new<T>(pointer: *mut T) -> Option<Self> {
        NonNull::new(pointer.cast()).map(Self)
    }

    /// # Safety
    /// `pointer` points at a live object.
    #[inline]
    pub(crate) const unsafe fn new_unchecked<T>(pointer: *mut T) -> Self {
        // SAFETY: a live object is not at null.
        Self(unsafe { NonNull::new_unchecked(pointer.cast()) })
    }

    #[inline]
    pub(crate) const fn ptr(self) -> *mut PyObject {
        self.0.as_ptr()
    }

    #[inline]
    pub(crate) fn gil(self) -> Gil {
        // SAFETY: an object is only ever handled with the GIL.
        unsafe { Gil::assume() }
    }

    #[inline]
    pub(crate) fn cast<T>(self) -> *mut T {
        self.ptr().cast()
    }

    /// The address `offset` bytes into the object.
    #[inline]
    pub(crate) fn at<T>(self, offset: isize) -> *mut T {
        self.ptr().wrapping_byte_offset(offset).cast()
    }

    #[inline]
    pub(crate) fn header(self) -> *mut Header {
        self.cast()
    }

    /// Whether the type is exactly `ty`.
    #[inline]
    pub(crate) fn is(self, ty: Ty) -> bool {
        // SAFETY: the object is live.
        unsafe { (*self.ptr()).ob_type == ty.ptr() }
    }

    /// `ob_refcnt`, with the link's constant in it.
    #[inline]
    pub(crate) fn count(self) -> isize {
        // SAFETY: the object is live.
        unsafe { (*self.ptr()).ob_refcnt }
    }

    /// The references that are counted in `ob_refcnt`, leaving out the link's.
    #[inline]
    pub(crate) fn owners(self) -> isize {
        let count = self.count();
        if count > REFCNT_FROM_PYPY_OBJECT / 2 { count - REFCNT_FROM_PYPY_OBJECT } else { count }
    }

    /// Changes the count without ever deallocating.
    #[inline]
    pub(crate) fn adjust_count(self, change: isize) {
        // SAFETY: the object is live.
        unsafe { (*self.ptr()).ob_refcnt += change }
    }

    /// `ob_size`.
    ///
    /// # Safety
    /// The object is of variable size.
    #[inline]
    pub(crate) unsafe fn size(self) -> usize {
        // SAFETY: promised by the caller.
        unsafe { (*self.cast::<PyVarObject>()).ob_size as usize }
    }
}

impl Ty {
    /// # Safety
    /// `pointer` is null or points at a live type.
    #[inline]
    pub(crate) const unsafe fn new(pointer: *mut PyTypeObject) -> Option<Self> {
        match NonNull::new(pointer) {
            Some(pointer) => Some(Self(pointer)),
            None => None,
        }
    }

    /// # Safety
    /// `pointer` points at a live type.
    #[inline]
    pub(crate) const unsafe fn new_unchecked(pointer: *mut PyTypeObject) -> Self {
        // SAFETY: a live type is not at null.
        Self(unsafe { NonNull::new_unchecked(pointer) })
    }

    #[inline]
    pub(crate) const fn ptr(self) -> *mut PyTypeObject {
        self.0.as_ptr()
    }

    #[inline]
    pub(crate) const fn obj(self) -> Obj {
        Obj(self.0.cast())
    }

    #[inline]
    pub(crate) fn gil(self) -> Gil {
        self.obj().gil()
    }

    /// Whether any of `flags` is set.
    #[inline]
    pub(crate) fn has(self, flags: c_ulong) -> bool {
        self.tp_flags & flags != 0
    }

    #[inline]
    pub(crate) fn is_heap_type(self) -> bool {
        self.has(abi::Py_TPFLAGS_HEAPTYPE)
    }

    /// Kept in `tp_subclasses`, which extensions leave null.
    #[inline]
    pub(crate) fn origin(self) -> Origin {
        match self.tp_subclasses as usize {
            0 => Origin::C,
            1 => Origin::Derived,
            2 => Origin::Host,
            _ => Origin::HostLoose,
        }
    }

    pub(crate) fn set_origin(self, origin: Origin) {
        self.edit(|ty| ty.tp_subclasses = std::ptr::without_provenance_mut(origin as usize));
    }

    /// Whether instances only mirror host objects: no extension defines this type or a base of it.
    #[inline]
    pub(crate) fn is_host_only(self) -> bool {
        matches!(self.origin(), Origin::Host | Origin::HostLoose)
    }

    /// The `tp_dictoffset` of a type whose instances have a dict in their twins alone. From Python
    /// 3.12 on, a class has it on CPython too.
    pub(crate) const DICT_ELSEWHERE: isize = -1;

    /// `tp_dictoffset`, or zero if C's struct has no field for a dict.
    #[inline]
    pub(crate) fn dict_offset(self) -> isize {
        if self.tp_dictoffset == Self::DICT_ELSEWHERE { 0 } else { self.tp_dictoffset }
    }

    #[inline]
    pub(crate) fn can_be_loose(self) -> bool {
        self.origin() == Origin::HostLoose
    }

    /// Changes fields. `change` must not reach the type in any other way.
    #[inline]
    pub(crate) fn edit<R>(self, change: impl FnOnce(&mut PyTypeObject) -> R) -> R {
        // SAFETY: the type is live and the GIL is held.
        change(unsafe { &mut *self.ptr() })
    }

    /// `tp_name`, which is null only in a type that cannot be made ready.
    pub(crate) fn c_name(&self) -> Option<&CStr> {
        // SAFETY: a type's name is a C string that lasts as long as the type.
        (!self.tp_name.is_null()).then(|| unsafe { CStr::from_ptr(self.tp_name) })
    }

    pub(crate) fn doc(&self) -> Option<&CStr> {
        // SAFETY: a type's doc is a C string that lasts as long as the type.
        (!self.tp_doc.is_null()).then(|| unsafe { CStr::from_ptr(self.tp_doc) })
    }

    /// `tp_name`, for a message.
    pub(crate) fn name(self) -> String {
        self.c_name().map_or("<unnamed type>".into(), |name| name.to_string_lossy().into_owned())
    }

    #[inline]
    pub(crate) fn base(self) -> Option<Ty> {
        // SAFETY: a type keeps its base alive.
        unsafe { Ty::new(self.tp_base) }
    }

    /// This type, its base, the base of that, and so on.
    pub(crate) fn lineage(self) -> impl Iterator<Item = Ty> {
        std::iter::successors(Some(self), |ty| ty.base())
    }

    /// The types in `tp_mro`, which is empty until the type is ready.
    #[inline]
    pub(crate) fn mro(&self) -> &[Ty] {
        // SAFETY: `tp_mro` is null or a filled tuple of types, which the type keeps.
        unsafe {
            let Some(mro) = Obj::new(self.tp_mro) else { return &[] };
            std::slice::from_raw_parts(mro.at(size_of::<PyVarObject>() as isize), mro.size())
        }
    }
}

impl Deref for Ty {
    type Target = PyTypeObject;

    #[inline]
    fn deref(&self) -> &PyTypeObject {
        // SAFETY: the type is live.
        unsafe { self.0.as_ref() }
    }
}

/// Gives each name a method that reads one of a type's tables of slots.
macro_rules! tables {
    ($($name:ident: $field:ident $table:ident),*) => {
        impl Ty {$(
            #[inline]
            pub(crate) fn $name(&self) -> Option<&abi::$table> {
                // SAFETY: a type's table is null, or lasts as long as the type.
                unsafe { self.$field.as_ref() }
            }
        )*}
    };
}

tables!(
    async_slots: tp_as_async PyAsyncMethods,
    number_slots: tp_as_number PyNumberMethods,
    sequence_slots: tp_as_sequence PySequenceMethods,
    mapping_slots: tp_as_mapping PyMappingMethods,
    buffer_slots: tp_as_buffer PyBufferProcs
);
