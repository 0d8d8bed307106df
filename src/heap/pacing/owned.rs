//! Memory that the Rust values in a heap own outside it.

use std::ops::{Add, Sub};

/// What a part of unknown size weighs in the pacing. It does not count against the limit.
const UNKNOWN_BYTES: usize = 8 << 10;
/// No amount is taken to be more, so sums do not overflow.
const MOST: usize = usize::MAX >> 8;

/// An amount of it, or a change of one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Owned {
    bytes: isize,
    /// Parts that can grow unseen, such as the contents of a `Mutex`.
    unknown: isize,
}

impl Owned {
    pub(in crate::heap) const UNKNOWN: Self = Self { bytes: 0, unknown: 1 };

    #[inline(always)]
    pub(in crate::heap) fn of(bytes: usize) -> Self {
        Self { bytes: bytes.min(MOST) as isize, unknown: 0 }
    }

    #[inline(always)]
    pub(in crate::heap) fn bytes(self) -> usize {
        self.bytes.clamp(0, MOST as isize) as usize
    }

    #[inline(always)]
    pub(in crate::heap) fn unknown_weight(self) -> usize {
        self.unknown.max(0) as usize * UNKNOWN_BYTES
    }

    #[inline(always)]
    pub(in crate::heap) fn weight(self) -> usize {
        self.bytes() + self.unknown_weight()
    }
}

impl Add for Owned {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            bytes: self.bytes.saturating_add(other.bytes),
            unknown: self.unknown + other.unknown,
        }
    }
}

impl Sub for Owned {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            bytes: self.bytes.saturating_sub(other.bytes),
            unknown: self.unknown - other.unknown,
        }
    }
}

/// How what the values own has changed.
#[derive(Clone, Copy, Default)]
pub(in crate::heap) struct Changes {
    pub young: Owned,
    pub old: Owned,
    /// The weight of the increases alone.
    pub added: usize,
}

impl Add for Changes {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let added = self.added.saturating_add(other.added);
        Self { young: self.young + other.young, old: self.old + other.old, added }
    }
}
