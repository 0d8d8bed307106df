//! The object protocol: text forms, truth, attributes, comparison and hashing.

use super::prelude::*;
use crate::host::cpython::names;
use crate::host::cross::copies::arrays;
use crate::host::reclaim::collect::deferred_safe_point;
use crate::host::support::stack;
use crate::object::bytes::Bytes;
use crate::object::dict::ManagedDict;
use crate::object::list::ManagedList;
use crate::object::text::{self, Text};
use crate::object::tuple::Tuple;
use crate::object::{GilCell, cell, dying, instance, number};

#[export]
fn PyObject_Repr(gil: Gil, object: Option<Obj>) -> Res<Own> {
    match object.map(|object| (object, number::int_value(object))) {
        None => Ok(text::from_str(gil, "<NULL>")?),
        Some((_, Some(value))) => Ok(text::from_str(gil, &value.to_string())?),
        Some((object, None)) => adopt(host!(PyObject_Repr(object))?),
    }
}

#[export]
fn PyObject_Str(gil: Gil, object: Option<Obj>) -> Res<Own> {
    match object {
        Some(text) if text.is(statics::STR) => Ok(text.own()),
        Some(object) if !object.is(statics::INT) => adopt(host!(PyObject_Str(object))?),
        _ => PyObject_Repr(gil, object),
    }
}

forwarded! {
    PyObject_ASCII(object: Option<Obj>) -> Own;
    PyObject_Bytes(object: Option<Obj>) -> Own;
    PyObject_Dir(object: Option<Obj>) -> Own;
    PyObject_Format(object: Obj, spec: Option<Obj>) -> Own;
    Py_ReprEnter(object: Obj) -> c_int;
    PyObject_IsSubclass(class: Obj, classes: Obj) -> c_int;
    PyObject_GenericGetAttr(object: Obj, name: Obj) -> Own;
    PyObject_HashNotImplemented(object: Obj) -> isize;
}

#[export]
fn Py_ReprLeave(object: Obj) -> Void {
    host!(Py_ReprLeave(object)).into()
}

#[export]
fn PyObject_Type(object: Obj) -> Own {
    object.ty().obj().own()
}

/// The length of an exact string, bytes object or tuple, or of a managed container.
#[inline]
pub(super) fn known_len(object: Obj) -> Option<usize> {
    match object.ty() {
        ty if ty == statics::STR => Text::of(object).map(Text::len),
        ty if ty == statics::BYTES => Bytes::of(object).map(Bytes::len),
        ty if ty == statics::TUPLE => Tuple::of(object).map(Tuple::len),
        _ => ManagedList::of(object)
            .map(ManagedList::len)
            .or_else(|| ManagedDict::of(object).map(ManagedDict::len)),
    }
}

#[export]
fn PyObject_IsTrue(object: Obj) -> Res<bool> {
    if object.is(statics::BOOL) || object.is_none() {
        return Ok(object == statics::TRUE);
    }
    let known =
        number::int_value(object).map(|value| value != 0).or_else(|| Some(known_len(object)? != 0));
    known.map_or_else(|| Ok(host!(PyObject_IsTrue(object))? != 0), Ok)
}

#[export]
fn PyObject_Not(object: Obj) -> Res<bool> {
    Ok(!PyObject_IsTrue(object)?)
}

#[export]
fn PyObject_IsInstance(object: Obj, classes: Obj) -> Res<bool> {
    // For a plain class and a plain built-in value, no `__instancecheck__` or `__class__` has a say.
    let is_plain = object.is_atom()
        || [statics::TUPLE, statics::LIST, statics::DICT, statics::BOOL].contains(&object.ty())
        || object.is_none();
    match classes.as_type().filter(|_| classes.is(statics::TYPE)) {
        Some(class) if is_plain || object.is(class) => Ok(object.is_a(class)),
        _ => Ok(host!(PyObject_IsInstance(object, classes))? != 0),
    }
}

/// Before an operation that runs Python code for some objects.
#[inline]
pub(super) fn leave_c(gil: Gil) -> Res<()> {
    deferred_safe_point(gil);
    stack::check(gil)
}

/// Under the limited API this is how C learns the size of a struct, so it gets the mirror's.
#[inline]
fn basic_size(object: Obj, is_asked: impl FnOnce(&CStr) -> bool) -> Option<Res<Own>> {
    let ty = object.as_type().filter(|_| is_asked(c"__basicsize__"))?;
    Some(super::ints::PyLong_FromSsize_t(object.gil(), ty.tp_basicsize))
}

fn is_named(name: Obj, wanted: &CStr) -> bool {
    Text::of(name).is_some_and(|text| text.is_ascii() && text.raw() == wanted.to_bytes())
}

#[export]
fn PyObject_GetAttr(object: Obj, name: Obj) -> Res<Own> {
    if let Some(size) = basic_size(object, |wanted| is_named(name, wanted)) {
        return size;
    }
    leave_c(object.gil())?;
    adopt(host!(PyObject_GetAttr(object, name))?)
}

