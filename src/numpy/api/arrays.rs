//! The entries for arrays and dtypes that need more than their declarations say.

use std::ffi::{c_int, c_void};
use std::ptr::NonNull;

use super::call::Call;
use crate::capi::glue::enter;
use crate::host::cpython::{error, exception};
use crate::host::support::errands;
use crate::host::{Host, HostRef, Res, adopt, from_host, sys, to_host};
use crate::numpy::mirrors::shadows;
use crate::numpy::ordinary::items::{self, WORD};
use crate::numpy::ordinary::structs::{Array, OBJECT, OUR_HEADER, THEIR_HEADER, ours, theirs};
use crate::numpy::ordinary::{self, Table};
use crate::object::memory::{blocks, tracing::Family};
use crate::object::{Obj, Own, cell};

const OWN_MEMORY: &str = "the array would keep objects in C's own memory";

pub(in crate::numpy) fn new_dtype(call: &mut Call) -> Res<usize> {
    call.refuse("it would give NumPy a dtype that C defines")
}

pub(in crate::numpy) fn dtype_from_number(call: &mut Call) -> Res<usize> {
    match ordinary::get().builtin_dtype(call.int(0)) {
        Some(dtype) => Ok(from_host(dtype)?.own().leak().ptr() as usize),
        None => call.relay(),
    }
}

/// Makes an array, which may be a view of the memory that the sixth argument points at.
fn with_data(call: &mut Call, has_objects: impl FnOnce(&Call) -> Res<bool>) -> Res<usize> {
    if call.words[5] != 0 {
        match shadows::for_host(call.gil, call.words[5]) {
            Some(theirs) => call.words[5] = theirs,
            None if has_objects(call)? => return call.refuse(OWN_MEMORY),
            None => {}
        }
    }
    call.relay()
}

fn is_dtype_of_objects(dtype: Option<Obj>) -> Res<bool> {
    // SAFETY: C passes null or a dtype.
    Ok(dtype.map(to_host).transpose()?.is_some_and(|it| unsafe { items::has_objects(*it) }))
}

pub(in crate::numpy) fn new(call: &mut Call) -> Res<usize> {
    with_data(call, |call| Ok(call.int(3) == OBJECT))
}

pub(in crate::numpy) fn new_from_dtype(call: &mut Call) -> Res<usize> {
    with_data(call, |call| is_dtype_of_objects(call.object(1)))
}

/// NumPy hardly ever fails to make a view, so callers such as rust-numpy look only after this call.
pub(in crate::numpy) fn set_base(call: &mut Call) -> Res<usize> {
    if call.object(0).is_none() && error::clear_if(exception!(PyExc_NotImplementedError)) {
        return call.refuse(OWN_MEMORY);
    }
    call.relay()
}

/// NumPy counts the array's references, so the call must add none.
pub(in crate::numpy) fn resize(call: &mut Call) -> Res<usize> {
    let mut words = call.words;
    words[0] = call.twin(0)?.ptr() as usize;
    // SAFETY: the mirror keeps its twin, and the other arguments are plain.
    call.convert(unsafe { call.in_numpy(&words) })
}

/// Gives a block with one item in it. An object there is borrowed.
pub(in crate::numpy) fn constant(call: &mut Call) -> Res<usize> {
    let block = call.relay()?;
    // SAFETY: the argument is an array. If it is of objects, the block has one.
    unsafe {
        if block != 0
            && theirs::<Array>(*call.twin(0)?).dtype.is_some_and(|it| items::has_objects(it))
        {
            items::write(block, from_host((block as *const HostRef).read())?.ptr() as usize);
        }
    }
    Ok(block)
}

/// Gives a block of new references.
pub(in crate::numpy) fn to_common_type(call: &mut Call) -> Res<usize> {
    let block = call.relay()?;
    // SAFETY: the second argument has got the number of those.
    unsafe {
        let count = if block == 0 { 0 } else { (call.words[1] as *const c_int).read() as usize };
        let twins =
            Vec::from_iter((0..count).map(|index| (block as *const Host).add(index).read()));
        let mirrors: Vec<Own> = twins
            .into_iter()
            .map(adopt)
            .collect::<Res<_>>()
            .inspect_err(|_| libc::free(block as _))?;
        mirrors
            .into_iter()
            .enumerate()
            .for_each(|(index, it)| items::write(block + index * WORD, it.into_ptr() as usize));
    }
    Ok(block)
}

