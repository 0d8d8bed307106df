//! The random numbers that `old.c` has too.

pub const SEED: u64 = 88_172_645_463_325_252;

/// Marsaglia's xorshift.
pub fn next(state: &mut u64) -> u64 {
    *state ^= *state << 13;
    *state ^= *state >> 7;
    *state ^= *state << 17;
    *state
}
