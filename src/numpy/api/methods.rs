//! The loops and promoters that C gives a ufunc by the API of NumPy 2.

use std::ffi::{CStr, c_char, c_int, c_void};

use super::call::Call;
use super::loops::Operands;
use crate::abi::PyType_Slot;
use crate::host::calls::entry;
use crate::host::cpython::locking;
use crate::host::support::persist;
use crate::host::support::thunk;
use crate::host::{Host, HostRef, Raised, Res, error, from_host, host_raw, sys, to_host};
use crate::numpy::mirrors::{hand_over, mirrors_of};
use crate::numpy::ordinary::items::Item;
use crate::numpy::ordinary::structs::{MOST_OPERANDS, Ufunc, theirs};
use crate::object::{Obj, observer};

#[derive(Clone, Copy)]
#[repr(C)]
struct Spec {
    name: *const c_char,
    inputs: c_int,
    outputs: c_int,
    settings: [c_int; 2],
    classes: usize,
    slots: *mut PyType_Slot,
}

/// What a thunk stands for. Like that, it lasts for good.
struct Slot {
    function: usize,
    operands: usize,
}

/// NumPy's form of one of C's specs, with what that points at.
struct Converted {
    spec: Spec,
    _classes: Vec<Option<Host>>,
    _slots: Vec<PyType_Slot>,
}

fn convert(call: &Call, spec: &Spec) -> Res<Converted> {
    let operands = (spec.inputs + spec.outputs).clamp(0, MOST_OPERANDS as c_int) as usize;
    // SAFETY: a spec has a class for each operand, and slots that end with zero.
    let (classes, slots) = unsafe {
        (
            std::slice::from_raw_parts(spec.classes as *const Option<Obj>, operands),
            persist::numbered(spec.slots),
        )
    };
    let wrap = |PyType_Slot { slot, pfunc }| {
        let handler = match slot {
            2 => resolve as *const (),
            4 => initial as _,
            5..=8 => run as _,
            _ => return call.refuse(&format!("the loop has slot {slot}")),
        };
        let own = Box::into_raw(Box::new(Slot { function: pfunc as usize, operands }));
        Ok(PyType_Slot {
            slot,
            pfunc: thunk::make(call.gil, handler as usize, own as usize)? as *mut c_void,
        })
    };
    let end = PyType_Slot { slot: 0, pfunc: std::ptr::null_mut() };
    let mut slots: Vec<_> = slots.map(wrap).chain([Ok(end)]).collect::<Res<_>>()?;
    let classes: Vec<_> =
        classes.iter().map(|it| it.map(to_host).transpose()).collect::<Res<_>>()?;
    let spec = Spec { classes: classes.as_ptr() as usize, slots: slots.as_mut_ptr(), ..*spec };
    Ok(Converted { spec, _classes: classes, _slots: slots })
}

pub(in crate::numpy) fn add(call: &mut Call) -> Res<usize> {
    // SAFETY: C passes a spec.
    let converted = convert(call, unsafe { &*(call.words[1] as *const Spec) })?;
    call.words[1] = (&raw const converted.spec) as usize;
    call.relay()
}

/// Each entry of its table has the name of a ufunc, and a spec.
pub(in crate::numpy) fn add_by_names(call: &mut Call) -> Res<usize> {
    // SAFETY: C passes such a table.
    let entries =
        unsafe { Vec::from_iter(persist::entries(call.words[0] as *mut [usize; 2]).map(|it| *it)) };
    // SAFETY: as above.
    let all = entries
        .iter()
        .map(|it| convert(call, unsafe { &*(it[1] as *const Spec) }))
        .collect::<Res<Vec<_>>>()?;
    let table =
        entries.iter().zip(&all).map(|(entry, it)| [entry[0], (&raw const it.spec) as usize]);
    let table = Vec::from_iter(table.chain([[0; 2]]));
    call.words[0] = table.as_ptr() as usize;
    call.relay()
}

pub(in crate::numpy) fn add_wrapping(call: &mut Call) -> Res<usize> {
    call.refuse("it serves a dtype that C defines")
}

pub(in crate::numpy) fn add_promoter(call: &mut Call) -> Res<usize> {
    const NAME: &CStr = c"numpy._ufunc_promoter";
    let (ufunc, classes) = (call.twin(0)?, call.twin(1)?);
    let own = host_raw!(PyCapsule_GetPointer(call.twin(2)?, NAME))? as usize;
    error::check()?;
    let thunk = thunk::make(call.gil, promote as *const () as usize, own)?;
    // SAFETY: the host keeps the pointers, and calls nothing.
    let capsule =
        unsafe { Host::new(sys::PyCapsule_New(thunk as *mut c_void, NAME.as_ptr(), None)) }?;
    let mut words = [0; _];
    words[..3].copy_from_slice(&[&ufunc, &classes, &capsule].map(|it| it.ptr() as usize));
    // SAFETY: these are the three objects that it takes.
    Ok(unsafe { call.in_numpy(&words) })
}

type Theirs = *const Option<HostRef>;
type Ours = *const Option<Obj>;

