//! The buffer functions that a type gets on each side.

use super::protocol::{export_bytes, procs};
use super::relay::{
    GetOurs, GetTheirs, get_from_c, get_from_host, host_release, release_in_c, release_to_c,
    release_to_host,
};
use crate::abi::PyBufferProcs;
use crate::host::cpython::{HostType, Res, sys};
use crate::host::support::thunk::{self};
use crate::object::Ty;

/// The functions for the twin of a C type, if the type does not inherit both of its own.
pub(crate) fn host_procs(ty: Ty, twin: HostType) -> Res<Option<sys::PyBufferProcs>> {
    let addresses = |ty| {
        let get = procs(ty).bf_getbuffer.map(|get| get as usize);
        [get, release_in_c(ty).map(|release| release as usize)]
    };
    let is_own = |(index, ours): (usize, Option<usize>)| {
        ours.is_some() && ty.mro().iter().skip(1).all(|base| addresses(*base)[index] != ours)
    };
    if !addresses(ty).into_iter().enumerate().any(is_own) {
        return Ok(None);
    }
    let inherited = twin.buffer_slots();
    let mut theirs = sys::PyBufferProcs {
        bf_getbuffer: inherited.and_then(|procs| procs.bf_getbuffer),
        bf_releasebuffer: host_release(twin),
    };
    // C's release function needs a view of C's, even if the one that fills it is inherited.
    if let Some(get) = ty.lineage().find_map(|ty| procs(ty).bf_getbuffer) {
        let address = thunk::make(ty.gil(), get_from_c as *const () as usize, get as usize)?;
        // SAFETY: the thunk takes the arguments of this slot.
        theirs.bf_getbuffer = Some(unsafe { std::mem::transmute::<usize, GetTheirs>(address) });
    }
    if release_in_c(ty).is_some() {
        theirs.bf_releasebuffer = Some(release_to_c);
    }
    Ok(Some(theirs))
}

/// A type's functions with each that it lacks taken from its twin, if that adds any.
pub(crate) fn c_procs(ty: Ty, twin: HostType) -> Res<Option<PyBufferProcs>> {
    let (ours, Some(theirs)) = (procs(ty), twin.buffer_slots()) else { return Ok(None) };
    let get = theirs.bf_getbuffer.filter(|_| ours.bf_getbuffer.is_none());
    let get = get.map(|get| get_for_c(ty, get)).transpose()?.flatten();
    let release = theirs.bf_releasebuffer.filter(|_| ours.bf_releasebuffer.is_none()).map(|_| {
        ty.mro().iter().skip(1).find_map(|base| release_in_c(*base)).unwrap_or(release_to_host)
    });
    Ok((get.is_some() || release.is_some()).then_some(PyBufferProcs {
        bf_getbuffer: ours.bf_getbuffer.or(get),
        bf_releasebuffer: ours.bf_releasebuffer.or(release),
    }))
}

/// C's function for a type whose twin has `get`.
fn get_for_c(ty: Ty, get: GetTheirs) -> Res<Option<GetOurs>> {
    let gil = ty.gil();
    if let Some(original) = thunk::context(gil, get as usize, get_from_c as *const () as usize) {
        let mut inherited = ty.mro().iter().skip(1).filter_map(|base| procs(*base).bf_getbuffer);
        return Ok(inherited.find(|get| *get as usize == original));
    }
    // SAFETY: `bytes` has a table, and a thunk takes the arguments of its slot.
    unsafe {
        if (*sys::PyBytes_Type.tp_as_buffer).bf_getbuffer.map(|f| f as usize) == Some(get as usize)
        {
            return Ok(Some(export_bytes));
        }
        let address = thunk::make(gil, get_from_host as *const () as usize, get as usize)?;
        Ok(Some(std::mem::transmute::<usize, GetOurs>(address)))
    }
}
