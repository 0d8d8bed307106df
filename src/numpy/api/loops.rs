//! Running a ufunc's loop that C wrote, and the loops over objects that NumPy offers C.

use std::ffi::c_int;
use std::ops::Range;

use crate::host::calls::entry;
use crate::host::cpython::locking;
use crate::host::cross::into_host;
use crate::host::{Host, HostRef, Raised, Res, adopt, error, from_host, to_host};
use crate::numpy::ordinary::items::{self, Item, WORD};
use crate::numpy::ordinary::structs::{MOST_OPERANDS, Ufunc, theirs};
use crate::numpy::ordinary::{self, Table};
use crate::object::{Obj, OutOfMemory, Own, observer, statics, turn};

/// What any loop is given: where each operand starts, the lengths of the axes, and the strides.
#[derive(Clone, Copy)]
pub(super) struct Operands {
    pub starts: *const usize,
    pub lengths: *const isize,
    pub strides: *const isize,
}

/// An operand whose items have objects in them.
struct Converted<'a> {
    index: usize,
    item: &'a Item,
    axes: Vec<(isize, isize)>,
    extent: Range<usize>,
}

impl Operands {
    /// The length and the stride of each axis of an operand.
    unsafe fn axes(self, ufunc: &Ufunc, index: usize) -> Vec<(isize, isize)> {
        // SAFETY: NumPy passes the outer axis first, and then those of the ufunc's signature.
        unsafe {
            let mut axes = vec![(*self.lengths, *self.strides.add(index))];
            if ufunc.has_core != 0 {
                let first = *ufunc.core_offsets.add(index) as usize;
                axes.extend((first..first + *ufunc.core_ranks.add(index) as usize).map(|axis| {
                    let name = *ufunc.core_indexes.add(axis) as usize;
                    (*self.lengths.add(1 + name), *self.strides.add(ufunc.operands as usize + axis))
                }));
            }
            axes
        }
    }

    /// Runs the loop at `function`, which `call` gives the starts that C is to have. `items` has the
    /// layout of each operand that holds objects, or is empty.
    ///
    /// # Safety
    /// NumPy has passed the operands for a loop of this ufunc.
    pub(super) unsafe fn run(
        self,
        ufunc: Option<HostRef>,
        items: &[Option<Item>],
        function: usize,
        call: impl FnOnce(*const usize) -> c_int,
    ) -> c_int {
        let ufunc = ufunc.filter(|_| !items.is_empty());
        if ufunc.is_none() && !locking::is_held() {
            return call(self.starts);
        }
        locking::with(|_| {
            entry::enter(-1, |gil| {
                let _call = observer::Call::of(gil, function);
                match ufunc {
                    // SAFETY: promised by the caller.
                    Some(ufunc) => unsafe { self.on_mirrors(theirs(ufunc), items, call) },
                    None => Ok(call(self.starts)),
                }
            })
        })
    }

    /// Gives C copies that have the same strides, and overlap as the operands do.
    unsafe fn on_mirrors(
        self,
        ufunc: &Ufunc,
        items: &[Option<Item>],
        call: impl FnOnce(*const usize) -> c_int,
    ) -> Res<c_int> {
        // SAFETY: there is a start for each operand, and each copy has room for those that lie in it.
        unsafe {
            let theirs = std::slice::from_raw_parts(self.starts, items.len());
            let converted = Vec::from_iter(items.iter().enumerate().filter_map(|(index, item)| {
                let (item, axes) = (item.as_ref()?, self.axes(ufunc, index));
                let extent = items::extent(theirs[index], item.size, axes.iter().copied());
                Some(Converted { index, item, axes, extent })
            }));
            let (mut ours, mut copies) = (theirs.to_vec(), Vec::new());
            for group in overlapping(&converted) {
                let mut copy = Vec::<u128>::new();
                copy.try_reserve_exact(group.len() / size_of::<u128>() + 2)
                    .map_err(|_| OutOfMemory)?;
                let start = copy.as_mut_ptr() as usize + group.start % size_of::<u128>();
                for operand in converted.iter().filter(|it| group.contains(&it.extent.start)) {
                    ours[operand.index] = start + (theirs[operand.index] - group.start);
                }
                copies.push(copy);
            }
            let each = |operand: &Converted, action: &mut dyn FnMut(usize, usize) -> Res<()>| {
                let shift = ours[operand.index].wrapping_sub(theirs[operand.index]);
                items::each_address(theirs[operand.index], &operand.axes, &mut |at| {
                    action(at, at.wrapping_add(shift))
                })
            };
            // The references in an output are C's for the while, as it releases those that it replaces.
            let is_output = |operand: &&Converted| operand.index >= ufunc.inputs as usize;
            for operand in &converted {
                let mirror = |object, _| {
                    let mirror = HostRef::new(object as *mut u8).map(from_host).transpose()?;
                    Ok(mirror.map_or(0, |it| if is_output(&operand) { it.own().into_ptr() } else { it.ptr() } as usize))
                };
                each(operand, &mut |theirs, ours| operand.item.copy(theirs, ours, mirror))?;
            }
            turn::to_c();
            let (status, mut replaced) = (call(ours.as_ptr()), Vec::new());
            turn::to_host();
            error::aside(|| {
                converted.iter().filter(is_output).try_for_each(|operand| {
                    each(operand, &mut |theirs, ours| {
                        operand.item.copy(ours, theirs, |object, old| {
                            let new = Own::new(object as *mut u8).map(into_host).transpose()?;
                            replaced.extend(Host::new(old as *mut u8));
                            Ok(new.map_or(0, |it| it.into_ptr() as usize))
                        })
                    })
                })
            })?;
            Ok(status)
        }
    }
}

