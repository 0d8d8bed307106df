//! Points a loaded library's imports somewhere else.

use std::ffi::{c_int, c_void};

use goblin::elf::program_header::{PF_R, PF_W, PF_X};

use super::elf::Elf;
use super::in_memory;
use super::linker::Loaded;

/// Makes the library at `base` use the address `target(name)` for each symbol that has one.
///
/// Calls, addresses taken and pointers in static data all follow. Doing it again is harmless.
///
/// # Safety
/// `elf` describes that library, and each target can stand for its
/// symbol: the same signature, or the same layout.
pub(crate) unsafe fn rebind(
    base: usize,
    elf: &Elf,
    target: impl Fn(&str) -> Option<usize>,
) -> Result<(), String> {
    // SAFETY: `sysconf` has no preconditions.
    let page_size = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    // `target` may read a symbol's slots, so none is written until it has answered for all.
    let changes = Vec::from_iter(elf.slots.iter().filter_map(|it| Some((it, target(&it.symbol)?))));
    for (slot, address) in changes {
        let failed = |cause: &str| format!("cannot rebind {}: {cause}", slot.symbol);
        let protection = protection(elf, slot.offset, page_size).filter(|_| slot.plain);
        let protection =
            protection.ok_or_else(|| failed("its relocation is of an unusual kind"))?;
        let (place, value) = (base + slot.offset, address.wrapping_add_signed(slot.addend));
        // SAFETY: the dynamic linker wrote this word, in a segment with this protection.
        unsafe { overwrite(place, value, protection, page_size) }
            .map_err(|error| failed(&error.to_string()))?;
    }
    Ok(())
}

/// Makes the interpreter use `target` for one of its imports.
///
/// # Safety
/// `target` can stand for the symbol.
pub(crate) unsafe fn rebind_host(symbol: &str, target: usize) -> Result<(), String> {
    let host = Loaded::containing(pyo3::ffi::Py_FinalizeEx as *const () as usize);
    let image =
        host.and_then(|host| in_memory::images().into_iter().find(|it| it.base == host.base()));
    let image = image.ok_or("the interpreter's code is in no library")?;
    // SAFETY: promised by the caller.
    unsafe { rebind(image.base, &image.read(symbol), |name| (name == symbol).then_some(target)) }
}

/// The address that the dynamic linker gave `library` for `name`, unless it may be yet to give one.
///
/// # Safety
/// `elf` was read from the file that `library` was loaded from.
pub(super) unsafe fn bound_to(library: Loaded, elf: &Elf, name: &str) -> Option<usize> {
    let mut slots = elf.slots.iter().filter(|slot| slot.plain && slot.symbol == name);
    slots.find_map(|slot| {
        // SAFETY: the dynamic linker wrote this word.
        let word = unsafe { ((library.base() + slot.offset) as *const usize).read_unaligned() };
        // Until its first call, a lazy slot leads back into the library.
        let offset = word.wrapping_sub(library.base());
        let waits = slot.lazy && elf.segments.iter().any(|(range, _)| range.contains(&offset));
        (!waits).then(|| word.wrapping_add_signed(slot.addend.wrapping_neg()))
    })
}

/// The protection that the dynamic linker left on the page at `offset`.
fn protection(elf: &Elf, offset: usize, page_size: usize) -> Option<c_int> {
    let page = |offset: usize| offset / page_size;
    // A last page that is only partly RELRO stays writable.
    if (page(elf.relro.start)..page(elf.relro.end)).contains(&page(offset)) {
        return Some(libc::PROT_READ);
    }
    let (_, flags) = elf.segments.iter().find(|(range, _)| range.contains(&offset))?;
    let bits = [(PF_R, libc::PROT_READ), (PF_W, libc::PROT_WRITE), (PF_X, libc::PROT_EXEC)];
    Some(bits.iter().filter(|(flag, _)| flags & flag != 0).map(|(_, bit)| bit).sum())
}

/// # Safety
/// The word at `place` may be replaced, and its page has `protection`.
unsafe fn overwrite(
    place: usize,
    value: usize,
    protection: c_int,
    page_size: usize,
) -> std::io::Result<()> {
    let start = place - place % page_size;
    let protect = |bits| {
        let length = place + size_of::<usize>() - start;
        // SAFETY: the page is mapped, and never has less access than it had.
        match unsafe { libc::mprotect(start as *mut c_void, length, bits) } {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        }
    };
    let read_only = protection & libc::PROT_WRITE == 0;
    if read_only {
        protect(protection | libc::PROT_WRITE)?;
    }
    // SAFETY: the caller's promise, and the page is writable now.
    unsafe { (place as *mut usize).write_unaligned(value) };
    if read_only { protect(protection) } else { Ok(()) }
}