#[export]
fn PyObject_GetAttrString(object: Obj, name: &CStr) -> Res<Own> {
    if let Some(size) = basic_size(object, |wanted| wanted == name) {
        return size;
    }
    let gil = object.gil();
    leave_c(gil)?;
    adopt(host!(PyObject_GetAttr(object, names::interned(gil, name)?))?)
}

/// Runs a host operation that may give the object's proxy a dict, and then shows C that dict.
fn with_dict_shared<T>(object: Obj, operation: Res<T>) -> Res<T> {
    let result = operation?;
    to_host(object).map(|_| result)
}

#[export]
fn PyObject_SetAttr(object: Obj, name: Obj, value: Option<Obj>) -> Res<()> {
    with_dict_shared(object, host!(PyObject_SetAttr(object, name, value)).map(drop))
}

#[export]
fn PyObject_SetAttrString(object: Obj, name: &CStr, value: Option<Obj>) -> Res<()> {
    with_dict_shared(
        object,
        host!(PyObject_SetAttr(object, names::interned(object.gil(), name)?, value)).map(drop),
    )
}

#[export]
fn PyObject_GenericSetAttr(object: Obj, name: Obj, value: Option<Obj>) -> Res<()> {
    with_dict_shared(object, host!(PyObject_GenericSetAttr(object, name, value)).map(drop))
}

/// Clears the exception of a lookup that cannot report one. From 3.13 it is not lost in silence.
#[cold]
pub(super) fn swallow(function: &CStr) {
    crate::object::observer::tell(|observer| observer.swallowing());
    #[cfg(Py_3_13)]
    let _ = host!(PyErr_FormatUnraisable(
        c"Exception ignored in %s(); consider using a function that reports errors",
        function
    ));
    #[cfg(not(Py_3_13))]
    let _ = (function, error::clear());
}

/// Whether a lookup succeeded. Any exception counts as absence, not only one of that class.
pub(super) fn succeeded<T>(function: &CStr, lookup: Res<T>, absence: HostRef) -> bool {
    if lookup.is_err() && !error::clear_if(absence) {
        swallow(function);
    }
    lookup.is_ok()
}

/// An attribute that may be absent, for which the host makes no exception.
pub(super) fn attribute(object: Obj, name: Res<Host>) -> Res<Option<Host>> {
    leave_c(object.gil())?;
    let mut value = null_mut();
    host!(optional_attribute(object, name?, &mut value))?;
    // SAFETY: the host has left null or a new reference.
    Ok(unsafe { Host::new(value) }.ok())
}

#[export]
fn PyObject_HasAttr(object: Obj, name: Obj) -> bool {
    let lookup = attribute(object, to_host(name));
    lookup.inspect_err(|_| swallow(c"PyObject_HasAttr")).is_ok_and(|value| value.is_some())
}

#[export]
fn PyObject_HasAttrString(object: Obj, name: &CStr) -> bool {
    let lookup = attribute(object, names::interned(object.gil(), name));
    lookup.inspect_err(|_| swallow(c"PyObject_HasAttrString")).is_ok_and(|value| value.is_some())
}

#[export]
fn _PyObject_LookupAttr(object: Obj, name: Obj, result: Out<*mut PyObject>) -> Res<bool> {
    result.set(None::<Own>);
    let value = match basic_size(object, |wanted| is_named(name, wanted)) {
        Some(size) => Some(size?),
        None => attribute(object, to_host(name))?.map(adopt).transpose()?,
    };
    Ok(value.map(|value| result.set(value)).is_some())
}

#[export]
fn PyObject_GenericGetDict(object: Obj, _closure: *mut c_void) -> Res<Own> {
    match instance::dict_field(object).and_then(|field| field.get()) {
        Some(dict) => Ok(dict.own()),
        None => with_dict_shared(
            object,
            adopt(host!(PyObject_GenericGetDict(object, null_mut::<c_void>()))?),
        ),
    }
}

#[export]
fn PyObject_GenericSetDict(object: Obj, value: Option<Obj>, _closure: *mut c_void) -> Res<()> {
    match (instance::dict_field(object), value.filter(|value| value.is_dict())) {
        (Some(field), Some(dict)) => {
            // The two sides agree first, so that the old dict counts as replaced and not as unseen.
            to_host(object)?;
            drop(field.swap(Some(dict.own())));
            with_dict_shared(object, Ok(()))
        }
        _ => host!(PyObject_GenericSetDict(object, value, null_mut::<c_void>())).map(drop),
    }
}

static NO_DICT: GilCell<Option<Obj>> = GilCell::new(None);

