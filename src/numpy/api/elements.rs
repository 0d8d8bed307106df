//! The functions that are given the address of one item. An item with objects must be converted.

use std::ffi::c_int;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Release};

use super::call::Call;
use crate::host::support::stack::with_caller;
use crate::host::support::{errands, persist, thunk};
use crate::host::{Host, HostRef, Res, adopt, error, to_host};
use crate::numpy::mirrors::shadows;
use crate::numpy::ordinary::items::{self, Item};
use crate::numpy::ordinary::structs::{Array, BUILTIN_TYPES, Dtype, OBJECT, ours, theirs};
use crate::numpy::ordinary::{self, Table};
use crate::object::{Gil, Obj, Own, observer, turn};

/// Gives `action` an address at which NumPy finds the item that C has at `address`.
///
/// # Safety
/// The address is null or has an item of this dtype. The references in one that `is_written` are C's.
unsafe fn with_item<R>(
    address: usize,
    dtype: HostRef,
    is_written: bool,
    action: impl FnOnce(usize) -> R,
) -> Res<R> {
    turn::to_host();
    // SAFETY: promised by the caller. The copy has the layout, and owns its references.
    unsafe {
        if address == 0 || !items::has_objects(dtype) {
            return Ok(action(address));
        }
        if let Some(theirs) = shadows::for_host(dtype.gil(), address) {
            return Ok(action(theirs));
        }
        let Some(item) = Item::of(dtype) else { return Ok(action(address)) };
        let mut memory = vec![0_u128; item.size.div_ceil(size_of::<u128>())];
        let copy = memory.as_mut_ptr() as usize;
        let _released = scopeguard::guard((), |()| {
            item.objects.iter().for_each(|at| drop(Host::new(items::read(copy + at) as *mut u8)))
        });
        item.copy(address, copy, |object, _| {
            Ok(Obj::new(object as *mut u8)
                .map(to_host)
                .transpose()?
                .map_or(0, |it| it.into_ptr() as usize))
        })?;
        let (result, mut replaced) = (action(copy), Vec::new());
        if is_written {
            item.copy(copy, address, |object, old| {
                let new = HostRef::new(object as *mut u8).map(|it| adopt(it.own())).transpose()?;
                replaced.extend(Own::new(old as *mut u8));
                Ok(new.map_or(0, |it| it.into_ptr() as usize))
            })?;
        }
        Ok(result)
    }
}

/// Relays a call whose argument at `item` has the dtype that is the one at `dtype`.
fn relay_item(call: &mut Call, item: usize, dtype: usize, is_written: bool) -> Res<usize> {
    let dtype = call.twin(dtype)?;
    // SAFETY: C passes what is declared.
    unsafe {
        with_item(call.words[item], *dtype, is_written, |theirs| {
            call.words[item] = theirs;
            call.relay()
        })?
    }
}

pub(in crate::numpy) fn scalar(call: &mut Call) -> Res<usize> {
    // With a base it would be a view, and the item may be a copy.
    // SAFETY: the second argument is a dtype.
    if unsafe { items::has_objects(*call.twin(1)?) }
        && shadows::for_host(call.gil, call.words[0]).is_none()
    {
        call.words[2] = 0;
    }
    relay_item(call, 0, 1, false)
}

pub(in crate::numpy) fn pack(call: &mut Call) -> Res<usize> {
    relay_item(call, 1, 0, true)
}

pub(in crate::numpy) fn cast_scalar(call: &mut Call) -> Res<usize> {
    relay_item(call, 1, 2, true)
}

pub(in crate::numpy) fn cast_scalar_to_number(call: &mut Call) -> Res<usize> {
    let Some(dtype) = ordinary::get().builtin_dtype(call.int(3)) else { return call.relay() };
    // SAFETY: C passes the place of such an item.
    unsafe {
        with_item(call.words[2], dtype, true, |theirs| {
            call.words[2] = theirs;
            call.relay()
        })?
    }
}

/// Takes or releases, for C, a reference to each object in some items.
///
/// # Safety
/// Items of this dtype lie so in C's memory.
unsafe fn count(dtype: Obj, first: usize, axes: &[(isize, isize)], is_taken: bool) -> Res<usize> {
    // SAFETY: promised by the caller.
    unsafe {
        let Some(item) = Item::of(*to_host(dtype)?) else { return Ok(0) };
        let mut objects = Vec::new();
        turn::to_c();
        items::each_address(first, axes, &mut |address| {
            objects.extend(
                item.objects.iter().filter_map(|at| Obj::new(items::read(address + at) as *mut u8)),
            );
            Ok(())
        })?;
        for object in objects {
            if is_taken { _ = object.own().into_ptr() } else { drop(Own::new(object.ptr())) }
        }
    }
    Ok(0)
}

