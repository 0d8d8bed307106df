//! The `Py_tp_token` of each heap type that has one.

use std::ffi::c_void;

use hashbrown::HashMap;

use crate::object::tuple::Tuple;
use crate::object::{ByAddress, GilCell, Obj, Ty};

static TOKENS: GilCell<Option<HashMap<Obj, usize, ByAddress>>> = GilCell::new(None);

pub(super) fn set(ty: Ty, token: *mut c_void) {
    TOKENS.with_default(ty.gil(), |all| all.insert(ty.obj(), token as usize));
}

pub(super) fn forget(ty: Ty) {
    TOKENS.with_default(ty.gil(), |all| all.remove(&ty.obj()));
}

/// Null for a type that has none. A token is not inherited.
pub(crate) fn of(ty: Ty) -> *mut c_void {
    TOKENS.with_default(ty.gil(), |all| all.get(&ty.obj()).copied().unwrap_or(0)) as *mut c_void
}

/// The first of a type and its ancestors that passes `test`. It works on a type that is cleared.
pub(crate) fn find_ancestor(ty: Ty, test: &impl Fn(Ty) -> bool) -> Option<Ty> {
    if test(ty) {
        return Some(ty);
    }
    if !ty.mro().is_empty() {
        return ty.mro().iter().copied().find(|base| test(*base));
    }
    let bases = ty.bases_field().get().and_then(Tuple::of)?;
    bases.items().iter().find_map(|base| find_ancestor((*base)?.as_type()?, test))
}
