//! The fields of the host's built-in objects that mirrors copy. Each is `None` for any other object.

use std::ffi::{CStr, c_int, c_void};
use std::ptr::NonNull;

use super::error::exception;
use super::handle::HostRef;
use super::host_type::HostType;
use super::layout::{DictView, MemoryView};
use super::sys;

/// Whether the object is of the `datetime` module's type of this name. They go by name, so that
/// the module need not be imported.
fn is_from_datetime(object: HostRef, name: &CStr) -> bool {
    object.ty().lineage().any(|ty| ty.has(sys::Py_TPFLAGS_IMMUTABLETYPE) && ty.name() == name)
}

macro_rules! is_a {
    ($object:ident, $($ty:ident)|+) => {
        // SAFETY: the host's static types live for ever.
        [$(&raw mut sys::$ty),+].into_iter().any(|ty| $object.ty().is_subtype(unsafe { HostType::new_unchecked(ty) }))
    };
}

macro_rules! fields {
    ($($(#[$doc:meta])* $name:ident($object:ident: $layout:ty) -> $result:ty, if $check:expr => |$fields:pat_param| $read:expr;)*) => {$(
        $(#[$doc])*
        pub(crate) fn $name($object: HostRef) -> Option<$result> {
            // SAFETY: an object that passes the check has the layout, and its references are live.
            $check.then(|| unsafe {
                let $fields = &*$object.cast::<$layout>();
                $read
            })?
        }
    )*};
}

fn is_descriptor(object: HostRef) -> bool {
    is_a!(
        object,
        PyMethodDescr_Type
            | PyClassMethodDescr_Type
            | PyGetSetDescr_Type
            | PyMemberDescr_Type
            | PyWrapperDescr_Type
    )
}

fields! {
    function_receiver(object: sys::PyCFunctionObject) -> HostRef,
        if is_a!(object, PyCFunction_Type) => |fields| HostRef::new(fields.m_self);
    function_module(object: sys::PyCFunctionObject) -> HostRef,
        if is_a!(object, PyCFunction_Type) => |fields| HostRef::new(fields.m_module);
    function_class(object: sys::PyCMethodObject) -> HostRef,
        if is_a!(object, PyCMethod_Type) => |fields| HostRef::new(fields.mm_class);
    function_def(object: sys::PyCFunctionObject) -> NonNull<sys::PyMethodDef>,
        if is_a!(object, PyCFunction_Type) => |fields| NonNull::new(fields.m_ml);
    descriptor_type(object: sys::PyDescrObject) -> HostRef,
        if is_descriptor(object) => |fields| HostRef::new(fields.d_type);
    descriptor_name(object: sys::PyDescrObject) -> HostRef,
        if is_descriptor(object) => |fields| HostRef::new(fields.d_name);
    /// Every kind of descriptor has its definition in the same place.
    descriptor_def(object: sys::PyMethodDescrObject) -> NonNull<c_void>,
        if is_descriptor(object) => |fields| NonNull::new(fields.d_method.cast());
    viewed_dict(object: DictView) -> HostRef,
        if is_a!(object, PyDictKeys_Type | PyDictValues_Type | PyDictItems_Type) => |fields| fields.dict;

    traceback_next(object: sys::PyTracebackObject) -> HostRef,
        if is_a!(object, PyTraceBack_Type) => |fields| HostRef::new(fields.tb_next);
    traceback_frame(object: sys::PyTracebackObject) -> HostRef,
        if is_a!(object, PyTraceBack_Type) => |fields| HostRef::new(fields.tb_frame);
    traceback_instruction(object: sys::PyTracebackObject) -> c_int,
        if is_a!(object, PyTraceBack_Type) => |fields| Some(fields.tb_lasti);
    stop_iteration_value(object: sys::PyStopIterationObject) -> HostRef,
        if exception!(PyExc_StopIteration).as_type().is_some_and(|class| object.ty().is_subtype(class))
        => |fields| HostRef::new(fields.value);
    /// Days, seconds and microseconds.
    delta_parts(object: sys::PyDateTime_Delta) -> [c_int; 3],
        if is_from_datetime(object, c"datetime.timedelta")
        => |fields| Some([fields.days, fields.seconds, fields.microseconds]);
    date_time_zone(object: sys::PyObject) -> HostRef,
        if is_from_datetime(object, c"datetime.datetime")
        => |_| HostRef::new(sys::PyDateTime_DATE_GET_TZINFO(object.ptr()));
    time_zone(object: sys::PyObject) -> HostRef,
        if is_from_datetime(object, c"datetime.time")
        => |_| HostRef::new(sys::PyDateTime_TIME_GET_TZINFO(object.ptr()));
    /// The view of a memoryview that has not been released.
    memory_view(object: MemoryView) -> NonNull<sys::Py_buffer>,
        if is_a!(object, PyMemoryView_Type)
        => |fields| (!fields.is_released()).then(|| NonNull::from(&fields.view));
    memory_view_exporter(object: MemoryView) -> HostRef,
        if memory_view(object).is_some() => |fields| HostRef::new(fields.view.obj);
    is_atexit_module(object: sys::PyObject) -> bool,
        if is_a!(object, PyModule_Type)
        => |_| Some(CStr::from_ptr(sys::PyModule_GetDef(object.ptr()).as_ref()?.m_name) == c"atexit");
    is_built_in_import(object: sys::PyCFunctionObject) -> bool,
        if is_a!(object, PyCFunction_Type) => |fields| {
            let module = HostRef::new(fields.m_self).filter(|module| module_dict(*module).is_some())?;
            let home = CStr::from_ptr(sys::PyModule_GetDef(module.ptr()).as_ref()?.m_name);
            Some(home == c"builtins" && CStr::from_ptr((*fields.m_ml).ml_name) == c"__import__")
        };
    module_dict(object: sys::PyObject) -> HostRef,
        if is_a!(object, PyModule_Type) => |_| HostRef::new(sys::PyModule_GetDict(object.ptr()));
}
