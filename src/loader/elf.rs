//! Reads what the dynamic linker would read from a shared library.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::Path;

use goblin::elf::dynamic::{DF_1_NOW, DF_BIND_NOW, DT_BIND_NOW};
use goblin::elf::program_header::{PT_GNU_RELRO, PT_LOAD};
use goblin::elf::section_header::SHN_UNDEF;
use goblin::elf::{self, Header, header, reloc, sym};

/// This processor, and its relocations that store a symbol's address plus an addend in a word.
/// The last is for calls.
pub(super) const PROCESSOR: (u16, &[u32]) = if cfg!(target_arch = "x86_64") {
    (header::EM_X86_64, &[reloc::R_X86_64_64, reloc::R_X86_64_GLOB_DAT, reloc::R_X86_64_JUMP_SLOT])
} else if cfg!(target_arch = "aarch64") {
    (
        header::EM_AARCH64,
        &[reloc::R_AARCH64_ABS64, reloc::R_AARCH64_GLOB_DAT, reloc::R_AARCH64_JUMP_SLOT],
    )
} else {
    panic!("the loader does not know this processor's relocations")
};

const DT_AUXILIARY: u64 = 0x7fff_fffd;
const DT_FILTER: u64 = 0x7fff_ffff;

/// A symbol that a library uses and does not define.
pub(crate) struct Import {
    pub name: String,
    pub version: Option<String>,
    /// Null stands in for it when nothing defines it.
    pub weak: bool,
}

/// A word that the dynamic linker fills with a symbol's address.
pub(crate) struct Slot {
    pub symbol: String,
    pub offset: usize,
    pub addend: isize,
    /// False for a relocation that does anything else with the address.
    pub plain: bool,
    /// Under `RTLD_LAZY` it is filled only when the function is first called.
    pub lazy: bool,
}

/// What the headers note in a library that was built in the host view.
#[derive(Clone, Copy)]
pub(crate) struct HostApi {
    /// The minor version of Python 3.
    pub minor: u32,
    /// Whether it was built with `Py_LIMITED_API`, and so suits later versions too.
    pub is_limited: bool,
}

/// What the dynamic linker reads of a shared library. Offsets count from where it is loaded.
#[derive(Default)]
pub(crate) struct Elf {
    pub needed: Vec<String>,
    /// The libraries that are loaded with this one, and whose definitions replace its own.
    pub filtees: Vec<String>,
    pub imports: Vec<Import>,
    pub exports: HashSet<String>,
    pub slots: Vec<Slot>,
    /// Each loaded segment, with its `PF_*` flags.
    pub segments: Vec<(Range<usize>, u32)>,
    /// The part that becomes read-only once it is relocated.
    pub relro: Range<usize>,
    /// One for each of its source files that was compiled in the host view.
    pub host_apis: Vec<HostApi>,
    /// Whether its Rust was asked to change every count by a call.
    pub counts_by_calls: bool,
    /// Whether its headers follow the pointer to the data of a bytes object, in every use.
    pub follows_bytes: bool,
    /// Whether it was built for abi3t, in which code reaches an object only by calls.
    pub is_opaque: bool,
}

impl Elf {
    /// Reads the file at `path`. An error completes the sentence "it ...".
    pub(crate) fn read(path: &Path) -> Result<Self, String> {
        let mut elf = Self::parse(&contents(path)?)?;
        // A published library says so by its name alone.
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        elf.is_opaque |= [".abi3t", ".cagelink-abi3t"].iter().any(|tag| name.contains(tag))
            && !elf.imports.iter().any(|import| import.name.contains("PyPy"));
        elf.is_opaque &= cfg!(Py_3_15);
        Ok(elf)
    }

    /// Reads a library from memory. An error completes the sentence "it ...".
    pub(crate) fn parse(bytes: &[u8]) -> Result<Self, String> {
        check_header(bytes)?;
        let elf = elf::Elf::parse(bytes).map_err(|error| format!("is damaged: {error}"))?;
        let ends = elf.program_headers.iter().map(|p| p.p_offset.saturating_add(p.p_filesz));
        check_length(bytes, ends.max().unwrap_or(0))?;
        let of_type = |kind| elf.program_headers.iter().filter(move |p| p.p_type == kind);
        let defined = elf.dynsyms.iter().filter(|symbol| !is_undefined(symbol));
        Ok(Self {
            needed: elf.libraries.iter().map(|name| name.to_string()).collect(),
            filtees: filtees(&elf),
            imports: imports(&elf),
            exports: defined.filter_map(|symbol| name_of(&elf, &symbol)).collect(),
            slots: slots(&elf),
            segments: of_type(PT_LOAD).map(|p| (p.vm_range(), p.p_flags)).collect(),
            relro: of_type(PT_GNU_RELRO).next().map_or(0..0, |p| p.vm_range()),
            host_apis: notes(&elf, bytes, 1).filter_map(host_api).collect(),
            follows_bytes: notes(&elf, bytes, 3).next().is_some(),
            counts_by_calls: notes(&elf, bytes, 2).next().is_some(),
            is_opaque: notes(&elf, bytes, 4).next().is_some(),
        })
    }

    /// Whether it takes CPython's branches, and not PyPy's.
    pub(super) fn is_in_host_view(&self) -> bool {
        self.is_opaque || !self.host_apis.is_empty()
    }
}

fn contents(path: &Path) -> Result<Vec<u8>, String> {
    std::fs::read(path).map_err(|error| format!("cannot be read: {error}"))
}

