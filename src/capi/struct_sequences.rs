//! Struct sequences.

use super::prelude::*;
use crate::abi::{PyStructSequence_Desc, PyTypeObject};
use crate::host::builtins::struct_sequence::{self, field};
use crate::host::cross::inbound::type_from_host;
use crate::host::support::persist;
use crate::host::types;
use crate::object::tuple::Tuple;
use crate::object::{cell, instance};

/// C names a field with this very pointer to leave it unnamed.
#[unsafe(export_name = "PyPyStructSequence_UnnamedField")]
static UNNAMED: &[u8; 14] = b"unnamed field\0";

fn host_type(gil: Gil, desc: &PyStructSequence_Desc) -> Res<Host> {
    // SAFETY: the fields end with a null name, and the host's structs have the same layout.
    unsafe {
        let rows = persist::entries(desc.fields).map(|field| {
            let unnamed = (*field).name == UNNAMED.as_ptr().cast();
            [
                if unnamed { sys::PyStructSequence_UnnamedField } else { (*field).name } as usize,
                (*field).doc as usize,
            ]
        });
        let mut desc = PyStructSequence_Desc {
            fields: persist::table(gil, rows),
            name: persist::optional_text(gil, desc.name),
            ..*desc
        };
        Host::new(sys::PyStructSequence_NewType((&raw mut desc).cast()))
    }
}

#[export]
fn PyStructSequence_NewType(
    gil: Gil,
    desc: &mut PyStructSequence_Desc,
) -> Res<As<PyTypeObject, Own>> {
    let twin = host_type(gil, desc)?;
    let twin = twin.as_type().ok_or(Raised)?;
    let ty = type_from_host(twin)?;
    types::changes::amend::on_return(ty);
    struct_sequence::widen(ty, twin)?;
    Ok(ty.obj().own().into())
}

#[export]
fn PyStructSequence_InitType2(ty: Ty, desc: &mut PyStructSequence_Desc) -> Res<()> {
    if ty.has(abi::Py_TPFLAGS_READY) {
        return bad_call("PyStructSequence_InitType");
    }
    let twin = host_type(ty.gil(), desc)?;
    let twin = twin.as_type().ok_or(Raised)?;
    twin.edit(|twin| twin.tp_flags |= sys::Py_TPFLAGS_IMMUTABLETYPE);
    types::mirror::bind(ty, twin, Some(&struct_sequence::SHAPE))?;
    types::changes::amend::on_return(ty);
    struct_sequence::widen(ty, twin)
}

#[export]
fn PyStructSequence_InitType(ty: Ty, desc: &mut PyStructSequence_Desc) -> Void {
    PyStructSequence_InitType2(ty, desc).into()
}

#[export]
fn PyStructSequence_New(ty: Ty) -> Res<Own> {
    Ok(instance::zeroed(
        ty,
        struct_sequence::count(to_host(ty.obj())?.as_type().ok_or(Raised)?, c"n_sequence_fields")?,
    )?)
}

#[export]
fn PyStructSequence_GetItem(object: Obj, index: isize) -> Res<Option<Obj>> {
    let Some(tuple) = Tuple::of(object) else { return bad_call("PyStructSequence_GetItem") };
    if let Some(field) = field(tuple, index as usize) {
        return Ok(field.get());
    }
    // The mirror of one of the host's own struct sequences has no room for hidden fields.
    match cell::twin_of(object).map(HostRef::from) {
        Some(twin) if (index as usize) < struct_sequence::count(twin.ty(), c"n_fields")? => {
            super::borrowed(host_raw!(PyStructSequence_GetItem(twin, index))?)
        }
        _ => fail!(PyExc_IndexError, "struct sequence index out of range"),
    }
}

/// As on CPython, an item that was there is not released.
#[export]
fn PyStructSequence_SetItem(object: Obj, index: isize, item: Option<Own>) -> Void {
    let store = || {
        let (tuple, index) = (Tuple::of(object), index as usize);
        let Some((tuple, field)) = tuple.and_then(|tuple| Some((tuple, field(tuple, index)?)))
        else {
            return bad_call("PyStructSequence_SetItem");
        };
        field.swap_ours(item).map(Own::leak);
        match cell::twin_of(object).map(HostRef::from).filter(|_| index >= tuple.len()) {
            Some(twin) => struct_sequence::share_hidden_field(twin, index, field.get()),
            None => super::tuples::share_item(tuple, index),
        }
    };
    store().into()
}
