//! AddressSanitizer's interface, if the process has it. It then takes the place of guards and fences.

use std::ffi::{CStr, c_char, c_int};
use std::mem::transmute;
use std::ops::Range;
use std::sync::LazyLock;

use crate::loader::linker::global_symbol;

type Marker = unsafe extern "C" fn(usize, usize);

/// The functions that poison memory, and that undo that.
static MARKERS: LazyLock<Option<[Marker; 2]>> = LazyLock::new(|| {
    // SAFETY: these are their signatures.
    unsafe {
        Some([function("__asan_poison_memory_region")?, function("__asan_unpoison_memory_region")?])
    }
});

/// # Safety
/// `F` is the type of the function.
unsafe fn function<F>(name: &str) -> Option<F> {
    // SAFETY: promised by the caller.
    global_symbol(name, None).map(|address| unsafe { std::mem::transmute_copy(&address) })
}

#[inline]
pub(crate) fn is_on() -> bool {
    MARKERS.is_some()
}

/// Says whether the bytes may be used.
pub(crate) fn mark(range: Range<usize>, is_usable: bool) {
    // SAFETY: this changes only what the sanitizer reports.
    MARKERS.inspect(|all| unsafe { all[usize::from(is_usable)](range.start, range.len()) });
}

/// Has `on_finding` called after each of the sanitizer's reports, and `on_death` if it cannot go on.
pub(crate) fn listen(on_finding: extern "C" fn(*const c_char), on_death: extern "C" fn()) {
    let callbacks = [
        ("__asan_set_error_report_callback", on_finding as usize),
        ("__sanitizer_set_death_callback", on_death as usize),
    ];
    for (name, callback) in callbacks.into_iter().filter(|_| is_on()) {
        // SAFETY: each takes such a callback.
        unsafe { function::<unsafe extern "C" fn(usize)>(name).map(|set| set(callback)) };
    }
}

/// What the sanitizer has just reported.
pub(crate) struct Finding {
    /// Such as `heap-buffer-overflow`.
    pub(crate) name: String,
    pub(crate) is_write: bool,
    /// The start of the block or variable that was touched, or that lies nearest.
    pub(crate) region: usize,
}

pub(crate) fn finding() -> Option<Finding> {
    type Locate = unsafe extern "C" fn(usize, *mut c_char, usize, *mut usize, *mut usize) -> usize;
    // SAFETY: these are their signatures, and the description is a string.
    unsafe {
        let ask = |name| function::<unsafe extern "C" fn() -> usize>(name).map(|ask| ask());
        let (address, mut region, mut size) = (ask("__asan_get_report_address")?, 0, 0);
        let locate = transmute::<usize, Locate>(global_symbol("__asan_locate_address", None)?);
        locate(address, [0; 64].as_mut_ptr(), 64, &mut region, &mut size);
        let name = CStr::from_ptr(ask("__asan_get_report_description")? as *const c_char);
        let is_write = ask("__asan_get_report_access_type")? as c_int != 0;
        Some(Finding { name: name.to_string_lossy().into(), is_write, region })
    }
}
