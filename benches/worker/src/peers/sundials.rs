//! IDA and ARKODE, through benches/sundials.c.

use super::{check, matvec};
use crate::Result;
use crate::arguments::Arguments;
use crate::clock::{Callback, median};
use crate::pencil::Timed;
use phirt_problems::{Csr, Problem};
use std::ffi::{c_long, c_void};

#[repr(C)]
struct Pencil {
    n: i64,
    row_start: *const i32,
    column: *const i32,
    a: *const f64,
    mass: *const f64,
    u: *const f64,
    v: *const f64,
    t: f64,
    matvec: unsafe extern "C" fn(*const c_void, i64, *const f64, *mut f64) -> i32,
    a_context: *const c_void,
    mass_context: *const c_void,
}

#[repr(C)]
#[derive(Default)]
struct Counts {
    steps: c_long,
    solves: c_long,
    factorisations: c_long,
}

unsafe extern "C" {
    fn peer_ida(problem: &Pencil, tolerance: f64, w: *mut f64, counts: &mut Counts) -> i32;
    fn peer_arkode(
        problem: &Pencil,
        tolerance: f64,
        steps: i32,
        w: *mut f64,
        counts: &mut Counts,
    ) -> i32;
}

pub fn measure(
    arguments: &Arguments,
    problem: &Problem<f64>,
    mass: &Csr<f64>,
    w: &mut [f64],
    is_ida: bool,
) -> Result<Timed> {
    let Problem { a, u, v, t } = problem;
    assert!(a.row_start == mass.row_start && a.column == mass.column && w.len() == a.order());
    let callbacks = [a, mass].map(Callback::new);
    let pencil = Pencil {
        n: a.order() as i64,
        row_start: a.row_start.as_ptr(),
        column: a.column.as_ptr(),
        a: a.value.as_ptr(),
        mass: mass.value.as_ptr(),
        u: u.as_ptr(),
        v: v.as_ptr(),
        t: *t,
        matvec,
        a_context: (&raw const callbacks[0]).cast(),
        mass_context: (&raw const callbacks[1]).cast(),
    };
    let steps = arguments.get_or("steps", 0)?;
    // Equal steps heed no tolerance.
    let tolerance = if steps > 0 { 1.0 } else { arguments.get("tolerance")? };
    let (seconds, counts) = median(arguments.get_or("budget", 0.0)?, || {
        let (w, mut counts) = (w.as_mut_ptr(), Counts::default());
        // SAFETY: the arrays have the lengths that `pencil` implies, and sundials.c keeps nothing.
        check(unsafe {
            match is_ida {
                true => peer_ida(&pencil, tolerance, w, &mut counts),
                false => peer_arkode(&pencil, tolerance, steps, w, &mut counts),
            }
        })?;
        Ok(counts)
    })?;
    let Counts { steps, solves, factorisations } = counts;
    let counts = [("steps", steps), ("solves", solves), ("factorisations", factorisations)];
    Ok((seconds, counts.map(|(name, count)| (name, count as u64)).into()))
}
