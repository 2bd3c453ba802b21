//! Pseudo-random vectors, and the hash that they come from.

use super::Weights;
use crate::scalar::Scalar;

/// One step of a hash: SplitMix64's mixing function, on `state` and `word` together.
pub(crate) fn mix(state: u64, word: u64) -> u64 {
    let z = (state ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

/// Mixes all of `vector` into `state`.
pub(crate) fn digest<T: Scalar>(state: u64, vector: &[T]) -> u64 {
    bytemuck::cast_slice(vector).iter().fold(state, |state, &word| mix(state, word))
}

/// Fills `vector` with pseudo-random real numbers that depend on `seed` alone. Their moduli are from
/// 1/2 to 3/2, so that it has a share of every local mode, and three in four are positive, so that
/// it has a large share of the smooth ones. With weights, that holds after a product with their roots.
pub(crate) fn randomise<T: Scalar>(vector: &mut [T], weights: Option<&Weights>, seed: u64) {
    fill(vector, weights, seed, |_| 0.0);
}

/// The same, where complex entries also get imaginary parts from −1/2 to 1/2.
pub(crate) fn randomise_complex<T: Scalar>(vector: &mut [T], weights: Option<&Weights>, seed: u64) {
    fill(vector, weights, seed, |bits| f64::from(bits as i16) * (1.0 / 65537.0));
}

fn fill<T: Scalar>(
    vector: &mut [T],
    weights: Option<&Weights>,
    seed: u64,
    im: impl Fn(u16) -> f64,
) {
    let four = |row: usize| {
        let bits = mix(seed, row as u64);
        let others = mix(bits, 0);
        std::array::from_fn::<T, 4, _>(|j| {
            let own = (bits >> (16 * j)) as u16;
            // The divisor leaves no entry short enough to be exact in single precision.
            let modulus = 0.5 + f64::from(own >> 2) * (1.0 / 16381.0);
            let sign = u64::from(own & 3 == 0) << 63;
            T::from_parts(f64::from_bits(modulus.to_bits() | sign), im((others >> (16 * j)) as u16))
        })
    };
    let (chunks, rest) = vector.as_chunks_mut();
    rest.copy_from_slice(&four(chunks.len())[..rest.len()]);
    chunks.iter_mut().enumerate().for_each(|(row, chunk)| *chunk = four(row));
    for (entry, weight) in vector.iter_mut().zip(weights.map_or(&[][..], Weights::given)) {
        *entry = entry.over(weight.sqrt());
    }
}