pub(in crate::numpy) fn count_item<const IS_TAKEN: bool>(call: &mut Call) -> Res<usize> {
    // SAFETY: C passes an item and its dtype.
    call.object(1).map_or(Ok(0), |dtype| unsafe { count(dtype, call.words[0], &[], IS_TAKEN) })
}

pub(in crate::numpy) fn count_all<const IS_TAKEN: bool>(call: &mut Call) -> Res<usize> {
    // SAFETY: C passes an array.
    unsafe {
        let Some(array) = call.object(0).map(|it| ours::<Array<Obj>>(it)) else { return Ok(0) };
        array.dtype.map_or(Ok(0), |dtype| {
            count(dtype, array.data, &Vec::from_iter(array.axes()), IS_TAKEN)
        })
    }
}

/// The words of a dtype's table of functions, and the places of some among them.
const FUNCTIONS: usize = 47;
const GET: usize = 21;
const SET: usize = 22;
const COPY_MANY: usize = 23;
const COPY: usize = 24;
const COMPARE: usize = 25;
const IS_TRUE: usize = 30;
const CASTS_TO_OTHERS: std::ops::Range<usize> = 17..21;
const DICT_OF_CASTS: usize = 39;

type Functions = [usize; FUNCTIONS];

/// The functions of a dtype. It needs no GIL.
pub(in crate::numpy) unsafe extern "C" fn functions(dtype: Obj) -> usize {
    static KNOWN: [AtomicUsize; BUILTIN_TYPES] = [const { AtomicUsize::new(0) }; _];
    // SAFETY: C passes a dtype.
    let number = unsafe { ours::<Dtype<Obj>>(dtype) }.number;
    let known = KNOWN.get(number as usize);
    known.map(|it| it.load(Acquire)).filter(|table| *table != 0).unwrap_or_else(|| {
        let table = errands::with_gil(|gil| {
            error::no_panic(|| make_functions(gil, dtype, number)).unwrap_or(0)
        });
        known.inspect(|known| known.store(table, Release));
        table
    })
}

fn their_functions(dtype: HostRef) -> &'static Functions {
    // SAFETY: the entry has this type, and a table lasts as long as its class.
    unsafe {
        ordinary::get().function::<extern "C" fn(HostRef) -> &'static Functions>(Table::Array, 365)(
            dtype,
        )
    }
}

/// Those of a number look at no array, and are NumPy's own. Any other dtype has only the six below.
fn make_functions(gil: Gil, dtype: Obj, number: c_int) -> Res<usize> {
    const HALF: c_int = 23;
    let (twin, is_number) = (to_host(dtype)?, (0..OBJECT).contains(&number) || number == HALF);
    let (theirs, mut table) = (their_functions(*twin), [0; FUNCTIONS]);
    let usual = ordinary::get().builtin_dtype(number).map_or(0, |it| it.ptr() as usize);
    let mut handlers = vec![(GET, get as *const ()), (SET, set as _), (IS_TRUE, is_true as _)];
    if is_number {
        table = *theirs;
        CASTS_TO_OTHERS.chain([DICT_OF_CASTS]).for_each(|index| table[index] = 0);
    } else {
        handlers.extend([(COPY, copy as *const ()), (COMPARE, compare as _)]);
        table[COPY_MANY] = if theirs[COPY] == 0 { 0 } else { copy_many as *const () as usize };
    }
    for (index, handler) in handlers.into_iter().filter(|it| theirs[it.0] != 0) {
        table[index] = thunk::make(gil, handler as usize, usual)?;
    }
    Ok(persist::table::<Functions, FUNCTIONS>(gil, [table].into_iter()) as usize)
}

type Theirs = unsafe extern "C" fn(usize, usize, usize, usize) -> usize;

