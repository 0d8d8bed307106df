//! C's calling conventions, each served by one of the host's.
//!
//! Each `PyMethodDef` gets a host one whose function is a thunk, so the host makes ordinary
//! built-in functions and method descriptors of them, and calls them by its fastest route.

use std::ffi::{CStr, c_int};
use std::mem::transmute;
use std::ptr::null_mut;

use super::arguments::{Arg, Vector};
use super::entry;
use crate::abi::{self, PyMethodDef, PyObject, PyTypeObject};
use crate::host::cpython::{Host, HostRef, Res, error, fail, host, sys};
use crate::host::support::persist;
use crate::host::support::thunk::{self, Unused};
use crate::object::{Gil, observer};

type Theirs = Option<HostRef>;
type Values = *const HostRef;
type Returned = *mut sys::PyObject;
type Ours = *mut PyObject;

pub(crate) const CONVENTION: c_int = abi::METH_VARARGS
    | abi::METH_KEYWORDS
    | abi::METH_NOARGS
    | abi::METH_O
    | abi::METH_FASTCALL
    | abi::METH_METHOD;
pub(crate) const VARARGS_KEYWORDS: c_int = abi::METH_VARARGS | abi::METH_KEYWORDS;
pub(crate) const FAST_KEYWORDS: c_int = abi::METH_FASTCALL | abi::METH_KEYWORDS;
const FAST_METHOD: c_int = FAST_KEYWORDS | abi::METH_METHOD;

/// Each of C's conventions, with the host convention and the handler that serve it.
fn conventions() -> [(c_int, c_int, usize); 8] {
    [
        (abi::METH_NOARGS, abi::METH_NOARGS, no_arguments as *const () as usize),
        (abi::METH_NOARGS, abi::METH_FASTCALL, fast_no_arguments as *const () as usize),
        (abi::METH_O, abi::METH_O, one_argument as *const () as usize),
        (abi::METH_VARARGS, abi::METH_FASTCALL, varargs as *const () as usize),
        (VARARGS_KEYWORDS, FAST_KEYWORDS, varargs_keywords as *const () as usize),
        (abi::METH_FASTCALL, abi::METH_FASTCALL, fast as *const () as usize),
        (FAST_KEYWORDS, FAST_KEYWORDS, fast_keywords as *const () as usize),
        (FAST_METHOD, FAST_METHOD, fast_method as *const () as usize),
    ]
}

/// The words of the host's definition for one of C's.
pub(crate) fn host_row(gil: Gil, def: &PyMethodDef) -> Res<[usize; 4]> {
    row(gil, def, None)
}

/// As [`host_row`], with the `preferred` host convention if that can serve.
pub(crate) fn row(gil: Gil, def: &PyMethodDef, preferred: Option<c_int>) -> Res<[usize; 4]> {
    let serving = conventions().into_iter().filter(|entry| entry.0 == def.ml_flags & CONVENTION);
    let served = serving.min_by_key(|entry| Some(entry.1) != preferred);
    let Some((_, convention, handler)) = served else {
        return fail!(PyExc_SystemError, "{}() method: bad call flags", name(def));
    };
    let function = thunk::make(gil, handler, std::ptr::from_ref(def) as usize)?;
    let flags = def.ml_flags & !CONVENTION | convention;
    Ok([def.ml_name as usize, function, flags as usize, def.ml_doc as usize])
}

/// The host's definition for one of C's.
pub(crate) fn host_def(gil: Gil, def: &PyMethodDef) -> Res<*mut sys::PyMethodDef> {
    Ok(persist::table(gil, std::iter::once(host_row(gil, def)?)))
}

/// The definition of C's that the function at `address` calls, if it is a thunk of these.
pub(crate) fn served_def(gil: Gil, address: usize) -> Option<*mut PyMethodDef> {
    let ours = |target: &thunk::Target| conventions().iter().any(|entry| entry.2 == target.handler);
    thunk::target(gil, address).filter(ours).map(|target| target.context as *mut PyMethodDef)
}

fn name(def: &PyMethodDef) -> String {
    // SAFETY: a definition's name is a C string.
    unsafe { CStr::from_ptr(def.ml_name) }.to_string_lossy().into_owned()
}

/// Calls the definition's function as the type that its flags declare, and converts the result.
macro_rules! invoke {
    ($gil:ident, $def:ident($($argument:expr => $ty:ty),*)) => {
        invoke!($gil, $def($($argument => $ty),*), &[])
    };
    ($gil:ident, $def:ident($receiver:expr => $_ours:ty, $($argument:expr => $ty:ty),*), $objects:expr) => {{
        #[allow(clippy::useless_transmute)]
        let function = transmute::<abi::PyCFunction, Option<unsafe extern "C" fn(Ours, $($ty),*) -> Ours>>($def.ml_meth);
        let _call = observer::Call::passing($gil, function.map_or(0, |f| f as usize), $def.ml_name, $objects);
        let result = function.map_or(null_mut(), |function| function(observer::received($receiver), $($argument),*));
        entry::returned(result, || format!("<built-in function {}>", name($def)))
    }};
}

