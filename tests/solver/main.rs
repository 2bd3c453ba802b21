//! The solver through its public interface. One program, since each compiles the whole solver.

mod applications;
mod bad_pencils;
mod banded;
mod dense;
mod driver;
mod exact;
mod grounds;
mod habits;
mod inputs;
mod integrators;
mod limits;
mod model;
mod paper;
mod positive;
mod products;
mod property;
mod random_pencils;
mod random_traps;
mod shifted;
mod support;
mod tally;
mod trap;
mod trap_problems;
mod traps;
mod vectors;
mod weights;
