//! Stored matrices as a caller sees them: every format, the errors, and new values.

use phirt::{Complex64, Error, Index, Matrix, Scalar, Solver, Status};
use phirt_problems::{Csr, Entry, Problem, Source, heat, packet, relative_error, supg, tiny, wall};
use sprs::{CsMat, CsMatI, TriMat};

type Triplet<T> = (usize, usize, T);

const RTOL: f64 = 1e-10;

fn solve<T: Scalar + Entry>(solver: &mut Solver<T>, problem: &Problem<T>) -> Vec<T> {
    let mut w = problem.v.clone();
    solver.set_tolerances(RTOL, 0.0).unwrap();
    solver.solve(problem.t, Some(&problem.u), Some(&problem.v), &mut w).unwrap();
    w
}

/// Against the solve through the plain product, which never sees the stored matrix.
#[track_caller]
fn check_solver<T: Scalar + Entry>(solver: &mut Solver<T>, problem: &Problem<T>) {
    let mut plain = Solver::new(problem.a.order(), problem.a.callback()).unwrap();
    let error = relative_error(&solve(solver, problem), &solve(&mut plain, problem));
    assert!(error <= 2.0 * RTOL, "{error:e}");
}

#[track_caller]
fn check<T: Scalar + Entry>(matrix: Result<Matrix<T>, Error>, problem: &Problem<T>) {
    check_solver(&mut Solver::from_matrix(matrix.unwrap()).unwrap(), problem);
}

/// Unsymmetric, in no order, with duplicates, empty rows and columns, and one long row.
fn untidy<T: Entry + From<f64>>(n: usize, factor: T) -> (Vec<Triplet<T>>, Problem<T>) {
    let scattered = (0..5 * n).map(|k| ((k * 11) % n, (k * k + 3 * k) % n));
    let places = scattered.clone().chain((0..n).rev().map(|j| (0, j))).chain(scattered.step_by(4));
    let triplets: Vec<_> = (places.filter(|&(i, j)| i % 7 != 3 && j % 9 != 4).enumerate())
        .map(|(k, (i, j))| (i, j, factor * T::from((k as f64 + 1.0).sin())))
        .collect();
    let wave = |pace: f64| (0..n).map(|i| T::from((pace * i as f64).cos())).collect();
    let a = Csr::from_triplets(n, triplets.clone());
    (triplets, Problem { a, u: wave(0.3), v: wave(1.1), t: 0.4 })
}

/// The three arrays, with the entries sorted by `key` alone.
fn arrays<T: Copy>(
    triplets: &[Triplet<T>],
    key: fn(&Triplet<T>) -> usize,
) -> (Vec<usize>, Vec<usize>, Vec<T>) {
    let mut sorted = triplets.to_vec();
    sorted.sort_by_key(key);
    sorted.into_iter().collect()
}

fn check_formats<T, I>(factor: T)
where
    T: Scalar + Entry,
    I: Index + TryFrom<usize, Error: std::fmt::Debug>,
{
    for (n, base) in [(1, 1), (5, 0), (37, 0), (37, 1), (1100, 1)] {
        let (triplets, problem) = untidy(n, factor);
        let listed = |x: &[usize]| Vec::from_iter(x.iter().map(|i| I::try_from(i + base).unwrap()));
        let starts =
            |x: &[usize]| listed(&Vec::from_iter((0..=n).map(|i| x.partition_point(|&k| k < i))));
        let (row, column, value) = arrays(&triplets, |_| 0);
        check(Matrix::from_triplets(n, &listed(&row), &listed(&column), &value, base), &problem);
        let (row, column, value) = arrays(&triplets, |entry| entry.0);
        check(Matrix::from_csr(n, &starts(&row), &listed(&column), &value, base), &problem);
        let (row, column, value) = arrays(&triplets, |entry| entry.1);
        check(Matrix::from_csc(n, &starts(&column), &listed(&row), &value, base), &problem);
    }
}

#[test]
fn every_format_width_and_base_gives_the_same_solution() {
    check_formats::<f64, i32>(1.0);
    check_formats::<f64, i64>(1.0);
    check_formats::<Complex64, u32>(Complex64::new(0.6, -0.8));
    check_formats::<Complex64, usize>(Complex64::new(0.6, -0.8));
}

#[test]
fn sprs_matrices_and_views_are_accepted() {
    let (triplets, problem) = untidy(37, 1.0);
    let (row, column, value) = arrays(&triplets, |_| 0);
    let listed = TriMat::from_triplets((37, 37), row.clone(), column.clone(), value.clone());
    let by_rows: CsMat<f64> = listed.to_csr();
    let by_columns: CsMatI<f64, u32, u64> = by_rows.to_csc().to_other_types();
    check(Matrix::try_from(&listed), &problem);
    check(Matrix::try_from(&by_rows), &problem);
    check(Matrix::try_from(&by_columns.view()), &problem);

    // The row starts of a view into a taller matrix do not begin at 0.
    let mut tall =
        TriMat::from_triplets((39, 37), row.iter().map(|i| i + 2).collect(), column, value);
    tall.add_triplet(0, 5, 1.0);
    let tall: CsMat<f64> = tall.to_csr();
    check(Matrix::try_from(&tall.slice_outer(2..)), &problem);
    refused(Matrix::try_from(&tall), Status::InvalidArgument, "39 by 37, not square");
}

#[test]
fn the_standard_problems_agree_with_the_plain_product() {
    fn check_stored<T: Scalar + Entry>(problem: Problem<T>) {
        let a = &problem.a;
        check(Matrix::from_csr(a.order(), &a.row_start, &a.column, &a.value, 0), &problem);
    }
    check_stored(Problem { t: 0.05, ..heat(13, Source::Gauss) });
    check_stored(wall(43, 10.0, 1e-3));
    check_stored(supg(40, 1e-2));
    check_stored(Problem { t: 20.0, ..packet(45) });
    check_stored(tiny(100));
}

