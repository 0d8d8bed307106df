//! Reads the libraries that are loaded, from the memory in which the dynamic linker has them.

use std::ffi::{CStr, c_int, c_void};

use goblin::elf::dynamic::{
    DT_JMPREL, DT_NULL, DT_PLTRELSZ, DT_RELA, DT_RELASZ, DT_STRTAB, DT_SYMTAB,
};
use goblin::elf::program_header::{PT_DYNAMIC, PT_GNU_RELRO, PT_LOAD};
use goblin::elf64::dynamic::Dyn;
use goblin::elf64::reloc::{self, Rela};
use goblin::elf64::sym::Sym;

use super::elf::{Elf, PROCESSOR, Slot};

/// A library, or the program.
pub(super) struct Image {
    pub base: usize,
    headers: &'static [libc::Elf64_Phdr],
}

/// They last until a library is closed.
pub(super) fn images() -> Vec<Image> {
    unsafe extern "C" fn add(info: *mut libc::dl_phdr_info, _: usize, all: *mut c_void) -> c_int {
        // SAFETY: the dynamic linker describes one library, and passes on the list.
        unsafe {
            let headers = std::slice::from_raw_parts((*info).dlpi_phdr, (*info).dlpi_phnum.into());
            (*all.cast::<Vec<Image>>()).push(Image { base: (*info).dlpi_addr as usize, headers });
        }
        0
    }
    let mut all = Vec::<Image>::new();
    // SAFETY: the callback gets the list that it expects.
    unsafe { libc::dl_iterate_phdr(Some(add), (&raw mut all).cast()) };
    all
}

impl Image {
    /// Its segments, and the slots of those imports whose names start with `prefix`.
    pub(super) fn read(&self, prefix: &str) -> Elf {
        let of_type = |kind| self.headers.iter().filter(move |it| it.p_type == kind);
        let range = |it: &libc::Elf64_Phdr| it.p_vaddr as usize..(it.p_vaddr + it.p_memsz) as usize;
        // SAFETY: the segment is the library's own.
        let slots =
            of_type(PT_DYNAMIC).flat_map(|it| unsafe { self.slots(range(it).start, prefix) });
        Elf {
            slots: slots.collect(),
            segments: of_type(PT_LOAD).map(|it| (range(it), it.p_flags)).collect(),
            relro: of_type(PT_GNU_RELRO).next().map_or(0..0, range),
            ..Elf::default()
        }
    }

    /// # Safety
    /// The library's dynamic section is at this offset.
    unsafe fn slots(&self, dynamic: usize, prefix: &str) -> Vec<Slot> {
        // SAFETY: the section ends with a null tag, and describes tables that are loaded.
        unsafe {
            let entries =
                (0..).map(|index| ((self.base + dynamic) as *const Dyn).add(index).read());
            let entries = entries.take_while(|entry| entry.d_tag != DT_NULL);
            let value =
                |tag| entries.clone().find(|it| it.d_tag == tag).map(|it| it.d_val as usize);
            // The linker makes offsets into addresses, unless the section is read-only.
            let address =
                |tag| value(tag).map(|at| if at < self.base { at + self.base } else { at });
            let Some((symbols, names)) = address(DT_SYMTAB).zip(address(DT_STRTAB)) else {
                return Vec::new();
            };
            let table = |(start, size)| {
                Some(std::slice::from_raw_parts(
                    address(start)? as *const Rela,
                    value(size)? / size_of::<Rela>(),
                ))
            };
            let slot = |relocation: &Rela| {
                let symbol =
                    (symbols as *const Sym).add(reloc::r_sym(relocation.r_info) as usize).read();
                let name = (symbol.st_shndx == 0)
                    .then(|| CStr::from_ptr((names + symbol.st_name as usize) as _))?;
                name.to_bytes().starts_with(prefix.as_bytes()).then(|| Slot {
                    symbol: name.to_string_lossy().into_owned(),
                    offset: relocation.r_offset as usize,
                    addend: relocation.r_addend as isize,
                    plain: true,
                    lazy: false,
                })
            };
            let all =
                [(DT_RELA, DT_RELASZ), (DT_JMPREL, DT_PLTRELSZ)].into_iter().filter_map(table);
            all.flatten()
                .filter(|it| PROCESSOR.1.contains(&reloc::r_type(it.r_info)))
                .filter_map(slot)
                .collect()
        }
    }
}
