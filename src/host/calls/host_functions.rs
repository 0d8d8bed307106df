//! The function pointers that C finds in the host's own built-in functions.

use std::ptr::null_mut;

use super::call;
use super::conventions::{CONVENTION, FAST_KEYWORDS, VARARGS_KEYWORDS};
use crate::abi::{self, PyObject};
use crate::host::cpython::{Host, Res, error, host, sys};
use crate::host::cross::{adopt, to_host};
use crate::host::support::thunk::Unused;
use crate::object::{Obj, Own};

type Ours = *mut PyObject;

/// The handler for a thunk whose context is one of the host's definitions.
pub(crate) fn handler() -> usize {
    call_definition as *const () as usize
}

/// # Safety
/// The arguments follow the vectorcall protocol, and last for `'a`.
unsafe fn vector<'a>(args: *const Ours, flagged_count: usize, names: Option<Obj>) -> &'a [Obj] {
    match (flagged_count & !sys::PY_VECTORCALL_ARGUMENTS_OFFSET) + call::keyword_count(names) {
        0 => &[],
        // SAFETY: promised by the caller.
        len => unsafe { std::slice::from_raw_parts(args.cast(), len) },
    }
}

/// An `ml_meth`. What the words after the receiver hold depends on the definition's convention.
unsafe extern "C" fn call_definition(
    receiver: Ours,
    first: Unused,
    second: Unused,
    third: Unused,
    fourth: Unused,
    def: *mut sys::PyMethodDef,
) -> Ours {
    // SAFETY: C calls by the definition's convention, and only the words that it has are read.
    let result = error::no_panic(|| unsafe {
        let object = |word: Unused| Obj::new(word.assume_init() as Ours);
        let bind = |class: Option<Obj>| -> Res<Host> {
            let class = class.map(to_host).transpose()?;
            let class = class.as_ref().map_or(null_mut(), |class| class.cast());
            host!(PyCMethod_New(def, Obj::new(receiver), None::<Obj>, class))
        };
        let by_vector = |function: Host, args: Unused, count: Unused, names| {
            let args = vector(args.assume_init() as *const Ours, count.assume_init(), names);
            call::vector(*adopt(function)?, args, names)
        };
        match (*def).ml_flags & CONVENTION {
            abi::METH_NOARGS => adopt(host!(PyObject_CallNoArgs(bind(None)?))?),
            abi::METH_O => adopt(host!(PyObject_CallOneArg(bind(None)?, object(first)))?),
            abi::METH_VARARGS => adopt(host!(PyObject_CallObject(bind(None)?, object(first)))?),
            VARARGS_KEYWORDS => {
                adopt(host!(PyObject_Call(bind(None)?, object(first), object(second)))?)
            }
            abi::METH_FASTCALL => by_vector(bind(None)?, first, second, None),
            FAST_KEYWORDS => by_vector(bind(None)?, first, second, object(third)),
            _ => by_vector(bind(object(first))?, second, third, object(fourth)),
        }
    });
    result.map_or(null_mut(), Own::into_ptr)
}

/// A `vectorcall`.
pub(crate) unsafe extern "C" fn call_by_vector(
    function: Ours,
    args: *const Ours,
    flagged_count: usize,
    names: Ours,
) -> Ours {
    // SAFETY: C follows the vectorcall protocol.
    let result = error::no_panic(|| unsafe {
        let names = Obj::new(names);
        call::vector(Obj::new_unchecked(function), vector(args, flagged_count, names), names)
    });
    result.map_or(null_mut(), Own::into_ptr)
}
