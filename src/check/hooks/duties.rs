//! The functions of the API that have a rule of their own, and what is done around each.

use std::ffi::{CStr, c_int};

use crate::capi::observed::{Invocation, Role};
use crate::check::books::blocks::{self, Family};
use crate::check::books::junk::Junk;
use crate::check::books::ledger;
use crate::check::place::sites::Place;
use crate::check::place::{calls, libraries, stacks};
use crate::check::rules::contracts::pairs::{self, Pair};
use crate::check::rules::contracts::{arguments, exceptions, macros, walks, writebacks};
use crate::check::rules::memory::{contents, edges, families, lent, unset};
use crate::check::rules::types::{deaths, tracks};
use crate::host::cpython::locking;
use crate::host::error;
use crate::host::kinds::named::C_FUNCTION;
use crate::object::{Gil, Obj, Ty};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Duty {
    Allocates(Family),
    /// Its result is a block that it has filled.
    Gives(Family),
    Resizes(Family),
    Frees(Family),
    MakesInstance(Family),
    /// It makes an instance that is zeroed, and tracked if need be.
    AllocatesInstance,
    ResizesInstance,
    Tracks,
    Untracks,
    ClearsWeakReferences,
    MakesWeakReference,
    /// It copies the data at its first argument. If that is null, C is to fill the result.
    CopiesData,
    /// It copies the text at its first argument, up to a NUL.
    CopiesText,
    MakesBlank,
    ResizesBlank,
    ShowsData,
    LendsData,
    /// Its result may be a block that belongs to a string.
    LendsText,
    MakesNumber,
    /// It stands for a macro that cannot fail.
    Macro,
    WalksDict,
    RunsCode,
    /// It runs code, with a tuple and a dict that CPython does not test.
    Calls,
    Iterates,
    ClearsException,
    MatchesException,
    Opens(Pair),
    Closes(Pair),
    ReleasesLock,
    /// Its result, or else its first argument, may be a copy of an array that is to be written back.
    CopiesArray,
}

/// The starts of the names that CPython's debug build refuses while an exception is set.
const RUN_CODE: &str = "PyObject_Call PyObject_Vectorcall PyVectorcall_Call PyEval_Call PyEval_Eval \
    PyObject_VaCall PyRun_ PyImport_Import PyObject_Str PyObject_Repr PyObject_ASCII \
    PyObject_RichCompare PyObject_GetAttr PyObject_SetAttr PyObject_HasAttr PyObject_GetItem \
    PyObject_SetItem PyObject_DelItem PyObject_Size PySequence_Size PySequence_GetItem \
    PySequence_SetItem PyMapping_Size PyNumber_";
const RUN_NONE: &str = "PyObject_CallFinalizer PyObject_GetItemData PyNumber_Check PyNumber_Index \
    PyNumber_AsSsize_t PyNumber_Long PyNumber_Float";

