//! The solver through its public interface. One program, since each compiles the whole solver.

mod applications;
mod exact;
mod inputs;
mod integrators;
mod limits;
mod model;
mod paper;
mod products;
mod property;
mod support;
