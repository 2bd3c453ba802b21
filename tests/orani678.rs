//! The values that Sidje (ACM TOMS 24, 1998) gives for a matrix whose solution grows.

use phirt::{Matrix, Method, Solver};
use phirt_problems::read_matrix_market;

#[test]
#[ignore = "needs the path of orani678.mtx in PHIRT_ORANI678"]
fn the_published_values_come_out_to_eleven_digits() {
    let a = read_matrix_market(std::env::var("PHIRT_ORANI678").unwrap()).unwrap();
    let n = a.order();
    let ones = vec![1.0; n];
    let ones = Some(&ones[..]);
    let published = [
        (None, ones, [6464.4009480834, 4828.8899856180, 5450.5845968249]),
        (ones, None, [4962.2511930989, 3658.2951908942, 4152.9628069217]),
        (ones, ones, [11426.652141182, 8487.1851765123, 9603.5474037466]),
    ];
    let stored = Matrix::from_csr(n, &a.row_start, &a.column, &a.value, 0).unwrap();
    for mut solver in
        [Solver::new(n, a.callback()), Solver::from_matrix(stored)].map(Result::unwrap)
    {
        solver.set_tolerances(1e-12, 0.0).unwrap();
        for method in [Method::Auto, Method::Rt] {
            solver.set_method(method);
            for (u, v, expected) in published {
                let mut w = vec![0.0; n];
                solver.solve(10.0, u, v, &mut w).unwrap();
                for (w, expected) in w.into_iter().zip(expected) {
                    assert!((w / expected - 1.0).abs() < 1e-11, "{method:?}: {w}, not {expected}");
                }
            }
        }
    }
}
