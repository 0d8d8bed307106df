//! Pointers to C-visible objects, with their ownership named in the type.

use std::borrow::Cow;
use std::ffi::{CStr, c_ulong};
use std::ops::Deref;
use std::ptr::NonNull;

use crate::abi::{self, PyObject, PyTypeObject, PyVarObject};
use crate::link::{Header, REFCNT_FROM_PYPY_OBJECT};
use crate::object::{dealloc, observer, statics};

/// A borrowed reference. As in C, it is valid for as long as some owner keeps the object.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub(crate) struct Obj(NonNull<PyObject>);

/// A reference that owns one count and releases it when dropped.
#[repr(transparent)]
pub(crate) struct Own(Obj);

/// A borrowed reference to a type.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub(crate) struct Ty(NonNull<PyTypeObject>);

/// Who defines a type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// An extension.
    C,
    /// The host, with an extension's type among its bases.
    Derived,
    /// The host alone.
    Host,
    /// The host alone, and instances end in a word for a [`loose`](crate::object::loose) twin.
    HostLoose,
}

impl Obj {
    /// # Safety
    /// `pointer` is null or points at a live object.
    #[inline(always)]
    pub(crate) unsafe fn new<T>(pointer: *mut T) -> Option<Self> {
        NonNull::new(pointer.cast()).map(Self)
    }

    /// # Safety
    /// `pointer` points at a live object.
    #[inline(always)]
    pub(crate) const unsafe fn new_unchecked<T>(pointer: *mut T) -> Self {
        // SAFETY: a live object is not at null.
        Self(unsafe { NonNull::new_unchecked(pointer.cast()) })
    }

    #[inline(always)]
    pub(crate) const fn ptr(self) -> *mut PyObject {
        self.0.as_ptr()
    }

    #[inline(always)]
    pub(crate) fn cast<T>(self) -> *mut T {
        self.ptr().cast()
    }

    /// The address `offset` bytes into the object.
    #[inline(always)]
    pub(crate) fn at<T>(self, offset: isize) -> *mut T {
        self.ptr().wrapping_byte_offset(offset).cast()
    }

    #[inline(always)]
    pub(crate) fn header(self) -> *mut Header {
        self.cast()
    }

    /// The object's type. A static type that was never readied has none yet, and counts as a `type`.
    #[inline(always)]
    pub(crate) fn ty(self) -> Ty {
        // SAFETY: the object is live, and keeps its type alive.
        unsafe { Ty::new((*self.ptr()).ob_type) }.unwrap_or(statics::TYPE)
    }

    /// Whether the type is exactly `ty`.
    #[inline(always)]
    pub(crate) fn is(self, ty: Ty) -> bool {
        // SAFETY: the object is live.
        unsafe { (*self.ptr()).ob_type == ty.ptr() }
    }

    /// Whether the type is `ty` or derives from it.
    #[inline]
    pub(crate) fn is_a(self, ty: Ty) -> bool {
        self.is(ty) || self.ty().is_subtype(ty)
    }

    #[inline(always)]
    pub(crate) fn is_none(self) -> bool {
        self == statics::NONE
    }

    /// This object as a type, if it is one.
    #[inline]
    pub(crate) fn as_type(self) -> Option<Ty> {
        self.ty().has(abi::Py_TPFLAGS_TYPE_SUBCLASS).then_some(Ty(self.0.cast()))
    }

    /// `ob_refcnt`, with the link's constant in it.
    #[inline(always)]
    pub(crate) fn count(self) -> isize {
        // SAFETY: the object is live.
        unsafe { (*self.ptr()).ob_refcnt }
    }

    /// The references that are counted in `ob_refcnt`, leaving out the link's.
    #[inline(always)]
    pub(crate) fn owners(self) -> isize {
        let count = self.count();
        if count > REFCNT_FROM_PYPY_OBJECT / 2 { count - REFCNT_FROM_PYPY_OBJECT } else { count }
    }

    /// Changes the count without ever deallocating.
    #[inline(always)]
    pub(crate) fn adjust_count(self, change: isize) {
        // SAFETY: the object is live.
        unsafe { (*self.ptr()).ob_refcnt += change }
    }

    /// Takes a new reference.
    #[inline(always)]
    pub(crate) fn own(self) -> Own {
        self.adjust_count(1);
        Own(self)
    }

    /// # Safety
    /// The caller owns a count, and gives it up.
    #[inline(always)]
    pub(crate) unsafe fn assume_owned(self) -> Own {
        Own(self)
    }

    /// `ob_size`.
    ///
    /// # Safety
    /// The object is of variable size.
    #[inline(always)]
    pub(crate) unsafe fn size(self) -> usize {
        // SAFETY: promised by the caller.
        unsafe { (*self.cast::<PyVarObject>()).ob_size as usize }
    }
}

/// Tests of the subclass bits in `tp_flags`, as the `Py*_Check` macros make them.
macro_rules! subclass_checks {
    ($($name:ident: $flag:ident),*) => {
        impl Obj {$(
            #[inline(always)]
            pub(crate) fn $name(self) -> bool {
                self.ty().has(abi::$flag)
            }
        )*}
    };
}

subclass_checks!(
    is_int: Py_TPFLAGS_LONG_SUBCLASS,
    is_str: Py_TPFLAGS_UNICODE_SUBCLASS,
    is_bytes: Py_TPFLAGS_BYTES_SUBCLASS,
    is_tuple: Py_TPFLAGS_TUPLE_SUBCLASS,
    is_list: Py_TPFLAGS_LIST_SUBCLASS,
    is_dict: Py_TPFLAGS_DICT_SUBCLASS,
    is_exception: Py_TPFLAGS_BASE_EXC_SUBCLASS
);

