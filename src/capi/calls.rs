//! Calling objects, and the guard on recursion.

use smallvec::SmallVec;

use super::prelude::*;
use crate::host::calls::call;
use crate::host::calls::entry;
use crate::host::support::stack;
use crate::object::tuple::{self, Tuple};

#[export]
fn PyCallable_Check(object: Option<Obj>) -> bool {
    object.is_some_and(|object| object.ty().tp_call.is_some())
}

/// The items of a tuple of arguments.
#[inline]
fn positional(args: &Option<Obj>) -> Res<&[Obj]> {
    let items = match args.as_ref().map(Tuple::borrowed) {
        None => &[],
        Some(Some(tuple)) => tuple.items(),
        Some(None) => return fail!(PyExc_TypeError, "argument list must be a tuple"),
    };
    if items.contains(&None) {
        return fail!(PyExc_SystemError, "an argument tuple has an item that was never filled in");
    }
    // SAFETY: no item is null.
    Ok(unsafe { std::slice::from_raw_parts(items.as_ptr().cast(), items.len()) })
}

/// The arguments of a vectorcall, with the values of its keywords.
#[inline]
fn vector(args: &*const *mut PyObject, flagged_count: usize, names: Option<Obj>) -> &[Obj] {
    match (flagged_count & !abi::PY_VECTORCALL_ARGUMENTS_OFFSET) + call::keyword_count(names) {
        0 => &[],
        // SAFETY: C passes this many objects.
        count => unsafe { std::slice::from_raw_parts(args.cast(), count) },
    }
}

#[export]
fn PyObject_Call(callable: Obj, args: Option<Obj>, keywords: Option<Obj>) -> Res<Own> {
    if keywords.is_some_and(|keywords| !keywords.is_dict()) {
        return fail!(PyExc_TypeError, "keyword list must be a dictionary");
    }
    call::with_dict(callable, positional(&args)?, keywords)
}

#[export]
fn PyEval_CallObjectWithKeywords(
    callable: Obj,
    args: Option<Obj>,
    keywords: Option<Obj>,
) -> Res<Own> {
    PyObject_Call(callable, args, keywords)
}

#[export]
fn PyCFunction_Call(callable: Obj, args: Option<Obj>, keywords: Option<Obj>) -> Res<Own> {
    PyObject_Call(callable, args, keywords)
}

/// Calls the function at the object's `tp_vectorcall_offset`.
#[export]
fn PyVectorcall_Call(callable: Obj, args: Option<Obj>, keywords: Option<Obj>) -> Res<Own> {
    let ty = callable.ty();
    if ty.is_host_only() {
        return PyObject_Call(callable, args, keywords);
    }
    // SAFETY: a positive offset is that of a function pointer in the instance.
    let function = (ty.tp_vectorcall_offset > 0)
        .then(|| unsafe { *callable.at::<abi::vectorcallfunc>(ty.tp_vectorcall_offset) });
    let Some(function) = function.flatten() else {
        return fail!(PyExc_TypeError, "'{}' object does not support vectorcall", ty.name());
    };
    let positional = positional(&args)?;
    let named = keywords.map(super::dicts::entries).transpose()?.unwrap_or_default();
    if named.iter().any(|(name, _)| !name.is_str()) {
        return fail!(PyExc_TypeError, "keywords must be strings");
    }
    let names = (!named.is_empty())
        .then(|| tuple::new(callable.gil(), named.iter().map(|item| *item.0)))
        .transpose()?;
    let all: SmallVec<[Obj; 8]> =
        positional.iter().copied().chain(named.iter().map(|item| *item.1)).collect();
    // SAFETY: the arguments follow the vectorcall protocol, and the result is new or null.
    unsafe {
        let names = names.as_ref().map_or(null_mut(), |names| names.ptr());
        entry::checked(
            function(callable.ptr(), all.as_ptr().cast(), positional.len(), names),
            || format!("a '{}' object", ty.name()),
        )
    }
}

#[export]
fn PyObject_CallObject(callable: Obj, args: Option<Obj>) -> Res<Own> {
    call::vector(callable, positional(&args)?, None)
}

#[export]
fn PyObject_CallNoArgs(callable: Obj) -> Res<Own> {
    call::vector(callable, &[], None)
}

#[export]
fn PyObject_CallOneArg(callable: Obj, argument: Obj) -> Res<Own> {
    call::vector(callable, &[argument], None)
}

#[export]
fn PyObject_CallMethodNoArgs(receiver: Obj, name: Obj) -> Res<Own> {
    call::method(receiver, *to_host(name)?, &[], None)
}

#[export]
fn PyObject_CallMethodOneArg(receiver: Obj, name: Obj, argument: Obj) -> Res<Own> {
    call::method(receiver, *to_host(name)?, &[argument], None)
}

#[export]
fn PyObject_Vectorcall(
    callable: Obj,
    args: *const *mut PyObject,
    count: usize,
    names: Option<Obj>,
) -> Res<Own> {
    call::vector(callable, vector(&args, count, names), names)
}

#[export]
fn PyObject_VectorcallDict(
    callable: Obj,
    args: *const *mut PyObject,
    count: usize,
    keywords: Option<Obj>,
) -> Res<Own> {
    call::with_dict(callable, vector(&args, count, None), keywords)
}

#[export]
fn PyObject_VectorcallMethod(
    name: Obj,
    args: *const *mut PyObject,
    count: usize,
    names: Option<Obj>,
) -> Res<Own> {
    match vector(&args, count, names) {
        [receiver, rest @ ..] => call::method(*receiver, *to_host(name)?, rest, names),
        [] => bad_call("PyObject_VectorcallMethod"),
    }
}

#[export]
fn Py_EnterRecursiveCall(gil: Gil, place: &CStr) -> Res<c_int> {
    stack::check(gil)?;
    host_raw!(Py_EnterRecursiveCall(place))
}

#[export]
fn Py_LeaveRecursiveCall() -> Void {
    host!(Py_LeaveRecursiveCall()).into()
}

forwarded! {
    Py_GetRecursionLimit() -> c_int;
}

#[export]
fn Py_SetRecursionLimit(limit: c_int) -> Void {
    host!(Py_SetRecursionLimit(limit)).into()
}

#[export]
fn PyVectorcall_NARGS(count: usize) -> isize {
    (count & !abi::PY_VECTORCALL_ARGUMENTS_OFFSET) as isize
}

#[export]
fn PyVectorcall_Function(object: Obj) -> abi::vectorcallfunc {
    let place = object.at::<abi::vectorcallfunc>(object.ty().tp_vectorcall_offset);
    // SAFETY: with the flag, the type's instances have the function at that offset.
    object.ty().has(abi::Py_TPFLAGS_HAVE_VECTORCALL).then(|| unsafe { place.read_unaligned() })?
}
