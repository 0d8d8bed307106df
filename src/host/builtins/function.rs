//! Built-in functions on both sides: making the host's from C's, and showing the host's to C.

use std::ptr::{NonNull, null_mut};

use super::patched;
use crate::abi::{self, PyCFunctionObject, PyCMethodObject, PyMethodDef};
use crate::host::calls::conventions::{self, host_def};
use crate::host::calls::host_functions;
use crate::host::cpython::{Host, HostRef, Raised, Res, fields, host, sys};
use crate::host::cross::to_host;
use crate::host::kinds::named;
use crate::host::kinds::shape::{OPAQUE, Reference, Shape, reference};
use crate::host::support::persist;
use crate::object::{Gil, Obj};

/// C's definition for one of the host's: the original, or one that calls back.
pub(crate) fn c_def(gil: Gil, def: NonNull<sys::PyMethodDef>) -> Res<*mut PyMethodDef> {
    // SAFETY: callers pass the definition of a live function.
    unsafe {
        let served = conventions::served_def(gil, def.as_ref().ml_meth.as_ptr() as usize);
        served.map_or_else(|| patched::lend(gil, def.as_ptr()), Ok)
    }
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

fn fill(mirror: Obj, twin: HostRef) -> Res<()> {
    let def = c_def(mirror.gil(), fields::function_def(twin).ok_or(Raised)?)?;
    let edit = |ours: &mut PyCFunctionObject| {
        (ours.m_ml, ours.vectorcall) = (def, Some(host_functions::call_by_vector as _))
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
