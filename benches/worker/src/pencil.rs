//! Measures a solve of M w' = A w + u from nothing: storing, analysing and factoring are all timed.

use crate::arguments::Arguments;
use crate::clock::median;
use crate::{Result, peers, solve};
use phirt::{Method, Report};
use phirt_problems::{Csr, Problem, elements_exact};

/// The problem is `elements`, whose exact answer is known.
pub fn measure(arguments: &Arguments, problem: &Problem<f64>, mass: &Csr<f64>) -> Result<()> {
    let mut w = vec![f64::NAN; problem.v.len()];
    let (seconds, counts) = match arguments.get::<String>("task")?.as_str() {
        "solve" => ours(arguments, problem, mass, &mut w)?,
        "peer" => peers::measure_with_mass(arguments, problem, mass, &mut w)?,
        other => return Err(format!("there is no task {other} for this problem").into()),
    };
    let exact = elements_exact(problem);
    let difference: Vec<_> = w.iter().zip(&exact).map(|(w, exact)| w - exact).collect();
    println!("seconds {seconds}\nerror {}", norm(mass, &difference) / norm(mass, &exact));
    counts.iter().for_each(|(name, count)| println!("{name} {count}"));
    Ok(())
}

/// The seconds of a solve, and what it counted.
pub type Timed = (f64, Vec<(&'static str, u64)>);

fn ours(
    arguments: &Arguments,
    problem: &Problem<f64>,
    mass: &Csr<f64>,
    w: &mut [f64],
) -> Result<Timed> {
    let Problem { a, u, v, t } = problem;
    let tolerance = arguments.get("tolerance")?;
    let (seconds, report) = median(arguments.get_or("budget", 0.0)?, || {
        let mut solver = solve::stored(a)?;
        solver.set_mass_matrix(solve::matrix(mass)?)?;
        solver.set_method(Method::ShiftInvert);
        solver.set_tolerances(tolerance, 0.0)?;
        Ok(solver.solve(*t, Some(u), Some(v), w)?)
    })?;
    let Report { solves, factorisations, .. } = report;
    Ok((seconds, vec![("status", 0), ("solves", solves), ("factorisations", factorisations)]))
}

fn norm(mass: &Csr<f64>, x: &[f64]) -> f64 {
    mass.triplets().map(|(i, j, m)| x[i] * m * x[j]).sum::<f64>().sqrt()
}
