//! C functions as host functions.
//!
//! Each `PyMethodDef` gets a host one whose function is a thunk, so the host makes ordinary
//! built-in functions and method descriptors of them, and calls them by its fastest route.

use std::ffi::{CStr, c_int};
use std::mem::{offset_of, transmute};
use std::ptr::null_mut;

use super::arguments::{Arg, Args};
use super::entry;
use super::inbound::Importer;
use super::shapes::{OPAQUE, Shape};
use super::thunk::{self, Unused};
use super::{Host, HostRef, Res, adopt, error, fail, host, persist, sys};
use crate::abi::{self, PyCFunctionObject, PyCMethodObject, PyMethodDef, PyObject, PyTypeObject};
use crate::object::dict::{self, PlainKey};
use crate::object::observer;
use crate::object::{Obj, Own, tuple};

type Theirs = *mut sys::PyObject;
type Ours = *mut PyObject;

const CONVENTION: c_int = abi::METH_VARARGS
    | abi::METH_KEYWORDS
    | abi::METH_NOARGS
    | abi::METH_O
    | abi::METH_FASTCALL
    | abi::METH_METHOD;
const VARARGS_KEYWORDS: c_int = abi::METH_VARARGS | abi::METH_KEYWORDS;
pub(super) const FAST_KEYWORDS: c_int = abi::METH_FASTCALL | abi::METH_KEYWORDS;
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
pub(crate) fn host_row(def: &PyMethodDef) -> Res<[usize; 4]> {
    row(def, None)
}

/// As [`host_row`], with the `preferred` host convention if that can serve.
fn row(def: &PyMethodDef, preferred: Option<c_int>) -> Res<[usize; 4]> {
    let serving = conventions().into_iter().filter(|entry| entry.0 == def.ml_flags & CONVENTION);
    let served = serving.min_by_key(|entry| Some(entry.1) != preferred);
    let Some((_, convention, handler)) = served else {
        return fail!(PyExc_SystemError, "{}() method: bad call flags", name(def));
    };
    let function = thunk::make(handler, std::ptr::from_ref(def) as usize)?;
    let flags = def.ml_flags & !CONVENTION | convention;
    Ok([def.ml_name as usize, function, flags as usize, def.ml_doc as usize])
}

/// The host's definition for one of C's.
pub(crate) fn host_def(def: &PyMethodDef) -> Res<*mut sys::PyMethodDef> {
    Ok(persist::table(std::iter::once(host_row(def)?)))
}

/// C's definition for one of the host's: the original, or one that calls back.
pub(crate) fn c_def(def: *mut sys::PyMethodDef) -> Res<*mut PyMethodDef> {
    // SAFETY: callers pass the definition of a live function, which is four words.
    let [name, function, flags, doc] = unsafe { def.cast::<[usize; 4]>().read() };
    let ours = |target: &thunk::Target| conventions().iter().any(|entry| entry.2 == target.handler);
    if let Some(target) = thunk::target(function).filter(ours) {
        return Ok(target.context as *mut PyMethodDef);
    }
    let function = thunk::make(call_host_function as *const () as usize, def as usize)?;
    let flags = flags as c_int & !CONVENTION | VARARGS_KEYWORDS;
    Ok(persist::table(std::iter::once([name, function, flags as usize, doc])))
}

/// Makes a host function from C's definition, as `PyCMethod_New` does.
pub(crate) fn new(
    def: &PyMethodDef,
    receiver: Option<Obj>,
    module: Option<Obj>,
    class: Option<Obj>,
) -> Res<Host> {
    let class = class.map(super::to_host).transpose()?;
    let class = class.as_ref().map_or(null_mut(), |class| class.cast::<sys::PyTypeObject>());
    host!(PyCMethod_New(host_def(def)?, receiver, module, class))
}

/// Makes a function of a module.
///
/// The interpreter has no specialised call for a function without arguments, so that is declared
/// as one that takes any. From Python 3.13 on, this would cost it its signature.
pub(super) fn new_in_module(def: &PyMethodDef, module: Obj, name: Obj) -> Res<Host> {
    let is_plain = cfg!(not(Py_3_13)) && module.is(super::builtins::MODULE);
    let row = row(def, is_plain.then_some(abi::METH_FASTCALL))?;
    let def = persist::table::<sys::PyMethodDef, 4>(std::iter::once(row));
    host!(PyCFunction_NewEx(def, module, name))
}

fn name(def: &PyMethodDef) -> String {
    // SAFETY: a definition's name is a C string.
    unsafe { CStr::from_ptr(def.ml_name) }.to_string_lossy().into_owned()
}

