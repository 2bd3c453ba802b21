//! The two public solvers. Each lays out its vectors, meets the other ranks, and calls the driver.

mod array_stage;
mod arrays;
mod hosted;
mod hosted_stage;
mod options;
mod part;
mod session;
mod signs;
mod solver;
mod systems;
mod vector_solver;

pub use solver::Solver;
pub use vector_solver::VectorSolver;
