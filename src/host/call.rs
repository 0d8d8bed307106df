//! Calls from C to host callables.

use smallvec::SmallVec;

use super::{Host, HostRef, Res, adopt, host, safe_point, stack, sys, to_host};
use crate::object::tuple::Tuple;
use crate::object::{Obj, Own};

/// Host arguments behind one spare slot, which the callee may use for `self`.
struct Vector(SmallVec<[Option<Host>; 8]>);

impl Vector {
    #[inline(always)]
    fn fill(&mut self, args: impl IntoIterator<Item = Obj>) -> Res<()> {
        safe_point();
        stack::check()?;
        self.0.push(None);
        args.into_iter().try_for_each(|arg| to_host(arg).map(|arg| self.0.push(Some(arg))))
    }

    #[inline(always)]
    fn ptr(&mut self) -> *const *mut sys::PyObject {
        self.0.as_mut_ptr().wrapping_add(1).cast_const().cast()
    }

    /// The count of positional arguments with its flag, given the names of the others.
    #[inline(always)]
    fn count(&self, names: Option<Obj>) -> usize {
        (self.0.len() - 1 - keyword_count(names)) | sys::PY_VECTORCALL_ARGUMENTS_OFFSET
    }
}

#[inline(always)]
pub(crate) fn keyword_count(names: Option<Obj>) -> usize {
    names.and_then(Tuple::of).map_or(0, Tuple::len)
}

/// Calls with positional arguments, then one more for each of `names`.
#[inline]
pub(crate) fn vector(callable: Obj, args: &[Obj], names: Option<Obj>) -> Res<Own> {
    let mut vector = Vector(SmallVec::new());
    vector.fill(args.iter().copied())?;
    let result = host!(PyObject_Vectorcall(callable, vector.ptr(), vector.count(names), names));
    drop(vector);
    adopt(result?)
}

/// Calls with positional arguments and a dict of the others.
#[inline]
pub(crate) fn with_dict(callable: Obj, args: &[Obj], keywords: Option<Obj>) -> Res<Own> {
    if keywords.is_none() {
        return vector(callable, args, None);
    }
    let mut vector = Vector(SmallVec::new());
    vector.fill(args.iter().copied())?;
    let result =
        host!(PyObject_VectorcallDict(callable, vector.ptr(), vector.count(None), keywords));
    drop(vector);
    adopt(result?)
}

/// Calls a method without binding it first. The arguments are as for [`vector`].
#[inline]
pub(crate) fn method(receiver: Obj, name: HostRef, args: &[Obj], names: Option<Obj>) -> Res<Own> {
    let mut vector = Vector(SmallVec::new());
    vector.fill(std::iter::once(receiver).chain(args.iter().copied()))?;
    let result = host!(PyObject_VectorcallMethod(name, vector.ptr(), vector.count(names), names));
    drop(vector);
    adopt(result?)
}
