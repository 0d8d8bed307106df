//! Calls whose arguments come from a format, or from a list that ends in NULL.

use smallvec::SmallVec;

use super::build::{Values, borrowed, build_into, tuple_of};
use super::{Lengths, null_object};
use crate::abi::VaList;
use crate::capi::calls::{PyCallable_Check, PyObject_CallObject};
use crate::capi::objects::PyObject_GetAttrString;
use crate::capi::prelude::*;
use crate::host::calls::call;
use crate::object::tuple::Tuple;

#[inline]
fn present<T>(argument: Option<T>) -> Res<T> {
    argument.map_or_else(|| null_object("null argument to internal routine"), Ok)
}

/// A format that builds one tuple gives all the arguments, and not the only one.
#[inline]
fn sole_tuple(values: &[Own]) -> Option<Tuple> {
    if let [only] = values { Tuple::of(**only) } else { None }
}

#[export]
unsafe fn _PyObject_VaCallFunction(
    gil: Gil,
    callable: Option<Obj>,
    format: Option<&CStr>,
    clean: c_int,
    inputs: VaList,
) -> Res<Own> {
    let callable = present(callable)?;
    let mut values = Values::new();
    // SAFETY: C passes what the format documents.
    unsafe {
        build_into(gil, &mut values, format.unwrap_or_default(), inputs, Lengths::of(clean))?
    };
    match sole_tuple(&values) {
        Some(args) => PyObject_CallObject(callable, Some(args.obj())),
        None => call::vector(callable, borrowed(&values), None),
    }
}

#[export]
unsafe fn _PyObject_VaCallMethod(
    gil: Gil,
    object: Option<Obj>,
    name: Option<&CStr>,
    format: Option<&CStr>,
    clean: c_int,
    inputs: VaList,
) -> Res<Own> {
    let method = PyObject_GetAttrString(present(object)?, present(name)?)?;
    if !PyCallable_Check(Some(*method)) {
        return fail!(
            PyExc_TypeError,
            "attribute of type '{:.200}' is not callable",
            method.ty().name()
        );
    }
    // SAFETY: C passes what the format documents.
    unsafe { _PyObject_VaCallFunction(gil, Some(*method), format, clean, inputs) }
}

/// # Safety
/// `inputs` holds live objects and then NULL.
#[inline]
unsafe fn gather(args: &mut SmallVec<[Obj; 16]>, inputs: VaList) {
    // SAFETY: promised by the caller.
    while let Some(arg) = unsafe { Obj::new(inputs.pointer()) } {
        args.push(observer::used(arg));
    }
}

#[export]
unsafe fn _PyObject_VaCallFunctionObjArgs(callable: Option<Obj>, inputs: VaList) -> Res<Own> {
    let (callable, mut args) = (present(callable)?, SmallVec::new());
    // SAFETY: C ends the arguments with NULL.
    unsafe { gather(&mut args, inputs) };
    call::vector(callable, &args, None)
}

#[export]
unsafe fn _PyObject_VaCallMethodObjArgs(
    object: Option<Obj>,
    name: Option<Obj>,
    inputs: VaList,
) -> Res<Own> {
    let (object, name, mut args) = (present(object)?, present(name)?, SmallVec::new());
    // SAFETY: C ends the arguments with NULL.
    unsafe { gather(&mut args, inputs) };
    call::method(object, *to_host(name)?, &args, None)
}

#[export]
unsafe fn _PySys_VaAudit(gil: Gil, event: &CStr, format: Option<&CStr>, inputs: VaList) -> Res<()> {
    let mut values = Values::new();
    // SAFETY: C passes what the format documents.
    unsafe { build_into(gil, &mut values, format.unwrap_or_default(), inputs, Lengths::Allowed)? };
    let args = sole_tuple(&values)
        .map_or_else(|| tuple_of(gil, borrowed(&values)), |args| Ok(args.obj().own()))?;
    host!(PySys_Audit(event, c"O", to_host(*args)?)).map(drop)
}
