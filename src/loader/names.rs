//! Tells which loaded library, if any, answers to a name without a search.

use std::ffi::{CStr, OsStr, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;

use goblin::elf::dynamic::{DT_NEEDED, DT_NULL, DT_SONAME, DT_STRTAB};

use super::linker::Loaded;

/// The loaded library that the dynamic linker takes for the needed `name`.
///
/// `RTLD_NOLOAD` alone would also search our own path, and give the name for good to a loaded file
/// that it found there: the system's `libz.so.1` would replace an extension's own `libz.so`. So the
/// linker is asked only about a name that some loaded library bears or needs.
pub(super) fn loaded_as(name: &OsStr) -> Option<Loaded> {
    let bytes = name.as_bytes();
    // What a token stands for depends on who asks.
    let can_ask = !bytes.contains(&b'$') && (bytes.contains(&b'/') || is_in_use(bytes));
    can_ask.then(|| Loaded::find(name.as_ref()))?
}

fn is_in_use(mut name: &[u8]) -> bool {
    unsafe extern "C" fn visit(
        info: *mut libc::dl_phdr_info,
        _: usize,
        name: *mut c_void,
    ) -> c_int {
        // SAFETY: the dynamic linker describes a library that it keeps loaded, and passes `name` on.
        let (names, name) = unsafe { (names_in(&*info), *name.cast::<&[u8]>()) };
        let files = names.iter().map(|path| path.to_bytes().rsplit(|byte| *byte == b'/').next());
        files.flatten().any(|file| file == name).into()
    }
    // SAFETY: `visit` takes the pointer for what it is, and only during this call.
    unsafe { libc::dl_iterate_phdr(Some(visit), (&raw mut name).cast()) != 0 }
}

/// A library's path, its soname and the names that it needs.
///
/// # Safety
/// `info` describes a library that stays loaded while it is borrowed.
unsafe fn names_in(info: &libc::dl_phdr_info) -> Vec<&CStr> {
    let base = info.dlpi_addr;
    // SAFETY: the caller's promise.
    let headers = unsafe { std::slice::from_raw_parts(info.dlpi_phdr, info.dlpi_phnum.into()) };
    let dynamic = headers.iter().filter(|header| header.p_type == libc::PT_DYNAMIC);
    let tags = dynamic.flat_map(|header| {
        let first = base.wrapping_add(header.p_vaddr) as *const [u64; 2];
        // SAFETY: the segment is mapped, and is read no further than its null tag.
        (0..).map(move |index| unsafe { *first.add(index) }).take_while(|[tag, _]| *tag != DT_NULL)
    });
    let mut names = vec![info.dlpi_name];
    if let Some([_, table]) = tags.clone().find(|[tag, _]| *tag == DT_STRTAB) {
        // The linker has made this offset an address, unless the segment is read-only.
        let is_offset = |p: &libc::Elf64_Phdr| {
            p.p_type == libc::PT_DYNAMIC && p.p_flags & libc::PF_W == 0 && table < base
        };
        let table = if headers.iter().any(is_offset) { base.wrapping_add(table) } else { table };
        let named = tags.filter(|[tag, _]| [DT_SONAME, DT_NEEDED].contains(tag));
        names.extend(named.map(|[_, offset]| table.wrapping_add(offset) as *const c_char));
    }
    // SAFETY: each is a C string that lives as long as the library.
    names.into_iter().map(|name| unsafe { CStr::from_ptr(name) }).collect()
}
