//! Which objects Python code has chosen, so that it could have chosen others, or could change them.
//!
//! It is kept only during a hunt.

use crate::abi::Py_TPFLAGS_IMMUTABLETYPE;
use crate::check::books::ledger;
use crate::check::books::per_call::PerCall;
use crate::check::place::calls::{self, CallId};
use crate::host::kinds::named::{BYTE_ARRAY, COROUTINE, FUNCTION, GENERATOR, METHOD, MODULE, SET};
use crate::object::cell::{self, Holders};
use crate::object::{Gil, Guarded, Obj, Origin, Ty, statics};

/// Who has chosen an object.
#[derive(Clone, Copy, PartialEq, Eq, Guarded)]
pub(crate) enum Chooser {
    Python,
    /// Its type is fixed, as that of `PySequence_List`'s result is, but Python has chosen its items.
    PythonForItems,
    C,
}

static RESULTS: PerCall<Chooser> = PerCall::new();
/// The containers that C has looked into, and that Python code can reach.
static CONTAINERS: PerCall<()> = PerCall::new();
/// The instance of a C type whose method or slot the call is.
static RECEIVER: PerCall<()> = PerCall::new();

/// Whether using the object runs Python code, whoever chose it.
fn is_written_in_python(object: Obj) -> bool {
    let is_class =
        |ty: Ty| ty.is_heap_type() && ty.origin() != Origin::C && !ty.has(Py_TPFLAGS_IMMUTABLETYPE);
    [FUNCTION, METHOD, GENERATOR, COROUTINE].contains(&object.ty())
        || is_class(object.as_type().unwrap_or(object.ty()))
}

/// Whether Python code has the object, and can make it refer to any other.
pub(crate) fn can_lead_anywhere(object: Obj) -> bool {
    let is_open = [statics::LIST, statics::DICT].iter().any(|ty| object.is_a(*ty));
    let is_shared = || (is_open || is_written_in_python(object)) && cell::is_held_by_host(object);
    [FUNCTION, METHOD].contains(&object.ty()) || is_shared()
}

/// What is no result, and what C does not keep from an earlier call, has come as an argument.
pub(crate) fn chooser(object: Obj) -> Chooser {
    let call = calls::with(|call| call.id);
    let is_kept = |account: &ledger::Account| {
        let taken_now: u32 =
            account.takes.iter().filter(|it| it.call == call).map(|it| it.count).sum();
        account.balance > taken_now as isize
    };
    // These may be the tuple and the dict that bring the arguments, which only the call has.
    let is_pack =
        || object.is(statics::TUPLE) || object.is(statics::DICT) && Holders::of(object).in_host < 2;
    let is_fixed =
        object.ty().origin() == Origin::C || object.as_type().is_some() || object.is(MODULE);
    match RESULTS.with(object.gil(), |all| all.get(&object).copied()) {
        _ if is_written_in_python(object) => Chooser::Python,
        _ if is_fixed => Chooser::C,
        Some(chooser) => chooser,
        None if statics::is_pinned(object) && object.is_a(statics::INT) => Chooser::Python,
        None if statics::is_pinned(object) || ledger::read(object, is_kept) == Some(true) => {
            Chooser::C
        }
        None if is_pack() => Chooser::PythonForItems,
        None if cell::is_held_by_host(object) => Chooser::Python,
        None => Chooser::C,
    }
}

pub(crate) fn note_result(object: Obj, chooser: Chooser) {
    RESULTS.with(object.gil(), |all| all.insert(object, chooser));
}

/// C gives the object to the API as the one to work on.
pub(crate) fn note_subject(object: Obj) {
    let is_mutable =
        [statics::LIST, statics::DICT, SET, BYTE_ARRAY].iter().any(|ty| object.is_a(*ty));
    let is_shared = || cell::is_held_by_host(object) && chooser(object) == Chooser::Python;
    if is_mutable && is_shared() {
        CONTAINERS.with(object.gil(), |all| all.insert(object, ()));
    }
}

pub(crate) fn containers(gil: Gil) -> Vec<Obj> {
    CONTAINERS.with(gil, |all| Vec::from_iter(all.keys().copied()))
}

pub(crate) fn note_receiver(object: Obj) {
    RECEIVER.with(object.gil(), |all| all.insert(object, ()));
}

pub(crate) fn receiver(gil: Gil) -> Option<Obj> {
    RECEIVER.with(gil, |all| all.keys().next().copied())
}

pub(crate) fn forget(object: Obj) {
    RECEIVER.forget(object);
    RESULTS.forget(object);
    CONTAINERS.forget(object);
}

pub(crate) fn close(gil: Gil, call: CallId) {
    RECEIVER.close(gil, call);
    RESULTS.close(gil, call);
    CONTAINERS.close(gil, call);
}
