//! What the checker does around each call of the C API.

use std::ffi::{CStr, c_char, c_int};
use std::path::Path;
use std::sync::OnceLock;

use hashbrown::HashMap;

use super::duties::Duty;
use super::hunting;
use super::traits::{Locking, Traits};
use crate::capi::observed::{self, Export, Invocation, Role, VARIADIC_CALLER, positions};
use crate::check::books::junk::Junk;
use crate::check::books::new_tuples;
use crate::check::books::{blocks, ledger};
use crate::check::place::sites::Place;
use crate::check::place::{calls, libraries, stacks};
use crate::check::rules::contracts::{arguments, thread_state};
use crate::check::rules::counts::{foreign, references, uses};
use crate::check::rules::failing::{self, Failure};
use crate::check::rules::memory::{exports, touches};
use crate::check::rules::memory::{lent, unset};
use crate::check::trials::{Provocation, reach, real};
use crate::host::cpython::locking;
use crate::host::support::thunk::Unused;
use crate::host::{Raised, error};
use crate::loader::imported_calls;
use crate::object::{Gil, Obj, statics, turn};

struct Functions {
    traits: Vec<Traits>,
    by_name: HashMap<&'static str, &'static Export>,
}

static FUNCTIONS: OnceLock<Functions> = OnceLock::new();

unsafe extern "C" {
    static mut cagelink_on_variadic: Option<unsafe extern "C" fn(*const c_char, usize) -> usize>;
}

unsafe extern "C" fn on_variadic(name: *const c_char, caller: usize) -> usize {
    VARIADIC_CALLER.set(caller);
    // SAFETY: our C passes the name of an exported function.
    let name = unsafe { CStr::from_ptr(name) }.to_string_lossy();
    FUNCTIONS.wait().by_name[&*name].observed as usize
}

pub(crate) fn start() {
    FUNCTIONS.get_or_init(|| Functions {
        traits: observed::all().iter().map(Traits::of).collect(),
        by_name: observed::all().iter().map(|export| (export.name, export)).collect(),
    });
    observed::WRAPPER.get_or_init(|| wrap);
    // SAFETY: no extension is loaded yet, so nothing reads it.
    unsafe { cagelink_on_variadic = Some(on_variadic) };
}

/// The checked entry of the function with this plain name or link name.
pub(crate) fn observed_entry(name: &str) -> Option<usize> {
    let export = FUNCTIONS.wait().by_name.get(&*name.replacen("PyPy", "Py", 1)).copied();
    export.or_else(|| FUNCTIONS.wait().by_name.get(name).copied()).map(|e| e.observed as usize)
}

/// The calls of the API in a library: where each returns to, and whether a hunt can make it fail.
pub(crate) fn calls_in(path: &Path) -> Vec<(usize, bool)> {
    let mut known = HashMap::new();
    for (export, traits) in observed::all().iter().map(|export| (export, Traits::of(export))) {
        let can_fail = traits.failure.is_some() || traits.dependence.is_some();
        known.extend([export.name, traits.action].map(|name| (name, can_fail)));
    }
    // The checker does the work of the macro that calls this.
    known.remove("_Py_Dealloc");
    let find = |name: &str| {
        let name = name.replacen("PyPy", "Py", 1);
        let variadic =
            name.trim_start_matches('_').trim_end_matches("_SizeT").trim_end_matches("_Host");
        known.get(&*name).or_else(|| known.get(variadic)).copied()
    };
    let calls = imported_calls::in_file(path).into_iter().flatten();
    calls.filter_map(|(offset, name)| Some((offset, find(&name)?))).collect()
}

/// # Safety
/// The function has this argument, and it is null or an object.
unsafe fn object_at(call: &Invocation, index: usize) -> Option<Obj> {
    // SAFETY: promised by the caller.
    unsafe { Obj::new(call.words[index].assume_init() as *mut u8) }
}

fn first_object(call: &Invocation, traits: &Traits) -> Option<Obj> {
    let index = positions(traits.borrowed | traits.stolen).next()?;
    // SAFETY: the role says so.
    unsafe { object_at(call, index) }
}

