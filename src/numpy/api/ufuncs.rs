//! Making ufuncs, and giving them loops of the legacy kind. NumPy gets a thunk in place of each loop.

use std::cell::Cell;
use std::ffi::c_int;

use hashbrown::HashMap;

use super::call::Call;
use super::loops::Operands;
use crate::host::support::thunk::{self, Unused};
use crate::host::{HostRef, Raised, Res, from_host, host_raw};
use crate::numpy::mirrors::note_functions;
use crate::numpy::ordinary::items::{self, Item, WORD};
use crate::numpy::ordinary::structs::{OBJECT, Ufunc, theirs};
use crate::object::{Gil, GilCell, Obj, cell};

type Function = unsafe extern "C" fn(*const usize, *const isize, *const isize, usize);

/// One of C's loops. Like a thunk, it lasts for good.
struct Loop {
    /// Where C has its address, which it may set later.
    place: *const Option<Function>,
    ufunc: Cell<Option<HostRef>>,
    items: Vec<Option<Item>>,
}

unsafe extern "C" fn run(
    starts: *const usize,
    lengths: *const isize,
    strides: *const isize,
    data: usize,
    _: Unused,
    own: &Loop,
) {
    // SAFETY: NumPy passes what a loop of this ufunc takes.
    unsafe {
        let Some(function) = own.place.read() else { return };
        Operands { starts, lengths, strides }.run(
            own.ufunc.get(),
            &own.items,
            function as usize,
            |starts| {
                function(starts, lengths, strides, data);
                0
            },
        );
    }
}

impl Loop {
    fn new(
        place: usize,
        ufunc: Option<HostRef>,
        items: impl Iterator<Item = Option<Item>>,
    ) -> &'static Self {
        let items = Some(Vec::from_iter(items))
            .filter(|all| all.iter().any(Option::is_some))
            .unwrap_or_default();
        Box::leak(Box::new(Self { place: place as *const _, ufunc: Cell::new(ufunc), items }))
    }

    fn thunk(&'static self, gil: Gil) -> Res<usize> {
        Ok(thunk::make(gil, run as *const () as usize, std::ptr::from_ref(self) as usize)?)
    }
}

/// C's own function for one that NumPy has.
fn original(gil: Gil, function: usize) -> usize {
    // SAFETY: the context of such a thunk is a loop.
    let own = |context| unsafe { items::read((*(context as *const Loop)).place as usize) };
    thunk::context(gil, function, run as *const () as usize).map_or(function, own)
}

fn item_of(number: c_int) -> Option<Item> {
    (number == OBJECT).then(Item::object)
}

pub(in crate::numpy) fn new(call: &mut Call) -> Res<usize> {
    let [functions, _, types, ..] = call.words;
    let (count, operands) =
        (call.int(3).max(0) as usize, (call.int(4) + call.int(5)).max(0) as usize);
    let loops = Vec::from_iter((0..count).map(|index| {
        // SAFETY: C passes a type's number for each operand of each loop.
        let numbers = (0..operands)
            .map(|operand| unsafe { *(types as *const u8).add(index * operands + operand) });
        Loop::new(functions + index * WORD, None, numbers.map(|number| item_of(number.into())))
    }));
    if count != 0 {
        call.words[0] =
            loops.iter().map(|it| it.thunk(call.gil)).collect::<Res<Vec<_>>>()?.leak().as_ptr()
                as usize;
        note_functions(call.gil, call.words[0], functions);
    }
    let made = call.relay()?;
    // SAFETY: the result is a mirror.
    let twin = unsafe { Obj::new(made as *mut u8) }.and_then(cell::twin_of).map(HostRef::from);
    loops.iter().for_each(|it| it.ufunc.set(twin));
    Ok(made)
}

/// Replaces the loop at an index of the arguments. `item` gives the layout of each operand.
fn wrap(call: &mut Call, index: usize, item: impl Fn(usize) -> Res<Option<Item>>) -> Res<()> {
    let ufunc = call.twin(0)?;
    // SAFETY: it is a ufunc.
    let items = (0..unsafe { theirs::<Ufunc>(*ufunc) }.operands as usize)
        .map(item)
        .collect::<Res<Vec<_>>>()?;
    let place = Box::into_raw(Box::new(call.words[index])) as usize;
    call.words[index] = Loop::new(place, Some(*ufunc), items.into_iter()).thunk(call.gil)?;
    Ok(())
}

