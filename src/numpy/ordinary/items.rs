//! Where the items of an array lie, and where in an item the objects are.

use std::ops::Range;

use super::structs::{Dtype, OBJECT, VOID, theirs};
use crate::host::{HostRef, Res};

pub(in crate::numpy) const WORD: usize = size_of::<usize>();
const HAS_REFERENCES: u64 = 0x1;

/// # Safety
/// The address has a word that can be read. It need not be aligned.
#[inline]
pub(in crate::numpy) unsafe fn read(address: usize) -> usize {
    // SAFETY: promised by the caller.
    unsafe { (address as *const usize).read_unaligned() }
}

/// # Safety
/// As for [`read`], and it can be written.
#[inline]
pub(in crate::numpy) unsafe fn write(address: usize, word: usize) {
    // SAFETY: promised by the caller.
    unsafe { (address as *mut usize).write_unaligned(word) }
}

/// The layout of an item that has objects in it.
pub(in crate::numpy) struct Item {
    pub size: usize,
    /// Their offsets, in order.
    pub objects: Vec<usize>,
}

/// # Safety
/// The object is a dtype.
#[inline]
pub(in crate::numpy) unsafe fn has_objects(dtype: HostRef) -> bool {
    // SAFETY: promised by the caller.
    let fields = unsafe { theirs::<Dtype>(dtype) };
    fields.flags & HAS_REFERENCES != 0 && matches!(fields.number, OBJECT | VOID)
}

impl Item {
    pub(in crate::numpy) fn object() -> Self {
        Self { size: WORD, objects: vec![0] }
    }

    /// # Safety
    /// The object is a dtype.
    pub(in crate::numpy) unsafe fn of(dtype: HostRef) -> Option<Self> {
        let (mut objects, mut parts) = (Vec::new(), Vec::new());
        // SAFETY: promised by the caller. A field is a tuple of a dtype, an offset and perhaps a title.
        unsafe {
            parts.extend(has_objects(dtype).then_some((dtype, 0)));
            while let Some((part, offset)) = parts.pop() {
                let (fields, mut position) = (theirs::<Dtype>(part), 0);
                if !has_objects(part) {
                } else if fields.number == OBJECT {
                    objects.push(offset);
                } else if let Some(&[base, _]) = fields.subarray.as_ref() {
                    let starts = (0..fields.size).step_by(theirs::<Dtype>(base).size.max(1));
                    parts.extend(starts.map(|start| (base, offset + start)));
                } else if let Some(dict) = fields.fields.filter(|it| it.is_dict()) {
                    while let Some((_, field)) = dict.dict_next(&mut position) {
                        if let Some(&[Some(dtype), Some(start), ..]) = field.tuple_items() {
                            parts.push((dtype, offset + start.machine_int()? as usize));
                        }
                    }
                }
            }
            objects.sort_unstable();
            objects.dedup();
            (!objects.is_empty()).then(|| Self { size: theirs::<Dtype>(dtype).size, objects })
        }
    }

    /// Copies an item to the other side. `convert` gets each object, and the one that it replaces.
    ///
    /// # Safety
    /// An item of this layout is at `from`, and there is room for one at `to`.
    pub(in crate::numpy) unsafe fn copy(
        &self,
        from: usize,
        to: usize,
        mut convert: impl FnMut(usize, usize) -> Res<usize>,
    ) -> Res<()> {
        let mut done = 0;
        for &offset in self.objects.iter().chain([&self.size]) {
            // SAFETY: promised by the caller.
            unsafe {
                ((to + done) as *mut u8).copy_from((from + done) as *const u8, offset - done);
                if offset < self.size {
                    write(to + offset, convert(read(from + offset), read(to + offset))?);
                }
            }
            done = offset + WORD;
        }
        Ok(())
    }
}

/// The memory of items of this size, given the first's address and each axis's length and stride.
pub(in crate::numpy) fn extent(
    first: usize,
    size: usize,
    axes: impl Iterator<Item = (isize, isize)>,
) -> Range<usize> {
    let mut all = first..first + size;
    for (len, stride) in axes {
        let end = if stride < 0 { &mut all.start } else { &mut all.end };
        *end = end.wrapping_add_signed((len - 1) * stride);
        if len == 0 {
            return first..first;
        }
    }
    all
}

/// Gives `action` the address of each of those items. One that an axis repeats comes once.
pub(in crate::numpy) fn each_address(
    first: usize,
    axes: &[(isize, isize)],
    action: &mut impl FnMut(usize) -> Res<()>,
) -> Res<()> {
    let Some((&(len, stride), inner)) = axes.split_first() else { return action(first) };
    let mut indexes = 0..if stride == 0 { len.min(1) } else { len };
    indexes.try_for_each(|index| {
        each_address(first.wrapping_add_signed(index * stride), inner, action)
    })
}
