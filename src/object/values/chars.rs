//! Runs of characters, one, two or four bytes wide.

/// The characters of a string, at the width it stores them in.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Chars<'a> {
    Ucs1(&'a [u8]),
    Ucs2(&'a [u16]),
    Ucs4(&'a [u32]),
}

impl<'a> Chars<'a> {
    /// # Safety
    /// `data` holds `len` characters of `kind` bytes each, for `'a`.
    #[inline]
    pub(crate) unsafe fn new(kind: usize, data: *const u8, len: usize) -> Self {
        use std::slice::from_raw_parts;
        // SAFETY: promised by the caller.
        unsafe {
            match kind {
                _ if data.is_null() => Self::Ucs1(&[]),
                1 => Self::Ucs1(from_raw_parts(data, len)),
                2 => Self::Ucs2(from_raw_parts(data.cast(), len)),
                _ => Self::Ucs4(from_raw_parts(data.cast(), len)),
            }
        }
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        match self {
            Self::Ucs1(chars) => chars.len(),
            Self::Ucs2(chars) => chars.len(),
            Self::Ucs4(chars) => chars.len(),
        }
    }

    /// In bytes.
    pub(crate) fn size(self) -> usize {
        match self {
            Self::Ucs1(chars) => size_of_val(chars),
            Self::Ucs2(chars) => size_of_val(chars),
            Self::Ucs4(chars) => size_of_val(chars),
        }
    }

    #[inline]
    pub(crate) fn as_ptr(self) -> *const u8 {
        match self {
            Self::Ucs1(chars) => chars.as_ptr(),
            Self::Ucs2(chars) => chars.as_ptr().cast(),
            Self::Ucs4(chars) => chars.as_ptr().cast(),
        }
    }

    #[inline]
    pub(crate) fn get(self, index: usize) -> u32 {
        match self {
            Self::Ucs1(chars) => chars[index].into(),
            Self::Ucs2(chars) => chars[index].into(),
            Self::Ucs4(chars) => chars[index],
        }
    }

    #[inline]
    pub(crate) fn iter(self) -> impl DoubleEndedIterator<Item = u32> + ExactSizeIterator + Clone {
        (0..self.len()).map(move |index| self.get(index))
    }

    #[inline]
    pub(crate) fn slice(self, range: std::ops::Range<usize>) -> Self {
        match self {
            Self::Ucs1(chars) => Self::Ucs1(&chars[range]),
            Self::Ucs2(chars) => Self::Ucs2(&chars[range]),
            Self::Ucs4(chars) => Self::Ucs4(&chars[range]),
        }
    }

    /// The index of a character's first occurrence, or else of its last.
    pub(crate) fn find(self, character: u32, is_first: bool) -> Option<usize> {
        fn among<C: TryFrom<u32> + PartialEq>(
            all: &[C],
            one: u32,
            is_first: bool,
        ) -> Option<usize> {
            let one = C::try_from(one).ok()?;
            let is_it = |other: &C| *other == one;
            if is_first { all.iter().position(is_it) } else { all.iter().rposition(is_it) }
        }
        match self {
            Self::Ucs1(chars) if is_first => memchr::memchr(character.try_into().ok()?, chars),
            Self::Ucs1(chars) => memchr::memrchr(character.try_into().ok()?, chars),
            Self::Ucs2(chars) => among(chars, character, is_first),
            Self::Ucs4(chars) => among(chars, character, is_first),
        }
    }

    /// Writes the characters at the width of `kind` bytes, cut to that.
    ///
    /// # Safety
    /// `target` has room for them, apart from where they are.
    pub(crate) unsafe fn convert(self, kind: usize, target: *mut u8) {
        unsafe fn each<S: Copy + Into<u32>>(source: &[S], kind: usize, target: *mut u8) {
            let all = source.iter().map(|one| (*one).into()).enumerate();
            // SAFETY: promised by the caller.
            unsafe {
                match kind {
                    1 => all.for_each(|(at, one): (_, u32)| target.add(at).write(one as u8)),
                    2 => all.for_each(|(at, one)| target.cast::<u16>().add(at).write(one as u16)),
                    _ => all.for_each(|(at, one)| target.cast::<u32>().add(at).write(one)),
                }
            }
        }
        // SAFETY: promised by the caller.
        unsafe {
            match self {
                Self::Ucs1(chars) => each(chars, kind, target),
                Self::Ucs2(chars) => each(chars, kind, target),
                Self::Ucs4(chars) => each(chars, kind, target),
            }
        }
    }

    /// A bound on the characters that needs the same width as the largest of them.
    #[inline]
    pub(crate) fn max_char(self) -> u32 {
        match self {
            Self::Ucs1(chars) if chars.is_ascii() => 0x7F,
            Self::Ucs1(_) => 0xFF,
            Self::Ucs2(chars) => chars.iter().fold(0, |all, one| all | one).into(),
            Self::Ucs4(chars) => chars.iter().copied().max().unwrap_or(0),
        }
    }
}