impl Own {
    /// Takes over a reference from C. Like [`into_ptr`](Self::into_ptr) and [`swap`](Self::swap),
    /// it tells the checker, so references must cross to and from C by these three.
    ///
    /// # Safety
    /// `pointer` is null, or a reference that the caller owns and gives up.
    #[inline(always)]
    pub(crate) unsafe fn new<T>(pointer: *mut T) -> Option<Self> {
        // SAFETY: promised by the caller.
        unsafe { Obj::new(pointer) }.map(|object| {
            Self(observer::tell(move |observer| observer.given(object)).unwrap_or(object))
        })
    }

    /// Gives the count to whoever gets the result.
    #[inline(always)]
    pub(crate) fn leak(self) -> Obj {
        std::mem::ManuallyDrop::new(self).0
    }

    /// Gives the reference to C.
    #[inline(always)]
    pub(crate) fn into_ptr(self) -> *mut PyObject {
        let object = self.leak();
        observer::tell(move |observer| observer.taken(object));
        object.ptr()
    }

    /// Stores `value` in a field of C memory that owns its reference, and returns what was there.
    ///
    /// # Safety
    /// `field` holds null or an owned reference.
    #[inline]
    pub(crate) unsafe fn swap(field: *mut *mut PyObject, value: Option<Own>) -> Option<Own> {
        // SAFETY: promised by the caller.
        unsafe { Self::new(field.replace(value.map_or(std::ptr::null_mut(), Self::into_ptr))) }
    }

    /// [`swap`](Self::swap), for a field of a mirror: its reference is not C's.
    ///
    /// # Safety
    /// `field` holds null or an owned reference.
    #[inline]
    pub(crate) unsafe fn swap_ours(field: *mut *mut PyObject, value: Option<Own>) -> Option<Own> {
        // SAFETY: `Option<Own>` is a nullable pointer.
        unsafe { field.cast::<Option<Own>>().replace(value) }
    }
}

impl Deref for Own {
    type Target = Obj;

    #[inline(always)]
    fn deref(&self) -> &Obj {
        &self.0
    }
}

impl Clone for Own {
    #[inline(always)]
    fn clone(&self) -> Self {
        self.0.own()
    }
}

impl Drop for Own {
    #[inline(always)]
    fn drop(&mut self) {
        self.adjust_count(-1);
        if self.count() == 0 {
            // SAFETY: the last reference is gone.
            unsafe { dealloc::dealloc(self.0) }
        }
    }
}

impl Ty {
    /// # Safety
    /// `pointer` is null or points at a live type.
    #[inline(always)]
    pub(crate) const unsafe fn new(pointer: *mut PyTypeObject) -> Option<Self> {
        match NonNull::new(pointer) {
            Some(pointer) => Some(Self(pointer)),
            None => None,
        }
    }

    /// # Safety
    /// `pointer` points at a live type.
    #[inline(always)]
    pub(crate) const unsafe fn new_unchecked(pointer: *mut PyTypeObject) -> Self {
        // SAFETY: a live type is not at null.
        Self(unsafe { NonNull::new_unchecked(pointer) })
    }

    #[inline(always)]
    pub(crate) const fn ptr(self) -> *mut PyTypeObject {
        self.0.as_ptr()
    }

    #[inline(always)]
    pub(crate) const fn obj(self) -> Obj {
        Obj(self.0.cast())
    }

    /// Whether any of `flags` is set.
    #[inline(always)]
    pub(crate) fn has(self, flags: c_ulong) -> bool {
        self.tp_flags & flags != 0
    }

    #[inline(always)]
    pub(crate) fn is_heap_type(self) -> bool {
        self.has(abi::Py_TPFLAGS_HEAPTYPE)
    }

    /// Kept in `tp_subclasses`, which extensions leave null.
    #[inline(always)]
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
    #[inline(always)]
    pub(crate) fn is_host_only(self) -> bool {
        matches!(self.origin(), Origin::Host | Origin::HostLoose)
    }

    #[inline(always)]
    pub(crate) fn can_be_loose(self) -> bool {
        self.origin() == Origin::HostLoose
    }

    /// Changes fields. `change` must not reach the type in any other way.
    #[inline]
    pub(crate) fn edit<R>(self, change: impl FnOnce(&mut PyTypeObject) -> R) -> R {
        // SAFETY: the type is live and the GIL is held.
        change(unsafe { &mut *self.ptr() })
    }

    /// `tp_name`.
    pub(crate) fn name(self) -> Cow<'static, str> {
        if self.tp_name.is_null() {
            return Cow::Borrowed("<unnamed type>");
        }
        // SAFETY: a type's name is a C string.
        Cow::Owned(unsafe { CStr::from_ptr(self.tp_name) }.to_string_lossy().into_owned())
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

    #[inline]
    pub(crate) fn is_subtype(self, other: Ty) -> bool {
        match self.mro() {
            [] => other == statics::OBJECT || self.lineage().any(|ty| ty == other),
            // `contains` is tuned for long slices.
            #[allow(clippy::manual_contains)]
            mro => mro.iter().any(|ty| *ty == other),
        }
    }
}

impl Deref for Ty {
    type Target = PyTypeObject;

    #[inline(always)]
    fn deref(&self) -> &PyTypeObject {
        // SAFETY: the type is live.
        unsafe { self.0.as_ref() }
    }
}
