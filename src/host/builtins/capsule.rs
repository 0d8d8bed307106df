//! Capsules. Each is a real host capsule, so ordinary extensions can take data from it. Its
//! destructor belongs to the mirror, which lives for as long as either side holds the capsule.

use std::ptr::null_mut;

use crate::abi::{PyCapsule, PyObject};
use crate::host::cpython::{HostRef, sys};
use crate::host::kinds::named;
use crate::host::kinds::shape::{OPAQUE, Shape};
use crate::object::{Layout, Obj, instance};

#[repr(C)]
pub(crate) struct Capsule {
    pub(crate) fields: PyCapsule,
    /// The twin, which outlives the destructor's call though it is no longer paired by then.
    pub(crate) twin: Option<HostRef>,
    /// Whether an extension made it through the bridge.
    pub(crate) is_ours: bool,
}

// SAFETY: every capsule's mirror has this shape.
unsafe impl Layout for Capsule {
    #[inline]
    fn fits(object: Obj) -> bool {
        object.is(named::CAPSULE)
    }
}

impl Capsule {
    /// Copies the twin's fields, which either side may have changed.
    pub(crate) fn refresh(&mut self) {
        let twin = self.twin.map_or(null_mut(), HostRef::ptr);
        // SAFETY: the twin is a valid capsule, so none of these fails.
        unsafe {
            self.fields.name = sys::PyCapsule_GetName(twin);
            self.fields.pointer = sys::PyCapsule_GetPointer(twin, self.fields.name);
            self.fields.context = sys::PyCapsule_GetContext(twin);
        }
    }
}

unsafe extern "C" fn dealloc(object: *mut PyObject) {
    // SAFETY: a deallocator is given a dead capsule, which its destructor may still read.
    unsafe {
        if let Some(destructor) = (*object.cast::<PyCapsule>()).destructor {
            destructor(object);
        }
        instance::plain_dealloc(object);
    }
}

pub(crate) static SHAPE: Shape = Shape {
    size: size_of::<Capsule>(),
    fill: Some(|mirror, twin, _| {
        mirror.edit(|capsule: &mut Capsule| {
            capsule.twin = Some(twin);
            capsule.refresh();
        });
        Ok(())
    }),
    dealloc,
    ..OPAQUE
};
