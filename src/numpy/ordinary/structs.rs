//! The structs of NumPy 2, from after their headers. `R` is a reference of the side that has them.

use std::ffi::{c_char, c_int};

use crate::abi::PyObject;
use crate::host::{HostRef, sys};
use crate::object::Obj;

pub(in crate::numpy) const BUILTIN_TYPES: usize = 24;
pub(in crate::numpy) const OBJECT: c_int = 17;
pub(in crate::numpy) const VOID: c_int = 20;
/// That of `StringDType`. Those below it have the legacy struct.
pub(in crate::numpy) const TEXT: c_int = 2056;
pub(in crate::numpy) const MOST_OPERANDS: usize = 64;
const DIMENSIONS: usize = 32;

pub(in crate::numpy) const IS_CONTIGUOUS: c_int = 0x1 | 0x2;
pub(in crate::numpy) const OWNS_DATA: c_int = 0x4;
pub(in crate::numpy) const WRITES_BACK: c_int = 0x2000;

/// Where the array table has each of these types.
pub(in crate::numpy) const ARRAY_TYPE: usize = 2;
pub(in crate::numpy) const VOID_TYPE: usize = 39;

pub(in crate::numpy) type Word = usize;

#[repr(C)]
pub(in crate::numpy) struct Array<R = HostRef> {
    pub data: usize,
    pub rank: c_int,
    pub dimensions: *const isize,
    pub strides: *const isize,
    pub base: Option<R>,
    pub dtype: Option<R>,
    pub flags: c_int,
    pub weak_references: Word,
    pub buffer_info: Word,
    pub handler: Word,
}

#[repr(C)]
pub(in crate::numpy) struct Dtype<R = HostRef> {
    pub scalar_type: Word,
    pub codes: [c_char; 4],
    pub number: c_int,
    pub flags: u64,
    pub size: usize,
    pub alignment: usize,
    pub metadata: Word,
    pub hash: Word,
    pub reserved: [Word; 2],
    /// The rest is only in a legacy dtype. A `StringDType` has its missing value here.
    pub subarray: *const [R; 2],
    pub fields: Option<R>,
    pub names: Word,
    pub c_metadata: Word,
}

#[repr(C)]
pub(in crate::numpy) struct Void {
    pub size: usize,
    pub data: usize,
    pub dtype: HostRef,
    pub flags: c_int,
    pub base: Option<HostRef>,
    pub buffer_info: Word,
}

pub(in crate::numpy) type Translate = unsafe extern "C" fn(Obj, *const isize) -> usize;

#[repr(C)]
pub(in crate::numpy) struct Flat<R = HostRef> {
    pub last_axis: c_int,
    pub progress: [isize; 2],
    pub coordinates: [isize; DIMENSIONS],
    pub last_indexes: [isize; DIMENSIONS],
    pub strides: [isize; DIMENSIONS],
    pub steps: [[isize; DIMENSIONS]; 2],
    pub array: R,
    pub data: usize,
    pub is_contiguous: u8,
    pub bounds: [[isize; 2]; DIMENSIONS],
    pub limits: [[isize; 2]; DIMENSIONS],
    pub limit_sizes: [isize; DIMENSIONS],
    pub translate: Translate,
}

#[repr(C)]
pub(in crate::numpy) struct Neighbours<R = HostRef> {
    pub flat: Flat<R>,
    pub rank: usize,
    pub dimensions: [isize; DIMENSIONS],
    pub centre: R,
    pub constant: usize,
    pub mode: c_int,
}

#[repr(C)]
pub(in crate::numpy) struct Broadcast {
    pub count: c_int,
    pub progress: [Word; 3],
    pub dimensions: [isize; DIMENSIONS],
    pub iterators: [Word; MOST_OPERANDS],
}

#[repr(C)]
pub(in crate::numpy) struct Ufunc {
    pub inputs: c_int,
    pub outputs: c_int,
    pub operands: c_int,
    pub identity: c_int,
    pub functions: usize,
    pub texts: [Word; 6],
    pub object: Word,
    pub user_loops: Option<HostRef>,
    pub has_core: c_int,
    pub core_names: c_int,
    pub core_ranks: *const c_int,
    pub core_indexes: *const c_int,
    pub core_offsets: *const c_int,
    pub signature: Word,
    pub resolver: usize,
    pub dict: Word,
    pub vectorcall: Word,
    pub settings: [Word; 5],
    pub identity_value: Word,
    pub cache: Word,
    pub loops: Word,
    /// It came with NumPy 2.1.
    pub process_core: usize,
}

pub(in crate::numpy) const THEIR_HEADER: usize = size_of::<sys::PyObject>();
pub(in crate::numpy) const OUR_HEADER: usize = size_of::<PyObject>();

/// # Safety
/// The object has this struct, and outlives the use of the result.
#[inline]
pub(in crate::numpy) unsafe fn theirs<'a, T>(object: HostRef) -> &'a T {
    // SAFETY: promised by the caller.
    unsafe { &*object.cast::<T>().byte_add(THEIR_HEADER) }
}

/// # Safety
/// As for [`theirs`].
#[inline]
pub(in crate::numpy) unsafe fn ours<'a, T>(mirror: Obj) -> &'a T {
    // SAFETY: promised by the caller.
    unsafe { &*mirror.at(OUR_HEADER as isize) }
}

impl<R> Array<R> {
    /// The length and the stride of each axis.
    pub(in crate::numpy) fn axes(&self) -> impl Iterator<Item = (isize, isize)> + Clone {
        let (dimensions, strides) = (self.dimensions, self.strides);
        // SAFETY: an array has so many of each.
        (0..self.rank as usize)
            .map(move |axis| unsafe { (*dimensions.add(axis), *strides.add(axis)) })
    }
}
