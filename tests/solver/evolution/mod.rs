//! Runs through time under an A(s) or a source.

mod costs;
mod equation;
mod events;
mod failures;
mod random;
