//! `NpyIter`, which is NumPy's own, and the making of the iterators that are objects.

use std::ffi::c_int;

use hashbrown::HashMap;

use super::call::Call;
use crate::host::{HostRef, Raised, Res, error, to_host};
use crate::numpy::mirrors::{mirrors_of, shadows};
use crate::numpy::ordinary::items;
use crate::numpy::ordinary::structs::{Array, Flat, MOST_OPERANDS, theirs};
use crate::numpy::ordinary::{self, Table};
use crate::object::{GilCell, Obj, observer};

const COUNT: usize = 238;
const DTYPES: usize = 256;
const OPERANDS: usize = 257;
const IS_BUFFERED: usize = 250;
const RESTART: usize = 235;
const DEALLOCATE: usize = 228;

/// The arrays of objects that C was given, by their iterators and the entries that give them.
type Shown = HashMap<(usize, usize), Vec<usize>>;

static SHOWN: GilCell<Option<Shown>> = GilCell::new(None);

/// # Safety
/// The entry takes an iterator alone, and this is one.
unsafe fn ask(index: usize, iterator: usize) -> usize {
    // SAFETY: promised by the caller.
    unsafe {
        ordinary::get().function::<extern "C" fn(usize) -> usize>(Table::Array, index)(iterator)
    }
}

/// The operands of an iterator, or their dtypes.
///
/// # Safety
/// It is an iterator, and outlives the use of the result.
unsafe fn each<'a>(which: usize, iterator: usize) -> &'a [Option<HostRef>] {
    // SAFETY: promised by the caller.
    unsafe {
        std::slice::from_raw_parts(
            ask(which, iterator) as *const _,
            ask(COUNT, iterator) as c_int as usize,
        )
    }
}

/// One over objects is made to start in their shadows, and so gives C pointers into those.
pub(in crate::numpy) fn new(call: &mut Call) -> Res<usize> {
    let iterator = call.relay()?;
    // SAFETY: it is null or an iterator, whose operands are arrays unless it has buffers.
    unsafe {
        let has_objects = |dtype: &HostRef| items::has_objects(*dtype);
        if iterator == 0 || !each(DTYPES, iterator).iter().flatten().any(has_objects) {
            return Ok(iterator);
        }
        let start = |array: &HostRef| {
            Ok(theirs::<Array>(*array).data.wrapping_add(shadows::shift(*array)?))
        };
        let starts: Res<Vec<usize>> = match ask(IS_BUFFERED, iterator) as u8 {
            0 => each(OPERANDS, iterator).iter().flatten().map(start).collect(),
            _ => call.refuse("it would put objects in buffers"),
        };
        let starts = starts.inspect_err(|_| _ = error::shielded(|| ask(DEALLOCATE, iterator)))?;
        let restart: extern "C" fn(usize, *const usize, usize) =
            ordinary::get().function(Table::Array, RESTART);
        restart(iterator, starts.as_ptr(), 0);
    }
    Ok(iterator)
}

/// NumPy would make it of the memory in which the iterator starts.
pub(in crate::numpy) fn view(call: &mut Call) -> Res<usize> {
    // SAFETY: C passes an iterator.
    let dtype = unsafe { each(DTYPES, call.words[0]) }.get(call.words[1]).copied().flatten();
    // SAFETY: that is a dtype.
    if dtype.is_some_and(|it| unsafe { items::has_objects(it) }) {
        call.refuse("it would be a view of objects")
    } else {
        call.relay()
    }
}

/// Its operands or their dtypes, which are borrowed and never change.
pub(in crate::numpy) fn objects(call: &mut Call) -> Res<usize> {
    let key = (call.words[0], call.function.index);
    if let Some(known) =
        SHOWN.with_default(call.gil, |all| all.get(&key).map(|it| it.as_ptr() as usize))
    {
        return Ok(known);
    }
    // SAFETY: C passes an iterator, and NumPy's array has an entry for each operand.
    let mirrors =
        unsafe { mirrors_of(call.relay()? as *const _, ask(COUNT, key.0) as c_int as usize) }?;
    let words = Vec::from_iter(mirrors.into_iter().map(|it| it.map_or(0, |it| it.ptr() as usize)));
    Ok(SHOWN.with_default(call.gil, |all| all.entry(key).or_insert(words).as_ptr() as usize))
}

pub(in crate::numpy) fn deallocate(call: &mut Call) -> Res<usize> {
    SHOWN.with_default(call.gil, |all| {
        [DTYPES, OPERANDS].map(|index| all.remove(&(call.words[0], index)))
    });
    call.relay()
}

pub(in crate::numpy) fn neighbours(call: &mut Call) -> Res<usize> {
    // SAFETY: the first argument is an iterator, over an array.
    let dtype = unsafe { theirs::<Array>(theirs::<Flat>(*call.twin(0)?).array) }.dtype;
    // SAFETY: that is a dtype.
    if dtype.is_some_and(|it| unsafe { items::has_objects(it) }) {
        return call.refuse("it would iterate over objects");
    }
    call.relay()
}

/// Broadcasts the objects that `csrc/numpy.c` has gathered. Their number is negative if it is too large.
pub(in crate::numpy) fn broadcast(call: &mut Call) -> Res<usize> {
    let count = call.int(1);
    // SAFETY: there are so many.
    let given = unsafe {
        std::slice::from_raw_parts(call.words[0] as *const Option<Obj>, count.max(0) as usize)
    };
    let twins = given
        .iter()
        .map(|it| to_host(observer::used(it.ok_or(Raised)?)))
        .collect::<Res<Vec<_>>>()?;
    let mut words = [0; _];
    words[..2].copy_from_slice(&[
        twins.as_ptr() as usize,
        usize::try_from(count).unwrap_or(MOST_OPERANDS + 1),
    ]);
    // SAFETY: the entry takes an array, its length, and the number of further arguments.
    call.convert(unsafe { call.in_numpy(&words) })
}
