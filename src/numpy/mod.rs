//! NumPy's C API, served to bridged extensions by the ordinary NumPy that is installed.
//!
//! C gets [`tables`] of ours, whose entries convert their arguments and call NumPy's. The mirrors of
//! NumPy's objects have its structs, which are [`copies`] that are kept in step. An array's data is
//! shared, unless it holds objects. docs/architecture.md tells more.

mod api;
mod copies;
mod mirrors;
mod ordinary;
mod tables;

use std::ffi::c_void;

use crate::capi;
use crate::host::Res;
use crate::host::builtins::buffer::objects;
use crate::host::types::own_shapes;
use crate::object::Gil;

pub(crate) use mirrors::shapes::awaits_writeback;

/// Makes the layers below ask here about NumPy's types and capsules.
pub(crate) fn install() {
    own_shapes::OTHERS.get_or_init(|| {
        |ty| {
            let numpy = ty
                .name()
                .to_bytes()
                .starts_with(b"numpy.")
                .then(|| ordinary::find(ty.gil()))?
                .ok()??;
            objects::ADDRESSES.get_or_init(|| mirrors::shadows::ADDRESSES);
            copies::install(mirrors::shadows::forget);
            mirrors::shapes::of(numpy, ty)
        }
    });
    objects::HAS_READER.get_or_init(|| |gil| !matches!(ordinary::find(gil), Ok(None)));
    capi::STAND_IN.get_or_init(|| stand_in);
}

fn stand_in(gil: Gil, pointer: *mut c_void) -> Res<Option<*mut c_void>> {
    let ours = match ordinary::find(gil) {
        Ok(Some(numpy)) => match numpy.tables.iter().position(|it| *it == pointer as usize) {
            Some(which) => Some(tables::get(gil, numpy)?[which]),
            None => api::ufuncs::user_loops(gil, pointer as usize)?,
        },
        Err(unknown) if unknown.tables.contains(&(pointer as usize)) => return unknown.refuse(),
        _ => None,
    };
    Ok(ours.map(|address| address as *mut c_void))
}
