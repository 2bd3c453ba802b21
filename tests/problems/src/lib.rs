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
//!
//! The application problems are posed as simulation codes pose them.
//!
//! | Standard size | What | n |
//! |---|---|---|
//! | `stretched(100)` | diffusion on a graded grid | 10,000 |
//! | `cylinder(150)` | diffusion in radius and height | 22,500 |
//! | `held(150)` | diffusion, with boundary values among the unknowns | 22,500 |
//! | `toggle(100)` | a Markov chain | 10,000 |
//! | `enzyme(300, 40)` | a stiff Markov chain | 12,341 |
//! | `heston(100, 50)` | the price of an option | 5,000 |
//! | `membrane(100)` | the wave equation, not dissipative | 20,000 |
//! | `absorber(128)` | complex, a wave packet and an absorbing layer | 16,384 |
//! | `cooling(128)` | symmetric, with a solution that decays far | 16,384 |
//! | `elements(200)` | finite elements on a graded mesh, with a mass matrix | 40,000 |
//!
//! [`step`] makes one step of a time loop from such a problem. A [`Request`] is a stiff problem
//! with its output times. A [`Driven`] problem has an A(s) or a source.

mod csr;
mod diffusion;
mod driven;
mod elements;
mod heat;
mod heston;
mod lattice;
mod market;
mod markov;
mod random;
mod steps;
mod stiff;
mod supg;
mod taylor;
mod wall;
mod waves;

pub use csr::{Csr, Entry};
pub use diffusion::{cylinder, held, stretched, stretched_volumes};
pub use driven::{Coefficient, Driven, anneal, floquet, induced, laser, welding};
pub use elements::{elements, elements_exact};
pub use heat::{Source, heat, heat_exact};
pub use heston::heston;
pub use lattice::{packet, packet_exact, tiny};
pub use market::read_matrix_market;
pub use markov::{enzyme, network, toggle};
pub use steps::{reaction, step};
pub use stiff::{HighOrder, Request, high_order, mounted};
pub use stiff::{bistable, history, inflow, inventory, logistic, sample, spectral, warmed};
pub use stiff::{drift, insulated, ramped, sampled, series};
pub use supg::supg;
pub use taylor::taylor_exact;
pub use wall::wall;
pub use waves::{absorber, cooling, membrane};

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
