//! Other people's solvers, from shared libraries: benches/slepc.c, or one that exports `dgphiv_`.

use crate::arguments::Arguments;
use crate::clock::Callback;
use crate::product::{Vectors, csr_bytes};
use crate::{Result, solve};
use libloading::Library;
use libloading::os::unix::{self, RTLD_GLOBAL, RTLD_NOW};
use phirt_problems::{Csr, Problem};
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr::null;
use std::slice;

/// The library's default, which `solve` leaves as it is.
const KRYLOV_DIM: i32 = 30;

pub fn measure(arguments: &Arguments, problem: &Problem<f64>) -> Result<()> {
    // Global, because Open MPI's plugins look for its symbols there. MPI cannot be unloaded.
    // SAFETY: the user vouches for the library, and for the signatures of its functions.
    let path: String = arguments.get("library")?;
    let library = unsafe { unix::Library::open(Some(path), RTLD_NOW | RTLD_GLOBAL)? };
    let library = ManuallyDrop::new(Library::from(library));
    match arguments.get::<String>("solver")?.as_str() {
        "matmult" => matmult(arguments, &library, &problem.a),
        "krylov" => slepc(arguments, &library, problem, false),
        "expokit" => slepc(arguments, &library, problem, true),
        "dgphiv" => dgphiv(arguments, &library, problem),
        other => Err(format!("there is no peer {other}").into()),
    }
}

fn check(code: i32) -> Result<()> {
    if code == 0 { Ok(()) } else { Err(format!("the peer ended with code {code}").into()) }
}

/// The largest sum of moduli in a row of [A, u · factor].
fn row_norm(problem: &Problem<f64>, factor: f64) -> f64 {
    let mut sums: Vec<f64> = problem.u.iter().map(|u| (u * factor).abs()).collect();
    problem.a.triplets().for_each(|(i, _, a)| sums[i] += a.abs());
    sums.into_iter().fold(0.0, f64::max)
}

unsafe extern "C" fn matvec(callback: &Callback<f64>, n: i64, x: *const f64, y: *mut f64) -> i32 {
    // SAFETY: the peer passes two vectors of length n that do not overlap.
    unsafe {
        let n = n as usize;
        callback.apply(slice::from_raw_parts(x, n), slice::from_raw_parts_mut(y, n));
    }
    0
}

fn slepc(
    arguments: &Arguments,
    library: &Library,
    problem: &Problem<f64>,
    is_expokit: bool,
) -> Result<()> {
    type In = *const f64;
    type Matvec = unsafe extern "C" fn(&Callback<f64>, i64, In, *mut f64) -> i32;
    type Create =
        unsafe extern "C" fn(i32, i32, f64, f64, f64, i32, In, In, Matvec, &Callback<f64>) -> i32;
    let Problem { a, u, v, t } = problem;
    let (n, callback, tolerance) = (a.order(), Callback::new(a), arguments.get("tolerance")?);
    let (norm, kind) = (row_norm(problem, 1.0), is_expokit.into());
    let (u, v) = (u.as_ptr(), v.as_ptr());
    // SAFETY: the signatures are those in slepc.c, and what it keeps pointers to outlives its use.
    unsafe {
        let create = library.get::<Create>(b"peer_create")?;
        let run = library.get::<unsafe extern "C" fn(*mut f64) -> i32>(b"peer_solve")?;
        check(create(n as i32, KRYLOV_DIM, *t, tolerance, norm, kind, u, v, matvec, &callback))?;
        solve::time(arguments, &callback, &mut vec![0.0; n], |w| check(run(w.as_mut_ptr())))
    }
}

fn matmult(arguments: &Arguments, library: &Library, a: &Csr<f64>) -> Result<()> {
    type Store =
        unsafe extern "C" fn(i32, *mut i32, *mut i32, *mut f64, *const f64, *mut f64) -> i32;
    let mut vectors = Vectors::new(a.order());
    let (x, y) = vectors.split();
    let Csr { mut row_start, mut column, mut value } = a.clone();
    let (starts, columns) = (row_start.as_mut_ptr(), column.as_mut_ptr());
    // SAFETY: as in `slepc`.
    unsafe {
        let store = library.get::<Store>(b"peer_store")?;
        let multiply = library.get::<unsafe extern "C" fn() -> i32>(b"peer_multiply")?;
        let n = a.order() as i32;
        check(store(n, starts, columns, value.as_mut_ptr(), x.as_ptr(), y.as_mut_ptr()))?;
        vectors.time(arguments, a, csr_bytes(a), |_, _| assert_eq!(multiply(), 0))
    }
}

thread_local! {
    /// EXPOKIT's callback has no context.
    static CURRENT: Cell<*const Callback<'static, f64>> = const { Cell::new(null()) };
}

unsafe extern "C" fn legacy_matvec(x: *const f64, y: *mut f64) {
    // SAFETY: `dgphiv` sets the pointer before its calls, to a callback that outlives them.
    unsafe {
        let callback = &*CURRENT.get();
        matvec(callback, callback.a.order() as i64, x, y);
    }
}

#[rustfmt::skip]
type Dgphiv = unsafe extern "C" fn(
    n: &i32, m: &i32, t: &f64, u: *const f64, v: *const f64, w: *mut f64, tol: &mut f64,
    anorm: &f64, wsp: *mut f64, lwsp: &i32, iwsp: *mut i32, liwsp: &i32,
    matvec: unsafe extern "C" fn(*const f64, *mut f64), itrace: &i32, iflag: &mut i32,
);

fn dgphiv(arguments: &Arguments, library: &Library, problem: &Problem<f64>) -> Result<()> {
    /// The flag for the limit on steps, and where in `wsp` the time reached then is.
    const STEP_LIMIT: i32 = 1;
    const TIME_REACHED: usize = 7;
    let (n, m, k) = (problem.a.order() as i32, KRYLOV_DIM, KRYLOV_DIM + 3);
    let lwsp = n * k + 5 * k * k + 7;
    let (mut wsp, mut iwsp) = (vec![0.0; lwsp as usize], vec![0; k as usize]);
    let (mut tol, anorm) = (arguments.get("tolerance")?, row_norm(problem, 0.0));
    let callback = Callback::new(&problem.a);
    CURRENT.set((&raw const callback).cast());
    // SAFETY: this is EXPOKIT's signature with 4-byte integers, and the workspace that it asks for.
    let routine = unsafe { library.get::<Dgphiv>(b"dgphiv_")? };
    solve::time(arguments, &callback, &mut vec![0.0; n as usize], |w| {
        let (mut t, mut flag) = (problem.t, 0);
        let (u, mut v, w) = (problem.u.as_ptr(), problem.v.as_ptr(), w.as_mut_ptr());
        loop {
            let (reals, integers) = (wsp.as_mut_ptr(), iwsp.as_mut_ptr());
            #[rustfmt::skip]
            let () = unsafe {
                routine(&n, &m, &t, u, v, w, &mut tol, &anorm, reals, &lwsp, integers, &k,
                        legacy_matvec, &0, &mut flag)
            };
            if flag != STEP_LIMIT {
                return check(flag);
            }
            (t, v) = (t - wsp[TIME_REACHED], w);
        }
    })
}
