//! The search for pointers in the memory that C can reach.

use std::collections::BTreeMap;
use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use hashbrown::HashMap;

use super::blocks::{self, Block, Source, Table};
use crate::check::place::libraries;
use crate::host::reclaim::allowance;
use crate::object::Obj;
use crate::object::statics::{BYTES, FLOAT, INT, STR, TUPLE};

const WORD: usize = size_of::<usize>();
/// C may keep flags above these bits of a pointer.
const ADDRESS_BITS: usize = (1 << 48) - 1;
/// Reading so many words in a row takes as long as finding a block.
const WORDS_PER_EFFORT: usize = 32;

/// The pointers that were found to an object.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pointers {
    /// Each of these owns a count, which is not C's.
    pub(crate) in_tuples: isize,
    /// Each of these may be a reference that C owns.
    pub(crate) elsewhere: isize,
}

/// Counts the pointers to each object in extensions' static data and in every block.
pub(crate) fn search(objects: &[Obj]) -> Vec<Pointers> {
    count(&Vec::from_iter(objects.iter().map(|object| object.ptr() as usize)))
}

/// [`search`], for any addresses.
pub(crate) fn count(addresses: &[usize]) -> Vec<Pointers> {
    let Some((lowest, highest)) = addresses.iter().min().zip(addresses.iter().max()) else {
        return Vec::new();
    };
    let span = *lowest..highest + WORD;
    let mut found: HashMap<_, _> = addresses.iter().map(|at| (*at, Pointers::default())).collect();
    let mut scan = |words: &[usize], is_tuple: bool| {
        for word in words.iter().filter(|word| span.contains(word)) {
            // C may keep flags in a pointer's low bits.
            match found.get_mut(&(word & !(WORD - 1))) {
                Some(pointers) if is_tuple => pointers.in_tuples += 1,
                Some(pointers) => pointers.elsewhere += 1,
                None => {}
            }
        }
    };
    let variables = variables();
    let is_wanted = |_, block: &Block| block.source != Source::Copy;
    Reader::new().all(variables, &blocks::table(), is_wanted, &mut |words, is_block| match words {
        _ if !is_block => scan(words, false),
        [_, _, ty, ..] if [INT, FLOAT, STR, BYTES].iter().any(|t| t.ptr() as usize == *ty) => {}
        [count, _, ty, items @ ..] if *count > 0 && *ty == TUPLE.ptr() as usize => {
            scan(items, true)
        }
        words => scan(words, false),
    });
    addresses.iter().map(|address| found[address]).collect()
}

/// The blocks that C owes a pointer to and cannot reach. Each is given once.
/// `is_root` spares a block.
pub(crate) fn unreachable(is_root: impl Fn(usize, &Block) -> bool) -> Vec<Block> {
    let variables = variables();
    let mut table = blocks::table();
    let mut lost = table.owed.clone();
    lost.retain(|start, _| !is_root(*start, &table.blocks[start]));
    // Packed structs and tagged pointers are rare, and take eight times as long to look for.
    for is_thorough in [false, true] {
        if !lost.is_empty() {
            strike_reachable(&mut lost, variables.clone(), &table, is_thorough);
        }
    }
    lost.keys().for_each(|start| _ = table.owed.remove(start));
    lost.keys().map(|start| table.blocks[start]).collect()
}

fn strike_reachable(
    lost: &mut BTreeMap<usize, usize>,
    variables: Vec<Range<usize>>,
    table: &Table,
    is_thorough: bool,
) {
    let suspects: Vec<Range<usize>> = lost.iter().map(|(at, size)| *at..at + size).collect();
    let span = suspects[0].start..=suspects[suspects.len() - 1].end;
    let (mut is_reached, mut unread) = (vec![false; suspects.len()], Vec::new());
    let mut scan = |words: &[usize], unread: &mut Vec<usize>| {
        let mut follow = |pointer: usize| {
            if span.contains(&pointer) {
                let index = suspects.partition_point(|block| block.start <= pointer) - 1;
                if pointer <= suspects[index].end
                    && !std::mem::replace(&mut is_reached[index], true)
                {
                    unread.push(index);
                }
            }
        };
        if !is_thorough {
            return words.iter().copied().for_each(follow);
        }
        // SAFETY: any word can be read as bytes.
        let bytes: &[u8] = unsafe { words.align_to().1 };
        for word in bytes.windows(WORD).filter_map(|window| window.first_chunk()) {
            follow(usize::from_ne_bytes(*word) & ADDRESS_BITS);
        }
    };
    let mut reader = Reader::new();
    let is_wanted = |start, block: &Block| block.origin.is_none() || !lost.contains_key(&start);
    reader.all(variables, table, is_wanted, &mut |words, _| scan(words, &mut unread));
    while let Some(index) = unread.pop() {
        let block = suspects[index].clone();
        lost.remove(&block.start);
        reader.block(block, Source::Bridge, &mut |words, _| scan(words, &mut unread));
    }
}

