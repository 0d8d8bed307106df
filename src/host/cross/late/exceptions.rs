//! Keeping an exception and the copy that C has of its fields in step.
//!
//! As in a list's array, a slot owns its reference: C has taken over what it overwrote, and has
//! given up what it wrote.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::register;
use crate::host::cpython::layout::exception_field::ExceptionField;
use crate::host::cpython::{Res, error};
use crate::host::cross::door;
use crate::host::support::scoped::{Entry, Mark};
use crate::object::{Gil, GilCell, Guarded, Obj, Own};

/// Only so many of the newest open exceptions are compared unasked.
const NEWEST: usize = 8;

/// The fields that one of C's structs has.
#[derive(Guarded)]
struct Lent {
    fields: Vec<ExceptionField>,
    /// What C reads and writes. It never grows, so it stays where it is.
    slots: Vec<Option<Obj>>,
    agreed: Vec<Option<Obj>>,
}

static COPIES: GilCell<Option<HashMap<Obj, Vec<Lent>>>> = GilCell::new(None);

/// A slot for each of the fields that all exceptions have, and then for each of `names`.
pub(crate) fn slots(exception: Obj, names: &str) -> Res<*mut Option<Obj>> {
    let (gil, twin) = (exception.gil(), door::to_host(exception)?);
    let Some(fields) = ExceptionField::all_of(*twin, names) else {
        return error::bad_call("a field of an exception");
    };
    take_writes(exception)?;
    let values = fields.iter().map(|field| field.get().map(door::from_host).transpose());
    let values = values.collect::<Res<Vec<_>>>()?;
    Ok(COPIES.with_default(gil, |all| {
        let copies = all.entry(exception).or_insert_with(|| {
            register::with(gil, |open| open.exceptions.push((exception, None)));
            Vec::new()
        });
        let position = copies.iter().position(|copy| copy.fields == fields).unwrap_or_else(|| {
            copies.push(Lent { fields, slots: values.clone(), agreed: Vec::new() });
            copies.len() - 1
        });
        let copy = &mut copies[position];
        copy.slots.copy_from_slice(&values);
        copy.agreed = values;
        copy.slots.as_mut_ptr()
    }))
}

fn take_writes(exception: Obj) -> Res<()> {
    let mut writes = Vec::new();
    COPIES.with_default(exception.gil(), |all| {
        for copy in all.get_mut(&exception).into_iter().flatten() {
            for ((field, new), old) in copy.fields.iter().zip(&copy.slots).zip(&mut copy.agreed) {
                if new != old {
                    writes.push((field.clone(), std::mem::replace(old, *new), *new));
                }
            }
        }
    });
    for (_, old, _) in &writes {
        old.map(|old| old.own().into_ptr());
    }
    for (field, _, new) in writes {
        // SAFETY: C gave up the reference by writing it there.
        let new = new.and_then(|new| unsafe { Own::new(new.ptr()) });
        field.set(new.as_deref().copied().map(door::to_host).transpose()?);
    }
    Ok(())
}

pub(super) fn take_newest(gil: Gil) -> Res<()> {
    let newest: SmallVec<[Entry; NEWEST]> =
        register::with(gil, |open| open.exceptions.entries().take(NEWEST).collect());
    newest.into_iter().try_for_each(|(exception, _)| take_writes(exception))
}

pub(super) fn close_returned(gil: Gil, began: Mark) -> Res<()> {
    while let Some((exception, _)) = register::with(gil, |open| open.exceptions.pop_since(began)) {
        let result = take_writes(exception);
        drop(COPIES.with_default(gil, |all| all.remove(&exception)));
        result?;
    }
    Ok(())
}
