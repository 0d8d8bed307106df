//! Exception classes and instances.

use super::prelude::*;

forwarded! {
    PyErr_NewException(name: &CStr, bases: Option<Obj>, dict: Option<Obj>) -> Own;
    PyErr_NewExceptionWithDoc(name: &CStr, doc: Option<&CStr>, bases: Option<Obj>, dict: Option<Obj>) -> Own;
}

#[export]
fn PyExceptionClass_Name(class: Obj) -> Res<*const c_char> {
    class.as_type().map_or_else(|| bad_call("PyExceptionClass_Name"), |class| Ok(class.tp_name))
}

#[export]
fn PyExceptionInstance_Class(exception: Obj) -> Obj {
    exception.ty().obj()
}

/// The host reads an exception's fields unchecked.
fn instance(exception: Obj, function: &str) -> Res<Host> {
    if exception.is_exception() { to_host(exception) } else { bad_call(function) }
}

macro_rules! getters {
    ($($name:ident)*) => {$(
        #[export]
        fn $name(exception: Obj) -> Res<Own> {
            adopt(host!($name(instance(exception, stringify!($name))?))?)
        }
    )*};
}

getters!(PyException_GetTraceback PyException_GetCause PyException_GetContext);

macro_rules! stealing_setters {
    ($($name:ident)*) => {$(
        #[export]
        fn $name(exception: Obj, value: Option<Own>) -> Void {
            let set = || {
                let exception = instance(exception, stringify!($name))?;
                let value = value.map(|value| to_host(*value)).transpose()?;
                host!($name(exception, value.map_or(null_mut(), Host::into_ptr)))
            };
            set().into()
        }
    )*};
}

stealing_setters!(PyException_SetCause PyException_SetContext);

#[export]
fn PyException_SetTraceback(exception: Obj, traceback: Option<Obj>) -> Res<()> {
    host!(PyException_SetTraceback(instance(exception, "PyException_SetTraceback")?, traceback))
        .map(drop)
}
