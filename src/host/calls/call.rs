//! Calls from C to host callables.

use std::ptr::null_mut;

use smallvec::SmallVec;

use super::direct;
use crate::host::cpython::{Host, HostRef, Res, host, sys};
use crate::host::cross::brief::BriefTwin;
use crate::host::cross::{adopt, to_host};
use crate::host::reclaim::safe_point;
use crate::host::support::stack;
use crate::object::tuple::Tuple;
use crate::object::{Gil, Obj, Own, turn};

/// Lends the arguments to `call`, as an array behind one spare slot that the callee may use.
#[inline(always)]
fn with_array(
    gil: Gil,
    first: Option<Obj>,
    rest: &[Obj],
    call: impl FnOnce(*const *mut sys::PyObject, usize) -> Res<Host>,
) -> Res<Own> {
    safe_point(gil);
    stack::check(gil)?;
    turn::to_host();
    let flagged = (usize::from(first.is_some()) + rest.len()) | sys::PY_VECTORCALL_ARGUMENTS_OFFSET;
    adopt(match (first, rest) {
        (Some(only), []) | (None, &[only]) => {
            let twin = BriefTwin::new(only)?;
            call([null_mut(), twin.twin().ptr()].as_mut_ptr().wrapping_add(1), flagged)?
        }
        _ => with_several(first, rest, |array| call(array, flagged))?,
    })
}

#[inline(never)]
fn with_several(
    first: Option<Obj>,
    rest: &[Obj],
    call: impl FnOnce(*const *mut sys::PyObject) -> Res<Host>,
) -> Res<Host> {
    let (mut twins, mut array) = (SmallVec::<[BriefTwin; 8]>::new(), SmallVec::<[_; 9]>::new());
    array.push(null_mut());
    for (index, argument) in first.iter().chain(rest).enumerate() {
        twins.push(BriefTwin::new(*argument)?);
        array.push(twins[index].twin().ptr());
    }
    call(array.as_mut_ptr().wrapping_add(1))
}

#[inline]
pub(crate) fn keyword_count(names: Option<Obj>) -> usize {
    names.and_then(Tuple::of).map_or(0, Tuple::len)
}

/// Calls with positional arguments, then one more for each of `names`.
pub(crate) fn vector(callable: Obj, args: &[Obj], names: Option<Obj>) -> Res<Own> {
    if let Some(result) = direct::vector(callable, args, args.len() - keyword_count(names), names) {
        return result;
    }
    with_array(
        callable.gil(),
        None,
        args,
        #[inline(always)]
        move |array, count| {
            let callee = to_host(callable)?;
            host!(PyObject_Vectorcall(&callee, array, count - keyword_count(names), names))
        },
    )
}

/// Calls with positional arguments and a dict of the others.
pub(crate) fn with_dict(callable: Obj, args: &[Obj], keywords: Option<Obj>) -> Res<Own> {
    if keywords.is_none() {
        return vector(callable, args, None);
    }
    with_array(callable.gil(), None, args, |array, count| {
        host!(PyObject_VectorcallDict(callable, array, count, keywords))
    })
}

/// Calls a method without binding it first. The arguments are as for [`vector`].
pub(crate) fn method(receiver: Obj, name: HostRef, args: &[Obj], names: Option<Obj>) -> Res<Own> {
    with_array(receiver.gil(), Some(receiver), args, |array, count| {
        host!(PyObject_VectorcallMethod(name, array, count - keyword_count(names), names))
    })
}