fn check_header(bytes: &[u8]) -> Result<(), String> {
    if !header::ELFMAG.starts_with(&bytes[..bytes.len().min(header::SELFMAG)]) {
        return Err("is not an ELF shared library".into());
    }
    check_length(bytes, size_of::<header::header64::Header>() as u64)?;
    let head = elf::Elf::parse_header(bytes).map_err(|error| format!("is damaged: {error}"))?;
    check_processor(&head)?;
    if head.e_type != header::ET_DYN {
        return Err(format!(
            "is not a shared library but an ELF {}",
            header::et_to_str(head.e_type)
        ));
    }
    let end = |start: u64, count: u16, size: u16| start.saturating_add(count as u64 * size as u64);
    let programs = end(head.e_phoff, head.e_phnum, head.e_phentsize);
    check_length(bytes, programs.max(end(head.e_shoff, head.e_shnum, head.e_shentsize)))
}

fn check_processor(head: &Header) -> Result<(), String> {
    let is_64_bit = head.e_ident[header::EI_CLASS] == header::ELFCLASS64;
    if head.e_machine == PROCESSOR.0 && is_64_bit {
        return Ok(());
    }
    let [theirs, ours] = [head.e_machine, PROCESSOR.0].map(header::machine_to_str);
    let width = if is_64_bit { "" } else { "32-bit " };
    let names = format!("{width}{theirs}, and this is {ours}").to_lowercase();
    Err(format!("was built for another processor: {names}"))
}

fn check_length(bytes: &[u8], needed: u64) -> Result<(), String> {
    if needed > bytes.len() as u64 {
        return Err(format!("is truncated: it has {} bytes of at least {needed}", bytes.len()));
    }
    Ok(())
}

fn is_undefined(symbol: &sym::Sym) -> bool {
    symbol.st_shndx == SHN_UNDEF as usize
}

/// The name of a symbol that takes part in dynamic linking.
fn name_of(elf: &elf::Elf, symbol: &sym::Sym) -> Option<String> {
    let name = elf.dynstrtab.get_at(symbol.st_name)?;
    (symbol.st_bind() != sym::STB_LOCAL && !name.is_empty()).then(|| name.to_owned())
}

fn imports(elf: &elf::Elf) -> Vec<Import> {
    let mut versions = HashMap::new();
    for file in elf.verneed.iter().flat_map(|section| section.iter()) {
        versions.extend(file.iter().map(|v| (v.vna_other, elf.dynstrtab.get_at(v.vna_name))));
    }
    let version = |index| *versions.get(&elf.versym.as_ref()?.get_at(index)?.version())?;
    let undefined = elf.dynsyms.iter().enumerate().filter(|(_, symbol)| is_undefined(symbol));
    let import = |(index, symbol): (usize, sym::Sym)| {
        let (version, weak) = (version(index).map(String::from), symbol.st_bind() == sym::STB_WEAK);
        Some(Import { name: name_of(elf, &symbol)?, version, weak })
    };
    undefined.filter_map(import).collect()
}

/// The contents of our notes of one kind.
fn notes<'a>(elf: &elf::Elf<'a>, bytes: &'a [u8], kind: u32) -> impl Iterator<Item = &'a [u8]> {
    let all = elf.iter_note_headers(bytes).into_iter().flatten().map_while(Result::ok);
    all.filter(move |note| note.name == "cagelink" && note.n_type == kind).map(|note| note.desc)
}

fn host_api(note: &[u8]) -> Option<HostApi> {
    let (minor, rest) = note.split_first_chunk()?;
    Some(HostApi { minor: u32::from_ne_bytes(*minor), is_limited: rest != [0; 4] })
}

fn filtees(elf: &elf::Elf) -> Vec<String> {
    let tags = elf.dynamic.iter().flat_map(|dynamic| &dynamic.dyns);
    let filters = tags.filter(|tag| [DT_AUXILIARY, DT_FILTER].contains(&tag.d_tag));
    filters.filter_map(|tag| elf.dynstrtab.get_at(tag.d_val as usize)).map(String::from).collect()
}

/// Whether the library asks to have all its calls bound when it is opened.
fn binds_now(elf: &elf::Elf) -> bool {
    elf.dynamic.as_ref().is_some_and(|dynamic| {
        dynamic.info.flags & DF_BIND_NOW != 0
            || dynamic.info.flags_1 & DF_1_NOW != 0
            || dynamic.dyns.iter().any(|tag| tag.d_tag == DT_BIND_NOW)
    })
}

fn slots(elf: &elf::Elf) -> Vec<Slot> {
    let lazy_kind = PROCESSOR.1.last().filter(|_| !binds_now(elf));
    let slot = |relocation: reloc::Reloc| {
        // On x86-64 the table's own relocations add nothing, and `-z mark-plt` reuses the field.
        let adds = !cfg!(target_arch = "x86_64") || relocation.r_type == reloc::R_X86_64_64;
        Some(Slot {
            symbol: name_of(elf, &elf.dynsyms.get(relocation.r_sym)?)?,
            offset: relocation.r_offset as usize,
            addend: relocation.r_addend.filter(|_| adds).unwrap_or(0) as isize,
            plain: PROCESSOR.1.contains(&relocation.r_type),
            lazy: lazy_kind == Some(&relocation.r_type),
        })
    };
    elf.dynrelas.iter().chain(&elf.pltrelocs).filter_map(slot).collect()
}
