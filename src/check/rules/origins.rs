//! Which objects Python code has chosen, so that it could have chosen others, or could change them.
//!
//! It is kept only during a hunt.

use crate::abi::Py_TPFLAGS_IMMUTABLETYPE;
use crate::check::books::ledger;
use crate::check::books::per_call::PerCall;
use crate::check::place::calls::{self, CallId};
use crate::host::kinds::named::{BYTE_ARRAY, COROUTINE, FUNCTION, GENERATOR, METHOD, MODULE, SET};
use crate::object::cell::{self, Holders};
use crate::object::{Gil, Obj, Origin, Ty, statics};

/// The results of the API, each with whether it came of an object that Python chose.
static RESULTS: PerCall<bool> = PerCall::new();
/// The containers that C has looked into, and that Python code can reach.
static CONTAINERS: PerCall<()> = PerCall::new();

/// Whether using the object runs Python code, whoever chose it.
fn is_written_in_python(object: Obj) -> bool {
    let is_class =
        |ty: Ty| ty.is_heap_type() && ty.origin() != Origin::C && !ty.has(Py_TPFLAGS_IMMUTABLETYPE);
    [FUNCTION, METHOD, GENERATOR, COROUTINE].contains(&object.ty())
        || is_class(object.as_type().unwrap_or(object.ty()))
}

fn result(object: Obj) -> Option<bool> {
    RESULTS.with(object.gil(), |all| all.get(&object).copied())
}

/// What is no result, and what C does not keep from an earlier call, has come as an argument.
fn is_chosen(object: Obj) -> bool {
    let call = calls::with(|call| call.id);
    let is_kept = |account: &ledger::Account| {
        let taken_now: u32 =
            account.takes.iter().filter(|it| it.call == call).map(|it| it.count).sum();
        account.balance > taken_now as isize
    };
    result(object).unwrap_or_else(|| match statics::is_pinned(object) {
        true => object.is_a(statics::INT),
        // The host need not have the tuple and the dict that bring the arguments.
        false => (cell::is_held_by_host(object) || object.is_tuple() || object.is_dict()) && ledger::read(object, is_kept) != Some(true),
    })
}

/// Whether Python code could have decided what the object does when C uses it.
pub(crate) fn is_pythons(object: Obj) -> bool {
    let is_fixed =
        || object.ty().origin() == Origin::C || object.as_type().is_some() || object.is(MODULE);
    is_written_in_python(object) || !is_fixed() && is_chosen(object)
}

pub(crate) fn note_result(object: Obj, is_of_python: bool) {
    RESULTS.with(object.gil(), |all| all.insert(object, is_of_python));
}

/// C gives the object to the API as the one to work on.
pub(crate) fn note_subject(object: Obj) {
    let is_mutable =
        [statics::LIST, statics::DICT, SET, BYTE_ARRAY].iter().any(|ty| object.is_a(*ty));
    // Only the call has the dict of its keywords.
    let may_be_keywords =
        || object.is(statics::DICT) && result(object).is_none() && Holders::of(object).in_host < 2;
    if is_mutable && cell::is_held_by_host(object) && is_chosen(object) && !may_be_keywords() {
        CONTAINERS.with(object.gil(), |all| all.insert(object, ()));
    }
}

pub(crate) fn containers(gil: Gil) -> Vec<Obj> {
    CONTAINERS.with(gil, |all| Vec::from_iter(all.keys().copied()))
}

pub(crate) fn forget(object: Obj) {
    RESULTS.forget(object);
    CONTAINERS.forget(object);
}

pub(crate) fn close(gil: Gil, call: CallId) {
    RESULTS.close(gil, call);
    CONTAINERS.close(gil, call);
}
