//! The pages in which C's arrays lie. Each is *hot* and compared at each turn, or *cold* and protected.
//!
//! A page goes cold once comparing it has cost as much as a fault would, and its next use makes it hot
//! again. So an array lasts as long as its list, and costs time only in the parts that C goes on using.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::array::{Array, Slot};
use crate::host::support::faults::{self, Opener, PAGE, WORDS_PER_FAULT};
use crate::object::memory::system;
use crate::object::{Alloc, Gil, Guarded, OutOfMemory};

const SLOTS: usize = PAGE / size_of::<Slot>();
/// Arrays of one capacity share a page, and a word has a bit for each.
const SMALLEST: usize = SLOTS / u64::BITS as usize;
/// Finding an array's slots takes as long as comparing so many words.
const WORDS_PER_ARRAY: usize = 64;

#[derive(Default)]
struct Page {
    arrays: SmallVec<[Rc<Array>; 1]>,
    /// Which places are taken, if arrays share the page.
    taken: u64,
    words_compared: usize,
}

/// An array, and the indexes of those of its slots that lie in one page.
pub(super) type Part = (Rc<Array>, Range<usize>);

/// Each page is known by its address.
#[derive(Default)]
pub(super) struct Pages {
    hot: BTreeMap<usize, Page>,
    cold: BTreeMap<usize, Page>,
    /// The shared pages that have a free place, after the capacity of their arrays.
    roomy: BTreeSet<(usize, usize)>,
    /// A page that was emptied, and is still mapped.
    spare: Option<usize>,
}

// SAFETY: the arrays are reached only with the GIL.
unsafe impl Guarded for Pages {}

/// The capacity of an array that has room for so many slots.
pub(super) fn capacity_for(len: usize) -> usize {
    if len > SLOTS { len.next_multiple_of(SLOTS) } else { len.next_power_of_two().max(SMALLEST) }
}

/// The pages that have any of the addresses.
pub(super) fn around(addresses: Range<usize>) -> Range<usize> {
    addresses.start / PAGE * PAGE..addresses.end.next_multiple_of(PAGE)
}

/// Joins pages that follow each other.
fn runs(pages: &[usize]) -> impl Iterator<Item = Range<usize>> {
    pages.chunk_by(|page, next| page + PAGE == *next).map(|run| run[0]..run[run.len() - 1] + PAGE)
}

fn parts<'a>(
    (page, contents): (&'a usize, &'a Page),
) -> impl Iterator<Item = (&'a Rc<Array>, Range<usize>)> {
    contents.arrays.iter().map(move |array| (array, array.indexes(&(*page..page + PAGE))))
}

impl Pages {
    pub(super) fn are_any_hot(&self) -> bool {
        !self.hot.is_empty()
    }

    pub(super) fn is_hot(&self, address: usize) -> bool {
        self.hot.contains_key(&(address / PAGE * PAGE))
    }

    pub(super) fn hot_parts(&self) -> impl Iterator<Item = (&Rc<Array>, Range<usize>)> {
        self.hot.iter().flat_map(parts)
    }

    pub(super) fn cold_parts(&self, pages: Range<usize>) -> Vec<Part> {
        self.cold.range(pages).flat_map(parts).map(|(array, at)| (Rc::clone(array), at)).collect()
    }

    /// The page that the next array of this capacity will share.
    pub(super) fn roomy_page(&self, capacity: usize) -> Option<usize> {
        self.roomy.range((capacity, 0)..(capacity + 1, 0)).next().map(|(_, page)| *page)
    }

    /// Gives an array a place, which is hot and null. Its [`roomy_page`](Self::roomy_page) must be hot.
    pub(super) fn place(&mut self, gil: Gil, mut array: Array, open: Opener) -> Alloc<Rc<Array>> {
        let (capacity, size) = (array.capacity(), array.capacity() * size_of::<Slot>());
        let reused = self.roomy_page(capacity).or_else(|| self.spare.take_if(|_| size <= PAGE));
        let first = reused.map(Ok).unwrap_or_else(|| {
            let start = system::map(0, size.max(PAGE)).ok_or(OutOfMemory)?;
            faults::enter(gil, start..start + size.max(PAGE), open);
            Ok(start)
        })?;
        array.start = first;
        if size <= PAGE {
            let taken = &mut self.hot.entry(first).or_default().taken;
            array.start += taken.trailing_ones() as usize * size;
            *taken |= 1 << taken.trailing_ones();
            match taken.count_ones() as usize * size {
                PAGE => self.roomy.remove(&(capacity, first)),
                _ => self.roomy.insert((capacity, first)),
            };
            array.slots().iter().for_each(|slot| slot.set(None));
        }
        let array = Rc::new(array);
        for page in (first..first + size).step_by(PAGE) {
            self.hot.entry(page).or_default().arrays.push(Rc::clone(&array));
        }
        Ok(array)
    }