/// The layouts for null, or for an array with a type's number for each operand.
fn by_numbers(numbers: usize) -> impl Fn(usize) -> Res<Option<Item>> {
    move |operand| {
        // SAFETY: C passes such an array.
        let number = (numbers != 0).then(|| unsafe { *(numbers as *const c_int).add(operand) });
        Ok(number.and_then(item_of))
    }
}

pub(in crate::numpy) fn replace(call: &mut Call) -> Res<usize> {
    wrap(call, 1, by_numbers(call.words[2]))?;
    let status = call.relay()?;
    // SAFETY: the last argument is null, or has got the earlier loop.
    let old = unsafe { (call.words[3] as *mut usize).as_mut() }.filter(|_| status as c_int == 0);
    old.into_iter().for_each(|old| *old = original(call.gil, *old));
    Ok(status)
}

/// The first link of a ufunc's list of loops for another dtype, with C's copy of it once that is made.
type UserLoops = HashMap<usize, (usize, Option<usize>)>;
static USER_LOOPS: GilCell<Option<UserLoops>> = GilCell::new(None);

fn register(call: &mut Call) -> Res<usize> {
    let (status, ufunc, mut position) = (call.relay()?, call.twin(0)?, 0);
    // SAFETY: it is a ufunc, whose dict of such loops has capsules.
    let fields = unsafe { theirs::<Ufunc>(*ufunc) };
    while let Some((_, capsule)) = fields.user_loops.and_then(|dict| dict.dict_next(&mut position))
    {
        let first = host_raw!(PyCapsule_GetPointer(capsule, None::<&std::ffi::CStr>))? as usize;
        USER_LOOPS
            .with_default(call.gil, |all| all.insert(first, (fields.operands as usize, None)));
    }
    Ok(status)
}

pub(in crate::numpy) fn register_for_type(call: &mut Call) -> Res<usize> {
    wrap(call, 2, by_numbers(call.words[3]))?;
    register(call)
}

pub(in crate::numpy) fn register_for_dtype(call: &mut Call) -> Res<usize> {
    let (usual, dtypes) = (call.object(1), call.words[3] as *const Option<Obj>);
    // SAFETY: C passes null or a dtype for each operand.
    wrap(call, 2, |operand| unsafe {
        let dtype = if dtypes.is_null() { usual } else { dtypes.add(operand).read() };
        Ok(dtype.map(crate::host::to_host).transpose()?.and_then(|it| Item::of(*it)))
    })?;
    register(call)
}

#[repr(C)]
struct Link {
    function: usize,
    data: usize,
    numbers: usize,
    next: *const Link,
    operands: c_int,
    dtypes: *const usize,
}

/// What C gets for the pointer of a capsule, if that is such a list. A resolver of C's reads them.
pub(in crate::numpy) fn user_loops(gil: Gil, pointer: usize) -> Res<Option<usize>> {
    let Some((operands, known)) = USER_LOOPS.with_default(gil, |all| all.get(&pointer).copied())
    else {
        return Ok(None);
    };
    if known.is_some() {
        return Ok(known);
    }
    // SAFETY: the list ends with null, and a link has no dtypes or one for each operand.
    let copy = unsafe {
        let links =
            Vec::from_iter(std::iter::successors((pointer as *const Link).as_ref(), |it| {
                it.next.as_ref()
            }));
        links.into_iter().rev().try_fold(std::ptr::null(), |next, link| {
            let mirror =
                |index| {
                    Ok(from_host(HostRef::new(*link.dtypes.add(index) as *mut u8).ok_or(Raised)?)?
                        .ptr() as usize)
                };
            let dtypes = match link.dtypes.is_null() {
                true => link.dtypes,
                false => (0..operands).map(mirror).collect::<Res<Vec<_>>>()?.leak().as_ptr(),
            };
            Res::Ok(
                Box::into_raw(Box::new(Link {
                    function: original(gil, link.function),
                    next,
                    dtypes,
                    ..*link
                }))
                .cast_const(),
            )
        })? as usize
    };
    USER_LOOPS.with_default(gil, |all| all.insert(pointer, (operands, Some(copy))));
    Ok(Some(copy))
}
