//! What the bridge knows of the objects of CPython 3.11 to 3.15 that no public function tells it.
//!
//! [`check`] holds it against the running interpreter, before anything relies on it.

pub(crate) mod check;
pub(super) mod dicts;
pub(crate) mod exception_field;
pub(crate) mod modules;
pub(super) mod texts;

use std::ffi::{c_int, c_void};
use std::mem::offset_of;
use std::ptr::NonNull;

use super::handle::HostRef;
use super::sys;

/// The start of a memoryview.
#[repr(C)]
pub(super) struct MemoryView {
    header: sys::PyVarObject,
    managed_buffer: *mut sys::PyObject,
    hash: isize,
    flags: c_int,
    exports: isize,
    pub(super) view: sys::Py_buffer,
}

impl MemoryView {
    pub(super) fn is_released(&self) -> bool {
        self.flags & 1 != 0
    }
}

/// A dict's keys, values or items.
#[repr(C)]
pub(crate) struct DictView {
    header: sys::PyObject,
    pub(crate) dict: Option<HostRef>,
}

/// The start of a weak reference.
#[repr(C)]
pub(super) struct WeakReference {
    header: sys::PyObject,
    referent: *mut sys::PyObject,
    pub(super) callback: Option<HostRef>,
}

/// The bit fields of a string.
#[derive(Clone, Copy)]
pub(super) struct TextState(u32);

impl TextState {
    /// # Safety
    /// `text` is a string.
    #[inline]
    pub(super) unsafe fn of(text: HostRef) -> Self {
        // SAFETY: promised by the caller.
        Self(unsafe {
            (&raw const (*text.cast::<sys::PyASCIIObject>()).state).cast::<u32>().read()
        })
    }

    #[inline]
    pub(super) fn is_interned(self) -> bool {
        self.0 & 0b11 != 0
    }

    /// The size of a character.
    #[inline]
    pub(super) fn width(self) -> usize {
        (self.0 >> 2 & 0b111) as usize
    }

    #[inline]
    pub(super) fn is_ascii(self) -> bool {
        self.0 & 1 << 6 != 0
    }
}

/// The characters of a string that is ready.
///
/// # Safety
/// `text` is a string.
#[inline]
pub(super) unsafe fn text_data(text: HostRef) -> *mut u8 {
    const COMPACT_ASCII: u32 = 0b11 << 5;
    // SAFETY: promised by the caller.
    unsafe {
        if TextState::of(text).0 & COMPACT_ASCII == COMPACT_ASCII {
            return text.cast::<sys::PyASCIIObject>().add(1).cast();
        }
        sys::PyUnicode_DATA(text.ptr()).cast()
    }
}

/// The word for an int's size and sign.
const ONE_DIGIT: i64 = if cfg!(Py_3_12) { 1 << 3 } else { 1 };
const MINUS_ONE_DIGIT: i64 = if cfg!(Py_3_12) { 1 << 3 | 2 } else { -1 };

/// The value of an int that has at most one digit.
///
/// # Safety
/// `int` is an int.
#[inline]
pub(super) unsafe fn short_int(int: HostRef) -> Option<i64> {
    // SAFETY: after the header, an int has a word for its size and sign, then 30-bit digits.
    unsafe {
        let size = int.ptr().add(1).cast::<isize>();
        let (word, digit) = (*size as i64, || i64::from(size.add(1).cast::<u32>().read()));
        match word {
            ONE_DIGIT => Some(digit()),
            MINUS_ONE_DIGIT => Some(-digit()),
            // From 3.14 on, a bit between the sign and the size marks the shared ints.
            _ => match if cfg!(Py_3_12) { (word >> 3) * (1 - (word & 3)) } else { word } {
                0 => Some(0),
                sign @ (-1 | 1) => Some(sign * digit()),
                _ => None,
            },
        }
    }
}

/// Gives an int that has one digit another such value. False if either has not.
///
/// # Safety
/// `int` is an exact int that nobody else can see.
#[inline]
pub(super) unsafe fn set_short_int(int: HostRef, value: i64) -> bool {
    // SAFETY: as for `short_int`.
    unsafe {
        let size = int.ptr().add(1).cast::<i64>();
        if *size == ONE_DIGIT && (1..1 << 30).contains(&value) {
            size.add(1).cast::<u32>().write(value as u32);
            return true;
        }
        let fits = matches!(*size, ONE_DIGIT | MINUS_ONE_DIGIT)
            && (1..1 << 30).contains(&value.unsigned_abs());
        if fits {
            *size = if value < 0 { MINUS_ONE_DIGIT } else { ONE_DIGIT };
            size.add(1).cast::<u32>().write(value.unsigned_abs() as u32);
        }
        fits
    }
}

/// Has a tuple work out its hash anew. From Python 3.14 on it keeps that.
///
/// # Safety
/// `tuple` is a tuple.
#[inline]
pub(super) unsafe fn forget_hash(#[cfg_attr(not(Py_3_14), expect(unused))] tuple: HostRef) {
    #[cfg(Py_3_14)]
    // SAFETY: promised by the caller.
    unsafe {
        (*tuple.cast::<sys::PyTupleObject>()).ob_hash = -1
    };
}

/// Takes away the mark that an object's finalizer has run.
///
/// # Safety
/// The object has a header for the host's collector.
pub(super) unsafe fn unmark_finalized(object: HostRef) {
    // SAFETY: the mark is the lowest bit of that header's last word.
    unsafe { *object.cast::<usize>().sub(1) &= !1 };
}