    /// Frees the place of an array.
    pub(super) fn remove(&mut self, gil: Gil, array: &Rc<Array>) {
        let size = array.capacity() * size_of::<Slot>();
        let pages = around(array.start..array.start + size);
        let is_hot = self.hot.contains_key(&pages.start);
        if size <= PAGE {
            let all = if is_hot { &mut self.hot } else { &mut self.cold };
            let page = all.get_mut(&pages.start).expect("the array has a place");
            page.arrays.retain(|other| !Rc::ptr_eq(other, array));
            page.taken &= !(1 << (array.start % PAGE / size));
            if page.taken != 0 {
                self.roomy.insert((array.capacity(), pages.start));
                return;
            }
            self.roomy.remove(&(array.capacity(), pages.start));
        }
        for page in pages.clone().step_by(PAGE) {
            self.hot.remove(&page).or_else(|| self.cold.remove(&page));
        }
        if size <= PAGE && is_hot && self.spare.is_none() {
            self.spare = Some(pages.start);
        } else {
            faults::leave(gil, pages.start);
            // SAFETY: the pages were mapped for this array, or for those that have all gone.
            unsafe { system::unmap(pages.start, pages.len()) };
        }
    }

    /// Notes that the hot pages have been compared, and gives those that are due to go cold.
    pub(super) fn charge(&mut self) -> Vec<usize> {
        let is_due = |page: &mut Page| {
            let each = page.arrays.first().map_or(0, |array| array.capacity().min(SLOTS));
            page.words_compared += page.arrays.len() * (each + WORDS_PER_ARRAY);
            (page.words_compared >= WORDS_PER_FAULT).then(|| page.words_compared = 0).is_some()
        };
        self.hot.iter_mut().filter_map(|(address, page)| is_due(page).then_some(*address)).collect()
    }

    /// Protects hot pages, and gives their memory back. Faults must be [heard](faults::are_heard).
    pub(super) fn cool(&mut self, pages: &[usize]) {
        for run in runs(pages) {
            let all = || self.hot.range(run.clone()).flat_map(parts);
            // SAFETY: the pages are ours. A thread without the GIL may write until they are read-only.
            unsafe {
                let is_quiet = faults::protect(&run, libc::PROT_READ)
                    && !all().any(|(array, indexes)| array.has_writes(&indexes));
                for (array, indexes) in all().filter(|_| is_quiet) {
                    indexes.for_each(|index| array.agreed[index].set(array.slots()[index].get()));
                }
                if !(is_quiet && system::discard(run.start, run.len())) {
                    faults::protect(&run, libc::PROT_READ | libc::PROT_WRITE);
                    continue;
                }
            }
            Self::transfer(&run, &mut self.hot, &mut self.cold, 1);
        }
    }

    /// Makes the cold ones among these pages hot, with what their arrays have as agreed.
    pub(super) fn warm(&mut self, pages: Range<usize>) -> Alloc<()> {
        for run in runs(&Vec::from_iter(self.cold.range(pages).map(|(page, _)| *page))) {
            // Other threads must never see the pages half filled, so they are filled elsewhere.
            let scratch = system::map(0, run.len()).ok_or(OutOfMemory)?;
            for (array, indexes) in self.cold.range(run.clone()).flat_map(parts) {
                let place = scratch + (array.addresses(indexes.clone()).start - run.start);
                // SAFETY: the place is within the new pages.
                unsafe {
                    (place as *mut Slot)
                        .copy_from(array.agreed[indexes.clone()].as_ptr(), indexes.len())
                };
            }
            // SAFETY: both are our own pages.
            unsafe { system::move_over(scratch, run.start, run.len()) }
                .then_some(())
                .ok_or(OutOfMemory)?;
            Self::transfer(&run, &mut self.cold, &mut self.hot, -1);
        }
        Ok(())
    }

    fn transfer(
        run: &Range<usize>,
        from: &mut BTreeMap<usize, Page>,
        to: &mut BTreeMap<usize, Page>,
        colder: isize,
    ) {
        for (address, page) in run.clone().step_by(PAGE).filter_map(|page| from.remove_entry(&page))
        {
            let counts = page.arrays.iter().map(|array| &array.cold_pages);
            counts.for_each(|count| count.set(count.get().wrapping_add_signed(colder)));
            to.insert(address, page);
        }
    }
}
