//! Libraries with no code, made in memory to put questions to the dynamic linker.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use goblin::elf::dynamic::{
    DF_1_NODEFLIB, DT_FLAGS_1, DT_NULL, DT_STRSZ, DT_STRTAB, DT_SYMENT, DT_SYMTAB,
};
use goblin::elf::program_header::{PF_R, PF_W, PT_DYNAMIC, PT_GNU_STACK, PT_LOAD};
use goblin::elf64::{header, program_header::SIZEOF_PHDR, sym::SIZEOF_SYM};

use super::elf::PROCESSOR;

// The file holds its header, three program headers, a null symbol, the strings and the tags.
const SEGMENTS: usize = 3;
const SYMBOLS: usize = header::SIZEOF_EHDR + SEGMENTS * SIZEOF_PHDR;
const STRINGS: usize = SYMBOLS + SIZEOF_SYM;
/// A multiple of every page size.
const ALIGNMENT: usize = 1 << 16;

/// A library that is only a dynamic section. The system's folders are not on its search path.
pub(super) struct Stub(File);

impl Stub {
    /// Makes a library with these `DT_*` tags, each of which takes a string.
    pub(super) fn new(tags: &[(u64, &OsStr)]) -> io::Result<Self> {
        let mut file = memory_file(0)?;
        file.write_all(&image(tags))?;
        Ok(Self(file))
    }

    /// Where the process whose folder in `/proc` is `process` finds it: this one, or a child.
    pub(super) fn path(&self, process: &Path) -> PathBuf {
        process.join(format!("fd/{}", self.0.as_raw_fd()))
    }
}

/// A new file that is in no folder.
pub(super) fn memory_file(flags: libc::c_uint) -> io::Result<File> {
    // SAFETY: the name is a C string.
    let descriptor = unsafe { libc::memfd_create(c"cagelink".as_ptr(), flags) };
    if descriptor < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the descriptor is open, and nothing else owns it.
    let file = unsafe { File::from_raw_fd(descriptor) };
    if descriptor > libc::STDERR_FILENO {
        return Ok(file);
    }
    // It took the place of a closed standard stream, which a child would replace.
    memory_file(flags)
}

fn image(tags: &[(u64, &OsStr)]) -> Vec<u8> {
    let (mut strings, mut dynamic) = (vec![0], Vec::new());
    for (tag, text) in tags {
        dynamic.push([*tag, strings.len() as u64]);
        strings.extend(text.as_bytes());
        strings.push(0);
    }
    strings.resize(strings.len().next_multiple_of(8), 0);
    dynamic.extend([
        [DT_FLAGS_1, DF_1_NODEFLIB],
        [DT_SYMTAB, SYMBOLS as u64],
        [DT_SYMENT, SIZEOF_SYM as u64],
        [DT_STRTAB, STRINGS as u64],
        [DT_STRSZ, strings.len() as u64],
        [DT_NULL, 0],
    ]);
    let dynamic = Vec::from_iter(dynamic.as_flattened().iter().flat_map(|word| word.to_ne_bytes()));
    let start = STRINGS + strings.len();
    [
        file_header(),
        segment(PT_LOAD, 0, start + dynamic.len(), ALIGNMENT),
        segment(PT_DYNAMIC, start, dynamic.len(), 8),
        // Without this, the dynamic linker makes every stack executable.
        segment(PT_GNU_STACK, 0, 0, 8),
        vec![0; SIZEOF_SYM],
        strings,
        dynamic,
    ]
    .concat()
}

fn file_header() -> Vec<u8> {
    let order = if cfg!(target_endian = "big") { header::ELFDATA2MSB } else { header::ELFDATA2LSB };
    let mut bytes = [*header::ELFMAG, [header::ELFCLASS64, order, header::EV_CURRENT, 0]].concat();
    bytes.resize(header::SIZEOF_IDENT, 0);
    bytes.extend([header::ET_DYN, PROCESSOR.0].map(u16::to_ne_bytes).as_flattened());
    bytes.extend(u32::from(header::EV_CURRENT).to_ne_bytes());
    // It has no entry point, no sections and no flags.
    bytes.extend([0, header::SIZEOF_EHDR as u64, 0].map(u64::to_ne_bytes).as_flattened());
    bytes.extend(0u32.to_ne_bytes());
    let sizes = [header::SIZEOF_EHDR, SIZEOF_PHDR, SEGMENTS, 0, 0, 0];
    bytes.extend(sizes.map(|size| (size as u16).to_ne_bytes()).as_flattened());
    bytes
}

/// The program header of a writable segment that lies in memory as it does in the file.
fn segment(kind: u32, start: usize, size: usize, alignment: usize) -> Vec<u8> {
    let words = [start, start, start, size, size, alignment].map(usize::to_ne_bytes);
    [[kind, PF_R | PF_W].map(u32::to_ne_bytes).as_flattened(), words.as_flattened()].concat()
}