/// Replaces a borrowed object by an array, and gives tables of pointers into that.
pub(in crate::numpy) fn as_c_array(call: &mut Call) -> Res<usize> {
    let [place, pointers, dimensions, ..] = call.words;
    // SAFETY: C passes the place of an object, and NumPy fills the others for so many axes.
    unsafe {
        let given = to_host((place as *const Obj).read())?;
        let mut made = given.ptr();
        call.words[0] = (&raw mut made) as usize;
        let status = call.relay()?;
        if status as c_int >= 0 {
            let array = Host::new(made)?;
            let shift = shadows::shift(*array)?;
            let length = |axis| items::read(dimensions + axis * WORD);
            let rows = match call.int(3) {
                1 => pointers..pointers + WORD,
                2 => items::read(pointers)..items::read(pointers) + length(0) * WORD,
                _ => {
                    items::read(pointers) + length(0) * WORD
                        ..items::read(pointers) + length(0) * (1 + length(1)) * WORD
                }
            };
            rows.step_by(WORD)
                .for_each(|row| items::write(row, items::read(row).wrapping_add(shift)));
            items::write(place, adopt(array)?.into_ptr() as usize);
        }
        Ok(status)
    }
}

/// The lengths come in a block that C frees as its own.
pub(in crate::numpy) fn to_lengths(call: &mut Call) -> Res<usize> {
    #[repr(C)]
    struct Lengths(*mut u8, c_int);
    let status = call.relay()?;
    // SAFETY: the second argument has got null or such a block, and the number of lengths.
    unsafe {
        let Lengths(block, count) = &mut *(call.words[1] as *mut Lengths);
        if let Some(theirs) = NonNull::new(*block).filter(|_| status as c_int != 0) {
            let copy = blocks::unpooled(Family::Raw, *count as usize * WORD, false)?;
            copy.copy_from(theirs, *count as usize * WORD);
            sys::PyMem_RawFree(std::mem::replace(block, copy.as_ptr()).cast());
        }
    }
    Ok(status)
}

/// The struct that it fills starts with the header of an object, and then a borrowed one.
pub(in crate::numpy) fn to_chunk(call: &mut Call) -> Res<usize> {
    let chunk = call.words[1];
    call.words[1] += OUR_HEADER - THEIR_HEADER;
    let status = call.relay()?;
    // SAFETY: the fields after the header have been filled.
    unsafe {
        let base =
            HostRef::new(items::read(chunk + OUR_HEADER) as *mut u8).map(from_host).transpose()?;
        items::write(chunk + OUR_HEADER, base.map_or(0, |it| it.ptr() as usize));
    }
    Ok(status)
}

pub(in crate::numpy) unsafe extern "C" fn priority(object: Obj, default: f64) -> f64 {
    // SAFETY: the entry has this type.
    let theirs: extern "C" fn(HostRef, f64) -> f64 =
        unsafe { ordinary::get().function(Table::Array, 97) };
    enter("PyArray_GetPriority", || Ok(theirs(*to_host(object)?, default)))
}

// The rest need no GIL.

pub(in crate::numpy) extern "C" fn version() -> u32 {
    ordinary::get().version
}

pub(in crate::numpy) unsafe extern "C" fn address_of(array: Obj, indexes: *const isize) -> usize {
    // SAFETY: C passes an array, and an index for each axis.
    unsafe {
        let fields = ours::<Array<Obj>>(array);
        let steps =
            fields.axes().enumerate().map(|(axis, (_, stride))| *indexes.add(axis) * stride);
        fields.data.wrapping_add_signed(steps.sum())
    }
}

/// Where the struct of an object starts, for code to which its header is opaque.
pub(in crate::numpy) extern "C" fn fields(object: Obj) -> *mut c_void {
    object.at(OUR_HEADER as isize)
}

/// A word of the struct of a date or a duration: its value, or its unit.
pub(in crate::numpy) unsafe extern "C" fn time_word<const INDEX: usize>(scalar: Obj) -> usize {
    // SAFETY: C passes such a scalar.
    unsafe { ours::<[usize; 2]>(scalar)[INDEX] }
}

/// The twin of one of NumPy's objects.
pub(super) fn twin_without_gil(mirror: Option<Obj>) -> Option<HostRef> {
    errands::with_gil(|_| mirror.and_then(cell::twin_of).map(HostRef::from))
}

pub(in crate::numpy) unsafe extern "C" fn lock_texts(dtype: Option<Obj>) -> usize {
    // SAFETY: the entry has this type.
    unsafe {
        ordinary::get().function::<extern "C" fn(Option<HostRef>) -> usize>(Table::Array, 316)(
            twin_without_gil(dtype),
        )
    }
}

pub(in crate::numpy) unsafe extern "C" fn lock_all_texts(
    count: usize,
    dtypes: *const Option<Obj>,
    allocators: usize,
) {
    // SAFETY: C passes so many dtypes, and the entry has this type.
    unsafe {
        let twins =
            Vec::from_iter((0..count).map(|index| twin_without_gil(dtypes.add(index).read())));
        let theirs: extern "C" fn(usize, *const Option<HostRef>, usize) =
            ordinary::get().function(Table::Array, 317);
        theirs(count, twins.as_ptr(), allocators)
    }
}
