//! Slices and their indexes.

use super::arithmetic::{PyIndex_Check, PyNumber_AsSsize_t};
use super::prelude::*;

forwarded! {
    PySlice_New(start: Option<Obj>, stop: Option<Obj>, step: Option<Obj>) -> Own;
    PySlice_GetIndices(slice: Obj, len: isize, start: *mut isize, stop: *mut isize, step: *mut isize) -> c_int;
}

passed_through! {
    PySlice_AdjustIndices(len: isize, start: *mut isize, stop: *mut isize, step: isize) -> isize;
}

/// A bound's value, held within the range of `Py_ssize_t`, or `None` if it is left out.
fn bound(value: Option<Obj>) -> Res<Option<isize>> {
    match value.filter(|value| !value.is_none()) {
        Some(value) if !PyIndex_Check(value) => {
            fail!(
                PyExc_TypeError,
                "slice indices must be integers or None or have an __index__ method"
            )
        }
        value => value.map(|value| PyNumber_AsSsize_t(value, None)).transpose(),
    }
}

/// A converter for the `O&` unit, so 1 is success.
#[export]
fn _PyEval_SliceIndex(value: Option<Obj>, index: &mut isize) -> bool {
    bound(value).map(|value| *index = value.unwrap_or(*index)).is_ok()
}

#[export]
fn PySlice_Unpack(slice: Obj, start: &mut isize, stop: &mut isize, step: &mut isize) -> Res<()> {
    if !slice.is(named::SLICE) {
        return bad_call("PySlice_Unpack");
    }
    // SAFETY: the object is a slice, which owns its three fields.
    let [first, last, stride] = unsafe {
        let fields = &*slice.cast::<abi::PySliceObject>();
        [fields.start, fields.stop, fields.step].map(|field| Obj::new(field))
    };
    // The step is kept above the minimum, so that it can be negated.
    *step = bound(stride)?.unwrap_or(1).max(-isize::MAX);
    if *step == 0 {
        return fail!(PyExc_ValueError, "slice step cannot be zero");
    }
    *start = bound(first)?.unwrap_or(if *step < 0 { isize::MAX } else { 0 });
    *stop = bound(last)?.unwrap_or(if *step < 0 { isize::MIN } else { isize::MAX });
    Ok(())
}

#[export]
fn PySlice_GetIndicesEx(
    slice: Obj,
    len: isize,
    start: &mut isize,
    stop: &mut isize,
    step: &mut isize,
    count: &mut isize,
) -> Res<()> {
    *count = 0;
    PySlice_Unpack(slice, start, stop, step)?;
    *count = PySlice_AdjustIndices(len, start, stop, *step);
    Ok(())
}
