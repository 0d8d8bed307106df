//! The fields of the host's exceptions that hold objects, and a frame's trace function.

use std::ffi::CStr;
use std::mem::offset_of;

use crate::host::cpython::handle::{Host, HostRef};
use crate::host::cpython::sys::{self, PyBaseExceptionObject};

const COMMON: [usize; 4] = [
    offset_of!(PyBaseExceptionObject, args),
    offset_of!(PyBaseExceptionObject, traceback),
    offset_of!(PyBaseExceptionObject, context),
    offset_of!(PyBaseExceptionObject, cause),
];
/// In a frame it follows the caller and the interpreter's own record.
const TRACE_FUNCTION: usize = size_of::<sys::PyObject>() + 2 * size_of::<usize>();

/// One field. It must not outlive its exception.
#[derive(Clone, PartialEq)]
pub(crate) struct ExceptionField {
    exception: HostRef,
    offset: usize,
}

impl ExceptionField {
    /// The arguments, traceback, context and cause, and then the members that `names` lists.
    /// `None` if the object is no exception, or no built-in base has such a member. A frame has one.
    pub(crate) fn all_of(exception: HostRef, names: &str) -> Option<Vec<Self>> {
        if exception.ty().ptr() == &raw mut sys::PyFrame_Type {
            return Some(vec![Self { exception, offset: TRACE_FUNCTION }]);
        }
        exception.type_has(sys::Py_TPFLAGS_BASE_EXC_SUBCLASS).then_some(())?;
        let named = names.split_whitespace().map(|name| member_offset(exception, name));
        let field = |offset: Option<usize>| Some(Self { exception, offset: offset? });
        COMMON.into_iter().map(Some).chain(named).map(field).collect()
    }

    fn place(&self) -> *mut Option<HostRef> {
        self.exception.ptr().wrapping_byte_add(self.offset).cast()
    }

    pub(crate) fn get(&self) -> Option<HostRef> {
        // SAFETY: the field holds null or an object.
        unsafe { *self.place() }
    }

    pub(crate) fn replace(&self, value: Option<Host>) -> Option<Host> {
        // SAFETY: the field holds null or owns a reference.
        unsafe { self.place().cast::<Option<Host>>().replace(value) }
    }
}

/// The built-in bases come last in a lineage, and their members are the host's own.
fn member_offset(exception: HostRef, name: &str) -> Option<usize> {
    let statics = exception.ty().lineage().filter(|ty| !ty.has(sys::Py_TPFLAGS_HEAPTYPE));
    let tables = statics.map(|ty| ty.tp_members).filter(|table| !table.is_null());
    // SAFETY: a table of members ends with one that has no name.
    let found = tables.filter_map(|table| unsafe {
        let mut members = (0..).map(|index| &*table.add(index)).take_while(|it| !it.name.is_null());
        members.find(|member| CStr::from_ptr(member.name).to_bytes() == name.as_bytes())
    });
    found.last().map(|member| member.offset as usize)
}
