//! The dynamic linker, behind a safe interface.

use std::ffi::{CStr, CString, OsStr, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// A library in this process. It is never closed, so its handle stays valid.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Loaded(usize);

/// The start of the dynamic linker's `struct link_map`.
#[repr(C)]
struct LinkMap {
    base: usize,
    name: *const c_char,
}

impl Loaded {
    /// Opens a library, which runs its constructors. A name without a slash is searched for.
    pub(crate) fn open(path: &Path, flags: c_int) -> Result<Self, String> {
        let name = CString::new(path.as_os_str().as_bytes()).map_err(|error| error.to_string())?;
        // SAFETY: `name` is a C string; `dlerror` returns one or null, valid until the next call.
        unsafe {
            let handle = libc::dlopen(name.as_ptr(), flags);
            if !handle.is_null() {
                return Ok(Self(handle as usize));
            }
            let cause = libc::dlerror();
            let cause = if cause.is_null() { c"it is not loaded" } else { CStr::from_ptr(cause) };
            Err(cause.to_string_lossy().into_owned())
        }
    }

    /// The library of this path or name, if it is loaded already.
    pub(crate) fn find(path: &Path) -> Option<Self> {
        Self::open(path, libc::RTLD_LAZY | libc::RTLD_NOLOAD).ok()
    }

    /// The library that holds this code, and so the C API.
    pub(crate) fn ourselves() -> Self {
        static OURSELVES: OnceLock<Loaded> = OnceLock::new();
        *OURSELVES.get_or_init(|| {
            Self::containing((&raw const OURSELVES) as usize)
                .expect("the running library is loaded")
        })
    }

    /// The library or program that an address lies in.
    pub(crate) fn containing(address: usize) -> Option<Self> {
        const RTLD_DL_LINKMAP: c_int = 2;
        let (mut info, mut map) = (std::mem::MaybeUninit::uninit(), std::ptr::null_mut());
        // SAFETY: both places have room for their results. In glibc a link map is a handle.
        let found =
            unsafe { libc::dladdr1(address as _, info.as_mut_ptr(), &mut map, RTLD_DL_LINKMAP) };
        (found != 0).then_some(Self(map as usize))
    }

    /// Lets libraries opened from now on link to this one's exports.
    pub(crate) fn make_global(self) -> Result<(), String> {
        Self::open(&self.path(), libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_GLOBAL).map(drop)
    }

    /// The address of `name` in this library or in one that it needs.
    pub(crate) fn symbol(self, name: &str) -> Option<usize> {
        self.versioned_symbol(name, None)
    }

    /// Like [`Self::symbol`], but also finds a symbol that is kept only for old binaries.
    pub(crate) fn versioned_symbol(self, name: &str, version: Option<&str>) -> Option<usize> {
        look_up(self.handle(), name, version)
    }

    /// What was added to the offsets in the library's file.
    pub(crate) fn base(self) -> usize {
        self.link_map().base
    }

    /// The file that the library came from.
    pub(crate) fn path(self) -> PathBuf {
        // SAFETY: a link map's name is a C string that lives as long as the library.
        unsafe { path_from(self.link_map().name) }
    }

    /// The handle that `dlopen` gave.
    pub(super) fn handle(self) -> *mut c_void {
        self.0 as *mut c_void
    }

    fn link_map(self) -> &'static LinkMap {
        let mut map: *const LinkMap = std::ptr::null();
        // SAFETY: the handle is valid, so this stores a pointer to a map that is never freed.
        unsafe {
            libc::dlinfo(self.handle(), libc::RTLD_DI_LINKMAP, (&raw mut map).cast());
            &*map
        }
    }
}

/// The address that a library opened now would get for `name` before looking in itself.
pub(crate) fn global_symbol(name: &str, version: Option<&str>) -> Option<usize> {
    // `RTLD_DEFAULT` would add what we need ourselves, and first if we came in by `RTLD_DEEPBIND`.
    static PROGRAM: OnceLock<Loaded> = OnceLock::new();
    // SAFETY: a null name asks for the program, whose handle stands for the global scope.
    let open = || Loaded(unsafe { libc::dlopen(std::ptr::null(), libc::RTLD_LAZY) } as usize);
    PROGRAM.get_or_init(open).versioned_symbol(name, version)
}

fn look_up(handle: *mut c_void, name: &str, version: Option<&str>) -> Option<usize> {
    let name = CString::new(name).ok()?;
    // SAFETY: the handle is valid, and `name` is a C string.
    let mut address = unsafe { libc::dlsym(handle, name.as_ptr()) };
    if address.is_null() {
        let version = CString::new(version?).ok()?;
        // SAFETY: as above, and `version` is a C string too.
        address = unsafe { libc::dlvsym(handle, name.as_ptr(), version.as_ptr()) };
    }
    (!address.is_null()).then_some(address as usize)
}

/// # Safety
/// `name` is a C string.
unsafe fn path_from(name: *const c_char) -> PathBuf {
    // SAFETY: the caller's promise.
    OsStr::from_bytes(unsafe { CStr::from_ptr(name) }.to_bytes()).into()
}