fn wrap(call: &mut Invocation) {
    let position = (std::ptr::from_ref(call.export) as usize - observed::all().as_ptr() as usize)
        / size_of::<Export>();
    let traits = &FUNCTIONS.wait().traits[position];
    if libraries::is_ours(call.caller) {
        call.caller = VARIADIC_CALLER.take();
    }
    for index in positions(traits.kept_blocks) {
        // SAFETY: the function has this argument.
        blocks::entrust(unsafe { call.words[index].assume_init() });
    }
    let is_direct = call.caller != 0 && !libraries::is_ours(call.caller);
    is_direct.then(|| reach::note(call.caller, false));
    let duty = traits.duty.filter(|duty| is_direct || !duty.is_only_of_c());
    let is_unlocked =
        traits.gil == Locking::Unneeded || traits.gil == Locking::Optional && !locking::is_held();
    if traits.releases_gil
        && is_direct
        && real::is_hunt()
        && let Some(gil) = locking::held()
    {
        let place = Place { address: call.caller, action: traits.action, ..Place::default() };
        let place = stacks::of(gil, place);
        calls::within(place, || hunting::interfere(gil, None, place));
        turn::to_c();
    }
    if is_unlocked && duty.is_none() {
        return (call.run)(&call.words);
    }
    // After a tail call, or one by the bridge itself, only the function around it is known.
    let place = match is_direct {
        true => Place { address: call.caller, action: traits.action, ..Place::default() },
        false => {
            calls::with(|now| now.inside.unwrap_or(Place { action: traits.action, ..now.function }))
        }
    };
    if is_unlocked {
        return perform(call, duty, place);
    }
    let first = first_object(call, traits).filter(|it| Junk::of(it.ptr() as usize).is_none());
    thread_state::with_gil(place, first, |gil| {
        let place = if is_direct { stacks::of(gil, place) } else { place };
        exports::redirect_buffers(gil);
        foreign::around(gil, place, || {
            calls::within(place, || {
                run(gil, call, traits, duty, place, first);
                uses::free_dropped(gil);
            })
        });
        touches::report_noted(gil);
        turn::to_c();
        let is_raised = error::occurred().is_some();
        let has_failed = is_raised && calls::with(|now| now.raised.is_none());
        (is_direct && has_failed).then(|| reach::note(place.address, true));
        calls::with(|now| {
            now.raised = now.raised.or(Some(place)).filter(|_| is_raised);
            now.has_matched &= is_raised;
        });
    });
}

fn perform(call: &Invocation, duty: Option<Duty>, place: Place) {
    // SAFETY: the duty is that of the function.
    duty.map_or_else(|| (call.run)(&call.words), |duty| unsafe { duty.perform(call, place) })
}

fn run(
    gil: Gil,
    call: &mut Invocation,
    traits: &Traits,
    duty: Option<Duty>,
    place: Place,
    first: Option<Obj>,
) {
    if let Some(failure) = traits.failure
        && failure != Failure::NewObject
        && real::is_tried(place, Provocation::NoMemory)
    {
        reach::note(place.address, true);
        if failure != Failure::Memory {
            let _ = Raised::from(crate::object::OutOfMemory);
        }
        if failure == Failure::Status {
            // SAFETY: such a function returns an `int`.
            unsafe { call.result.cast::<c_int>().write(-1) };
        }
        return;
    }
    let container = check_arguments(gil, call, traits, place, first);
    container.filter(|_| traits.sets_tuple_item).into_iter().for_each(new_tuples::forget);
    // This is the only release that is seen of a library which changes counts itself.
    if let Some(dead) = container.filter(|_| traits.is_dealloc) {
        let site = calls::site(gil, place);
        ledger::edit(dead, |account| account.last_released = site);
    }
    if traits.gives_pointer {
        lent::clear(gil);
    }
    if real::is_hunt() && !traits.buries && !place.is_function {
        hunting::around(gil, call, traits.dependence, container, place, &|| {
            perform(call, duty, place)
        });
    } else {
        perform(call, duty, place);
    }
    if calls::with(|now| std::mem::take(&mut now.has_passed_null)) {
        // SAFETY: a function that refuses an argument has one.
        arguments::check_null(unsafe { call.words[0].assume_init() } == 0, place);
    }
    if call.export.result == Role::Plain {
        return;
    }
    let result = call.result.cast::<Option<Obj>>();
    // SAFETY: the role says that the result is null or an object.
    let Some(object) = (unsafe { result.read() }) else { return };
    if call.export.result == Role::Borrowed {
        uses::lend(object, container, place);
        foreign::given(object);
    } else if traits.failure == Some(Failure::NewObject)
        && failing::is_new(object)
        && real::is_tried(place, Provocation::NoMemory)
    {
        // SAFETY: the function gave a new reference, which C does not get.
        drop(unsafe { result.replace(None).map(|object| object.assume_owned()) });
        let _ = Raised::from(crate::object::OutOfMemory);
    } else if container == Some(object) {
        references::take(object, place);
    } else {
        if traits.gives_ownerless_memoryview {
            exports::note_view(object);
        }
        if traits.makes_empty_tuple && !libraries::is_silent(place.address) {
            new_tuples::note(object, calls::with(|now| now.id));
        }
        references::record(object, place);
    }
}

/// Returns the `first` object among them, or what stands in for it from now on.
fn check_arguments(
    gil: Gil,
    call: &mut Invocation,
    traits: &Traits,
    place: Place,
    mut first: Option<Obj>,
) -> Option<Obj> {
    if traits.buries {
        return first;
    }
    for index in positions(traits.borrowed | traits.stolen | traits.kept) {
        // SAFETY: a plain argument is only compared with the addresses of objects.
        let Some(object) = (unsafe { object_at(call, index) }) else { continue };
        let usable = if (traits.borrowed | traits.stolen) >> index & 1 != 0
            && unset::is_junk(gil, object.ptr() as usize, place)
        {
            statics::NONE.own().leak()
        } else if traits.borrowed >> index & 1 != 0 {
            let usable = uses::check(object, place);
            foreign::given(usable);
            usable
        } else if traits.stolen >> index & 1 != 0 {
            references::hand_over(object, place)
        } else {
            ledger::LEDGER
                .with_default(gil, |all| all.accounts.get_mut(&object).map(|a| a.entrusted += 1));
            object
        };
        call.words[index] = Unused::new(usable.ptr() as usize);
        first = if first == Some(object) { Some(usable) } else { first };
    }
    first
}