impl Duty {
    pub(super) fn of(name: &str) -> Option<Self> {
        let name = name.trim_start_matches('_');
        let starts = |prefixes: &str| prefixes.split(' ').any(|prefix| name.starts_with(prefix));
        let families =
            [("PyMem_Raw", Family::Raw), ("PyMem_", Family::Memory), ("PyObject_", Family::Object)];
        match families
            .iter()
            .find_map(|(prefix, family)| Some((name.strip_prefix(prefix)?, *family)))
        {
            Some(("Malloc", family)) => return Some(Self::Allocates(family)),
            Some(("Calloc", family)) => return Some(Self::Gives(family)),
            Some(("Realloc", family)) => return Some(Self::Resizes(family)),
            Some(("Free", family)) => return Some(Self::Frees(family)),
            _ => {}
        }
        Some(match name {
            "Py_DecodeLocale" => Self::Gives(Family::Raw),
            "PyOS_double_to_string"
            | "PyUnicode_AsUCS4Copy"
            | "PyUnicode_AsWideCharString"
            | "Py_EncodeLocale" => Self::Gives(Family::Memory),
            "PyObject_GC_Del" => Self::Frees(Family::Container),
            "PyObject_New" | "PyObject_NewVar" => Self::MakesInstance(Family::Object),
            "PyObject_GC_New" | "PyObject_GC_NewVar" => Self::MakesInstance(Family::Container),
            "PyObject_GC_Resize" | "PyUnstable_Object_GC_NewWithExtraData" => Self::ResizesInstance,
            "PyType_GenericAlloc" => Self::AllocatesInstance,
            "PyUnicode_AsUTF8" | "PyUnicode_AsUTF8AndSize" => Self::LendsText,
            "PyObject_Call" => Self::Calls,
            "PyIter_Next" => Self::Iterates,
            "PyObject_GC_Track" => Self::Tracks,
            "PyObject_GC_UnTrack" => Self::Untracks,
            "PyObject_ClearWeakRefs" | "PyUnstable_Object_ClearWeakRefsNoCallbacks" => {
                Self::ClearsWeakReferences
            }
            "PyWeakref_NewRef" | "PyWeakref_NewProxy" => Self::MakesWeakReference,
            "PyBytes_FromStringAndSize"
            | "PyByteArray_FromStringAndSize"
            | "PyUnicode_FromStringAndSize"
            | "PyUnicode_DecodeUTF8"
            | "PyUnicode_DecodeASCII"
            | "PyUnicode_DecodeLatin1"
            | "PyUnicode_Decode" => Self::CopiesData,
            "PyBytes_FromString" | "PyUnicode_FromString" | "PyUnicode_DecodeFSDefault" => {
                Self::CopiesText
            }
            "PyUnicode_New" => Self::MakesBlank,
            "PyBytes_Resize" | "PyUnicode_Resize" => Self::ResizesBlank,
            "PyBytes_AsString" | "PyBytes_AsStringAndSize" => Self::ShowsData,
            "PyByteArray_AsString" => Self::LendsData,
            "PyLong_FromLong"
            | "PyLong_FromUnsignedLong"
            | "PyLong_FromLongLong"
            | "PyLong_FromUnsignedLongLong"
            | "PyLong_FromSsize_t"
            | "PyLong_FromSize_t"
            | "PyLong_FromVoidPtr" => Self::MakesNumber,
            "PyDict_Next" => Self::WalksDict,
            "PyErr_Clear" => Self::ClearsException,
            "PyErr_ExceptionMatches" | "PyErr_GivenExceptionMatches" => Self::MatchesException,
            "Py_EnterRecursiveCall" => Self::Opens(Pair::Recursion),
            "Py_LeaveRecursiveCall" => Self::Closes(Pair::Recursion),
            "PyGILState_Ensure" => Self::Opens(Pair::GilState),
            "PyGILState_Release" => Self::Closes(Pair::GilState),
            "Py_ReprEnter" => Self::Opens(Pair::Repr),
            "Py_ReprLeave" => Self::Closes(Pair::Repr),
            "PyArray_FromAny"
            | "PyArray_CheckFromAny"
            | "PyArray_FromArray"
            | "PyArray_SetWritebackIfCopyBase" => Self::CopiesArray,
            "PyThread_release_lock" => Self::ReleasesLock,
            _ if starts("PyList_GET_ PyList_SET_ PySequence_Fast_GET_ PyCell_GET_ PyCell_SET_")
                || starts("PyWeakref_GET_ PyInstanceMethod_GET_")
                || starts("PyDateTime_") && name.contains("_GET_") =>
            {
                Self::Macro
            }
            _ if starts(RUN_CODE) && !starts(RUN_NONE) => Self::RunsCode,
            _ => return None,
        })
    }

    /// Whether it lapses where the bridge calls the function, as through a type's `tp_free`.
    pub(super) fn is_only_of_c(self) -> bool {
        matches!(
            self,
            Self::Frees(_)
                | Self::RunsCode
                | Self::Calls
                | Self::Iterates
                | Self::ClearsException
                | Self::CopiesData
                | Self::CopiesText
                | Self::Macro
        )
    }

    /// Runs a call that C made at `place`.
    ///
    /// # Safety
    /// The function is one that has this duty, so its arguments and result are as they are read here.
    pub(super) unsafe fn perform(self, call: &Invocation, place: Place) {
        // SAFETY: promised by the caller.
        unsafe {
            if !self.perform_unlocked(call, place) {
                match locking::held() {
                    Some(gil) => self.perform_locked(gil, call, place),
                    None => (call.run)(&call.words),
                }
            }
        }
    }

    /// False if the duty needs the GIL.
    unsafe fn perform_unlocked(self, call: &Invocation, place: Place) -> bool {
        // SAFETY: as for `perform`.
        unsafe {
            let word = |index: usize| call.words[index].assume_init();
            let run = || (call.run)(&call.words);
            let mut result = 0;
            match self {
                Self::Allocates(family) | Self::Gives(family) | Self::Resizes(family) => {
                    families::check_gil(family, place);
                    if self == Self::Resizes(family) {
                        families::check(word(0), family, place);
                    }
                    run();
                    result = call.result.cast::<usize>().read();
                    families::note(result, family, place);
                }
                Self::Frees(family) => {
                    families::check_gil(family, place);
                    if !families::is_block(word(0), place) {
                        return true;
                    }
                    families::check(word(0), family, place);
                    if family == Family::Container
                        && let Some(object) = Obj::new(word(0) as *mut u8)
                    {
                        deaths::note_free(object, place);
                    }
                    run();
                }
                Self::Opens(Pair::GilState) => {
                    run();
                    pairs::open(Gil::assume(), Pair::GilState, stacks::if_locked(place));
                }
                Self::ReleasesLock => {
                    if crate::capi::try_lock(word(0) as *mut _) {
                        pairs::report_unheld(stacks::if_locked(place));
                    }
                    run();
                }
                _ => return false,
            }
            if matches!(self, Self::Allocates(_)) && blocks::get(result as *mut _).is_some() {
                Junk::Unset.fill(result..result + word(0));
            }
            true
        }
    }