unsafe extern "C" fn no_arguments(
    receiver: Theirs,
    _: Unused,
    _: Unused,
    _: Unused,
    _: Unused,
    def: &PyMethodDef,
) -> Returned {
    // SAFETY: the host calls by the convention that `conventions` pairs with this handler.
    entry::enter_for_object(|gil| unsafe {
        let receiver = Arg::new(receiver)?;
        invoke!(gil, def(receiver.ptr() => Ours, null_mut() => Ours))
    })
}

unsafe extern "C" fn fast_no_arguments(
    module: HostRef,
    values: Values,
    count: usize,
    a: Unused,
    b: Unused,
    def: &PyMethodDef,
) -> Returned {
    if count != 0 {
        return refuse_arguments(module, values, count, def);
    }
    // SAFETY: the other handler reads only the receiver and the definition.
    unsafe { no_arguments(Some(module), a, b, a, b, def) }
}

/// Has the host raise its own error for arguments to a function that takes none.
#[cold]
extern "C" fn refuse_arguments(
    module: HostRef,
    values: Values,
    count: usize,
    def: &PyMethodDef,
) -> Returned {
    entry::enter_for_object(|gil| {
        let name = host!(PyModule_GetNameObject(module)).inspect_err(|_| error::clear()).ok();
        let strict = host!(PyCFunction_NewEx(host_def(gil, def)?, module, name))?;
        host!(PyObject_Vectorcall(strict, values.cast::<*mut sys::PyObject>(), count, None::<Host>))
    })
}

unsafe extern "C" fn one_argument(
    receiver: Theirs,
    argument: Theirs,
    _: Unused,
    _: Unused,
    _: Unused,
    def: &PyMethodDef,
) -> Returned {
    // SAFETY: the host calls by the convention that `conventions` pairs with this handler.
    entry::enter_for_object(|gil| unsafe {
        let (receiver, argument) = (Arg::new(receiver)?, Arg::new(argument)?);
        invoke!(gil, def(receiver.ptr() => Ours, argument.ptr() => Ours), argument.get().as_slice())
    })
}

unsafe extern "C" fn varargs(
    receiver: Theirs,
    values: Values,
    count: isize,
    _: Unused,
    _: Unused,
    def: &PyMethodDef,
) -> Returned {
    // SAFETY: the host calls by the convention that `conventions` pairs with this handler.
    entry::enter_for_object(|gil| unsafe {
        let receiver = Arg::new(receiver)?;
        let call = |args, _| invoke!(gil, def(receiver.ptr() => Ours, args => Ours));
        Vector::new(values, count as usize, None).with_tuple_and_dict(gil, call)
    })
}

unsafe extern "C" fn varargs_keywords(
    receiver: Theirs,
    values: Values,
    count: isize,
    names: Theirs,
    _: Unused,
    def: &PyMethodDef,
) -> Returned {
    // SAFETY: the host calls by the convention that `conventions` pairs with this handler.
    entry::enter_for_object(|gil| unsafe {
        let receiver = Arg::new(receiver)?;
        Vector::new(values, count as usize, names).with_tuple_and_dict(gil,
            |args, keywords| invoke!(gil, def(receiver.ptr() => Ours, args => Ours, keywords => Ours)),
        )
    })
}

unsafe extern "C" fn fast(
    receiver: Theirs,
    values: Values,
    count: isize,
    _: Unused,
    _: Unused,
    def: &PyMethodDef,
) -> Returned {
    // SAFETY: the host calls by the convention that `conventions` pairs with this handler.
    entry::enter_for_object(|gil| unsafe {
        let receiver = Arg::new(receiver)?;
        Vector::new(values, count as usize, None)
            .with_array(|args, _| invoke!(gil, def(receiver.ptr() => Ours, args.as_ptr().cast() => *const Ours, count => isize), args))
    })
}

unsafe extern "C" fn fast_keywords(
    receiver: Theirs,
    values: Values,
    count: isize,
    names: Theirs,
    _: Unused,
    def: &PyMethodDef,
) -> Returned {
    // SAFETY: the host calls by the convention that `conventions` pairs with this handler.
    entry::enter_for_object(|gil| unsafe {
        let receiver = Arg::new(receiver)?;
        Vector::new(values, count as usize, names).with_array(
            |args, names| invoke!(gil, def(receiver.ptr() => Ours, args.as_ptr().cast() => *const Ours, count => isize, names => Ours), args),
        )
    })
}

unsafe extern "C" fn fast_method(
    receiver: Theirs,
    class: Theirs,
    values: Values,
    count: usize,
    names: Theirs,
    def: &PyMethodDef,
) -> Returned {
    // SAFETY: the host calls by the convention that `conventions` pairs with this handler.
    entry::enter_for_object(|gil| unsafe {
        let (receiver, class) = (Arg::new(receiver)?, Arg::new(class)?);
        Vector::new(values, count, names).with_array(
            |args, names| invoke!(gil, def(receiver.ptr() => Ours, class.ptr().cast() => *mut PyTypeObject, args.as_ptr().cast() => *const Ours, count => usize, names => Ours), args),
        )
    })
}
