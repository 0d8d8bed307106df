//! Asking what kind of object or type something is.

use super::pointer::{Obj, Ty};
use super::{hint, statics};
use crate::abi;

impl Obj {
    /// The object's type. A static type that was never readied has none yet, and counts as a `type`.
    #[inline]
    pub(crate) fn ty(self) -> Ty {
        // SAFETY: the object is live, and keeps its type alive.
        let Some(ty) = (unsafe { Ty::new((*self.ptr()).ob_type) }) else {
            hint::rare();
            return statics::TYPE;
        };
        ty
    }

    /// Whether the type is `ty` or derives from it.
    #[inline]
    pub(crate) fn is_a(self, ty: Ty) -> bool {
        self.is(ty) || self.ty().is_subtype(ty)
    }

    #[inline]
    pub(crate) fn is_none(self) -> bool {
        self == statics::NONE
    }

    /// Whether this is exactly an int or a float.
    #[inline]
    pub(crate) fn is_number(self) -> bool {
        self.is(statics::INT) || self.is(statics::FLOAT)
    }

    /// Whether this is an atom: it holds no reference, and its twin's release runs no code.
    #[inline]
    pub(crate) fn is_atom(self) -> bool {
        self.is_number() || self.is(statics::STR) || self.is(statics::BYTES)
    }

    /// This object as a type, if it is one.
    #[inline]
    pub(crate) fn as_type(self) -> Option<Ty> {
        self.ty().has(abi::Py_TPFLAGS_TYPE_SUBCLASS).then_some(Ty(self.0.cast()))
    }
}

/// Tests of the subclass bits in `tp_flags`, as the `Py*_Check` macros make them.
macro_rules! subclass_checks {
    ($($name:ident: $flag:ident),*) => {
        impl Obj {$(
            #[inline]
            pub(crate) fn $name(self) -> bool {
                self.ty().has(abi::$flag)
            }
        )*}
    };
}

subclass_checks!(
    is_int: Py_TPFLAGS_LONG_SUBCLASS,
    is_str: Py_TPFLAGS_UNICODE_SUBCLASS,
    is_bytes: Py_TPFLAGS_BYTES_SUBCLASS,
    is_tuple: Py_TPFLAGS_TUPLE_SUBCLASS,
    is_list: Py_TPFLAGS_LIST_SUBCLASS,
    is_dict: Py_TPFLAGS_DICT_SUBCLASS,
    is_exception: Py_TPFLAGS_BASE_EXC_SUBCLASS
);

impl Ty {
    #[inline]
    pub(crate) fn is_subtype(self, other: Ty) -> bool {
        match self.mro() {
            [] => other == statics::OBJECT || self.lineage().any(|ty| ty == other),
            // `contains` is tuned for long slices.
            #[allow(clippy::manual_contains)]
            mro => mro.iter().any(|ty| *ty == other),
        }
    }
}
