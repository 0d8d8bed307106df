//! Attributes, names and imports of the host's.

use std::ffi::CStr;

use super::handle::{Host, HostRef};
use super::invoke::host;
use super::raised::{Raised, Res};
use super::{names, sys};

impl HostRef {
    pub(crate) fn attr(self, name: &CStr) -> Res<Host> {
        host!(PyObject_GetAttr(self, names::interned(self.gil(), name)?))
    }

    /// The text, if this is a string that has a UTF-8 form.
    pub(crate) fn utf8(&self) -> Res<&CStr> {
        // SAFETY: the function checks the type, and the string keeps the result.
        unsafe {
            let text = sys::PyUnicode_AsUTF8AndSize(self.ptr(), std::ptr::null_mut());
            if text.is_null() { Err(Raised) } else { Ok(CStr::from_ptr(text)) }
        }
    }

    /// An attribute that is an int, or -1 for `None`.
    pub(crate) fn int_attr(self, name: &CStr) -> Res<i64> {
        let value = self.attr(name)?;
        if *value == HostRef::none() { Ok(-1) } else { host!(PyLong_AsLong(value)) }
    }

    /// Whether the object has a place for a dict.
    pub(crate) fn has_dict_place(self) -> bool {
        // SAFETY: the object is live.
        !unsafe { sys::_PyObject_GetDictPtr(self.ptr()) }.is_null()
    }

    /// The object's dict, if it has one yet.
    pub(crate) fn dict(self) -> Option<HostRef> {
        // SAFETY: the object is live, and the place is null or holds null or a dict.
        unsafe { HostRef::new(*sys::_PyObject_GetDictPtr(self.ptr()).as_ref()?) }
    }

    /// Sets or removes the object's dict, if it has a place for one, and returns the old one.
    pub(crate) fn replace_dict(self, dict: Option<Host>) -> Option<Host> {
        // Values that stand in the object itself would hide those of another dict.
        #[cfg(Py_3_13)]
        let inline = self.type_has(sys::Py_TPFLAGS_MANAGED_DICT).then(|| {
            let old = self.dict().map(HostRef::own);
            // SAFETY: the object is live, and its dict is a managed one.
            unsafe { sys::PyObject_ClearManagedDict(self.ptr()) };
            old
        });
        #[cfg(not(Py_3_13))]
        let inline = None;
        // SAFETY: the object is live, and the place is null or owns its reference.
        let place =
            unsafe { sys::_PyObject_GetDictPtr(self.ptr()).cast::<Option<Host>>().as_mut() };
        std::mem::replace(place?, dict).or(inline.flatten())
    }
}

impl Host {
    pub(crate) fn text(text: &str) -> Res<Self> {
        host!(PyUnicode_FromStringAndSize(
            text.as_ptr().cast::<std::ffi::c_char>(),
            text.len() as isize
        ))
    }

    /// Imports `module` and gets `name` from it.
    pub(crate) fn import(module: &CStr, name: &CStr) -> Res<Self> {
        host!(PyImport_ImportModule(module))?.attr(name)
    }
}
