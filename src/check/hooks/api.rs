//! What the checker does around each call of the C API.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int};
use std::sync::OnceLock;

use hashbrown::HashMap;

use crate::capi::observed::{self, Export, Invocation, Role};
use crate::check::books::ledger;
use crate::check::place::sites::Place;
use crate::check::place::{calls, libraries};
use crate::check::rules::failing::{self, Failure};
use crate::check::rules::{references, thread_state, unfilled, uses};
use crate::host::cpython::locking;
use crate::host::support::thunk::Unused;
use crate::host::{Raised, error};
use crate::object::{Gil, Obj, statics};

/// What a function's name and type say about it.
#[derive(Clone, Copy)]
struct Traits {
    /// The name that C knows it by.
    action: &'static str,
    gil: Locking,
    failure: Option<Failure>,
    /// Whether it is given objects that are dead, or about to be.
    buries: bool,
    /// Whether it keeps its pointer arguments where no search reaches.
    keeps_pointers: bool,
    sets_list_item: bool,
    is_dealloc: bool,
    /// A bit for each word that is a borrowed object, and for each that is a stolen one.
    borrowed: u32,
    stolen: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Locking {
    /// It involves no object, so there is nothing to check.
    Unneeded,
    /// On CPython it only reads a field or allocates, and code calls it without the GIL.
    Optional,
    Needed,
}

/// The families in which a function that takes and gives no object needs no GIL.
const GIL_FREE: &[&str] = &[
    "PyBuffer_",
    "PyCriticalSection",
    "PyEval_",
    "PyFloat_",
    "PyGILState_",
    "PyInterpreter",
    "PyLong_GetNativeLayout",
    "PyMutex_",
    "PyOS_",
    "PySlice_",
    "PyThread",
    "PyTime_",
    "PyTraceMalloc_",
    "PyUnstable_DumpTraceback",
    "PyUnstable_PerfMapState_",
    "PyUnstable_WritePerfMapEntry",
    "Py_",
    "_PyPyGC_",
    "_PyThreadState_",
    "_PyTime_",
    "_PyUnicode_Is",
    "_PyUnicode_To",
    "_Py_",
];
const NOT_GIL_FREE: &[&str] = &[
    "PyBuffer_Release",
    "PyEval_Set",
    "PyOS_double_to_string",
    "Py_EnterRecursiveCall",
    "Py_LeaveRecursiveCall",
    "Py_MakePendingCalls",
];

/// Functions that our headers or PyPy's put behind a macro that on CPython only uses a field.
const BEHIND_MACROS: &[&str] = &[
    "PyByteArray_AsString",
    "PyByteArray_Size",
    "PyBytes_Size",
    "PyDict_Size",
    "PySet_Size",
    "PyUnstable_Long_CompactValue",
    "PyUnstable_Long_IsCompact",
    "_PyByteArray_SetSize",
    "_PyLong_NumBits",
    "_PyLong_Sign",
];

struct Functions {
    traits: Vec<Traits>,
    by_name: HashMap<&'static str, &'static Export>,
}

static FUNCTIONS: OnceLock<Functions> = OnceLock::new();

unsafe extern "C" {
    static mut cagelink_on_variadic: Option<unsafe extern "C" fn(*const c_char, usize) -> usize>;
}

// Who called the variadic function that this thread has just entered.
thread_local!(static VARIADIC_CALLER: Cell<usize> = const { Cell::new(0) });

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

impl Traits {
    fn of(export: &Export) -> Self {
        let name = export.name;
        let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
        let has_objects = (export.arguments.iter().chain([&export.result]))
            .any(|role| matches!(role, Role::Borrowed | Role::Owned));
        let is_macro = name
            .split_once('_')
            .is_some_and(|(_, rest)| rest.contains("GET_") || rest.contains("AS_"))
            || BEHIND_MACROS.contains(&name)
            || name.ends_with("_Check")
            || name.ends_with("_DuringGC")
            || name.ends_with("_CheckExact")
            || starts(&["PyType_IsSubtype", "PyType_GetFlags", "Py_Is", "PySequence_Fast_"])
            || starts(&["PyObject_GetTypeData", "PyObject_GetItemData", "Py_GetConstantBorrowed"]);
        let gil = if is_macro || starts(&["PyMem_", "PyThread_tss_set", "Py_AddPendingCall"]) {
            Locking::Optional
        } else if has_objects || !starts(GIL_FREE) || starts(NOT_GIL_FREE) {
            Locking::Needed
        } else {
            Locking::Unneeded
        };
        Self {
            action: variadic_name(name),
            gil,
            failure: Failure::of(export),
            buries: starts(&[
                "_Py_Dealloc",
                "_Py_NewReference",
                "PyObject_GC_",
                "PyObject_ClearWeakRefs",
                "PyObject_ClearManagedDict",
                "PyUnstable_Object_ClearWeakRefs",
            ]),
            keeps_pointers: starts(&[
                "PyCapsule_New",
                "PyCapsule_Set",
                "PyThread_tss_set",
                "Py_AddPendingCall",
            ]),
            sets_list_item: matches!(name, "PyList_SetItem" | "PyList_SET_ITEM"),
            is_dealloc: name == "_Py_Dealloc",
            borrowed: words(export, Role::Borrowed),
            stolen: words(export, Role::Owned),
        }
    }
}

/// A variadic function does its work in a twin that takes a `va_list`, but C wrote the first name.
fn variadic_name(name: &'static str) -> &'static str {
    let plain = name.trim_start_matches('_').trim_end_matches("_SizeT");
    let variadic = match plain {
        "PyArg_VaParse" => "PyArg_ParseTuple".into(),
        _ if plain.ends_with("_Host") => {
            plain.trim_end_matches("_Host").trim_end_matches('V').into()
        }
        _ if plain.contains("_Va") => plain.replace("_Va", "_"),
        _ if plain.ends_with("FormatV") => plain.trim_end_matches('V').into(),
        _ => return name,
    };
    String::leak(variadic)
}

/// A bit for each argument that has the role, counting only those that are passed in words.
fn words(export: &Export, role: Role) -> u32 {
    let in_words = export.arguments.iter().filter(|role| **role != Role::Float).enumerate();
    in_words.map(|(index, own)| u32::from(*own == role) << index).sum()
}

/// The positions of the bits that are set.
fn positions(bits: u32) -> impl Iterator<Item = usize> {
    let rest = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
    rest.take_while(|bits| *bits != 0).map(|bits| bits.trailing_zeros() as usize)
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
    if traits.gil == Locking::Unneeded || traits.gil == Locking::Optional && !locking::is_held() {
        return (call.run)(&call.words);
    }
    // After a tail call, or one by the bridge itself, only the function around it is known.
    let place = match call.caller {
        address if address != 0 && !libraries::is_ours(address) => {
            Place { address, action: traits.action, ..Place::default() }
        }
        _ => {
            calls::with(|now| now.inside.unwrap_or(Place { action: traits.action, ..now.function }))
        }
    };
    let first = first_object(call, traits);
    thread_state::with_gil(place, first, |gil| {
        calls::within(place, || run(gil, call, traits, place, first));
        let is_raised = error::occurred().is_some();
        calls::with(|now| now.raised = now.raised.or(Some(place)).filter(|_| is_raised));
    });
}

fn run(gil: Gil, call: &mut Invocation, traits: &Traits, place: Place, first: Option<Obj>) {
    if let Some(failure) = traits.failure
        && failure != Failure::NewObject
        && failing::is_due(gil, place)
    {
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
    // This is the only release that is seen of a library which changes counts itself.
    if let Some(dead) = container.filter(|_| traits.is_dealloc) {
        let site = calls::site(gil, place);
        ledger::edit(dead, |account| account.last_released = site);
    }
    (call.run)(&call.words);
    // SAFETY: such a function's second argument is an index.
    let is_empty = |list| unfilled::filled(list, unsafe { call.words[1].assume_init() });
    // The macro leaves the old item to C, but C knows of none in an empty slot.
    if traits.sets_list_item
        && container.is_some_and(is_empty)
        && call.export.name == "PyList_SET_ITEM"
    {
        ledger::release(statics::NONE, None, calls::with(|now| now.id));
    }
    if call.export.result == Role::Plain {
        return;
    }
    let result = call.result.cast::<Option<Obj>>();
    // SAFETY: the role says that the result is null or an object.
    let Some(object) = (unsafe { result.read() }) else { return };
    if call.export.result == Role::Borrowed {
        uses::lend(object, container, place);
    } else if traits.failure == Some(Failure::NewObject)
        && failing::is_new(object)
        && failing::is_due(gil, place)
    {
        // SAFETY: the function gave a new reference, which C does not get.
        drop(unsafe { result.replace(None).map(|object| object.assume_owned()) });
        let _ = Raised::from(crate::object::OutOfMemory);
    } else if container == Some(object) {
        references::take(object, place);
    } else {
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
    let entrusted = if traits.keeps_pointers { words(call.export, Role::Plain) } else { 0 };
    for index in positions(traits.borrowed | traits.stolen | entrusted) {
        // SAFETY: a plain argument is only compared with the addresses of objects.
        let Some(object) = (unsafe { object_at(call, index) }) else { continue };
        let usable = if traits.borrowed >> index & 1 != 0 {
            uses::check(object, place)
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
