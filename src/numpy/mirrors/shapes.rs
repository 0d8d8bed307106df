//! Which shape each of NumPy's types has, and those of arrays, dtypes, records and ufuncs.

use std::mem::offset_of;

use super::watching::{self, Words};
use super::{callbacks, iterators, scalars, shadows};
use crate::host::cross::copies::arrays::shown;
use crate::host::kinds::shape::{self, Shape};
use crate::host::types::own_shapes::TYPE_SHAPE;
use crate::host::{HostRef, HostType, Res, fail, host_raw, to_host};
use crate::numpy::copies::piece::{Piece, Special};
use crate::numpy::ordinary::items::{self, WORD};
use crate::numpy::ordinary::structs::{
    ARRAY_TYPE, Array, Dtype, OWNS_DATA, TEXT, THEIR_HEADER, Ufunc, VOID_TYPE, Void, WRITES_BACK,
    ours, theirs,
};
use crate::numpy::ordinary::{self, NumPy, Table};
use crate::object::{Obj, OutOfMemory, observer};

/// The words that the class of a dtype has after those of a type.
pub(in crate::numpy) const CLASS_WORDS: usize = 8;

/// The shape of one of NumPy's types, where it is not that of its base.
pub(in crate::numpy) fn of(numpy: &NumPy, ty: HostType) -> Option<&'static Shape> {
    let is_at = |table, index: &usize| numpy.entry(table, *index) == ty.ptr() as usize;
    let structs: [(&'static Shape, &[usize]); 6] = [
        (&ARRAY, &[ARRAY_TYPE]),
        (&DTYPE, &[3]),
        (&iterators::FLAT, &[5]),
        (&iterators::BROADCAST, &[6]),
        (&VOID, &[VOID_TYPE]),
        (&DTYPE_CLASS, &[320]),
    ];
    let mut all = structs.into_iter().chain(scalars::SHAPES.iter().map(|it| (&it.0, it.1)));
    match all.find(|it| it.1.iter().any(|index| is_at(Table::Array, index))) {
        Some((shape, _)) => Some(shape),
        None if is_at(Table::Ufunc, &0) => Some(&UFUNC),
        // No table has this one.
        None => (ty.name() == c"numpy.neigh_internal_iter").then_some(&iterators::NEIGHBOURS),
    }
}

/// Whether a mirror is that of an array which is to be written back to another.
pub(crate) fn awaits_writeback(object: Obj) -> bool {
    // SAFETY: the shape says what struct it has.
    std::ptr::eq(shape::of(object.ty()), &ARRAY)
        && unsafe { ours::<Array<Obj>>(object) }.flags & WRITES_BACK != 0
}

const DATA: Special = Special::Converted {
    for_c: |piece, address| {
        // An array can grow in place, with no change to its struct.
        let size = shadows::size(piece.owner);
        piece.depends_on.set(size.map(|size| ((|it| shadows::size(it).unwrap_or(0)) as _, size)));
        Ok(address.wrapping_add(size.map_or(Ok(0), |_| shadows::shift(piece.owner))?))
    },
    for_host: |piece, address| match shadows::for_host(piece.owner.gil(), address) {
        Some(theirs) => Ok(theirs),
        None if address == 0 || shadows::shift(piece.owner)? == 0 => Ok(address),
        None => fail!(
            PyExc_NotImplementedError,
            "C has given an array of objects its own memory, which an ordinary NumPy cannot read. Use `cagelink install numpy`"
        ),
    },
};

const FLAGS: Special = Special::Converted {
    for_c: |_, flags| Ok(flags),
    for_host: |piece, flags| {
        if flags & OWNS_DATA as usize != 0 {
            // SAFETY: the owner is an array.
            let data = unsafe { theirs::<Array>(piece.owner) }.data;
            observer::tell(|observer| observer.given_away(data as *mut _));
        }
        Ok(flags)
    },
};

static ARRAY: Shape = watching::shape(size_of::<Array>(), |mirror, twin, import| {
    const WORDS: Words = &[
        (offset_of!(Array, data), DATA),
        (offset_of!(Array, base), Special::Reference),
        (offset_of!(Array, dtype), Special::Reference),
        (offset_of!(Array, flags), FLAGS),
        (offset_of!(Array, weak_references), Special::Hidden),
        (offset_of!(Array, buffer_info), Special::Hidden),
        (offset_of!(Array, handler), Special::Reference),
    ];
    // SAFETY: the twin has this struct.
    unsafe { watching::watch(mirror, twin, import, size_of::<Array>(), WORDS) }
});

static VOID: Shape = watching::shape(size_of::<Void>(), |mirror, twin, import| {
    const WORDS: Words = &[
        (offset_of!(Void, data), DATA),
        (offset_of!(Void, dtype), Special::Reference),
        (offset_of!(Void, base), Special::Reference),
        (offset_of!(Void, buffer_info), Special::Hidden),
    ];
    // SAFETY: the twin has this struct.
    unsafe { watching::watch(mirror, twin, import, size_of::<Void>(), WORDS) }
});

