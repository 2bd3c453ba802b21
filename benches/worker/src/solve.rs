//! Measures a solve: the harness for every solver, and ours in it.

use crate::arguments::Arguments;
use crate::clock::{Callback, median};
use crate::{Result, Value};
use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use phirt::{Matrix, Method, Report, Solver};
use phirt_problems::{Csr, Problem, relative_error};
use std::fs;
use std::time::Instant;

/// Times `calls` calls of `solve`, and judges its answer.
pub fn time<T: Value>(
    arguments: &Arguments,
    callback: &Callback<T>,
    w: &mut [T],
    mut solve: impl FnMut(&mut [T]) -> Result<()>,
) -> Result<()> {
    let calls: u64 = arguments.get_or("calls", 1)?;
    let (seconds, (products, inside)) = median(arguments.get_or("budget", 0.0)?, || {
        (0..calls).try_for_each(|_| solve(w))?;
        Ok(callback.take())
    })?;
    println!("seconds {seconds}\ninside {inside}\ncallbacks {}", products / calls);
    judge(arguments, w)
}

/// Compares an answer with the file `reference`, or saves it.
pub fn judge<T: Value>(arguments: &Arguments, w: &[T]) -> Result<()> {
    if arguments.has("save") {
        save(arguments, w)?;
    }
    if let Ok(path) = arguments.get::<String>("reference") {
        let mut reference = w.to_vec();
        cast_slice_mut(&mut reference).copy_from_slice(&fs::read(path)?);
        println!("error {}", relative_error(w, &reference));
    }
    Ok(())
}

/// Writes an answer to the file `save`.
pub fn save<T: Value>(arguments: &Arguments, w: &[T]) -> Result<()> {
    Ok(fs::write(arguments.get::<String>("save")?, cast_slice(w))?)
}

pub fn matrix<T: Value>(a: &Csr<T>) -> Result<Matrix<T>> {
    Ok(Matrix::from_csr(a.order(), &a.row_start, &a.column, &a.value, 0)?)
}

pub fn stored<'a, T: Value>(a: &Csr<T>) -> Result<Solver<'a, T>> {
    Ok(Solver::from_matrix(matrix(a)?)?)
}

pub fn measure<T: Value>(arguments: &Arguments, problem: &Problem<T>) -> Result<()> {
    let Problem { a, u, v, t } = problem;
    let [u, v] = [u, v].map(|x| x.iter().any(|&x| x != Zeroable::zeroed()).then_some(&x[..]));
    let callback = Callback::new(a);
    let mut w = vec![T::from(f64::NAN); a.order()];
    let memory_before = forget_peak_memory()?;

    let start = Instant::now();
    let mut solver = create(arguments, &callback)?;
    println!("setup {}", start.elapsed().as_secs_f64());
    let is_fresh = arguments.has("fresh");
    let mut status = 0;
    let mut solve = |w: &mut [T]| {
        if is_fresh {
            solver = create(arguments, &callback)?;
        }
        match solver.solve(*t, u, v, w) {
            Err(error) if error.status().is_usable() => status = error.status() as i32,
            other => drop(other?),
        }
        Ok(())
    };
    time(arguments, &callback, &mut w, &mut solve)?;

    let Report { products, reductions, solves, factorisations, .. } = solver.report();
    println!("n {}\nstatus {status}\nproducts {products}\nreductions {reductions}", w.len());
    println!("solves {solves}\nfactorisations {factorisations}");
    println!("vectors {}", (peak_memory()? - memory_before) / size_of_val(&*w) as f64);
    Ok(())
}

fn create<'a, T: Value>(arguments: &Arguments, callback: &'a Callback<T>) -> Result<Solver<'a, T>> {
    let a = callback.a;
    let mut solver = if arguments.has("stored") {
        stored(a)?
    } else {
        Solver::new(a.order(), |x, y| {
            callback.apply(x, y);
            Ok(())
        })?
    };
    solver.set_method(match arguments.get::<String>("solver")?.as_str() {
        "auto" => Method::Auto,
        "rt" => Method::Rt,
        other => return Err(format!("there is no solver {other} for this problem").into()),
    });
    solver.set_tolerances(arguments.get("tolerance")?, 0.0)?;
    if !arguments.get::<String>("factor_memory").is_ok_and(|memory| memory == "default") {
        solver.set_factor_memory(arguments.get_or("factor_memory", 0)?);
    }
    solver.set_threads(arguments.get_or("threads", 1)?)?;
    Ok(solver)
}

/// Returns freed memory to Linux and starts its record of the peak anew. Gives the bytes in use.
fn forget_peak_memory() -> Result<f64> {
    // SAFETY: it has no preconditions.
    #[cfg(target_env = "gnu")]
    let _ = unsafe { libc::malloc_trim(0) };
    fs::write("/proc/self/clear_refs", "5")?;
    peak_memory()
}

fn peak_memory() -> Result<f64> {
    let status = fs::read_to_string("/proc/self/status")?;
    let mut words = status.split_whitespace().skip_while(|&word| word != "VmHWM:");
    Ok(1024.0 * words.nth(1).ok_or("the peak memory is unknown")?.parse::<f64>()?)
}
