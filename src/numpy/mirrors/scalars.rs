//! The mirrors of scalars that hold a value which never changes.

use std::ptr::NonNull;

use crate::abi::PyObject;
use crate::host::kinds::shape::{OPAQUE, Shape};
use crate::numpy::ordinary::structs::{OUR_HEADER, THEIR_HEADER, theirs};
use crate::object::instance;
use crate::object::statics::pin;

/// The shape of a scalar that has so many bytes at an offset.
const fn value<const OFFSET: usize, const SIZE: usize>() -> Shape {
    Shape {
        size: (OFFSET + SIZE).next_multiple_of(size_of::<usize>()),
        fill: Some(|mirror, twin, _| {
            // SAFETY: both have the struct.
            unsafe { mirror.at::<[u8; SIZE]>(OFFSET as isize).write(*theirs(twin)) };
            Ok(())
        }),
        make_twin: |mirror, ty| {
            let twin = ty.allocate()?;
            // SAFETY: both have the struct.
            unsafe {
                twin.cast::<[u8; SIZE]>().byte_add(THEIR_HEADER).write(*mirror.at(OFFSET as isize))
            };
            Ok(twin)
        },
        ..OPAQUE
    }
}

/// A `long double` is aligned to 16 bytes.
const ALIGNED: usize = OUR_HEADER.next_multiple_of(16);

/// Each shape, with the indexes of its types in the array table.
pub(super) static SHAPES: [(Shape, &[usize]); 8] = [
    (BOOLEAN, &[8]),
    (value::<OUR_HEADER, 1>(), &[20, 25]),
    (value::<OUR_HEADER, 2>(), &[21, 26, 217]),
    (value::<OUR_HEADER, 4>(), &[22, 27, 30]),
    (value::<OUR_HEADER, 8>(), &[23, 24, 28, 29, 31, 33]),
    (value::<OUR_HEADER, 16>(), &[34, 215, 216]),
    (value::<ALIGNED, 16>(), &[32]),
    (value::<ALIGNED, 32>(), &[35]),
];

/// The mirrors of false and true, which C takes for an array.
pub(in crate::numpy) static mut BOOLEANS: [[usize; 4]; 2] = [[0; 4]; 2];

const BOOLEAN: Shape = Shape {
    is_static: true,
    allocate: Some(|ty, twin| {
        // SAFETY: the twin has the struct. A place without a type is no object yet.
        unsafe {
            let place =
                (&raw mut BOOLEANS[usize::from(*theirs::<u8>(twin) != 0)]).cast::<PyObject>();
            match NonNull::new(place).filter(|_| (*place).ob_type.is_null() && !ty.is_heap_type()) {
                Some(place) => Ok(instance::init(place, ty)).inspect(|mirror| _ = pin(**mirror)),
                None => Ok(instance::zeroed(ty, 0)?),
            }
        }
    }),
    ..value::<OUR_HEADER, 1>()
};
