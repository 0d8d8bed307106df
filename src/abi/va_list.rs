//! Reading a C `va_list`, through the accessors in `csrc/va_list.c` where a call is needed.

use core::ffi::{c_int, c_long, c_longlong, c_void};
use core::mem::MaybeUninit;

/// A `va_list` parameter.
///
/// On x86-64 and AArch64 alike, what C passes is the address of the list's state. So copies of this
/// value share one position.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct VaList(*mut c_void);

unsafe extern "C" {
    fn cagelink_va_int(list: VaList) -> c_int;
    fn cagelink_va_long(list: VaList) -> c_long;
    fn cagelink_va_long_long(list: VaList) -> c_longlong;
    fn cagelink_va_double(list: VaList) -> f64;
    fn cagelink_va_pointer(list: VaList) -> *mut c_void;
    fn cagelink_va_copy(target: VaList, source: VaList);
}

/// The list's state, as the System V ABI lays it out.
#[cfg(target_arch = "x86_64")]
#[repr(C)]
struct State {
    next_integer: u32,
    next_float: u32,
    on_stack: *mut c_void,
    registers: *mut u8,
}

macro_rules! readers {
    ($($name:ident -> $type:ty = $accessor:ident, $next:ident: $step:literal ..$end:literal;)*) => {$(
        /// Takes the next argument.
        ///
        /// # Safety
        /// The list is live, and its next argument has this type, signed or unsigned.
        #[inline]
        pub unsafe fn $name(self) -> $type {
            // SAFETY: the caller's promise. The first arguments are where their registers were saved.
            unsafe {
                #[cfg(target_arch = "x86_64")]
                if let state = &mut *self.0.cast::<State>()
                    && let at @ ..$end = state.$next
                {
                    state.$next = at + $step;
                    return state.registers.add(at as usize).cast::<$type>().read();
                }
                $accessor(self)
            }
        }
    )*};
}

impl VaList {
    readers! {
        int -> c_int = cagelink_va_int, next_integer: 8 ..48;
        long -> c_long = cagelink_va_long, next_integer: 8 ..48;
        long_long -> c_longlong = cagelink_va_long_long, next_integer: 8 ..48;
        double -> f64 = cagelink_va_double, next_float: 16 ..176;
        pointer -> *mut c_void = cagelink_va_pointer, next_integer: 8 ..48;
    }

    /// Runs `read` on a copy, and leaves this list where it is.
    ///
    /// # Safety
    /// The list is live, and the copy does not outlive `read`.
    #[inline]
    pub unsafe fn with_copy<R>(self, read: impl FnOnce(VaList) -> R) -> R {
        // `csrc/va_list.c` asserts that a `va_list` fits. `va_end` does nothing on these targets.
        let mut state = MaybeUninit::<[usize; 4]>::uninit();
        let copy = VaList(state.as_mut_ptr().cast());
        // SAFETY: `state` has room for a `va_list`, and the source is live.
        unsafe { cagelink_va_copy(copy, self) };
        read(copy)
    }
}