    unsafe fn perform_locked(self, gil: Gil, call: &Invocation, place: Place) {
        // SAFETY: as for `perform`.
        unsafe {
            let word = |index: usize| call.words[index].assume_init();
            let object = |index: usize| Obj::new(word(index) as *mut u8);
            let run = || (call.run)(&call.words);
            let (made, status) = (
                || call.result.cast::<Option<Obj>>().read(),
                || call.result.cast::<c_int>().read(),
            );
            match self {
                Self::Tracks => object(0).into_iter().for_each(|it| tracks::track(it, place)),
                Self::Untracks => object(0).into_iter().for_each(|it| tracks::untrack(it, place)),
                Self::ClearsWeakReferences => {
                    object(0).into_iter().for_each(deaths::note_weak_cleared)
                }
                Self::ShowsData => {
                    object(0).into_iter().for_each(|it| contents::note_shown(it, place))
                }
                Self::CopiesData if word(0) != 0 && (1..1 << 40).contains(&word(1)) => {
                    lent::check(gil, word(0), place);
                    edges::check_read(word(0)..word(0) + word(1), place);
                    contents::check_copied(
                        std::slice::from_raw_parts(word(0) as *const u8, word(1)),
                        place,
                    );
                }
                Self::CopiesText if word(0) != 0 => {
                    let text = CStr::from_ptr(word(0) as *const _).to_bytes();
                    edges::check_read(word(0)..word(0) + text.len() + 1, place);
                    contents::check_copied(text, place);
                }
                Self::MakesNumber => _ = unset::is_junk(gil, word(0), place),
                Self::RunsCode => exceptions::check_none_is_set(gil, place),
                Self::Calls => {
                    exceptions::check_none_is_set(gil, place);
                    arguments::check_call(object(1), object(2), place);
                }
                Self::Iterates => {
                    object(0).into_iter().for_each(|it| arguments::check_iterator(it, place))
                }
                Self::MakesInstance(_) => {
                    Ty::new(word(0) as *mut _).inspect(|ty| arguments::check_ready(*ty, place));
                }
                Self::Macro if place.action == "PyList_SET_ITEM" => {
                    object(0).inspect(|list| macros::check_room(*list, word(1), place));
                }
                Self::ClearsException => exceptions::check_clearing(gil, place),
                Self::Closes(pair) => pairs::close(gil, pair, place),
                Self::WalksDict if word(1) != 0 => {
                    let Some(dict) = object(0) else { return run() };
                    return walks::step(dict, word(1) as *const isize, place, || {
                        (run(), status() != 0).1
                    });
                }
                Self::ResizesBlank if word(0) != 0 => {
                    let variable = word(0) as *const Option<Obj>;
                    let kept = variable.read().map_or(0, contents::before_resize);
                    run();
                    let resized = variable.read().filter(|_| status() == 0);
                    return resized
                        .into_iter()
                        .for_each(|it| contents::note_blank(it, kept, place));
                }
                _ => {}
            }
            let was_clear = self == Self::Macro && error::occurred().is_none();
            run();
            match self {
                Self::MakesInstance(family) => {
                    let Some(instance) = made() else { return };
                    families::note_instance(instance, family, place);
                    unset::note_birth(instance, place);
                    (family == Family::Container).then(|| tracks::note_birth(instance, place));
                }
                Self::AllocatesInstance if libraries::is_extension(place.address) => {
                    made().inspect(|it| {
                        blocks::lay_to(it.ptr() as usize, calls::spot(place), None, false)
                    });
                }
                Self::LendsText => {
                    let text = call.result.cast::<usize>().read();
                    blocks::lay_to(text, calls::spot(place), Some(Family::Lent), false);
                }
                Self::ResizesInstance => {
                    made().into_iter().for_each(|it| tracks::note_birth(it, place))
                }
                // The callback is given the reference, and may release it.
                Self::MakesWeakReference if object(1).is_some_and(|it| it.is_a(C_FUNCTION)) => {
                    made().inspect(|reference| {
                        ledger::edit(*reference, |account| account.entrusted += 1)
                    });
                }
                Self::MakesBlank | Self::CopiesData if self == Self::MakesBlank || word(0) == 0 => {
                    made().inspect(|blank| contents::note_blank(*blank, 0, place));
                }
                Self::CopiesArray => {
                    let array = if call.export.result == Role::Owned { made() } else { object(0) };
                    array.into_iter().for_each(|it| writebacks::note(it, place))
                }
                Self::LendsData => object(0).into_iter().for_each(|it| lent::note(it, place)),
                Self::MatchesException if status() != 0 => {
                    calls::with(|now| now.has_matched = true)
                }
                Self::Opens(pair) if status() == 0 => pairs::open(gil, pair, place),
                Self::Macro if was_clear && error::occurred().is_some() => {
                    let Some(subject) = object(0) else { return };
                    let index = place.action.ends_with("_ITEM").then(|| word(1) as isize);
                    let stand_in = macros::note_raised(subject, index, place);
                    if call.export.result == Role::Borrowed {
                        call.result.cast::<Option<Obj>>().write(stand_in);
                    }
                }
                _ => {}
            }
        }
    }
}
