//! Keeping step with the host's collector.
//!
//! Ours runs just before a full collection of the host's, which can then free the cycles that ours
//! let go of. Dead cycles that run through C are torn down just after, when no dead host object
//! hides them. A nursery collection follows each of the host's middle ones, so host objects are
//! released even when the program has stopped calling C.

use crate::host::collect::{self, HOST_IS_COLLECTING};
use crate::host::{Host, HostRef, Res, error, host, persist, sys};
use crate::object::{GilCell, Own};

/// What [`collect::begin_collection`] returned, until the host's collection stops.
static BEGUN: GilCell<Vec<Own>> = GilCell::new(Vec::new());

pub(crate) fn follow() -> Res<()> {
    let row = [
        c"cagelink_collect".as_ptr() as usize,
        callback as *const () as usize,
        sys::METH_FASTCALL as usize,
        0,
    ];
    let def = persist::table::<sys::PyMethodDef, 4>(std::iter::once(row));
    let callback = host!(PyCFunction_NewEx(def, None::<Host>, None::<Host>))?;
    host!(PyList_Append(Host::import(c"gc", c"callbacks")?, callback)).map(drop)
}

unsafe extern "C" fn callback(
    _: *mut sys::PyObject,
    args: *const HostRef,
    count: isize,
) -> *mut sys::PyObject {
    // SAFETY: the host passes `count` objects.
    let args = (count == 2).then(|| unsafe { (*args, *args.add(1)) });
    let result = error::no_panic(|| {
        let Some((phase, info)) = args else { return error::bad_call("the collector's callback") };
        let starting = phase.utf8()? == c"start";
        let generation =
            host!(PyLong_AsLong(host!(PyMapping_GetItemString(info, c"generation"))?))?;
        HOST_IS_COLLECTING.set(starting);
        match (starting, generation) {
            (true, 2) => BEGUN.set(collect::begin_collection()),
            (false, 2) => collect::finish_collection(BEGUN.replace(Vec::new())),
            (false, 1) => collect::collect_nursery(),
            _ => {}
        }
        Ok(HostRef::none().own())
    });
    result.map_or(std::ptr::null_mut(), Host::into_ptr)
}
