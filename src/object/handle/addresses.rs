//! A hash of object addresses that keeps neighbours together.
//!
//! Objects are made, walked and freed roughly in the order of their addresses. With a hash that
//! scatters them, every lookup in a large table would miss the cache.

use std::hash::{BuildHasherDefault, Hasher};

pub(crate) type ByAddress = BuildHasherDefault<AddressHasher>;

#[derive(Default)]
pub(crate) struct AddressHasher(u64);

impl Hasher for AddressHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |all, byte| all << 8 | u64::from(*byte));
    }

    #[inline]
    fn write_usize(&mut self, address: usize) {
        self.0 = address as u64;
    }

    /// The table takes the position from the low bits, and a tag from the top seven.
    #[inline]
    fn finish(&self) -> u64 {
        let scatter = |bits: u64| bits.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let position = (scatter(self.0 >> 10) >> 25) + (self.0 >> 5 & 31);
        position | scatter(self.0) & (0x7F << 57)
    }
}