#[export]
fn _PyObject_GetDictPtr(object: Obj) -> Res<*mut *mut PyObject> {
    if let Some(ty) = object.as_type() {
        return Ok(ty.dict_field().ptr());
    }
    // Nothing may cross while the object is taken apart, nor while the cycle pass looks at it.
    let is_at_rest = !object.is_being_traversed_or_cleared() && !dying::is_dying(object);
    match instance::dict_field(object) {
        Some(field) if is_at_rest && cell::twin_of(object).is_some() => {
            to_host(object).map(|_| field.ptr())
        }
        Some(field) => Ok(field.ptr()),
        None if !object.ty().has(abi::Py_TPFLAGS_MANAGED_DICT)
            && HostType::twin_of(object.ty()).is_some_and(|ty| !ty.gives_dicts()) =>
        {
            Ok(null_mut())
        }
        None if is_at_rest => arrays::dict_place(object),
        // The twin traverses, clears and releases the dict, so C need not see it.
        None => Ok(NO_DICT.with(object.gil(), |word| {
            *word = None;
            std::ptr::from_mut(word).cast()
        })),
    }
}

/// The outcome of comparing two machine ints, two floats or two strings.
#[inline]
fn known_comparison(left: Obj, right: Obj, operator: c_int) -> Option<bool> {
    let order = match left.ty() {
        ty if ty != right.ty() => return None,
        ty if ty == statics::INT => number::int_value(left)?.cmp(&number::int_value(right)?),
        ty if ty == statics::FLOAT => {
            number::float_value(left)?.partial_cmp(&number::float_value(right)?)?
        }
        ty if ty == statics::STR && [abi::Py_EQ, abi::Py_NE].contains(&operator) => {
            return Some(Text::of(left)?.equals(Text::of(right)?) == (operator == abi::Py_EQ));
        }
        _ => return None,
    };
    match operator {
        abi::Py_LT => Some(order.is_lt()),
        abi::Py_LE => Some(order.is_le()),
        abi::Py_EQ => Some(order.is_eq()),
        abi::Py_NE => Some(order.is_ne()),
        abi::Py_GT => Some(order.is_gt()),
        abi::Py_GE => Some(order.is_ge()),
        _ => None,
    }
}

#[export]
fn PyObject_RichCompare(left: Obj, right: Obj, operator: c_int) -> Res<Own> {
    match known_comparison(left, right, operator) {
        Some(outcome) => Ok(statics::boolean(outcome).own()),
        None if (abi::Py_LT..=abi::Py_GE).contains(&operator) => {
            adopt(host!(PyObject_RichCompare(left, right, operator))?)
        }
        None => bad_call("PyObject_RichCompare"),
    }
}

#[export]
fn PyObject_RichCompareBool(left: Obj, right: Obj, operator: c_int) -> Res<bool> {
    if left == right && [abi::Py_EQ, abi::Py_NE].contains(&operator) {
        return Ok(operator == abi::Py_EQ);
    }
    known_comparison(left, right, operator)
        .map_or_else(|| PyObject_IsTrue(*PyObject_RichCompare(left, right, operator)?), Ok)
}

#[export]
fn PyObject_Hash(object: Obj) -> Res<isize> {
    let known = match object.ty() {
        ty if ty == statics::STR => Text::of(object).map(Text::hash),
        ty if ty == statics::BYTES => Bytes::of(object).map(Bytes::hash),
        _ => number::int_value(object).map(number::hash_int),
    };
    known.map_or_else(|| leave_c(object.gil()).and_then(|()| host!(PyObject_Hash(object))), Ok)
}

/// A NaN hashes by the identity of the object that holds it.
#[export]
fn _Py_HashDouble(owner: Option<Obj>, value: f64) -> Res<isize> {
    match owner.filter(|_| value.is_nan()) {
        Some(owner) => Ok(_Py_HashPointer(to_host(owner)?.cast::<c_void>())),
        None if value.is_nan() => Ok(0),
        None => host!(PyObject_Hash(host!(PyFloat_FromDouble(value))?)),
    }
}

#[export]
fn _Py_HashPointer(pointer: *const c_void) -> isize {
    match (pointer as usize).rotate_right(4) as isize {
        -1 => -2,
        hash => hash,
    }
}

#[export]
fn _Py_HashBytes(gil: Gil, data: *const c_void, size: isize) -> isize {
    let data = if size > 0 {
        // SAFETY: C passes `size` bytes.
        unsafe { std::slice::from_raw_parts(data.cast(), size as usize) }
    } else {
        &[]
    };
    crate::object::twins::hash_bytes(gil, data)
}

#[export]
fn PyObject_Print(object: Option<Obj>, file: *mut libc::FILE, flags: c_int) -> Res<()> {
    let Some(dead) = object.filter(|object| object.count() <= 0) else {
        return host!(PyObject_Print(object, file, flags)).map(drop);
    };
    // SAFETY: C passes an open file, and the arguments match the format.
    unsafe { libc::fprintf(file, c"<refcnt %zd at %p>".as_ptr(), dead.count(), dead.ptr()) };
    Ok(())
}
