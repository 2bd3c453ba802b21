//! The values that Sidje (ACM TOMS 24, 1998) gives for a matrix whose solution grows.

use phirt::{Matrix, Method, Solver};
use phirt_problems::{Csr, read_matrix_market};
use std::ffi::{c_char, c_int, c_void};
use std::sync::LazyLock;

static A: LazyLock<Csr<f64>> =
    LazyLock::new(|| read_matrix_market(std::env::var("PHIRT_ORANI678").unwrap()).unwrap());

/// Whether u and v are ones or zeros, and the first entries of w for t = 10.
const PUBLISHED: [([bool; 2], [f64; 3]); 3] = [
    ([false, true], [6464.4009480834, 4828.8899856180, 5450.5845968249]),
    ([true, false], [4962.2511930989, 3658.2951908942, 4152.9628069217]),
    ([true, true], [11426.652141182, 8487.1851765123, 9603.5474037466]),
];

#[track_caller]
fn check(w: &[f64], expected: [f64; 3]) {
    for (w, expected) in w.iter().zip(expected) {
        assert!((w / expected - 1.0).abs() < 1e-11, "{w}, not {expected}");
    }
}

#[test]
#[ignore = "needs the path of orani678.mtx in PHIRT_ORANI678"]
fn the_published_values_come_out_to_eleven_digits() {
    let (a, n) = (&*A, A.order());
    let ones = vec![1.0; n];
    let stored = Matrix::from_csr(n, &a.row_start, &a.column, &a.value, 0).unwrap();
    for mut solver in
        [Solver::new(n, a.callback()), Solver::from_matrix(stored)].map(Result::unwrap)
    {
        solver.set_tolerances(1e-12, 0.0).unwrap();
        for method in [Method::Auto, Method::Rt] {
            solver.set_method(method);
            for (given, expected) in PUBLISHED {
                let ([u, v], mut w) = (given.map(|is| is.then_some(&ones[..])), vec![0.0; n]);
                solver.solve(10.0, u, v, &mut w).unwrap();
                check(&w, expected);
            }
        }
    }
}

#[test]
#[ignore = "needs the path of orani678.mtx in PHIRT_ORANI678"]
#[allow(unsafe_code)]
fn dgphiv_with_its_default_tolerance_takes_few_products() {
    #[rustfmt::skip]
    unsafe extern "C" {
        /// What bindings/fortran/phirt_legacy.F90 calls.
        fn phirt_internal_krylov(
            routine: *const c_char, family: c_int, scalar_bits: c_int, integer_bits: c_int,
            n: i64, m: i64, t: f64, u: *const f64, v: *const f64, w: *mut f64, tol: &mut f64,
            wsp: *mut f64, lwsp: i64, iwsp: &mut [i32; 33], liwsp: i64,
            matvec: unsafe extern "C" fn(*const f64, *mut f64), trace: *const c_void,
        ) -> c_int;
    }
    unsafe extern "C" fn matvec(x: *const f64, y: *mut f64) {
        use std::slice::{from_raw_parts, from_raw_parts_mut};
        // SAFETY: the library passes two vectors of length n that do not overlap.
        unsafe { A.apply(from_raw_parts(x, A.order()), from_raw_parts_mut(y, A.order())) }
    }
    let (n, lwsp) = (A.order(), (A.order() + 5 * 33) * 33 + 7);
    for (given, expected) in PUBLISHED {
        let [u, v] = given.map(|is| vec![f64::from(is); n]);
        let (mut w, mut wsp, mut iwsp) = (vec![0.0; n], vec![0.0; lwsp], [0; 33]);
        // SAFETY: the arrays have the lengths that are stated.
        #[rustfmt::skip]
        let flag = unsafe {
            phirt_internal_krylov(
                c"DGPHIV".as_ptr(), 0, 64, 32, n as i64, 30, 10.0, u.as_ptr(), v.as_ptr(),
                w.as_mut_ptr(), &mut 0.0, wsp.as_mut_ptr(), lwsp as i64, &mut iwsp, 33, matvec,
                std::ptr::null(),
            )
        };
        check(&w, expected);
        assert!(flag == 0 && iwsp[0] <= 110, "flag {flag} after {} products", iwsp[0]);
    }
}