/// It points at a dtype and a shape.
const SUBARRAY: Special = Special::Converted { for_c: subarray_for_c, for_host: subarray_for_host };

fn subarray_for_c(piece: &Piece, address: usize) -> Res<usize> {
    // SAFETY: the word is null, or points at two objects.
    let Some(&[base, shape]) = (unsafe { (address as *const [HostRef; 2]).as_ref() }) else {
        return Ok(0);
    };
    piece.spare.set([shown(base)?.ptr() as usize, shown(shape)?.ptr() as usize]);
    Ok(piece.spare.as_ptr() as usize)
}

fn subarray_for_host(_: &Piece, address: usize) -> Res<usize> {
    // SAFETY: C has stored null, or a block with two references that NumPy is to release and free.
    unsafe {
        let Some(parts) = (address as *const [Obj; 2]).as_ref() else { return Ok(0) };
        let (twins, block) =
            ([to_host(parts[0])?, to_host(parts[1])?], host_raw!(PyMem_RawMalloc(2 * WORD))?);
        std::ptr::NonNull::new(block).ok_or(OutOfMemory)?.cast().write(twins);
        parts.iter().for_each(|part| drop(crate::object::Own::new(part.ptr())));
        crate::object::memory::blocks::free(address as *mut u8);
        Ok(block as usize)
    }
}

/// A `StringDType` has so many words more than any dtype.
const TEXT_WORDS: usize = 7;
const COMMON: usize = offset_of!(Dtype, subarray);

static DTYPE: Shape = watching::shape(COMMON + TEXT_WORDS * WORD, |mirror, twin, import| {
    const SCALAR_TYPE: (usize, Special) = (offset_of!(Dtype, scalar_type), Special::Reference);
    const METADATA: (usize, Special) = (offset_of!(Dtype, metadata), Special::Reference);
    const LEGACY: Words = &[
        SCALAR_TYPE,
        METADATA,
        (COMMON, SUBARRAY),
        (offset_of!(Dtype, fields), Special::Reference),
        (offset_of!(Dtype, names), Special::Reference),
    ];
    // SAFETY: its number says which struct the twin has.
    unsafe {
        let number = theirs::<Dtype>(twin).number;
        let (len, words): (usize, Words) = match number {
            0..TEXT => (size_of::<Dtype>(), LEGACY),
            TEXT => {
                (COMMON + TEXT_WORDS * WORD, &[SCALAR_TYPE, METADATA, (COMMON, Special::Reference)])
            }
            _ => (COMMON, LEGACY),
        };
        match ordinary::get().builtin_dtype(number) == Some(twin) {
            true => watching::copy(mirror, twin, import, len, words).map(drop),
            false => watching::watch(mirror, twin, import, len, words),
        }
    }
});

static DTYPE_CLASS: Shape = Shape { size: TYPE_SHAPE.size + CLASS_WORDS * WORD, ..TYPE_SHAPE };

/// Gives the mirror of the class of a dtype the words that follow those of a type.
///
/// # Safety
/// The twin is such a class.
pub(in crate::numpy) unsafe fn complete_class(mirror: Obj, twin: HostRef) -> Res<()> {
    let theirs = twin.ptr() as usize + twin.ty().tp_basicsize as usize - CLASS_WORDS * WORD;
    observer::tell(|observer| observer.owns_nothing(mirror));
    for index in 0..4 {
        // SAFETY: the words are its one dtype, its number, its scalars' type, and its flags.
        unsafe {
            let word = items::read(theirs + index * WORD);
            let object = HostRef::new(word as *mut u8).filter(|_| index % 2 == 0);
            let word = object.map(shown).transpose()?.map_or(word, |it| it.ptr() as usize);
            items::write(mirror.ptr() as usize + TYPE_SHAPE.size + index * WORD, word);
        }
    }
    Ok(())
}

static UFUNC: Shape = watching::shape(size_of::<Ufunc>(), |mirror, twin, import| {
    const WORDS: Words = &[
        (offset_of!(Ufunc, functions), callbacks::LOOPS),
        (offset_of!(Ufunc, object), Special::Reference),
        (offset_of!(Ufunc, user_loops), Special::Reference),
        (offset_of!(Ufunc, resolver), callbacks::RESOLVER),
        (offset_of!(Ufunc, dict), Special::Hidden),
        (offset_of!(Ufunc, vectorcall), Special::Hidden),
        (offset_of!(Ufunc, identity_value), Special::Reference),
        (offset_of!(Ufunc, cache), Special::Hidden),
        (offset_of!(Ufunc, loops), Special::Hidden),
        (offset_of!(Ufunc, process_core), callbacks::PROCESS_CORE),
    ];
    let len = size_of::<Ufunc>().min(twin.ty().tp_basicsize as usize - THEIR_HEADER);
    // SAFETY: the twin has so much of this struct.
    unsafe { watching::watch(mirror, twin, import, len, WORDS) }
});
