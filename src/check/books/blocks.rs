//! The memory in which C may keep a reference, and the search for pointers in it.

use std::cell::RefCell;
use std::ffi::c_void;
use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

use crate::abi::PyObject;
use crate::check::place::libraries;
use crate::object::statics::{BYTES, FLOAT, INT, STR, TUPLE};
use crate::object::{ByAddress, Obj};

const WORD: usize = size_of::<usize>();
/// More new memory than this comes straight from the system, with no stale pointers in it.
const MOST_CLEARED: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    /// Objects, module state, and blocks from `PyMem_Malloc` and its kin.
    Bridge,
    /// `malloc` or `new`. The C library may free such a block unseen.
    Library,
    Mapping,
}

type Table = HashMap<usize, (usize, Source), ByAddress>;

/// Threads without the GIL allocate too.
static BLOCKS: LazyLock<Mutex<Table>> = LazyLock::new(Mutex::default);

fn table() -> MutexGuard<'static, Table> {
    BLOCKS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps `fork` from copying the table while another thread has it.
pub(crate) fn start() {
    thread_local!(static HELD: RefCell<Option<MutexGuard<'static, Table>>> = const { RefCell::new(None) });
    extern "C" fn lock() {
        HELD.set(Some(table()));
    }
    extern "C" fn unlock() {
        HELD.set(None);
    }
    // SAFETY: the handlers live as long as the process.
    unsafe { libc::pthread_atfork(Some(lock), Some(unlock), Some(unlock)) };
}

pub(crate) fn add(block: *mut c_void, size: usize, source: Source) {
    if !block.is_null() {
        table().insert(block as usize, (size, source));
    }
}

/// Returns the block's size.
pub(crate) fn remove(block: *mut c_void) -> Option<usize> {
    table().remove(&(block as usize)).map(|entry| entry.0)
}

/// Wipes new memory, where a stale pointer would hide a leak.
///
/// # Safety
/// `block` is null, or has these bytes and nothing in them yet.
pub(crate) unsafe fn clear(block: *mut c_void, bytes: Range<usize>) {
    if !block.is_null() && (1..=MOST_CLEARED).contains(&bytes.len()) {
        // SAFETY: promised by the caller.
        unsafe { block.cast::<u8>().add(bytes.start).write_bytes(0, bytes.len()) };
    }
}

pub(crate) fn resize(
    block: *mut c_void,
    size: usize,
    source: Source,
    realloc: &dyn Fn() -> *mut c_void,
) -> *mut c_void {
    let old_size = if block.is_null() { Some(0) } else { remove(block) };
    let moved = realloc();
    if let Some(old_size) = old_size {
        // SAFETY: what lies past the old size is new.
        unsafe { clear(moved, old_size..size) };
        if moved.is_null() && size != 0 {
            add(block, old_size, source);
        }
    }
    add(moved, size, source);
    moved
}

/// Whether an object's header can be read, though the ledger may have missed its end.
pub(crate) fn holds(object: Obj) -> bool {
    let address = object.ptr() as usize;
    table().get(&address).is_some_and(|block| block.0 >= size_of::<PyObject>())
        || libraries::is_static(object.gil(), address)
}

/// The pointers that were found to an object.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pointers {
    /// Each of these owns a count, which is not C's.
    pub(crate) in_tuples: isize,
    /// Each of these may be a reference that C owns.
    pub(crate) elsewhere: isize,
}

struct Search {
    found: HashMap<usize, Pointers>,
    span: Range<usize>,
    page_size: usize,
    is_mapped: HashMap<usize, bool>,
}

/// Counts the pointers to each object in extensions' static data and in every block.
pub(crate) fn search(objects: &[Obj]) -> Vec<Pointers> {
    let addresses = || objects.iter().map(|object| object.ptr() as usize);
    let Some((lowest, highest)) = addresses().min().zip(addresses().max()) else {
        return Vec::new();
    };
    let mut search = Search {
        found: addresses().map(|address| (address, Pointers::default())).collect(),
        span: lowest..highest + WORD,
        // SAFETY: `sysconf` has no preconditions.
        page_size: unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize,
        is_mapped: HashMap::new(),
    };
    for range in libraries::variables_of(&crate::loader::opened()).into_iter().map(|found| found.1)
    {
        // SAFETY: the library stays loaded.
        search.scan(unsafe { words(range) }, false);
    }
    for (start, (size, source)) in table().iter() {
        search.block(*start..start + size, *source);
    }
    addresses().map(|address| search.found[&address]).collect()
}

/// # Safety
/// The range can be read.
pub(crate) unsafe fn words<'a>(range: Range<usize>) -> &'a [usize] {
    let start = range.start.next_multiple_of(WORD);
    // SAFETY: promised by the caller.
    unsafe { std::slice::from_raw_parts(start as *const _, range.end.saturating_sub(start) / WORD) }
}

impl Search {
    fn scan(&mut self, words: &[usize], is_tuple: bool) {
        for word in words.iter().filter(|word| self.span.contains(word)) {
            // C may keep flags in a pointer's low bits.
            match self.found.get_mut(&(word & !(WORD - 1))) {
                Some(pointers) if is_tuple => pointers.in_tuples += 1,
                Some(pointers) => pointers.elsewhere += 1,
                None => {}
            }
        }
    }

    fn block(&mut self, range: Range<usize>, source: Source) {
        if source == Source::Mapping {
            return self.mapping(range);
        }
        if range.is_empty()
            || source == Source::Library
                && !(self.is_mapped(range.start) && self.is_mapped(range.end - 1))
        {
            return;
        }
        // SAFETY: the block is mapped, and no thread can free it while the table is locked.
        match unsafe { words(range) } {
            [_, _, ty, ..] if [INT, FLOAT, STR, BYTES].iter().any(|t| t.ptr() as usize == *ty) => {}
            [count, _, ty, items @ ..] if *count > 0 && *ty == TUPLE.ptr() as usize => {
                self.scan(items, true)
            }
            words => self.scan(words, false),
        }
    }

    /// Which of the pages from `start` are in memory, or `None` unless all are mapped.
    fn resident(start: usize, pages: usize, page_size: usize) -> Option<Vec<u8>> {
        let mut flags = vec![0; pages];
        // SAFETY: there is a byte for each page.
        let status =
            unsafe { libc::mincore(start as *mut _, pages * page_size, flags.as_mut_ptr()) };
        (status == 0).then_some(flags)
    }

    fn is_mapped(&mut self, address: usize) -> bool {
        let (page, size) = (address - address % self.page_size, self.page_size);
        *self.is_mapped.entry(page).or_insert_with(|| Self::resident(page, 1, size).is_some())
    }

    /// An arena may be vast and partly protected, so the kernel reads the pages that are in use.
    fn mapping(&mut self, range: Range<usize>) {
        let size = self.page_size;
        let flags = Self::resident(range.start, range.len().div_ceil(size), size);
        let Some((flags, memory)) = flags.zip(File::open("/proc/self/mem").ok()) else { return };
        let mut page = vec![0_u8; size];
        for (start, _) in range.step_by(size).zip(flags).filter(|(_, flag)| flag & 1 != 0) {
            if memory.read_exact_at(&mut page, start as u64).is_ok() {
                let words: Vec<_> =
                    page.as_chunks().0.iter().map(|w| usize::from_ne_bytes(*w)).collect();
                self.scan(&words, false);
            }
        }
    }
}
