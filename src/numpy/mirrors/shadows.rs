//! C's copies of the memory in which NumPy keeps objects. Each has mirrors in their places.
//!
//! One shadow serves all the views of that memory, and lasts as long as the array that owns it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use hashbrown::HashMap;

use crate::host::builtins::buffer::objects::Addresses;
use crate::host::cpython::fields;
use crate::host::support::faults::PAGE;
use crate::host::{HostRef, Res, from_host};
use crate::numpy::copies::{
    self,
    piece::{Layout, Piece},
};
use crate::numpy::ordinary;
use crate::numpy::ordinary::items::{self, Item, WORD};
use crate::numpy::ordinary::structs::{
    ARRAY_TYPE, Array, Dtype, IS_CONTIGUOUS, OWNS_DATA, VOID_TYPE, Void, theirs,
};
use crate::object::memory::system;
use crate::object::twins::Twin;
use crate::object::{ByAddress, Gil, GilCell, Guarded, OutOfMemory};

#[derive(Default, Guarded)]
struct Shadows {
    starts: HashMap<Twin, usize, ByAddress>,
    /// The memory that the one at each address stands for.
    originals: BTreeMap<usize, Range<usize>>,
}

static SHADOWS: GilCell<Option<Shadows>> = GilCell::new(None);

pub(in crate::numpy) const ADDRESSES: Addresses = Addresses {
    for_c: |exporter, address| {
        let array =
            std::iter::successors(Some(exporter), |it| fields::memory_view_exporter(*it)).last();
        Ok(array
            .and_then(Items::of)
            .map(Items::shift)
            .transpose()?
            .map(|by| address.wrapping_add(by)))
    },
    for_host,
};

/// An array or a scalar whose items have objects in them.
#[derive(Clone, Copy)]
struct Items {
    object: HostRef,
    dtype: HostRef,
    data: usize,
    /// What owns that, unless the object does.
    base: Option<HostRef>,
    array: Option<&'static Array>,
}

impl Items {
    #[inline]
    fn of(object: HostRef) -> Option<Self> {
        let numpy = ordinary::get();
        // SAFETY: the object has its type's struct, and is used only while it lives.
        let (dtype, data, flags, base, array) = unsafe {
            if numpy.is_a(object, ARRAY_TYPE) {
                let array = theirs::<Array>(object);
                (array.dtype?, array.data, array.flags, array.base, Some(array))
            } else {
                let void = numpy.is_a(object, VOID_TYPE).then(|| theirs::<Void>(object))?;
                (void.dtype, void.data, void.flags, void.base, None)
            }
        };
        let base = base.filter(|_| flags & OWNS_DATA == 0);
        // SAFETY: that field holds a dtype.
        unsafe { items::has_objects(dtype) }.then_some(Self { object, dtype, data, base, array })
    }

    fn axes(self) -> impl Iterator<Item = (isize, isize)> {
        self.array.into_iter().flat_map(Array::axes)
    }

    fn extent(self) -> Range<usize> {
        // SAFETY: it is a dtype.
        items::extent(self.data, unsafe { theirs::<Dtype>(self.dtype) }.size, self.axes())
    }

    /// The furthest base whose items take in these.
    fn root(self) -> Self {
        let own = self.extent();
        let covers = |base: &Self| base.extent().start <= own.start && own.end <= base.extent().end;
        std::iter::successors(Some(self), |it| it.base.and_then(Self::of).filter(covers))
            .last()
            .unwrap_or(self)
    }

    /// All the memory as items of one layout.
    fn layout(self) -> Res<Option<Item>> {
        // SAFETY: it is a dtype.
        let Some(item) = (unsafe { Item::of(self.dtype) }) else { return Ok(None) };
        if self.array.is_none_or(|it| it.flags & (IS_CONTIGUOUS | OWNS_DATA) != 0) {
            return Ok(Some(item));
        }
        // What lies between its items is unknown.
        let (all, mut objects) = (self.extent(), Vec::new());
        items::each_address(self.data, &Vec::from_iter(self.axes()), &mut |address| {
            objects.try_reserve(item.objects.len()).map_err(|_| OutOfMemory)?;
            objects.extend(item.objects.iter().map(|offset| address - all.start + offset));
            Ok(())
        })?;
        objects.sort_unstable();
        objects.dedup();
        Ok(Some(Item { size: all.len(), objects }))
    }

