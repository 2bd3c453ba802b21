//! A DGPHIV from a shared library of the user's.

use super::{KRYLOV_DIM, check, matvec, row_norm};
use crate::arguments::Arguments;
use crate::clock::Callback;
use crate::{Result, solve};
use libloading::Library;
use phirt_problems::Problem;
use std::cell::Cell;
use std::ptr::null;

thread_local! {
    /// EXPOKIT's callback has no context.
    static CURRENT: Cell<*const Callback<'static, f64>> = const { Cell::new(null()) };
}

unsafe extern "C" fn legacy_matvec(x: *const f64, y: *mut f64) {
    // SAFETY: `measure` sets the pointer before its calls, to a callback that outlives them.
    unsafe {
        let callback = CURRENT.get();
        matvec(callback.cast(), (*callback).a.order() as i64, x, y);
    }
}

#[rustfmt::skip]
type Dgphiv = unsafe extern "C" fn(
    n: &i32, m: &i32, t: &f64, u: *const f64, v: *const f64, w: *mut f64, tol: &mut f64,
    anorm: &f64, wsp: *mut f64, lwsp: &i32, iwsp: *mut i32, liwsp: &i32,
    matvec: unsafe extern "C" fn(*const f64, *mut f64), itrace: &i32, iflag: &mut i32,
);

pub fn measure(arguments: &Arguments, problem: &Problem<f64>) -> Result<()> {
    /// The flag for the limit on steps, and where in `wsp` the time reached then is.
    const STEP_LIMIT: i32 = 1;
    const TIME_REACHED: usize = 7;
    let (n, m, k) = (problem.a.order() as i32, KRYLOV_DIM, KRYLOV_DIM + 3);
    let lwsp = n * k + 5 * k * k + 7;
    let (mut wsp, mut iwsp) = (vec![0.0; lwsp as usize], vec![0; k as usize]);
    let (mut tol, anorm) = (arguments.get("tolerance")?, row_norm(problem, 0.0));
    let callback = Callback::new(&problem.a);
    CURRENT.set((&raw const callback).cast());
    // SAFETY: the user vouches for the library.
    let library = unsafe { Library::new(arguments.get::<String>("library")?)? };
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