unsafe extern "C" fn promote(
    ufunc: HostRef,
    given: Theirs,
    signature: Theirs,
    chosen: *mut Option<Host>,
    _: thunk::Unused,
    own: unsafe extern "C" fn(Obj, Ours, Ours, *mut Option<Obj>) -> c_int,
) -> c_int {
    // SAFETY: each array has an entry for each of the ufunc's operands.
    entry::enter(-1, |gil| unsafe {
        let (count, mut ours) = (theirs::<Ufunc>(ufunc).operands as usize, [None; MOST_OPERANDS]);
        let (ufunc, given, signature) =
            (from_host(ufunc)?, mirrors_of(given, count)?, mirrors_of(signature, count)?);
        let _call = observer::Call::of(gil, own as usize);
        match own(ufunc, given.as_ptr(), signature.as_ptr(), ours.as_mut_ptr()) {
            ..0 => Err(Raised),
            status => hand_over(&ours[..count], chosen).map(|()| status),
        }
    })
}

unsafe extern "C" fn resolve(
    method: HostRef,
    classes: Theirs,
    given: Theirs,
    chosen: *mut Option<Host>,
    offset: usize,
    slot: &Slot,
) -> c_int {
    // SAFETY: each array has an entry for each operand, and the slot has this type.
    entry::enter(-1, |gil| unsafe {
        let own: unsafe extern "C" fn(Obj, Ours, Ours, *mut Option<Obj>, usize) -> c_int =
            std::mem::transmute(slot.function);
        let (classes, given) =
            (mirrors_of(classes, slot.operands)?, mirrors_of(given, slot.operands)?);
        let (method, mut ours) = (from_host(method)?, [None; MOST_OPERANDS]);
        let _call = observer::Call::of(gil, slot.function);
        match own(method, classes.as_ptr(), given.as_ptr(), ours.as_mut_ptr(), offset) {
            ..0 => Err(Raised),
            casting => hand_over(&ours[..slot.operands], chosen).map(|()| casting),
        }
    })
}

#[repr(C)]
struct Context<R> {
    ufunc: Option<R>,
    method: Option<R>,
    dtypes: *const Option<R>,
    /// NumPy 2.4 added these, and a ufunc's loop finds them zero.
    later: [usize; 3],
}

/// Runs `action` with C's form of a context, and the layouts of the operands if any has objects.
unsafe fn with_context(
    theirs: *const Context<HostRef>,
    slot: &Slot,
    action: impl FnOnce(&Context<Obj>, &[Option<Item>]) -> c_int,
) -> c_int {
    // SAFETY: NumPy passes a context with a dtype for each operand, and keeps them during the call.
    let convert = || unsafe {
        let dtypes = (0..slot.operands).map(|index| (*theirs).dtypes.add(index).read());
        let items = Vec::from_iter(dtypes.map(|it| it.and_then(|it| Item::of(it))));
        let items = Some(items).filter(|all| all.iter().any(Option::is_some)).unwrap_or_default();
        Ok((mirrors_of(theirs.cast(), 2)?, mirrors_of((*theirs).dtypes, slot.operands)?, items))
    };
    let Ok((head, dtypes, items)) = locking::with(|_| error::no_panic(convert)) else { return -1 };
    action(
        &Context { ufunc: head[0], method: head[1], dtypes: dtypes.as_ptr(), later: [0; _] },
        &items,
    )
}

unsafe extern "C" fn run(
    context: *const Context<HostRef>,
    starts: *const usize,
    lengths: *const isize,
    strides: *const isize,
    data: usize,
    slot: &Slot,
) -> c_int {
    // SAFETY: NumPy passes what a loop takes, and the slot is one.
    unsafe {
        let own: unsafe extern "C" fn(
            &Context<Obj>,
            *const usize,
            *const isize,
            *const isize,
            usize,
        ) -> c_int = std::mem::transmute(slot.function);
        with_context(context, slot, |ours, items| {
            let call = |starts| own(ours, starts, lengths, strides, data);
            Operands { starts, lengths, strides }.run((*context).ufunc, items, slot.function, call)
        })
    }
}

unsafe extern "C" fn initial(
    context: *const Context<HostRef>,
    is_empty: u8,
    place: *mut Option<Obj>,
    _: thunk::Unused,
    _: thunk::Unused,
    slot: &Slot,
) -> c_int {
    // SAFETY: NumPy passes the place of an item of the first dtype, and the slot has this type.
    unsafe {
        let own: unsafe extern "C" fn(&Context<Obj>, u8, *mut Option<Obj>) -> c_int =
            std::mem::transmute(slot.function);
        with_context(context, slot, |ours, items| {
            entry::enter(-1, |gil| {
                let _call = observer::Call::of(gil, slot.function);
                let status = own(ours, is_empty, place);
                for offset in items
                    .first()
                    .into_iter()
                    .flatten()
                    .flat_map(|it| &it.objects)
                    .filter(|_| status > 0)
                {
                    let place = place.byte_add(*offset);
                    let mut twin = None;
                    hand_over(&[place.replace(None)], &mut twin)?;
                    place.cast::<Option<Host>>().write(twin);
                }
                Ok(status)
            })
        })
    }
}
