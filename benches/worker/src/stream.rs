//! The yardstick for kernels: how fast one thread can read a given amount of memory.

use crate::Result;
use crate::clock::median_of_short;
use crate::kernels::Isa;
use pulp::{Simd, WithSimd};
use std::hint::black_box;

/// Memory is read from so many places at once, since one stream leaves bandwidth unused.
const STREAMS: usize = 8;

/// Bytes a second, when `bytes` are read again and again, from whichever cache holds them.
pub fn bandwidth(budget: f64, bytes: usize) -> Result<f64> {
    // An odd number of lines keeps the streams in different sets of the caches.
    let length = 8 * (bytes.div_ceil(64 * STREAMS) | 1);
    let buffer = vec![1.0; STREAMS * length + 8];
    let data = &buffer[buffer.as_ptr().align_offset(64)..][..STREAMS * length];
    let isa = Isa::widest();
    let seconds = median_of_short(budget, bytes, || {
        assert_eq!(isa.dispatch(Sum(black_box(data))), data.len() as f64);
    })?;
    Ok(size_of_val(data) as f64 / seconds)
}

struct Sum<'a>(&'a [f64]);

impl WithSimd for Sum<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let registers = S::as_simd_f64s(self.0).0;
        let length = registers.len() / STREAMS;
        let streams: [_; STREAMS] = std::array::from_fn(|k| &registers[k * length..][..length]);
        let mut sums = [simd.splat_f64s(0.0); STREAMS];
        for i in 0..length {
            for (sum, stream) in sums.iter_mut().zip(streams) {
                *sum = simd.add_f64s(*sum, stream[i]);
            }
        }
        bytemuck::cast_slice::<_, f64>(&sums).iter().sum()
    }
}
