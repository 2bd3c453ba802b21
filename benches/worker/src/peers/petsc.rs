//! Our solver or SLEPc's on PETSc's Mat and Vec, over the ranks of MPI, through benches/petsc.c.

use super::{KRYLOV_DIM, check, row_norm, source};
use crate::arguments::Arguments;
use crate::clock::median;
use crate::{Result, solve};
use phirt_problems::Problem;

#[derive(Default)]
#[repr(C)]
struct Account {
    callbacks: i64,
    inside: f64,
    status: i64,
    products: i64,
    dots: i64,
    reductions: i64,
}

#[rustfmt::skip]
unsafe extern "C" {
    fn host_create(
        n: i32, row_start: *const i32, column: *const i32, value: *const f64,
        u: *const f64, v: *const f64, t: f64, rank: &mut i32,
    ) -> i32;
    fn host_use_phirt(tolerance: f64) -> i32;
    fn host_use_slepc(m: i32, tolerance: f64, norm: f64, is_expokit: i32) -> i32;
    fn host_agree(value: &mut i32) -> i32;
    fn host_wait() -> i32;
    fn host_solve(account: &mut Account) -> i32;
    fn host_finish(w: *mut f64) -> i32;
}

pub fn measure(arguments: &Arguments, problem: &Problem<f64>) -> Result<()> {
    let (solver, budget) = (arguments.get::<String>("solver")?, arguments.get_or("budget", 0.0)?);
    let rank = create(problem, &solver, arguments.get("tolerance")?)?;
    // The first rank has the clock. The others solve for as long as it asks them to.
    let timed = (rank == 0).then(|| median(budget, || solve_if(true))).transpose()?;
    while solve_if(false)?.is_some() {}
    let mut w = vec![f64::NAN; problem.v.len()];
    // SAFETY: w has the whole length, and PETSc is not called after this.
    check(unsafe { host_finish(w.as_mut_ptr()) })?;

    let Some((seconds, Some(account))) = timed else { return Ok(()) };
    let Account { callbacks, inside, status, products, dots, reductions } = account;
    println!("seconds {seconds}\ninside {inside}\ncallbacks {callbacks}");
    if solver == "auto" {
        println!("status {status}\nproducts {products}\ndots {dots}\nreductions {reductions}");
    }
    solve::judge(arguments, &w)
}

/// Gives this process's rank, once all ranks are ready.
fn create(problem: &Problem<f64>, solver: &str, tolerance: f64) -> Result<i32> {
    let Problem { a, v, t, .. } = problem;
    let (starts, columns, values) = (a.row_start.as_ptr(), a.column.as_ptr(), a.value.as_ptr());
    let (n, u, norm, mut rank) = (a.order() as i32, source(problem), row_norm(problem, 1.0), 0);
    // SAFETY: the arrays are those of a problem of order n, and petsc.c copies them.
    unsafe {
        check(host_create(n, starts, columns, values, u, v.as_ptr(), *t, &mut rank))?;
        check(match solver {
            "auto" => host_use_phirt(tolerance),
            "krylov" => host_use_slepc(KRYLOV_DIM, tolerance, norm, 0),
            "expokit" => host_use_slepc(KRYLOV_DIM, tolerance, norm, 1),
            other => return Err(format!("there is no solver {other} on a Mat").into()),
        })?;
        check(host_wait())?;
    }
    Ok(rank)
}

/// Solves on all ranks, if the first one wants to.
fn solve_if(is_wanted: bool) -> Result<Option<Account>> {
    let (mut is_wanted, mut account) = (is_wanted.into(), Account::default());
    // SAFETY: `create` has made the problem and the solver.
    unsafe {
        check(host_agree(&mut is_wanted))?;
        if is_wanted == 0 {
            return Ok(None);
        }
        check(host_solve(&mut account))?;
    }
    Ok(Some(account))
}
