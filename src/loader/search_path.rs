//! Asks this process's dynamic linker which folders it adds to every library's search.
//!
//! The environment cannot tell: the linker read it once at the start, and may have been given a
//! path on its command line instead.

use std::ffi::{CStr, OsStr, OsString, c_char, c_uint};
use std::io;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

use goblin::elf::dynamic::DT_RUNPATH;

use super::linker::Loaded;
use super::stub::Stub;

/// Lists of folders with colons between them, and with their tokens replaced.
pub(super) struct SearchPath {
    /// The program's `DT_RPATH`.
    pub program: OsString,
    /// What `LD_LIBRARY_PATH` gave.
    pub environment: OsString,
}

impl SearchPath {
    pub(super) fn current() -> io::Result<Self> {
        // A `DT_RUNPATH`, even an empty one, takes the program's folders off the front.
        let (both, environment) = (folders(&[])?, folders(&[(DT_RUNPATH, OsStr::new(""))])?);
        let join = |folders: &[Vec<u8>]| OsString::from_vec(folders.join(&b':'));
        let program = &both[..both.len().saturating_sub(environment.len())];
        Ok(Self { program: join(program), environment: join(&environment) })
    }
}

/// `Dl_serinfo`, which its `count` entries follow.
#[repr(C)]
#[derive(Clone, Copy, Default)]
struct Header {
    size: usize,
    count: c_uint,
}

/// `Dl_serpath`.
#[repr(C)]
struct Entry {
    name: *const c_char,
    flags: c_uint,
}

/// The folders that would be searched on behalf of a stub with these tags.
fn folders(tags: &[(u64, &OsStr)]) -> io::Result<Vec<Vec<u8>>> {
    let stub = Stub::new(tags)?;
    // A debugger opens this path too, and must not take `self` for itself.
    let path = stub.path(&Path::new("/proc/self").canonicalize()?);
    let handle = Loaded::open(&path, libc::RTLD_LAZY).map_err(io::Error::other)?.handle();
    let mut header = Header::default();
    // SAFETY: the handle is valid until it is closed here, and goes nowhere else. The first request
    // sizes the buffer, which starts with its answer. The second fills in entries and C strings.
    unsafe {
        libc::dlinfo(handle, libc::RTLD_DI_SERINFOSIZE, (&raw mut header).cast());
        let mut buffer = vec![header; header.size / size_of::<Header>() + 1];
        let start = buffer.as_mut_ptr();
        libc::dlinfo(handle, libc::RTLD_DI_SERINFO, start.cast());
        libc::dlclose(handle);
        let entries = std::slice::from_raw_parts(start.add(1).cast::<Entry>(), header.count as _);
        Ok(entries.iter().map(|entry| CStr::from_ptr(entry.name).to_bytes().to_vec()).collect())
    }
}
