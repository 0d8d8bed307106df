//! Parting a copy from the descriptors and the memory that it shares with other processes.

use std::ffi::c_int;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::os::fd::{AsRawFd, FromRawFd};

/// No more than this is copied of one file or mapping.
const MOST_BYTES: u64 = 64 << 20;

fn checked(result: c_int) -> io::Result<c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

/// An empty file that has no name.
pub(super) fn scratch() -> io::Result<File> {
    // SAFETY: the descriptor is new.
    unsafe {
        Ok(File::from_raw_fd(checked(libc::memfd_create(c"trial".as_ptr(), libc::MFD_CLOEXEC))?))
    }
}

/// Gives each descriptor but `kept` a file of its own. Standard error can then be read back.
pub(super) fn descriptors(kept: c_int) -> io::Result<()> {
    let names = std::fs::read_dir("/proc/self/fd")?.flatten().map(|entry| entry.file_name());
    let mut all = Vec::from_iter(names.filter_map(|name| name.to_str()?.parse::<c_int>().ok()));
    // SAFETY: the call only asks. One descriptor was that of the listing.
    all.retain(|it| *it != kept && unsafe { libc::fcntl(*it, libc::F_GETFD) } >= 0);
    for descriptor in all {
        let own = if descriptor == libc::STDERR_FILENO { scratch()? } else { double(descriptor)? };
        // SAFETY: the descriptor stays open, for whoever owns it.
        checked(unsafe { libc::dup2(own.as_raw_fd(), descriptor) })?;
    }
    Ok(())
}

/// A file with the same content and position. A pipe, a socket or a terminal becomes an empty one.
fn double(descriptor: c_int) -> io::Result<File> {
    let path = format!("/proc/self/fd/{descriptor}");
    // SAFETY: neither call changes anything.
    let (flags, position) = unsafe {
        (
            checked(libc::fcntl(descriptor, libc::F_GETFL))?,
            libc::lseek(descriptor, 0, libc::SEEK_CUR),
        )
    };
    let about = std::fs::metadata(&path)?;
    let mut own = match flags & libc::O_ACCMODE {
        _ if !about.is_file() && !about.is_dir() => return scratch(),
        libc::O_RDONLY => File::open(path)?,
        libc::O_WRONLY => scratch()?,
        _ if about.len() > MOST_BYTES => return Err(io::ErrorKind::FileTooLarge.into()),
        _ => {
            let mut own = scratch()?;
            io::copy(&mut File::open(path)?.take(MOST_BYTES), &mut own)?;
            own
        }
    };
    own.seek(SeekFrom::Start(position.max(0) as u64))?;
    Ok(own)
}

/// Replaces each shared mapping that can be written, but the `kept` one, with a private copy.
pub(super) fn mappings(kept: Range<usize>) -> io::Result<()> {
    let listing = std::fs::read("/proc/self/maps")?;
    let shared = listing.split(|byte| *byte == b'\n').filter_map(|line| {
        let mut words = line.split(|byte| *byte == b' ');
        let (range, access) = (words.next()?, words.next()?);
        let (start, end) = str::from_utf8(range)
            .ok()
            .filter(|_| access[1] == b'w' && access[3] == b's')?
            .split_once('-')?;
        let range = usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?;
        Some((range, access[2] == b'x')).filter(|it| it.0 != kept)
    });
    for (range, is_code) in shared {
        if range.len() as u64 > MOST_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let access = libc::PROT_READ | libc::PROT_WRITE | if is_code { libc::PROT_EXEC } else { 0 };
        let (own, start) = (scratch()?, range.start as *mut libc::c_void);
        own.set_len(range.len() as u64)?;
        // SAFETY: the kernel reads the mapping, up to any page that its file lacks. The new one has
        // the same bytes, and no other thread exists.
        unsafe {
            libc::write(own.as_raw_fd(), start, range.len());
            let flags = libc::MAP_SHARED | libc::MAP_FIXED;
            if libc::mmap(start, range.len(), access, flags, own.as_raw_fd(), 0) != start {
                return Err(io::Error::last_os_error());
            }
        }
    }
    Ok(())
}
