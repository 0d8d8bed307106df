//! Watchers of dicts, functions, code objects and types. The host gets a thunk for each.

use super::prelude::*;
use crate::abi::{
    PyCode_WatchCallback, PyDict_WatchCallback, PyFunction_WatchCallback, PyType_WatchCallback,
};
use crate::host::builtins::watched::{self, Watchers};
use crate::host::cpython::{lifecycle, locking};
use crate::host::cross::copies;
use crate::host::support::thunk::{self, Unused};
use crate::object::{GilCell, Guarded, twins};

#[derive(Clone, Copy, PartialEq, Guarded)]
enum Kind {
    Code,
    Dict,
    Function,
    Type,
}

#[derive(Clone, Copy, Guarded)]
struct Watcher {
    kind: Kind,
    id: c_int,
    callback: usize,
}

/// The host allows eight of each kind. A watcher's place here is its thunk's context, and its bit.
static ALL: GilCell<[Option<Watcher>; Watchers::BITS as usize]> = GilCell::new([None; _]);

/// The bit of the watcher with this number. One of an ordinary extension has none.
fn bit_of(gil: Gil, kind: Kind, id: c_int) -> Watchers {
    let is_it =
        |watcher: &Option<Watcher>| watcher.is_some_and(|it| (it.kind, it.id) == (kind, id));
    ALL.with(gil, |all| all.iter().position(is_it)).map_or(0, |place| 1 << place)
}

/// Runs a watcher in the middle of the host's change, where no queued code may run.
fn notify(
    place: usize,
    object: HostRef,
    is_dying: bool,
    others: [Option<HostRef>; 2],
    call: impl FnOnce(usize, *mut PyObject, [*mut PyObject; 2]) -> c_int,
) -> c_int {
    let gil = object.gil();
    let Some(watcher) = ALL.with(gil, |all| all[place]).filter(|_| !lifecycle::is_exiting()) else {
        return 0;
    };
    let run = || {
        let mirror =
            |object: Option<HostRef>| object.map(|it| error::aside(|| from_host(it))).transpose();
        let others = [mirror(others[0])?, mirror(others[1])?];
        let tell = |object: Obj| {
            locking::note_holder(gil);
            let _call = observer::Call::of(gil, watcher.callback);
            call(watcher.callback, object.ptr(), others.map(|it| it.map_or(null_mut(), Obj::ptr)))
        };
        match is_dying {
            true => watched::with_dying(object, 1 << place, tell),
            false => error::aside(|| from_host(object)).map(tell),
        }
    };
    error::no_panic(|| copies::within(gil, run)).unwrap_or(-1)
}

/// Calls a function of C's that has the type given.
macro_rules! call {
    ($callback:ident as $ty:ty, $($argument:expr),*) => {
        // SAFETY: the function was registered with this type, and gets what it documents.
        unsafe { std::mem::transmute::<usize, $ty>($callback).map_or(0, |it| it($($argument),*)) }
    };
}

extern "C" fn on_code(
    event: abi::PyCodeEvent,
    code: HostRef,
    _: Unused,
    _: Unused,
    _: Unused,
    place: usize,
) -> c_int {
    notify(place, code, event == abi::PY_CODE_EVENT_DESTROY, [None; 2], |callback, code, _| {
        call!(callback as PyCode_WatchCallback, event, code.cast())
    })
}

extern "C" fn on_dict(
    event: abi::PyDict_WatchEvent,
    dict: HostRef,
    key: Option<HostRef>,
    value: Option<HostRef>,
    _: Unused,
    place: usize,
) -> c_int {
    let is_dying = event == abi::PyDict_EVENT_DEALLOCATED;
    notify(place, dict, is_dying, [key, value], |callback, dict, [key, value]| {
        call!(callback as PyDict_WatchCallback, event, dict, key, value)
    })
}

extern "C" fn on_function(
    event: abi::PyFunction_WatchEvent,
    function: HostRef,
    value: Option<HostRef>,
    _: Unused,
    _: Unused,
    place: usize,
) -> c_int {
    let is_dying = event == abi::PyFunction_EVENT_DESTROY;
    notify(place, function, is_dying, [value, None], |callback, function, [value, _]| {
        call!(callback as PyFunction_WatchCallback, event, function.cast(), value)
    })
}

/// A watched type loses its mirror only when it is being torn down, and can then be given no other.
extern "C" fn on_type(
    ty: HostRef,
    _: Unused,
    _: Unused,
    _: Unused,
    _: Unused,
    place: usize,
) -> c_int {
    if twins::find(ty.twin()).is_none() {
        return 0;
    }
    notify(place, ty, false, [None; 2], |callback, ty, _| {
        call!(callback as PyType_WatchCallback, ty.cast())
    })
}

macro_rules! kinds {
    ($($kind:ident: $add:ident($callback:ty) $clear:ident, $handler:ident;)*) => {$(
        #[export]
        fn $add(gil: Gil, callback: $callback) -> Res<c_int> {
            let place = ALL.with(gil, |all| all.iter().position(Option::is_none));
            let Some((place, callback)) = place.zip(callback) else { return bad_call(stringify!($add)) };
            let thunk = thunk::make(gil, $handler as *const () as usize, place)?;
            let id = relay!($add(thunk) -> c_int)?;
            if id >= 0 {
                let watcher = Watcher { kind: Kind::$kind, id, callback: callback as usize };
                ALL.with(gil, |all| all[place] = Some(watcher));
                if matches!(watcher.kind, Kind::Code | Kind::Function) {
                    watched::watch_all(gil, watcher.kind == Kind::Code, 1 << place);
                }
            }
            Ok(id)
        }

        #[export]
        fn $clear(gil: Gil, id: c_int) -> Res<c_int> {
            let (status, bit) = (relay!($clear(id) -> c_int)?, bit_of(gil, Kind::$kind, id));
            if status == 0 && bit != 0 {
                ALL.with(gil, |all| all[bit.trailing_zeros() as usize] = None);
                watched::forget_watchers(gil, bit);
            }
            Ok(status)
        }
    )*};
}

kinds! {
    Code: PyCode_AddWatcher(PyCode_WatchCallback) PyCode_ClearWatcher, on_code;
    Dict: PyDict_AddWatcher(PyDict_WatchCallback) PyDict_ClearWatcher, on_dict;
    Function: PyFunction_AddWatcher(PyFunction_WatchCallback) PyFunction_ClearWatcher, on_function;
    Type: PyType_AddWatcher(PyType_WatchCallback) PyType_ClearWatcher, on_type;
}

/// A managed dict goes over to the host, through which all its changes then pass.
#[export]
fn PyDict_Watch(id: c_int, dict: Obj) -> Res<c_int> {
    let (twin, bit) = (to_host(dict)?, bit_of(dict.gil(), Kind::Dict, id));
    let status = relay!(PyDict_Watch(id, &twin) -> c_int)?;
    if status == 0 && bit != 0 {
        watched::watch(dict, *twin, bit);
    }
    Ok(status)
}

#[export]
fn PyDict_Unwatch(id: c_int, dict: Obj) -> Res<c_int> {
    let twin = to_host(dict)?;
    watched::unwatch(*twin, bit_of(dict.gil(), Kind::Dict, id));
    relay!(PyDict_Unwatch(id, &twin) -> c_int)
}

relayed! {
    PyType_Watch(id: c_int, ty: Obj) -> {c_int};
    PyType_Unwatch(id: c_int, ty: Obj) -> {c_int};
}
