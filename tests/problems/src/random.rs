//! The numbers of NumPy's `default_rng(0).random`, from O'Neill's generator PCG64.

const MULTIPLIER: u128 = 0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645;
/// What NumPy derives from the seed 0.
const STATE: u128 = 0x1aa1_b534_5996_452d_0958_5eb7_a695_61e3;
const INCREMENT: u128 = 0x418d_dadb_3af7_1a82_5881_33bc_4478_73a9;

/// An endless sequence in [0, 1).
pub(crate) fn uniform() -> impl Iterator<Item = f64> {
    const DIGITS: u32 = f64::MANTISSA_DIGITS;
    let mut state = STATE;
    std::iter::repeat_with(move || {
        state = state.wrapping_mul(MULTIPLIER).wrapping_add(INCREMENT);
        let bits = ((state >> 64) as u64 ^ state as u64).rotate_right((state >> 122) as u32);
        (bits >> (u64::BITS - DIGITS)) as f64 / (1u64 << DIGITS) as f64
    })
}