/// The operands' extents, with those that overlap joined.
fn overlapping(operands: &[Converted]) -> Vec<Range<usize>> {
    let mut all =
        Vec::from_iter(operands.iter().map(|it| it.extent.clone()).filter(|it| !it.is_empty()));
    all.sort_unstable_by_key(|it| it.start);
    all.dedup_by(|next, last| {
        (next.start < last.end).then(|| last.end = last.end.max(next.end)).is_some()
    });
    all
}

/// A loop over mirrors. `step` gives the outputs for each position's inputs.
///
/// # Safety
/// There are so many operands, all of objects.
unsafe fn each_position(
    Operands { starts, lengths, strides }: Operands,
    inputs: usize,
    mut step: impl FnMut(&[Obj]) -> Res<Vec<Own>>,
) {
    // SAFETY: promised by the caller. An output owns its reference.
    let all = || unsafe {
        (0..*lengths).try_for_each(|position| {
            let place =
                |index| (*starts.add(index)).wrapping_add_signed(position * *strides.add(index));
            let object =
                |index| Obj::new(items::read(place(index)) as *mut u8).unwrap_or(statics::NONE);
            let outputs = step(&Vec::from_iter((0..inputs).map(object)))?;
            outputs
                .into_iter()
                .zip(inputs..)
                .for_each(|(new, index)| drop(Own::swap(place(index) as _, Some(new))));
            Ok(())
        })
    };
    let _ = error::no_panic(all);
    turn::to_c();
}

/// Calls a C function of one object or two.
pub(in crate::numpy) unsafe extern "C" fn of_function<const INPUTS: usize>(
    starts: *const usize,
    lengths: *const isize,
    strides: *const isize,
    function: unsafe extern "C" fn(Obj, Obj) -> *mut u8,
) {
    // SAFETY: the function gives a new reference or null. One that takes less ignores the rest.
    unsafe {
        each_position(Operands { starts, lengths, strides }, INPUTS, |inputs| {
            turn::to_c();
            Ok(vec![Own::new(function(inputs[0], inputs[INPUTS - 1])).ok_or(Raised)?])
        })
    }
}

/// Has one of NumPy's loops over objects do one position.
unsafe fn step_in_numpy(
    index: usize,
    inputs: &[Obj],
    outputs: usize,
    data: usize,
) -> Res<Vec<Own>> {
    let mut twins = inputs.iter().map(|it| to_host(*it).map(Some)).collect::<Res<Vec<_>>>()?;
    twins.resize(inputs.len() + outputs, None);
    let starts = Vec::from_iter(
        (0..twins.len()).map(|operand| twins.as_mut_ptr() as usize + operand * WORD),
    );
    // SAFETY: the entry is a loop, and the caller passes its data.
    let theirs: extern "C" fn(*const usize, &isize, &[isize; MOST_OPERANDS], usize) =
        unsafe { ordinary::get().function(Table::Ufunc, index) };
    theirs(starts.as_ptr(), &1, &[0; _], data);
    error::check()?;
    twins.drain(inputs.len()..).flatten().map(adopt).collect()
}

/// Calls the method of a name, with one input or two.
pub(in crate::numpy) unsafe extern "C" fn of_method<const INPUTS: usize>(
    starts: *const usize,
    lengths: *const isize,
    strides: *const isize,
    name: usize,
) {
    // SAFETY: C passes what NumPy's loop takes.
    unsafe {
        each_position(Operands { starts, lengths, strides }, INPUTS, |inputs| {
            step_in_numpy(21 + INPUTS, inputs, 1, name)
        })
    }
}

#[repr(C)]
pub(in crate::numpy) struct Callable<R> {
    inputs: c_int,
    outputs: c_int,
    function: R,
}

/// Calls an object.
pub(in crate::numpy) unsafe extern "C" fn of_callable(
    starts: *const usize,
    lengths: *const isize,
    strides: *const isize,
    &Callable { inputs, outputs, function }: &Callable<Obj>,
) {
    // SAFETY: C passes what NumPy's loop takes.
    unsafe {
        each_position(Operands { starts, lengths, strides }, inputs as usize, |given| {
            let theirs = Callable { inputs, outputs, function: to_host(function)? };
            step_in_numpy(24, given, outputs as usize, (&raw const theirs) as usize)
        })
    }
}