/// Reads blocks by their addresses.
pub(crate) struct Blocks(Reader);

impl Blocks {
    pub(crate) fn new() -> Self {
        Self(Reader::new())
    }

    /// Shows the words of the block that starts at `address`, if there is one. `look` must not use
    /// the table.
    pub(crate) fn read(&mut self, address: usize, mut look: impl FnMut(&[usize])) {
        let table = blocks::table();
        if let Some(block) = table.blocks.get(&address) {
            self.0.block(address..address + block.size, block.source, &mut |words, _| look(words));
        }
    }
}

/// The dynamic linker's lock is never taken with the table's held.
fn variables() -> Vec<Range<usize>> {
    let own = libraries::variables_of(&crate::loader::opened()).into_iter().map(|found| found.1);
    own.chain(environment()).collect()
}

/// C may have put its own array, or its own strings, in the process's environment.
fn environment() -> [Range<usize>; 2] {
    unsafe extern "C" {
        static environ: *const usize;
    }
    // SAFETY: it is null, or an array that ends with null.
    unsafe {
        let len = (0..).take_while(|index| !environ.is_null() && *environ.add(*index) != 0).count();
        let (variable, array) = (&raw const environ as usize, environ as usize);
        [variable..variable + WORD, array..array + len * WORD]
    }
}

/// # Safety
/// The range can be read.
pub(crate) unsafe fn words<'a>(range: Range<usize>) -> &'a [usize] {
    let start = range.start.next_multiple_of(WORD);
    // SAFETY: promised by the caller.
    unsafe { std::slice::from_raw_parts(start as *const _, range.end.saturating_sub(start) / WORD) }
}

/// Is given words, and whether they are a whole block, which may be an object.
type Scan<'a> = &'a mut dyn FnMut(&[usize], bool);

struct Reader {
    page_size: usize,
    is_mapped: HashMap<usize, bool>,
}

impl Reader {
    fn new() -> Self {
        // SAFETY: `sysconf` has no preconditions.
        let page_size = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
        Self { page_size, is_mapped: HashMap::new() }
    }

    fn all(
        &mut self,
        variables: Vec<Range<usize>>,
        table: &Table,
        is_wanted: impl Fn(usize, &Block) -> bool,
        scan: Scan,
    ) {
        let mut read = 0;
        let scan: Scan = &mut |words, is_block| {
            read += words.len();
            scan(words, is_block);
        };
        for range in variables.into_iter().filter(|range| !range.is_empty()) {
            // SAFETY: the library stays loaded.
            scan(unsafe { words(range) }, false);
        }
        for (start, block) in &table.blocks {
            if block.source != Source::Data && is_wanted(*start, block) {
                self.block(*start..start + block.size, block.source, scan);
            }
        }
        allowance::note_effort(table.blocks.len() + read / WORDS_PER_EFFORT);
    }

    fn block(&mut self, range: Range<usize>, source: Source, scan: Scan) {
        if source == Source::Mapping {
            return self.mapping(range, scan);
        }
        if range.is_empty()
            || source == Source::Library
                && !(self.is_mapped(range.start) && self.is_mapped(range.end - 1))
        {
            return;
        }
        // SAFETY: the block is mapped up to a whole word, and no thread can free it while the
        // table is locked. A packed struct may end with a pointer in that last word.
        scan(unsafe { words(range.start..range.end.next_multiple_of(WORD)) }, true);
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
    fn mapping(&mut self, range: Range<usize>, scan: Scan) {
        let size = self.page_size;
        let flags = Self::resident(range.start, range.len().div_ceil(size), size);
        let Some((flags, memory)) = flags.zip(File::open("/proc/self/mem").ok()) else { return };
        let mut page = vec![0_u8; size];
        for (start, _) in range.step_by(size).zip(flags).filter(|(_, flag)| flag & 1 != 0) {
            if memory.read_exact_at(&mut page, start as u64).is_ok() {
                let words: Vec<_> =
                    page.as_chunks().0.iter().map(|w| usize::from_ne_bytes(*w)).collect();
                scan(&words, false);
            }
        }
    }
}
