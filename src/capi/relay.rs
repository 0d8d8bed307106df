//! Calling host functions that pyo3 does not declare for every version.

use crate::abi::PyObject;
use crate::capi::glue::{As, Out};
use crate::host::Res;
use crate::host::cpython::invoke::Argument;
use crate::object::{Obj, Own};

/// As `host_raw!`, for a function whose parameters are the types of the arguments given.
macro_rules! relay {
    (@any $argument:expr) => { _ };
    ($name:ident($($argument:expr),*) -> $result:ty) => {
        crate::host::cpython::invoke::run(|| {
            #[allow(unused_imports)]
            use crate::host::cpython::invoke::{Argument, Pass};
            #[allow(clashing_extern_declarations)]
            unsafe extern "C" {
                fn $name();
            }
            crate::object::turn::to_host();
            #[allow(unused_unsafe, clippy::useless_transmute)]
            // SAFETY: the host's function takes these arguments, and objects are live through it.
            Ok(unsafe {
                std::mem::transmute::<
                    unsafe extern "C" fn(),
                    unsafe extern "C" fn($(relay!(@any $argument)),*) -> $result,
                >($name)($(Pass::pass(&Argument::hold($argument)?)),*)
            })
        })
    };
}
pub(in crate::capi) use relay;

/// As `forwarded!`. The export is checked against our prototype, which is the host's too.
///
/// `-> Own` is a new reference, `-> Void` is no result, and one in braces passes as it is.
macro_rules! relayed {
    ($($name:ident($($argument:ident: $ty:ty),*) -> $result:tt;)*) => {$(
        relayed!(@one $name($($argument: $ty),*) $result);
    )*};
    (@one $name:ident($($argument:ident: $ty:ty),*) Own) => {
        #[export]
        fn $name($($argument: $ty),*) -> Res<Own> {
            let result = relay!($name($($argument),*) -> *mut sys::PyObject)?;
            // SAFETY: the function returns a new reference, or null.
            adopt(unsafe { Host::new(result) }?)
        }
    };
    (@one $name:ident($($argument:ident: $ty:ty),*) Void) => {
        #[export]
        fn $name($($argument: $ty),*) -> Void {
            relay!($name($($argument),*) -> ()).into()
        }
    };
    (@one $name:ident($($argument:ident: $ty:ty),*) {$result:ty}) => {
        #[export]
        fn $name($($argument: $ty),*) -> Res<$result> {
            relay!($name($($argument),*) -> $result)
        }
    };
}
pub(in crate::capi) use relayed;

impl<T> Argument for As<T, Obj> {
    type Held = <Obj as Argument>::Held;

    fn hold(self) -> Res<Self::Held> {
        self.0.hold()
    }
}

/// Where C wants a new reference.
pub(in crate::capi) type Place = Out<*mut PyObject>;

/// Stores what was found, or else null, and says which.
pub(in crate::capi) fn give(place: Place, found: Res<Option<Own>>) -> Res<bool> {
    place.set(None::<Own>);
    Ok(found?.map(|object| place.set(object)).is_some())
}
