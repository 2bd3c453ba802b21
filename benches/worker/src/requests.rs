//! Counts the products of one large request, and of the dearest of its parts alone.

use crate::Result;
use crate::arguments::Arguments;
use crate::solve::stored;
use phirt::Solver;
use phirt_problems::{Csr, Problem, norm, relative_error};

/// For the answers that give the true error.
const TIGHT: f64 = 1e-10;

/// `outputs` evenly spaced times, against the last alone.
pub fn outputs(arguments: &Arguments, problem: &Problem<f64>) -> Result<()> {
    let Problem { a, u, v, t } = problem;
    let count: usize = arguments.get("outputs")?;
    let last = count.checked_sub(1).ok_or("outputs cannot be 0")?;
    let times: Vec<f64> = (1..=count).map(|k| k as f64 / count as f64 * t).collect();
    let (mut plain, mut tight) = solvers(arguments, a)?;
    let (_, alone) = solve(&mut plain, &[*t], u, v)?;
    let (w, together) = solve(&mut plain, &times, u, v)?;
    let mut error: f64 = 0.0;
    for k in [0, last / 2, last] {
        let (exact, _) = solve(&mut tight, &[times[k]], u, v)?;
        error = error.max(relative_error(&w[k * v.len()..][..v.len()], &exact));
    }
    println!("alone {alone}\nproducts {together}\nerror {error}\nstatus {}", plain.worst);
    Ok(())
}

/// v and `terms` vectors uⱼ, each of which adds as much to w as v does, against each alone.
pub fn terms(arguments: &Arguments, problem: &Problem<f64>) -> Result<()> {
    let Problem { a, v, t, .. } = problem;
    let (n, count): (_, usize) = (v.len(), arguments.get("terms")?);
    let (mut plain, mut tight) = solvers(arguments, a)?;
    let (mut exact, _) = solve(&mut tight, &[*t], &[], v)?;
    let (_, mut alone) = solve(&mut plain, &[*t], &[], v)?;
    let (size, zero, mut u) = (norm(&exact), vec![0.0; n], Vec::new());
    for j in 0..count {
        let mut single = vec![0.0; j * n];
        single.extend(bump(n, j as f64 / count as f64));
        let (part, _) = solve(&mut tight, &[*t], &single, &zero)?;
        let scale = size / norm(&part);
        single.iter_mut().for_each(|entry| *entry *= scale);
        exact.iter_mut().zip(part).for_each(|(sum, part)| *sum += scale * part);
        alone = alone.max(solve(&mut plain, &[*t], &single, &zero)?.1);
        u.extend(&single[j * n..]);
    }
    let (w, together) = solve(&mut plain, &[*t], &u, v)?;
    let error = relative_error(&w, &exact);
    println!("alone {alone}\nproducts {together}\nerror {error}\nstatus {}", plain.worst);
    Ok(())
}

/// A Gaussian on a square grid of n points, so many `turns` along a circle round the middle.
fn bump(n: usize, turns: f64) -> impl Iterator<Item = f64> {
    const RADIUS: f64 = 0.25;
    const WIDTH: f64 = 0.2;
    let (side, (sin, cos)) = (n.isqrt(), (std::f64::consts::TAU * turns).sin_cos());
    (0..n).map(move |k| {
        let [x, y] = [k % side, k / side].map(|i| (i as f64 + 0.5) / side as f64 - 0.5);
        (-((x - RADIUS * cos).hypot(y - RADIUS * sin) / WIDTH).powi(2)).exp()
    })
}

/// A solver, and the highest status that it has given.
struct Watched<'a> {
    solver: Solver<'a, f64>,
    worst: i32,
}

/// The one that is measured, and the one that checks it.
fn solvers<'a>(arguments: &Arguments, a: &'a Csr<f64>) -> Result<(Watched<'a>, Watched<'a>)> {
    let (mut plain, mut tight) = (Solver::new(a.order(), a.callback())?, stored(a)?);
    plain.set_tolerances(arguments.get("tolerance")?, 0.0)?;
    tight.set_tolerances(TIGHT, 0.0)?;
    Ok((Watched { solver: plain, worst: 0 }, Watched { solver: tight, worst: 0 }))
}

/// Gives w and the products.
fn solve(watched: &mut Watched, times: &[f64], u: &[f64], v: &[f64]) -> Result<(Vec<f64>, u64)> {
    let mut w = vec![0.0; times.len() * v.len()];
    match watched.solver.solve_poly(times, u, Some(v), &mut w) {
        Err(error) if error.status().is_usable() => {
            watched.worst = watched.worst.max(error.status() as i32);
        }
        other => drop(other?),
    }
    Ok((w, watched.solver.report().products))
}
