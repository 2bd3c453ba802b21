//! The problems that phirt's tests and benchmark solve. Nothing here depends on phirt.
//!
//! `heat`, `wall` and `supg` are those of Botchev, Knizhnerman and Tyrtyshnikov, arXiv:2010.08494.
//!
//! | Standard size | What | n |
//! |---|---|---|
//! | `heat(40, Source::Sine)` | symmetric, singular, stiff | 64,000 |
//! | `wall(202, 10.0, 1e-3)` | nearly symmetric, stiff | 40,000 |
//! | `supg(512, 1.0 / 6400.0)` | far from symmetric | 263,169 |
//! | `packet(256)` | complex, skew-Hermitian | 65,536 |
//! | `tiny(100)` | so small that the cost of a call shows | 100 |

mod csr;
mod heat;
mod lattice;
mod market;
mod supg;
mod taylor;
mod wall;

pub use csr::{Csr, Entry};
pub use heat::{Source, heat, heat_exact};
pub use lattice::{packet, packet_exact, tiny};
pub use market::read_matrix_market;
pub use supg::supg;
pub use taylor::taylor_exact;
pub use wall::wall;

/// w' = A w + u, w(0) = v, to be solved up to time t.
#[derive(Clone, Debug)]
pub struct Problem<T> {
    pub a: Csr<T>,
    pub u: Vec<T>,
    pub v: Vec<T>,
    pub t: f64,
}

/// ‖x‖₂, for entries of ordinary size.
pub fn norm<T: Entry>(x: &[T]) -> f64 {
    x.iter().map(|&x| x.into().norm_sqr()).sum::<f64>().sqrt()
}

/// ‖x − exact‖₂ / ‖exact‖₂.
pub fn relative_error<T: Entry>(x: &[T], exact: &[T]) -> f64 {
    assert_eq!(x.len(), exact.len());
    let difference: Vec<T> = x.iter().zip(exact).map(|(&x, &exact)| x - exact).collect();
    norm(&difference) / norm(exact)
}