/// Runs `action` with one of the functions of an array's dtype, that dtype, and the array's twin.
/// With no array the dtype is the `usual` one.
fn in_numpy<R: Copy>(
    array: Option<Obj>,
    usual: Option<HostRef>,
    index: usize,
    failure: R,
    action: impl FnOnce(Theirs, HostRef, usize) -> Res<R>,
) -> R {
    let run = || {
        let twin = array.map(|it| to_host(observer::used(it))).transpose()?;
        // SAFETY: C passes null or an array. A function that takes fewer arguments ignores the rest.
        unsafe {
            let dtype = twin.as_ref().map_or(usual, |it| theirs::<Array>(**it).dtype);
            let function = dtype.and_then(|it| {
                std::mem::transmute::<usize, Option<Theirs>>(their_functions(it)[index])
            });
            let Some((function, dtype)) = function.zip(dtype) else {
                return error::bad_call("a function of a dtype");
            };
            action(function, dtype, twin.as_ref().map_or(0, |it| it.ptr() as usize))
        }
    };
    errands::with_gil(|_| (error::no_panic(run).unwrap_or(failure), turn::to_c()).0)
}

type Unused = thunk::Unused;
type Usual = Option<HostRef>;

#[unsafe(naked)]
unsafe extern "C" fn get() {
    with_caller!(get_for)
}

unsafe extern "C" fn get_for(
    item: usize,
    array: Option<Obj>,
    _: Unused,
    _: Unused,
    _: Unused,
    usual: Usual,
    caller: f64,
) -> usize {
    let mut result = 0;
    let mut work = || {
        // SAFETY: C passes an item, and the function gives a new reference or null.
        result = in_numpy(array, usual, GET, 0, |get, dtype, array| unsafe {
            let fetch = |item| Host::new(get(item, array, 0, 0) as *mut u8);
            Ok(adopt(with_item(item, dtype, false, fetch)??)?.into_ptr() as usize)
        })
    };
    let observed = observer::tell(|it| {
        // SAFETY: C makes an object only with the GIL.
        it.slot_called(unsafe { Gil::assume() }, caller.to_bits() as usize, &mut work)
    });
    observed.unwrap_or_else(work);
    result
}

unsafe extern "C" fn set(
    value: Obj,
    item: usize,
    array: Option<Obj>,
    _: Unused,
    _: Unused,
    usual: Usual,
) -> c_int {
    in_numpy(array, usual, SET, -1, |set, dtype, array| {
        let value = to_host(observer::used(value))?;
        // SAFETY: C passes an item.
        unsafe {
            with_item(item, dtype, true, |item| set(value.ptr() as usize, item, array, 0) as c_int)
        }
    })
}

unsafe extern "C" fn is_true(
    item: usize,
    array: Option<Obj>,
    _: Unused,
    _: Unused,
    _: Unused,
    usual: Usual,
) -> u8 {
    // SAFETY: C passes an item.
    in_numpy(array, usual, IS_TRUE, 0, |test, dtype, array| unsafe {
        with_item(item, dtype, false, |item| test(item, array, 0, 0) as u8)
    })
}

unsafe extern "C" fn compare(
    left: usize,
    right: usize,
    array: Option<Obj>,
    _: Unused,
    _: Unused,
    usual: Usual,
) -> c_int {
    // SAFETY: C passes two items.
    in_numpy(array, usual, COMPARE, 0, |compare, dtype, array| unsafe {
        with_item(left, dtype, false, |left| {
            with_item(right, dtype, false, |right| compare(left, right, array, 0) as c_int)
        })?
    })
}

unsafe extern "C" fn copy(
    to: usize,
    from: usize,
    swaps: c_int,
    array: Option<Obj>,
    _: Unused,
    usual: Usual,
) {
    // SAFETY: C passes an item, and null or another.
    in_numpy(array, usual, COPY, (), |copy, dtype, array| unsafe {
        with_item(to, dtype, true, |to| {
            with_item(from, dtype, false, |from| _ = copy(to, from, swaps as usize, array))
        })?
    })
}

unsafe extern "C" fn copy_many(
    to: usize,
    to_step: isize,
    from: usize,
    from_step: isize,
    count: isize,
    swaps: c_int,
    array: Option<Obj>,
) {
    for index in 0..count {
        let from = if from == 0 { 0 } else { from.wrapping_add_signed(index * from_step) };
        // SAFETY: C passes so many items.
        unsafe {
            copy(
                to.wrapping_add_signed(index * to_step),
                from,
                swaps,
                array,
                Unused::uninit(),
                None,
            )
        };
    }
}
