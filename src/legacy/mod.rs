//! EXPOKIT's rules (workspace, tolerance, flags, statistics) over the solver and the dense
//! exponential. docs/migration.md states them for users.

mod calls;
mod dense;
mod flag;
mod krylov;
mod markov;
mod matvec;

pub(crate) use calls::{calls, count_call};
pub(crate) use dense::{Layout, apply_exponential, check_pade_workspace, store_exponential};
pub(crate) use flag::{Failure, Flag, Outcome, announce, poison};
pub(crate) use krylov::{Call, Ending, Family, Sizes, replaced_tolerance};