#[test]
fn a_matrix_without_entries_is_zero() {
    let zero = Matrix::<f64>::from_csr(3, &[1; 4], &[], &[], 1).unwrap();
    let mut w = [0.0; 3];
    let mut solver = Solver::from_matrix(zero).unwrap();
    solver.solve(2.0, Some(&[1.0, 2.0, 3.0]), Some(&[1.0; 3]), &mut w).unwrap();
    assert!(relative_error(&w, &[3.0, 5.0, 7.0]) < 1e-14);
}

#[test]
fn new_values_take_effect_and_refused_ones_do_not() {
    let (triplets, first) = untidy(37, 1.0);
    let (row, column, value) = arrays(&triplets, |_| 0);
    let matrix = Matrix::from_triplets(37, &row, &column, &vec![0.0; value.len()], 0).unwrap();
    let mut solver = Solver::from_matrix(matrix).unwrap();
    for (factor, problem) in [(1.0, first), (-2.0, untidy(37, -2.0).1)] {
        let matrix = solver.matrix_mut().unwrap();
        matrix.set_values(&Vec::from_iter(value.iter().map(|a| factor * a))).unwrap();
        let mut spoilt = vec![1.0; value.len()];
        refused(matrix.set_values(&spoilt[1..]), Status::InvalidArgument, "values for");
        spoilt[100] = f64::NAN;
        refused(matrix.set_values(&spoilt), Status::NotFinite, "entry 100 ");
        spoilt.fill(f64::MAX);
        refused(matrix.set_values(&spoilt), Status::NotFinite, "the sum of the values");
        check_solver(&mut solver, &problem);
    }
}

#[test]
fn new_values_may_break_a_symmetry() {
    let mut problem = Problem { t: 500.0, ..tiny(300) };
    let Csr { row_start, column, value } = &problem.a;
    let mut solver =
        Solver::from_matrix(Matrix::from_csr(300, row_start, column, value, 0).unwrap()).unwrap();
    check_solver(&mut solver, &problem);
    let drift = |(i, j, a): Triplet<f64>| a + 0.3 * (i as f64 - j as f64);
    problem.a.value = problem.a.triplets().map(drift).collect();
    solver.matrix_mut().unwrap().set_values(&problem.a.value).unwrap();
    check_solver(&mut solver, &problem);
}

#[track_caller]
fn refused<T: std::fmt::Debug>(result: Result<T, Error>, status: Status, words: &str) {
    let error = result.unwrap_err();
    assert!(error.status() == status && error.to_string().contains(words), "{error:?}");
}

#[test]
fn a_bad_index_is_named() {
    let cases: [(&[i64], &[i64], usize, &str); 11] = [
        (&[0, 2, 3], &[0, 2, 1], 0, "entry 1 has column index 2, outside 0 to 1"),
        (&[0, 2, 3], &[0, 1, -1], 0, "entry 2 has column index -1"),
        (&[0, 2, 3], &[1 << 32, 1, 1], 0, "entry 0 has column index 4294967296"),
        (&[1, 3, 4], &[1, 0, 2], 1, "entry 2 has column index 0, outside 1 to 2"),
        (&[0, 4, 3], &[0, 1, 1], 0, "row_start[2] is 3, but must not fall below the 4"),
        (&[1, i64::MIN, 4], &[1, 2, 2], 1, "row_start[2] is -9223372036854775808"),
        (&[1, 3, 4], &[1, 2, 2], 0, "row_start[0] is 1, but index_base is 0"),
        (&[0, 2, 4], &[0, 1, 1], 0, "row_start[2] is 4, but there are 3 values"),
        (&[0, 3], &[0, 1, 1], 0, "row_start has length 2"),
        (&[0, 2, 3], &[0, 1], 0, "2 column indices for 3 values"),
        (&[2, 4, 5], &[2, 3, 3], 2, "index_base is 2"),
    ];
    let bad = Status::InvalidArgument;
    for (starts, indices, base, words) in cases {
        refused(Matrix::from_csr(2, starts, indices, &[1.0; 3], base), bad, words);
        let words = words.replace("column ind", "row ind").replace("row_start", "column_start");
        refused(Matrix::from_csc(2, starts, indices, &[1.0; 3], base), bad, &words);
    }
    let listed = |n, row, column| Matrix::from_triplets(n, &[0, row], &[0, column], &[1.0; 2], 0);
    refused(listed(2, 2, 0), bad, "entry 1 has row index 2");
    refused(listed(2, 0, u64::MAX), bad, "entry 1 has column index 18446744073709551615");
    refused(listed(usize::MAX, 0, 0), bad, "at most 4294967294 rows");
}

#[test]
fn a_value_that_is_not_finite_is_named() {
    let sorted = Matrix::from_csr(3, &[0, 1, 1, 3], &[0, 0, 1], &[1.0, f64::NAN, 1.0], 0);
    refused(sorted, Status::NotFinite, "entry 1 (row 2, column 0)");
    let value = [Complex64::new(0.0, f64::INFINITY), Complex64::ONE];
    let unsorted = Matrix::from_triplets(3, &[3, 1], &[2, 1], &value, 1);
    refused(unsorted, Status::NotFinite, "entry 1 (row 3, column 2)");
}

#[test]
fn finite_values_are_accepted_though_their_row_overflows() {
    let mut a = Matrix::from_csr(2, &[0, 2, 3], &[0, 1, 1], &[f64::MAX; 3], 0).unwrap();
    refused(
        a.set_values(&[1.0, 1.0, f64::INFINITY]),
        Status::NotFinite,
        "entry 2 (row 1, column 1)",
    );
}
