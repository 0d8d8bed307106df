//! Built-in functions of the host's whose `ml_meth` C replaces, as libraries that fake the time do.
//!
//! C sees a copy of each definition. What it writes there is carried to the host's own.

use std::ptr::null_mut;

use hashbrown::HashMap;

use crate::abi::{self, PyMethodDef};
use crate::host::calls::conventions::{self, CONVENTION, FAST_KEYWORDS, VARARGS_KEYWORDS};
use crate::host::calls::host_functions;
use crate::host::cpython::{Host, HostRef, Res, error, host, sys};
use crate::host::cross::copies;
use crate::host::support::persist;
use crate::host::support::thunk::{self, Unused};
use crate::object::{Gil, GilCell, Guarded};

type Row = [usize; 4];
/// Which word of a definition is the function.
const FUNCTION: usize = 1;

/// One definition. None is ever freed, since C may keep the pointer.
struct Lent {
    ours: *mut Row,
    theirs: *mut Row,
    /// The functions that the two started with.
    originals: [usize; 2],
    /// The function of C's that the host now calls.
    carried: usize,
}

#[derive(Default)]
struct Definitions {
    all: Vec<Lent>,
    /// By the address of the host's definition, and its words.
    known: HashMap<(usize, Row), *mut Row>,
}

// SAFETY: it holds the addresses of plain memory.
unsafe impl Guarded for Definitions {}

static LENT: GilCell<Option<Definitions>> = GilCell::new(None);

/// The words of a definition that calls one of the host's as it is now, by the same convention.
pub(crate) fn c_row(gil: Gil, def: &sys::PyMethodDef) -> Res<Row> {
    let words = words_of(def);
    let copy = persist::table::<sys::PyMethodDef, 4>(gil, std::iter::once(words));
    Ok([words[0], thunk::make(gil, host_functions::handler(), copy as usize)?, words[2], words[3]])
}

fn words_of(def: &sys::PyMethodDef) -> Row {
    let function = def.ml_meth.as_ptr() as usize;
    [def.ml_name as usize, function, def.ml_flags as usize, def.ml_doc as usize]
}

/// C's copy of one of the host's definitions.
///
/// # Safety
/// `def` is the definition of a live function.
pub(super) unsafe fn lend(gil: Gil, def: *mut sys::PyMethodDef) -> Res<*mut PyMethodDef> {
    // SAFETY: promised by the caller.
    let words = words_of(unsafe { &*def });
    if let Some(ours) = thunk::context(gil, words[FUNCTION], call_replacement as *const () as usize)
    {
        return Ok(ours as *mut PyMethodDef);
    }
    let key = (def as usize, words);
    if let Some(ours) = LENT.with_default(gil, |lent| lent.known.get(&key).copied()) {
        return Ok(ours.cast());
    }
    // SAFETY: as above.
    let row = c_row(gil, unsafe { &*def })?;
    let (ours, carried) = (Box::into_raw(Box::new(row)), row[FUNCTION]);
    LENT.with_default(gil, |lent| {
        lent.known.insert(key, ours);
        let originals = [carried, words[FUNCTION]];
        lent.all.push(Lent { ours, theirs: def.cast(), originals, carried });
    });
    Ok(ours.cast())
}

/// From now on the copies are compared whenever the host gets control.
pub(crate) fn watch(gil: Gil) {
    copies::watch_patches(gil, carry);
}

fn carry(gil: Gil) {
    LENT.with_default(gil, |lent| {
        for each in &mut lent.all {
            // SAFETY: the copy is never freed.
            let now = unsafe { (*each.ours)[FUNCTION] };
            let function = match now {
                _ if now == each.carried => continue,
                _ if now == each.originals[0] => Ok(each.originals[1]),
                _ => thunk::make(gil, call_replacement as *const () as usize, each.ours as usize),
            };
            // Without memory for the thunk, the next comparison tries again.
            if let Ok(function) = function {
                // SAFETY: C has written to the copy as it would have to the host's own.
                unsafe { (*each.theirs)[FUNCTION] = function };
                each.carried = now;
            }
        }
    });
}

/// An `ml_meth` for the host. It keeps the convention, since functions that exist call it by that.
unsafe extern "C" fn call_replacement(
    receiver: Option<HostRef>,
    first: Unused,
    second: Unused,
    third: Unused,
    fourth: Unused,
    def: &PyMethodDef,
) -> *mut sys::PyObject {
    // SAFETY: the host calls with the GIL, by the definition's convention, and only the words that
    // this has are read.
    let result = error::no_panic(|| unsafe {
        let object = |word: Unused| HostRef::new(word.assume_init() as *mut sys::PyObject);
        let bind = |class: Option<HostRef>| -> Res<Host> {
            let def = conventions::host_def(Gil::assume(), def)?;
            let class = class.map_or(null_mut(), HostRef::cast::<sys::PyTypeObject>);
            host!(PyCMethod_New(def, receiver, None::<HostRef>, class))
        };
        let by_vector = |function: Host, args: Unused, count: Unused, names: Option<HostRef>| {
            let args = args.assume_init() as *const *mut sys::PyObject;
            host!(PyObject_Vectorcall(function, args, count.assume_init(), names))
        };
        match def.ml_flags & CONVENTION {
            abi::METH_NOARGS => host!(PyObject_CallNoArgs(bind(None)?)),
            abi::METH_O => host!(PyObject_CallOneArg(bind(None)?, object(first))),
            abi::METH_VARARGS => host!(PyObject_CallObject(bind(None)?, object(first))),
            VARARGS_KEYWORDS => host!(PyObject_Call(bind(None)?, object(first), object(second))),
            abi::METH_FASTCALL => by_vector(bind(None)?, first, second, None),
            FAST_KEYWORDS => by_vector(bind(None)?, first, second, object(third)),
            _ => by_vector(bind(object(first))?, second, third, object(fourth)),
        }
    });
    result.map_or(null_mut(), Host::into_ptr)
}
