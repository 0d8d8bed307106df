//! Calls from C to C, which need not pass through the host.
//!
//! Anything unusual, such as the wrong number of arguments, is left to the host to handle.

use std::mem::transmute;
use std::ptr::null_mut;

use super::{conventions, entry};
use crate::abi::{self, PyCFunctionObject, PyObject};
use crate::host::cpython::Res;
use crate::host::kinds::named::C_FUNCTION;
use crate::host::reclaim::collect::deferred_safe_point;
use crate::host::support::{stack, thunk};
use crate::object::{Obj, Origin, Own, tuple, turn};

type Ours = *mut PyObject;

fn call(callable: Obj, function: impl FnOnce() -> Ours) -> Res<Own> {
    let gil = callable.gil();
    deferred_safe_point(gil);
    stack::check(gil)?;
    turn::to_c();
    // SAFETY: every callable returns a new reference or null.
    unsafe { entry::checked(function(), || format!("a '{}' object", callable.ty().name())) }
}

fn or_null(object: Option<Obj>) -> Ours {
    object.map_or(null_mut(), Obj::ptr)
}

/// Makes a vectorcall, if the callable is C's. `count` of the arguments are positional.
#[inline]
pub(crate) fn vector(
    callable: Obj,
    args: &[Obj],
    count: usize,
    names: Option<Obj>,
) -> Option<Res<Own>> {
    let ty = callable.ty();
    if ty == C_FUNCTION {
        return c_function(callable, args, count, names);
    }
    let has_function = ty.origin() == Origin::C
        && ty.has(abi::Py_TPFLAGS_HAVE_VECTORCALL)
        && ty.has(abi::Py_TPFLAGS_IMMUTABLETYPE);
    // SAFETY: a type with the flag has a function pointer at this offset, which follows the protocol.
    unsafe {
        let function = (has_function && ty.tp_vectorcall_offset > 0)
            .then(|| *callable.at::<abi::vectorcallfunc>(ty.tp_vectorcall_offset))??;
        Some(call(callable, || {
            function(callable.ptr(), args.as_ptr().cast(), count, or_null(names))
        }))
    }
}

fn c_function(callable: Obj, args: &[Obj], count: usize, names: Option<Obj>) -> Option<Res<Own>> {
    let gil = callable.gil();
    // SAFETY: the object is a built-in function, whose flags give the type of its function.
    unsafe {
        let fields = &*callable.cast::<PyCFunctionObject>();
        let (def, receiver) = (&*fields.m_ml, fields.m_self);
        let plain =
            def.ml_meth.filter(|function| thunk::target(gil, *function as usize).is_none())?;
        let array = args.as_ptr().cast::<Ours>();
        Some(match (def.ml_flags & !(abi::METH_CLASS | abi::METH_COEXIST), args, names) {
            (abi::METH_NOARGS, [], None) => call(callable, || plain(receiver, null_mut())),
            (abi::METH_O, [only], None) => call(callable, || plain(receiver, only.ptr())),
            (abi::METH_FASTCALL, _, None) => {
                let fast = transmute::<abi::PyCFunction, abi::_PyCFunctionFast>(def.ml_meth)?;
                call(callable, || fast(receiver, array, count as isize))
            }
            (conventions::FAST_KEYWORDS, _, _) => {
                let fast =
                    transmute::<abi::PyCFunction, abi::_PyCFunctionFastWithKeywords>(def.ml_meth)?;
                call(callable, || fast(receiver, array, count as isize, or_null(names)))
            }
            (abi::METH_VARARGS, _, None) => tuple::new(gil, args.iter().copied())
                .map_err(Into::into)
                .and_then(|args| call(callable, || plain(receiver, args.ptr()))),
            _ => return None,
        })
    }
}