    /// What is added to one of their addresses to give C's.
    fn shift(self) -> Res<usize> {
        let root = self.root();
        let (all, twin) = (root.extent(), root.object.twin());
        let known = SHADOWS.with_default(twin.gil(), |Shadows { starts, originals }| {
            starts.get(&twin).copied().filter(|start| originals[start] == all)
        });
        match known {
            Some(start) => Ok(start.wrapping_sub(all.start)),
            None if all.is_empty() => Ok(0),
            None => Ok(root.make_shadow()?.wrapping_sub(all.start)),
        }
    }

    #[cold]
    fn make_shadow(self) -> Res<usize> {
        let (gil, all) = (self.object.gil(), self.extent());
        let Some(item) = self.layout()?.map(Rc::new) else { return Ok(all.start) };
        // It ends with its owner's pair. Making that may have made it too.
        let _mirror = from_host(self.object)?.own();
        let is_made = |it: &mut Shadows| {
            it.starts.get(&self.object.twin()).copied().filter(|at| it.originals[at] == all)
        };
        if let Some(start) = SHADOWS.with_default(gil, is_made) {
            return Ok(start);
        }
        forget(self.object.twin());
        let start = system::map(0, all.len()).ok_or(OutOfMemory)?;
        // No piece may end in the middle of a reference.
        let splits_none = |end: &usize| {
            let next = item.objects.partition_point(|at| at + WORD <= end % item.size);
            item.objects.get(next).is_none_or(|at| *at >= end % item.size)
        };
        let ends = (PAGE..all.len()).step_by(PAGE).filter(splits_none).chain([all.len()]);
        let pieces = ends.scan(0, |next, end| {
            let offset = std::mem::replace(next, end);
            let extent = |owner| Self::of(owner).map_or(0..0, Self::extent);
            let layout = Layout::Items { item: Rc::clone(&item), offset, extent };
            let (places, pages) = (
                [start + offset, all.start + offset],
                start + offset..start + end.next_multiple_of(PAGE),
            );
            // SAFETY: the pages are new, and the owner's memory has this layout.
            Some(Rc::new(unsafe { Piece::new(self.object, places, end - offset, layout, pages) }))
        });
        copies::add_items(gil, start..start + all.len().next_multiple_of(PAGE), pieces.collect());
        SHADOWS.with_default(gil, |Shadows { starts, originals }| {
            starts.insert(self.object.twin(), start);
            originals.insert(start, all);
        });
        Ok(start)
    }
}

/// What is added to an address in the data of an array or a scalar to give C's.
#[inline]
pub(in crate::numpy) fn shift(object: HostRef) -> Res<usize> {
    Items::of(object).map_or(Ok(0), Items::shift)
}

/// The bytes that the items of an array or a scalar span, if they have objects.
#[inline]
pub(in crate::numpy) fn size(object: HostRef) -> Option<usize> {
    Items::of(object).map(|items| items.extent().len())
}

/// The host's address for one of C's that is in a shadow.
pub(in crate::numpy) fn for_host(gil: Gil, address: usize) -> Option<usize> {
    SHADOWS.with(gil, |all| {
        let (start, original) = all.as_ref()?.originals.range(..=address).next_back()?;
        Some(original.start + (address - start)).filter(|found| original.contains(found))
    })
}

/// Ends the shadow of the memory that a host object owns.
pub(in crate::numpy) fn forget(owner: Twin) {
    let gone = SHADOWS.with(owner.gil(), |all| {
        let Shadows { starts, originals } = all.as_mut()?;
        originals.remove_entry(&starts.remove(&owner)?)
    });
    if let Some((start, original)) = gone {
        copies::remove_items(owner.gil(), start..start + original.len());
        // SAFETY: the pages were mapped for it, and its pieces have ended.
        unsafe { system::unmap(start, original.len()) };
    }
}