/// The count of an object that is not immortal, which is its whole first word.
#[inline]
pub(super) fn mortal_count(object: HostRef) -> *mut isize {
    object.cast()
}

/// Whether a frame's variables lie in the frame itself.
///
/// # Safety
/// `frame` is a frame.
pub(super) unsafe fn owns_variables(frame: HostRef) -> bool {
    // SAFETY: their address follows the header and the frame's caller.
    let variables = unsafe { frame.ptr().add(1).cast::<usize>().add(1).read() };
    variables.wrapping_sub(frame.ptr() as usize) <= frame.ty().tp_basicsize as usize
}

/// The address of a thread's interpreter, which follows the two links of its state.
///
/// # Safety
/// The state is live.
#[inline]
pub(super) unsafe fn interpreter(thread: NonNull<sys::PyThreadState>) -> usize {
    // SAFETY: promised by the caller.
    unsafe { thread.cast::<usize>().add(2).read() }
}

/// Takes away the mark by which deleting a thread's state also unbinds the deleting thread's own.
///
/// # Safety
/// The state is live.
#[cfg(Py_3_12)]
pub(crate) unsafe fn unmark_bound(thread: *mut sys::PyThreadState) {
    const BOUND_GILSTATE: u32 = 1 << 3;
    let words_before = if cfg!(Py_3_13) { 4 } else { 3 };
    // SAFETY: the flags follow the two links, the interpreter and, from 3.13, the pending work.
    unsafe { *thread.cast::<usize>().add(words_before).cast::<u32>() &= !BOUND_GILSTATE };
}

/// Zeroed memory for a type object of `size` bytes that is never freed, with its count set.
pub(crate) fn static_type(size: usize) -> Option<HostRef> {
    /// The room that the host expects in front of anything flagged as a heap type.
    const COLLECTOR_HEADER: usize = 4 * size_of::<usize>();
    /// So large that the type is never freed, whatever its flags come to be, yet not immortal.
    const COUNT: isize = 1 << 29;
    // SAFETY: the block has room for the header and for an object.
    unsafe {
        let whole = COLLECTOR_HEADER + size.max(size_of::<sys::PyObject>());
        let block = NonNull::new(libc::calloc(1, whole))?;
        let object = HostRef::new_unchecked(block.byte_add(COLLECTOR_HEADER).as_ptr());
        mortal_count(object).write(COUNT);
        Some(object)
    }
}

/// Where a getset descriptor keeps its definition.
pub(crate) fn getset_place(descriptor: HostRef) -> *mut *mut sys::PyGetSetDef {
    descriptor.ptr().wrapping_byte_add(offset_of!(sys::PyGetSetDescrObject, d_getset)).cast()
}

/// Where a slot wrapper keeps the function that it calls.
pub(crate) fn wrapped_place(wrapper: HostRef) -> *mut *mut c_void {
    wrapper.ptr().wrapping_byte_add(offset_of!(sys::PyWrapperDescrObject, d_wrapped)).cast()
}

/// The definition of a member descriptor, and the type that has the member.
///
/// # Safety
/// `descriptor` is a member descriptor.
#[inline]
pub(crate) unsafe fn member(
    descriptor: HostRef,
) -> (*mut sys::PyMemberDef, *mut sys::PyTypeObject) {
    // SAFETY: promised by the caller.
    let fields = unsafe { &*descriptor.cast::<sys::PyMemberDescrObject>() };
    (fields.d_member.cast(), fields.d_common.d_type)
}

/// # Safety
/// `descriptor` is a member descriptor, and the definition is for its type and outlives it.
pub(crate) unsafe fn set_member(descriptor: HostRef, def: *mut sys::PyMemberDef) {
    // SAFETY: promised by the caller.
    unsafe { (*descriptor.cast::<sys::PyMemberDescrObject>()).d_member = def.cast() };
}

/// # Safety
/// `entry` is a traceback.
pub(crate) unsafe fn set_traceback_line(entry: HostRef, line: c_int) {
    // SAFETY: promised by the caller.
    unsafe { (*entry.cast::<sys::PyTracebackObject>()).tb_lineno = line };
}

/// Where a code object keeps the index of its first instruction that can be traced.
#[cfg(Py_3_12)]
pub(crate) fn first_traceable_place(code: HostRef) -> *mut c_int {
    // It is two words before the instructions, which follow the fixed part.
    code.ptr().wrapping_byte_add(code.ty().tp_basicsize as usize - 2 * size_of::<usize>()).cast()
}

/// Where the list of interpreters starts: a word near the start of `_PyRuntime`, before the main one's.
pub(super) fn newest_interpreter() -> Option<*mut usize> {
    const NEAR: usize = 512;
    unsafe extern "C" {
        static mut _PyRuntime: [usize; NEAR];
    }
    // SAFETY: the struct is far larger, and the calls only read it.
    unsafe {
        let pair = [sys::PyInterpreterState_Head(), sys::PyInterpreterState_Main()];
        let words = (0..NEAR - 1).map(|index| (&raw mut _PyRuntime).cast::<usize>().add(index));
        words
            .into_iter()
            .find(|word| word.cast::<[*mut sys::PyInterpreterState; 2]>().read_volatile() == pair)
    }
}
