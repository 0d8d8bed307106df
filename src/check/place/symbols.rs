//! From an offset in a library to functions, files and lines. Nothing is read until it is needed.

use std::ffi::{CStr, c_char};
use std::path::{Path, PathBuf};

use addr2line::Loader;
use goblin::elf::Elf;
use hashbrown::HashMap;

use super::libraries;
use crate::object::{Gil, GilCell, Guarded};

/// A function, and the file and line in it.
pub(crate) type Frame = (Option<String>, Option<String>, Option<u32>);

struct Tables {
    lines: Option<Loader>,
    /// Each symbol's offset, size and name.
    symbols: Vec<(usize, usize, String)>,
}

#[derive(Default)]
struct Symbols {
    tables: HashMap<PathBuf, Tables>,
    /// The Python names of the C functions that were called, which stand in for stripped symbols.
    names: HashMap<usize, String>,
}

// SAFETY: a loader shares nothing with what is outside it.
unsafe impl Guarded for Symbols {}

static SYMBOLS: GilCell<Option<Symbols>> = GilCell::new(None);

pub(crate) fn note_name(gil: Gil, function: usize, name: *const c_char) {
    if !name.is_null() {
        // SAFETY: a method's name is a C string.
        let name = || unsafe { CStr::from_ptr(name) }.to_string_lossy().into_owned();
        SYMBOLS.with_default(gil, |Symbols { names, .. }| {
            _ = names.entry(function).or_insert_with(name)
        });
    }
}

impl Tables {
    fn read(library: &Path) -> Self {
        let bytes = std::fs::read(library).unwrap_or_default();
        let mut symbols = Vec::new();
        if let Ok(elf) = Elf::parse(&bytes) {
            for (table, names) in [(&elf.syms, &elf.strtab), (&elf.dynsyms, &elf.dynstrtab)] {
                symbols.extend(table.iter().filter(|symbol| symbol.st_size != 0).filter_map(
                    |symbol| {
                        let name =
                            addr2line::demangle_auto(names.get_at(symbol.st_name)?.into(), None);
                        Some((symbol.st_value as usize, symbol.st_size as usize, name.into_owned()))
                    },
                ));
            }
        }
        Self { lines: Loader::new(library).ok(), symbols }
    }

    fn frames(&self, offset: usize) -> Option<Vec<Frame>> {
        let (mut found, mut frames) =
            (Vec::new(), self.lines.as_ref()?.find_frames(offset as u64).ok()?);
        while let Some(frame) = frames.next().ok()? {
            let function = frame.function.and_then(|name| Some(name.demangle().ok()?.into_owned()));
            let (file, line) = frame.location.map_or((None, None), |at| (at.file, at.line));
            found.push((function, file.map(String::from), line));
        }
        Some(found)
    }
}

fn with_tables<R>(gil: Gil, library: &Path, action: impl FnOnce(&Tables) -> R) -> R {
    SYMBOLS.with_default(gil, |all| {
        action(all.tables.entry_ref(library).or_insert_with(|| Tables::read(library)))
    })
}

/// The functions that are inlined at `offset`, innermost first. Empty without line information.
pub(crate) fn frames(gil: Gil, library: &Path, offset: usize) -> Vec<Frame> {
    with_tables(gil, library, |tables| tables.frames(offset)).unwrap_or_default()
}

/// The name of the symbol that covers `offset`, and how far into it that is.
pub(crate) fn covering(gil: Gil, library: &Path, offset: usize) -> Option<(String, usize)> {
    with_tables(gil, library, |tables| {
        let mut symbols = tables.symbols.iter();
        let (start, _, name) =
            symbols.find(|(start, size, _)| (*start..start + size).contains(&offset))?;
        Some((name.clone(), offset - start))
    })
}

/// As [`covering`], or else the nearest method before `offset`.
pub(crate) fn nearest(gil: Gil, library: &Path, offset: usize) -> Option<(String, usize)> {
    covering(gil, library, offset).or_else(|| {
        let before = |(function, name): (&usize, &String)| {
            let (_, start) = libraries::locate(*function).filter(|found| found.0 == library)?;
            Some((name.clone(), offset.checked_sub(start)?))
        };
        SYMBOLS.with_default(gil, |Symbols { names, .. }| {
            names.iter().filter_map(before).min_by_key(|found| found.1)
        })
    })
}
