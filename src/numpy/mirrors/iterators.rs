//! The mirrors of the iterators that C steps through with macros.

use std::mem::offset_of;

use super::shadows;
use super::watching::{self, Words};
use crate::host::Res;
use crate::host::kinds::shape::Shape;
use crate::numpy::copies::piece::{Piece, Special};
use crate::numpy::ordinary::items::WORD;
use crate::numpy::ordinary::structs::{
    Array, Broadcast, Flat, MOST_OPERANDS, Neighbours, Translate, ours, theirs,
};
use crate::object::Obj;

const DATA: Special = Special::Converted {
    for_c: |piece, address| Ok(address.wrapping_add(shift(piece)?)),
    for_host: |piece, address| Ok(address.wrapping_sub(shift(piece)?)),
};

/// How far C's items of the iterator's array lie from NumPy's.
fn shift(piece: &Piece) -> Res<usize> {
    // SAFETY: the owner is an iterator.
    shadows::shift(unsafe { theirs::<Flat>(piece.owner) }.array)
}

/// The words of an iterator whose `translate` is ours.
macro_rules! words {
    ($translate:ident $(, $more:expr)*) => {{
        const WORDS: Words = &[
            (offset_of!(Flat, array), Special::Reference),
            (offset_of!(Flat, data), DATA),
            (offset_of!(Flat, translate), Special::Converted {
                for_c: |_, _| Ok($translate as Translate as usize),
                // SAFETY: the owner is an iterator.
                for_host: |piece, _| Ok(unsafe { theirs::<Flat>(piece.owner) }.translate as usize),
            }),
            $($more),*
        ];
        WORDS
    }};
}

pub(super) static FLAT: Shape = watching::shape(size_of::<Flat>(), |mirror, twin, import| {
    // SAFETY: the twin has this struct.
    unsafe { watching::watch(mirror, twin, import, size_of::<Flat>(), words!(address_of)) }
});

pub(super) static NEIGHBOURS: Shape =
    watching::shape(size_of::<Neighbours>(), |mirror, twin, import| {
        let words =
            words!(address_of_neighbour, (offset_of!(Neighbours, centre), Special::Reference));
        // SAFETY: the twin has this struct.
        unsafe { watching::watch(mirror, twin, import, size_of::<Neighbours>(), words) }
    });

pub(super) static BROADCAST: Shape =
    watching::shape(size_of::<Broadcast>(), |mirror, twin, import| {
        const FIRST: usize = offset_of!(Broadcast, iterators);
        static WORDS: [(usize, Special); MOST_OPERANDS] = {
            let (mut words, mut index) = ([(0, Special::Reference); MOST_OPERANDS], 0);
            while index < MOST_OPERANDS {
                words[index].0 = FIRST + index * WORD;
                index += 1;
            }
            words
        };
        // SAFETY: the twin has this struct, in which only so many iterators are set.
        unsafe {
            let len = FIRST + theirs::<Broadcast>(twin).count as usize * WORD;
            watching::watch(mirror, twin, import, len, &WORDS)
        }
    });

/// The address of the item at these coordinates. It needs no GIL.
unsafe extern "C" fn address_of(iterator: Obj, coordinates: *const isize) -> usize {
    // SAFETY: C passes an iterator, and a coordinate for each axis of its array.
    unsafe {
        let flat = ours::<Flat<Obj>>(iterator);
        let array = ours::<Array<Obj>>(flat.array);
        let steps =
            (0..array.rank as usize).map(|axis| *coordinates.add(axis) * flat.strides[axis]);
        array.data.wrapping_add_signed(steps.sum())
    }
}

/// The same for coordinates that count from another iterator's, and may lead past the array's edge.
unsafe extern "C" fn address_of_neighbour(iterator: Obj, coordinates: *const isize) -> usize {
    const WRAPS: i32 = 3;
    const REFLECTS: i32 = 4;
    // SAFETY: as above.
    unsafe {
        let own = ours::<Neighbours<Obj>>(iterator);
        let centre = ours::<Flat<Obj>>(own.centre);
        let mut whole = centre.coordinates;
        for (axis, coordinate) in whole.iter_mut().enumerate().take(own.rank) {
            let (first, size) = (centre.limits[axis][0], centre.limit_sizes[axis]);
            let index = *coordinate + *coordinates.add(axis) - first;
            *coordinate = first
                + match own.mode {
                    WRAPS => index.rem_euclid(size),
                    REFLECTS => index.rem_euclid(2 * size).min((-1 - index).rem_euclid(2 * size)),
                    _ if (0..size).contains(&index) => index,
                    _ => return own.constant,
                };
        }
        (centre.translate)(own.centre, whole.as_ptr())
    }
}
