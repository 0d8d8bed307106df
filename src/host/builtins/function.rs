//! Built-in functions on both sides: making the host's from C's, and showing the host's to C.

use std::ffi::c_int;
use std::mem::offset_of;
use std::ptr::null_mut;

use crate::abi::{self, PyCFunctionObject, PyCMethodObject, PyMethodDef, PyObject};
use crate::host::conventions::{self, CONVENTION, VARARGS_KEYWORDS, host_def};
use crate::host::inbound::Importer;
use crate::host::shapes::{OPAQUE, Shape};
use crate::host::thunk::{self, Unused};
use crate::host::{Host, HostRef, Res, adopt, error, host, persist, sys};
use crate::object::{Obj, Own};

type Ours = *mut PyObject;

/// C's definition for one of the host's: the original, or one that calls back.
pub(crate) fn c_def(def: *mut sys::PyMethodDef) -> Res<*mut PyMethodDef> {
    // SAFETY: callers pass the definition of a live function, which is four words.
    let [name, function, flags, doc] = unsafe { def.cast::<[usize; 4]>().read() };
    if let Some(original) = conventions::served_def(function) {
        return Ok(original);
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
    let class = class.map(crate::host::to_host).transpose()?;
    let class = class.as_ref().map_or(null_mut(), |class| class.cast::<sys::PyTypeObject>());
    host!(PyCMethod_New(host_def(def)?, receiver, module, class))
}

/// Makes a function of a module.
///
/// The interpreter has no specialised call for a function without arguments, so that is declared
/// as one that takes any. From Python 3.13 on, this would cost it its signature.
pub(crate) fn new_in_module(def: &PyMethodDef, module: Obj, name: Obj) -> Res<Host> {
    let is_plain = cfg!(not(Py_3_13)) && module.is(crate::host::builtins::MODULE);
    let row = conventions::row(def, is_plain.then_some(abi::METH_FASTCALL))?;
    let def = persist::table::<sys::PyMethodDef, 4>(std::iter::once(row));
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
        let receiver = Obj::new(receiver).map(crate::host::to_host).transpose()?;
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

pub(crate) static SHAPE: Shape = Shape {
    size: size_of::<PyCFunctionObject>(),
    fill: Some(fill),
    references: &[SELF, MODULE],
    ..OPAQUE
};

pub(crate) static METHOD_SHAPE: Shape = Shape {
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
