//! Reading a format up to its NUL, which spares measuring it first.

use std::ffi::CStr;
use std::marker::PhantomData;

/// A position in a format. It never passes the NUL.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    start: *const u8,
    at: *const u8,
    format: PhantomData<&'a CStr>,
}

impl<'a> Cursor<'a> {
    #[inline]
    pub(super) fn new(format: &'a CStr) -> Self {
        let start = format.as_ptr().cast();
        Self { start, at: start, format: PhantomData }
    }

    /// The next byte, which is zero at the end.
    #[inline]
    pub(super) fn peek(&self) -> u8 {
        // SAFETY: the position is within the format.
        unsafe { self.at.read() }
    }

    #[inline]
    pub(super) fn peek_second(mut self) -> u8 {
        self.next();
        self.peek()
    }

    #[inline]
    pub(super) fn next(&mut self) -> u8 {
        let byte = self.peek();
        if byte != 0 {
            self.at = self.at.wrapping_add(1);
        }
        byte
    }

    #[inline]
    pub(super) fn eat(&mut self, byte: u8) -> bool {
        self.peek() == byte && self.next() != 0
    }

    /// The whole format.
    pub(super) fn format(&self) -> &'a [u8] {
        Self { at: self.start, ..*self }.rest()
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        // SAFETY: the position is within the format, which ends in a NUL.
        unsafe { CStr::from_ptr(self.at.cast()) }.to_bytes()
    }
}
