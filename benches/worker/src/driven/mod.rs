//! Measures w' = (A + Σₖ cₖ(s) Bₖ) w + g(s) from nothing: creating the solver and storing are timed.

mod product;
#[cfg(feature = "sundials")]
mod sundials;
#[cfg(feature = "sundials")]
mod system;

use crate::arguments::Arguments;
use crate::clock::median;
use crate::pencil::Timed;
use crate::{Result, Value, export, solve};
use phirt::{Report, Solver};
use phirt_problems::{Driven, norm};
use product::Product;
use std::ops::ControlFlow;

pub fn measure<T: Value>(arguments: &Arguments, problem: &Driven<T>) -> Result<()> {
    let mut w = problem.v.clone();
    let (seconds, counts) = match arguments.get::<String>("task")?.as_str() {
        "solve" => ours(arguments, problem, &mut w)?,
        #[cfg(feature = "sundials")]
        "peer" => sundials::measure(arguments, problem, &mut w)?,
        "export" => return export::write_driven(arguments, problem),
        other => return Err(format!("this build has no task {other} for this problem").into()),
    };
    println!("seconds {seconds}\nnorm {}", norm(&w));
    counts.iter().for_each(|(name, count)| println!("{name} {count}"));
    solve::judge(arguments, &w)
}

fn ours<T: Value>(arguments: &Arguments, problem: &Driven<T>, w: &mut [T]) -> Result<Timed> {
    let (tolerance, product) = (arguments.get("tolerance")?, Product::new(problem));
    let (seconds, report) = median(arguments.get_or("budget", 0.0)?, || {
        let mut solver =
            if arguments.has("stored") { stored(problem)? } else { through_callback(&product)? };
        if let Some(source) = problem.source {
            solver.set_source(move |s, g| {
                source(s, g);
                Ok(())
            });
        }
        solver.set_tolerances(tolerance, 0.0)?;
        w.copy_from_slice(&problem.v);
        Ok(solver.evolve(0.0, &[problem.t], w, |_, _, _| ControlFlow::Continue(()))?)
    })?;
    let Report { products, accepted_steps, rejected_steps, solves, factorisations, .. } = report;
    let counts = vec![
        ("status", 0),
        ("products", products),
        ("accepted", accepted_steps),
        ("rejected", rejected_steps),
        ("solves", solves),
        ("factorisations", factorisations),
    ];
    Ok((seconds, counts))
}

fn stored<T: Value>(problem: &Driven<T>) -> Result<Solver<'_, T>> {
    let mut solver = solve::stored(&problem.a)?;
    for (b, coefficient) in &problem.terms {
        solver.add_term(solve::matrix(b)?, |s| Ok(coefficient(s).into()))?;
    }
    Ok(solver)
}

fn through_callback<'a, T: Value>(product: &'a Product<T>) -> Result<Solver<'a, T>> {
    let mut solver = Solver::new(product.problem.v.len(), |x, y| {
        product.apply(x, y);
        Ok(())
    })?;
    if !product.problem.terms.is_empty() {
        solver.set_average(|times, weights| {
            product.average(times, weights);
            Ok(())
        })?;
    }
    Ok(solver)
}
