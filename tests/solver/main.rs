//! The solver through its public interface. One program, since each compiles the whole solver.

mod exact;
mod model;
mod property;