/// Calls the definition's function as the type that its flags declare, and converts the result.
macro_rules! invoke {
    ($def:ident($($argument:expr => $ty:ty),*)) => {{
        #[allow(clippy::useless_transmute)]
        let function = transmute::<abi::PyCFunction, Option<unsafe extern "C" fn($($ty),*) -> Ours>>($def.ml_meth);
        let _call = observer::Call::named(function.map_or(0, |f| f as usize), $def.ml_name);
        let result = function.map_or(null_mut(), |function| function($($argument),*));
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
) -> Theirs {
    // SAFETY: the host calls by the convention that `conventions` pairs with this handler.
    entry::enter_for_object(|| unsafe {
        let receiver = Arg::new(receiver)?;
        invoke!(def(receiver.ptr() => Ours, null_mut() => Ours))
    })
}

unsafe extern "C" fn fast_no_arguments(
    module: HostRef,
    values: *const Theirs,
    count: usize,
    a: Unused,
    b: Unused,
    def: &PyMethodDef,
) -> Theirs {
    if count != 0 {
        return refuse_arguments(module, values, count, def);
    }
    // SAFETY: the other handler reads only the receiver and the definition.
    unsafe { no_arguments(module.ptr(), a, b, a, b, def) }
}

/// Has the host raise its own error for arguments to a function that takes none.
#[cold]
extern "C" fn refuse_arguments(
    module: HostRef,
    values: *const Theirs,
    count: usize,
    def: &PyMethodDef,
) -> Theirs {
    entry::enter_for_object(|| {
        let name = host!(PyModule_GetNameObject(module)).inspect_err(|_| error::clear()).ok();
        let strict = host!(PyCFunction_NewEx(host_def(def)?, module, name))?;
        host!(PyObject_Vectorcall(strict, values, count, None::<Host>))
    })
}

unsafe extern "C" fn one_argument(
    receiver: Theirs,
    argument: Theirs,
    _: Unused,
    _: Unused,
    _: Unused,
    def: &PyMethodDef,
) -> Theirs {
    // SAFETY: the host calls by the convention that `conventions` pairs with this handler.
    entry::enter_for_object(|| unsafe {
        let (receiver, argument) = (Arg::new(receiver)?, Arg::new(argument)?);
        invoke!(def(receiver.ptr() => Ours, argument.ptr() => Ours))
    })
}

unsafe extern "C" fn varargs(
    receiver: Theirs,
    values: *const Theirs,
    count: isize,
    _: Unused,
    _: Unused,
    def: &PyMethodDef,
) -> Theirs {
    // SAFETY: the host calls by the convention that `conventions` pairs with this handler.
    entry::enter_for_object(|| unsafe {
        let receiver = Arg::new(receiver)?;
        let call = |args, _| invoke!(def(receiver.ptr() => Ours, args => Ours));
        with_tuple_and_dict(values, count as usize, null_mut(), call)
    })
}

/// The names of a call's keyword arguments.
#[inline(always)]
unsafe fn keyword_names<'a>(names: Theirs) -> &'a [Option<HostRef>] {
    // SAFETY: the host passes null or a tuple.
    unsafe { HostRef::new(names) }.and_then(HostRef::tuple_items).unwrap_or_default()
}

fn keyword_dict(names: &[Option<HostRef>], values: &[Obj]) -> Res<Own> {
    let (keywords, managed) = dict::new()?;
    for (name, value) in names.iter().flatten().zip(values) {
        let name = super::from_host(*name)?;
        match PlainKey::of(name).filter(|_| dict::ManagedDict::of(*keywords).is_some()) {
            Some(key) => managed.set(key, *value)?,
            None => drop(host!(PyDict_SetItem(&keywords, name, *value))?),
        }
    }
    Ok(keywords)
}

/// Converts the arguments of a vectorcall and hands them to `call` as a tuple, and a dict or null.
///
/// # Safety
/// The arguments follow the vectorcall protocol, with `count` free of flags.
#[inline(always)]
pub(super) unsafe fn with_tuple_and_dict(
    values: *const Theirs,
    count: usize,
    names: Theirs,
    call: impl FnOnce(Ours, Ours) -> Res<Host>,
) -> Res<Host> {
    // SAFETY: promised by the caller.
    let (mut args, names) = (Args::default(), unsafe { keyword_names(names) });
    // SAFETY: as above.
    unsafe { args.fill(values, count + names.len()) }?;
    let (positional, named) = args.as_slice().split_at(count);
    let positional = tuple::new(positional.iter().copied())?;
    let keywords = (!names.is_empty()).then(|| keyword_dict(names, named)).transpose()?;
    call(positional.ptr(), keywords.as_ref().map_or(null_mut(), |keywords| keywords.ptr()))
}

unsafe extern "C" fn varargs_keywords(
    receiver: Theirs,
    values: *const Theirs,
    count: isize,
    names: Theirs,
    _: Unused,
    def: &PyMethodDef,
) -> Theirs {
    // SAFETY: the host calls by the convention that `conventions` pairs with this handler.
    entry::enter_for_object(|| unsafe {
        let receiver = Arg::new(receiver)?;
        with_tuple_and_dict(
            values,
            count as usize,
            names,
            |args, keywords| invoke!(def(receiver.ptr() => Ours, args => Ours, keywords => Ours)),
        )
    })
}

unsafe extern "C" fn fast(
    receiver: Theirs,
    values: *const Theirs,
    count: isize,
    _: Unused,
    _: Unused,
    def: &PyMethodDef,
) -> Theirs {
    // SAFETY: the host calls by the convention that `conventions` pairs with this handler.
    entry::enter_for_object(|| unsafe {
        let (receiver, mut args) = (Arg::new(receiver)?, Args::default());
        args.fill(values, count as usize)?;
        invoke!(def(receiver.ptr() => Ours, args.ptr() => *const Ours, count => isize))
    })
}

/// Converts the arguments of a vectorcall and hands them to `call`, with their names.
///
/// # Safety
/// The arguments follow the vectorcall protocol, with `count` free of flags.
#[inline(always)]
pub(super) unsafe fn with_vector(
    values: *const Theirs,
    count: usize,
    names: Theirs,
    call: impl FnOnce(*const Ours, Ours) -> Res<Host>,
) -> Res<Host> {
    // SAFETY: promised by the caller.
    unsafe {
        let mut args = Args::default();
        args.fill(values, count + keyword_names(names).len())?;
        let names = Arg::new(names)?;
        call(args.ptr(), names.ptr())
    }
}

unsafe extern "C" fn fast_keywords(
    receiver: Theirs,
    values: *const Theirs,
    count: isize,
    names: Theirs,
    _: Unused,
    def: &PyMethodDef,
) -> Theirs {
    // SAFETY: the host calls by the convention that `conventions` pairs with this handler.
    entry::enter_for_object(|| unsafe {
        let receiver = Arg::new(receiver)?;
        with_vector(
            values,
            count as usize,
            names,
            |args, names| invoke!(def(receiver.ptr() => Ours, args => *const Ours, count => isize, names => Ours)),
        )
    })
}

unsafe extern "C" fn fast_method(
    receiver: Theirs,
    class: Theirs,
    values: *const Theirs,
    count: usize,
    names: Theirs,
    def: &PyMethodDef,
) -> Theirs {
    // SAFETY: the host calls by the convention that `conventions` pairs with this handler.
    entry::enter_for_object(|| unsafe {
        let (receiver, class) = (Arg::new(receiver)?, Arg::new(class)?);
        with_vector(
            values,
            count,
            names,
            |args, names| invoke!(def(receiver.ptr() => Ours, class.ptr().cast() => *mut PyTypeObject, args => *const Ours, count => usize, names => Ours)),
        )
    })
}

/// The `ml_meth` that C finds in one of the host's own built-in functions.
unsafe extern "C" fn call_host_function(
    receiver: Ours,
    args: Ours,
    keywords: Ours,
    _: Unused,
    _: Unused,
    def: *mut sys::PyMethodDef,
) -> Ours {
    // SAFETY: C calls by the convention that `c_def` declares.
    let result = error::no_panic(|| unsafe {
        let receiver = Obj::new(receiver).map(super::to_host).transpose()?;
        let wants_class = (*def).ml_flags & abi::METH_METHOD != 0;
        let class = receiver
            .as_ref()
            .filter(|_| wants_class)
            .map_or(null_mut(), |receiver| receiver.type_ptr());
        let function = host!(PyCMethod_New(def, receiver, None::<Obj>, class))?;
        adopt(host!(PyObject_Call(function, Obj::new(args), Obj::new(keywords)))?)
    });
    result.map_or(null_mut(), Own::into_ptr)
}

unsafe fn fill(mirror: Obj, twin: HostRef, importer: &mut Importer) -> Res<()> {
    // SAFETY: both are built-in functions, and the mirror's fields are still null.
    unsafe {
        let (ours, theirs) =
            (mirror.cast::<PyCFunctionObject>(), twin.cast::<sys::PyCFunctionObject>());
        (*ours).m_ml = c_def((*theirs).m_ml)?;
        importer.set(&raw mut (*ours).m_self, (*theirs).m_self)?;
        importer.set(&raw mut (*ours).m_module, (*theirs).m_module)
    }
}

const SELF: usize = offset_of!(PyCFunctionObject, m_self);
const MODULE: usize = offset_of!(PyCFunctionObject, m_module);

pub(super) static SHAPE: Shape = Shape {
    size: size_of::<PyCFunctionObject>(),
    fill: Some(fill),
    references: &[SELF, MODULE],
    ..OPAQUE
};

pub(super) static METHOD_SHAPE: Shape = Shape {
    size: size_of::<PyCMethodObject>(),
    // SAFETY: both are built-in methods, and the mirror's fields are still null.
    fill: Some(|mirror, twin, importer| unsafe {
        fill(mirror, twin, importer)?;
        let class = (*twin.cast::<sys::PyCMethodObject>()).mm_class;
        importer.set(&raw mut (*mirror.cast::<PyCMethodObject>()).mm_class, class)
    }),
    references: &[SELF, MODULE, offset_of!(PyCMethodObject, mm_class)],
    ..OPAQUE
};
