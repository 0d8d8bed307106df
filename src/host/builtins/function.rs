//! Built-in functions on both sides: making the host's from C's, and showing the host's to C.

use std::ptr::{NonNull, null_mut};

use crate::abi::{self, PyCFunctionObject, PyCMethodObject, PyMethodDef, PyObject};
use crate::host::calls::call;
use crate::host::calls::conventions::{self, CONVENTION, VARARGS_KEYWORDS, host_def};
use crate::host::cpython::{Host, HostRef, Raised, Res, error, fields, host, sys};
use crate::host::cross::{adopt, to_host};
use crate::host::kinds::named;
use crate::host::kinds::shape::{OPAQUE, Reference, Shape, reference};
use crate::host::support::persist;
use crate::host::support::thunk::{self, Unused};
use crate::object::{Gil, Obj, Own};

type Ours = *mut PyObject;

/// C's definition for one of the host's: the original, or one that calls back.
pub(crate) fn c_def(gil: Gil, def: NonNull<sys::PyMethodDef>) -> Res<*mut PyMethodDef> {
    // SAFETY: callers pass the definition of a live function.
    let def = unsafe { def.as_ref() };
    match conventions::served_def(gil, def.ml_meth.as_ptr() as usize) {
        Some(original) => Ok(original),
        None => Ok(persist::table(gil, std::iter::once(c_row(gil, def)?))),
    }
}

/// The words of a definition that calls one of the host's.
pub(crate) fn c_row(gil: Gil, def: &sys::PyMethodDef) -> Res<[usize; 4]> {
    let handler = call_host_function as *const () as usize;
    let function = thunk::make(gil, handler, std::ptr::from_ref(def) as usize)?;
    let flags = def.ml_flags & !CONVENTION | VARARGS_KEYWORDS;
    Ok([def.ml_name as usize, function, flags as usize, def.ml_doc as usize])
}

/// Makes a host function from C's definition, as `PyCMethod_New` does.
pub(crate) fn new(
    gil: Gil,
    def: &PyMethodDef,
    receiver: Option<Obj>,
    module: Option<Obj>,
    class: Option<Obj>,
) -> Res<Host> {
    let class = class.map(to_host).transpose()?;
    let class = class.as_ref().map_or(null_mut(), |class| class.cast::<sys::PyTypeObject>());
    host!(PyCMethod_New(host_def(gil, def)?, receiver, module, class))
}

/// Makes a function of a module.
///
/// The interpreter has no specialised call for a function without arguments, so that is declared
/// as one that takes any. From Python 3.13 on, this would cost it its signature.
pub(crate) fn new_in_module(def: &PyMethodDef, module: Obj, name: Obj) -> Res<Host> {
    let gil = module.gil();
    let is_plain = cfg!(not(Py_3_13)) && module.is(named::MODULE);
    let row = conventions::row(gil, def, is_plain.then_some(abi::METH_FASTCALL))?;
    let def = persist::table::<sys::PyMethodDef, 4>(gil, std::iter::once(row));
    host!(PyCFunction_NewEx(def, module, name))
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
        let receiver = Obj::new(receiver).map(to_host).transpose()?;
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

/// The `vectorcall` that C finds in a built-in function.
unsafe extern "C" fn call_by_vector(
    function: Ours,
    args: *const Ours,
    flagged_count: usize,
    names: Ours,
) -> Ours {
    // SAFETY: C follows the vectorcall protocol.
    let result = error::no_panic(|| unsafe {
        let names = Obj::new(names);
        let args = match (flagged_count & !sys::PY_VECTORCALL_ARGUMENTS_OFFSET)
            + call::keyword_count(names)
        {
            0 => &[],
            len => std::slice::from_raw_parts(args.cast::<Obj>(), len),
        };
        call::vector(Obj::new_unchecked(function), args, names)
    });
    result.map_or(null_mut(), Own::into_ptr)
}

fn fill(mirror: Obj, twin: HostRef) -> Res<()> {
    let def = c_def(mirror.gil(), fields::function_def(twin).ok_or(Raised)?)?;
    let edit = |ours: &mut PyCFunctionObject| {
        (ours.m_ml, ours.vectorcall) = (def, Some(call_by_vector as _))
    };
    mirror.edit(edit).ok_or(Raised)
}

const RECEIVER: Reference =
    reference!(PyCFunctionObject: m_self = lent by fields::function_receiver);
const OWNER: Reference = reference!(PyCFunctionObject: m_module = lent by fields::function_module);

pub(crate) const SHAPE: Shape = Shape {
    size: size_of::<PyCFunctionObject>(),
    references: &[RECEIVER, OWNER],
    fill: Some(|mirror, twin, _| fill(mirror, twin)),
    ..OPAQUE
};

pub(crate) static METHOD_SHAPE: Shape = Shape {
    size: size_of::<PyCMethodObject>(),
    references: &[
        RECEIVER,
        OWNER,
        reference!(PyCMethodObject: mm_class = lent by fields::function_class),
    ],
    fill: Some(|mirror, twin, _| {
        fill(mirror, twin)?;
        mirror
            .edit(|ours: &mut PyCMethodObject| ours.func._pypy_class = ours.mm_class)
            .ok_or(Raised)
    }),
    ..SHAPE
};
