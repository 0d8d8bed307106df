//! Checked access to the fields of C-visible objects.

use super::own::Own;
use super::pointer::{Obj, Ty};
use crate::abi::{PyHeapTypeObject, PyObject};

/// A struct that some objects start with.
///
/// # Safety
/// Each object that [`fits`](Self::fits) has room for the struct.
pub(crate) unsafe trait Layout {
    fn fits(object: Obj) -> bool;
}

// SAFETY: a type that is marked as a heap type has the larger struct.
unsafe impl Layout for PyHeapTypeObject {
    fn fits(object: Obj) -> bool {
        object.as_type().is_some_and(Ty::is_heap_type)
    }
}

impl Obj {
    /// The object's fields, if it has this layout.
    #[inline]
    pub(crate) fn fields<L: Layout>(&self) -> Option<&L> {
        // SAFETY: the object is live, and fits.
        L::fits(*self).then(|| unsafe { &*self.cast() })
    }

    /// Changes fields, if the object has this layout. `change` must not reach it in any other way.
    #[inline]
    pub(crate) fn edit<L: Layout, R>(self, change: impl FnOnce(&mut L) -> R) -> Option<R> {
        // SAFETY: the object is live, and fits.
        L::fits(self).then(|| change(unsafe { &mut *self.cast() }))
    }
}

/// A word of a live object that is null or owns a reference.
#[derive(Clone, Copy)]
pub(crate) struct Field(*mut *mut PyObject);

impl Field {
    /// # Safety
    /// `place` is such a word.
    #[inline]
    pub(crate) unsafe fn new<T>(place: *mut *mut T) -> Self {
        Self(place.cast())
    }

    #[inline]
    pub(crate) fn ptr(self) -> *mut *mut PyObject {
        self.0
    }

    #[inline]
    pub(crate) fn get(self) -> Option<Obj> {
        // SAFETY: the word is null or an object.
        unsafe { Obj::new(*self.0) }
    }

    /// Stores a reference that is C's from now on, and returns what was there.
    #[inline]
    pub(crate) fn swap(self, value: Option<Own>) -> Option<Own> {
        // SAFETY: the word owns its reference.
        unsafe { Own::swap(self.0, value) }
    }

    /// [`swap`](Self::swap), for a field of a mirror: its reference is not C's.
    #[inline]
    pub(crate) fn swap_ours(self, value: Option<Own>) -> Option<Own> {
        // SAFETY: the word owns its reference.
        unsafe { Own::swap_ours(self.0, value) }
    }
}

/// Gives each name a method that finds one of the references in a type.
macro_rules! type_fields {
    ($($name:ident: $field:ident),*; on the heap $($heap_name:ident: $heap_field:ident),*) => {
        impl Ty {
            $(pub(crate) fn $name(self) -> Field {
                // SAFETY: the type is live, and the field is null or owns its reference.
                unsafe { Field::new(&raw mut (*self.ptr()).$field) }
            })*

            $(pub(crate) fn $heap_name(self) -> Option<Field> {
                // SAFETY: as above, and a heap type has the field.
                self.obj().edit(|ty: &mut PyHeapTypeObject| unsafe { Field::new(&raw mut ty.$heap_field) })
            })*
        }
    };
}

type_fields! {
    dict_field: tp_dict, base_field: tp_base, bases_field: tp_bases, mro_field: tp_mro;
    on the heap name_field: ht_name, qualified_name_field: ht_qualname, module_field: ht_module
}

impl Obj {
    /// Makes an object an instance of another type, if that has the same layout.
    pub(crate) fn change_type(self, new: Ty) {
        let (old, layout) = (self.ty(), |ty: Ty| (ty.tp_basicsize, ty.can_be_loose()));
        if layout(old) == layout(new) {
            new.obj().adjust_count(new.is_heap_type().into());
            // SAFETY: the layouts agree, and an instance owns a reference to its heap type.
            unsafe {
                (*self.ptr()).ob_type = new.ptr();
                drop(old.is_heap_type().then(|| old.obj().assume_owned()));
            }
        }
    }
}
