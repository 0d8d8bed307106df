//! The fields of a ufunc that hold functions.

use std::ffi::c_int;
use std::sync::OnceLock;

use hashbrown::HashMap;

use crate::host::calls::entry;
use crate::host::cross::into_host;
use crate::host::support::thunk;
use crate::host::{Host, HostRef, Raised, Res, fail, from_host};
use crate::numpy::copies::piece::Special;
use crate::numpy::ordinary::structs::{MOST_OPERANDS, Ufunc, theirs};
use crate::numpy::ordinary::{self, Table};
use crate::object::{Gil, GilCell, Obj, Own, observer};

/// C's entry for NumPy's usual choice of a loop.
pub(in crate::numpy) static DEFAULT_RESOLVER: OnceLock<usize> = OnceLock::new();
/// C's own array of loops, for each that NumPy was given in its place.
static FUNCTIONS: GilCell<Option<HashMap<usize, usize>>> = GilCell::new(None);

pub(in crate::numpy) fn note_functions(gil: Gil, theirs: usize, ours: usize) {
    FUNCTIONS.with_default(gil, |all| all.insert(theirs, ours));
}

pub(super) const LOOPS: Special = Special::Converted {
    for_c: |piece, array| {
        Ok(FUNCTIONS.with_default(piece.owner.gil(), |all| *all.get(&array).unwrap_or(&array)))
    },
    for_host: |_, _| {
        fail!(
            PyExc_NotImplementedError,
            "C has replaced the array of a ufunc's loops, which an ordinary NumPy cannot follow. Use `cagelink install numpy`"
        )
    },
};

fn their_default() -> usize {
    ordinary::get().entry(Table::Ufunc, 39)
}

fn thunk_or_null(gil: Gil, handler: usize, function: usize) -> Res<usize> {
    Ok(if function == 0 { 0 } else { thunk::make(gil, handler, function)? })
}

pub(super) const RESOLVER: Special = Special::Converted {
    for_c: |piece, function| {
        let default = DEFAULT_RESOLVER.get().copied().filter(|_| function == their_default());
        Ok(default
            .or_else(|| thunk::context(piece.owner.gil(), function, resolve as *const () as usize))
            .unwrap_or(0))
    },
    for_host: |piece, function| match DEFAULT_RESOLVER.get() {
        Some(default) if *default == function => Ok(their_default()),
        _ => thunk_or_null(piece.owner.gil(), resolve as *const () as usize, function),
    },
};

pub(super) const PROCESS_CORE: Special = Special::Converted {
    for_c: |piece, function| {
        Ok(thunk::context(piece.owner.gil(), function, process_core as *const () as usize)
            .unwrap_or(0))
    },
    for_host: |piece, function| {
        thunk_or_null(piece.owner.gil(), process_core as *const () as usize, function)
    },
};

/// The mirrors of so many of the host's objects, any of which may be null.
///
/// # Safety
/// There are so many.
pub(in crate::numpy) unsafe fn mirrors_of(
    first: *const Option<HostRef>,
    count: usize,
) -> Res<Vec<Option<Obj>>> {
    // SAFETY: promised by the caller.
    (0..count).map(|index| unsafe { first.add(index).read() }.map(from_host).transpose()).collect()
}

/// Gives the host the new references that C has put in an array.
///
/// # Safety
/// They are C's to give, and the host has room for as many.
pub(in crate::numpy) unsafe fn hand_over(
    ours: &[Option<Obj>],
    theirs: *mut Option<Host>,
) -> Res<()> {
    // SAFETY: promised by the caller.
    unsafe {
        let given = Vec::from_iter(ours.iter().map(|it| it.and_then(|it| Own::new(it.ptr()))));
        let twins: Res<Vec<_>> =
            given.into_iter().map(|it| it.map(into_host).transpose()).collect();
        twins?.into_iter().enumerate().for_each(|(index, twin)| theirs.add(index).write(twin));
    }
    Ok(())
}

type Resolver =
    unsafe extern "C" fn(Obj, c_int, *const Option<Obj>, Option<Obj>, *mut Option<Obj>) -> c_int;

unsafe extern "C" fn resolve(
    ufunc: HostRef,
    casting: c_int,
    operands: *const Option<HostRef>,
    signature: Option<HostRef>,
    dtypes: *mut Option<Host>,
    own: Resolver,
) -> c_int {
    // SAFETY: NumPy passes an array and a place for each of the ufunc's operands.
    entry::enter(-1, |gil| unsafe {
        let count = theirs::<Ufunc>(ufunc).operands as usize;
        let (ufunc, operands) = (from_host(ufunc)?, mirrors_of(operands, count)?);
        let (signature, mut chosen) =
            (signature.map(from_host).transpose()?, [None; MOST_OPERANDS]);
        let _call = observer::Call::of(gil, own as usize);
        match own(ufunc, casting, operands.as_ptr(), signature, chosen.as_mut_ptr()) {
            -1 => Err(Raised),
            status @ ..0 => Ok(status),
            status => hand_over(&chosen[..count], dtypes).map(|()| status),
        }
    })
}

unsafe extern "C" fn process_core(
    ufunc: HostRef,
    sizes: *mut isize,
    _: thunk::Unused,
    _: thunk::Unused,
    _: thunk::Unused,
    own: unsafe extern "C" fn(Obj, *mut isize) -> c_int,
) -> c_int {
    entry::enter(-1, |gil| {
        let ufunc = from_host(ufunc)?;
        let _call = observer::Call::of(gil, own as usize);
        // SAFETY: C's function gets what was meant for it.
        Ok(observer::status(gil, unsafe { own(ufunc, sizes) }))
    })
}
