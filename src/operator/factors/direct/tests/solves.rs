use super::super::analysis::Structure;
use super::super::numeric::Numeric;
use super::super::{Factored, Factors, Stored, made};
use super::{DIFFUSION, NO_LIMIT, alone, closed, grid, mapped, store};
use crate::scalar::Scalar;
use crate::{Complex64, Status};
use phirt_problems::{Csr, Entry, cylinder, enzyme, held, membrane, packet, stretched, supg};

const PLAIN: Factored = Factored::Definite { spread: 1.0 };
/// Grids for simplicial factors, and for a supernodal one with panels of several blocks.
const SHAPES: [&[usize]; 3] = [&[50], &[9, 8], &[11, 10, 9]];

/// The largest residual of a solve, relative to the terms of its row.
fn residual<T: Scalar + Entry>(
    factors: &mut Factors<T>,
    a: &Csr<T>,
    mass: Option<&Csr<T>>,
    gamma: f64,
) -> f64 {
    let n = a.order();
    let wave = |i: usize| T::from_parts((i as f64).sin() + 0.3, (2.0 * i as f64).cos());
    let (b, mut x): (Vec<T>, _) = ((0..n).map(wave).collect(), vec![T::ZERO; n]);
    factors.solve(&b, &mut x);
    assert!(x.iter().all(|x| x.finite()));
    let mut terms: Vec<_> = a.triplets().map(|(i, j, a)| (i, j, a.times(-gamma))).collect();
    match mass {
        Some(mass) => terms.extend(mass.triplets()),
        None => terms.extend((0..n).map(|i| (i, i, T::ONE))),
    }
    let mut rows: Vec<_> = b.iter().map(|&b| (b, b.modulus())).collect();
    for (i, j, entry) in terms {
        rows[i] = (rows[i].0 - entry * x[j], rows[i].1 + (entry * x[j]).modulus());
    }
    rows.iter().map(|(rest, size)| rest.modulus() / size).fold(0.0, f64::max)
}

/// Factors, and checks a solve.
fn factored<T: Scalar + Entry>(
    a: &Csr<T>,
    mass: Option<&Csr<T>>,
    gamma: f64,
) -> (Factored, Factors<T>) {
    let (matrix, stored_mass, mut factors) = (store(a), mass.map(store), Factors::default());
    let stored = Stored { mass: stored_mass.as_ref(), ..alone(&matrix) };
    let (factored, is_new) = factors.prepare(stored, gamma, NO_LIMIT).unwrap();
    assert!(is_new);
    if factored != Factored::Singular {
        let residual = residual(&mut factors, a, mass, gamma);
        assert!(residual < 2e-13, "{residual:e} for n = {}, {factored:?}", a.order());
    }
    (factored, factors)
}

fn kind<T: Scalar + Entry>(a: &Csr<T>, gamma: f64) -> Factored {
    factored(a, None, gamma).0
}

fn spread(factored: Factored) -> f64 {
    let Factored::Definite { spread } = factored else { panic!("{factored:?}") };
    spread
}

fn is_pivoted<T>(factors: &Factors<T>) -> bool {
    matches!(factors.numeric, Some(Numeric::Pivoted(_)))
}

#[test]
fn hermitian_matrices_get_cholesky_in_both_structures() {
    let hop = Complex64::new(0.6, 0.8);
    let supernodal = SHAPES.map(|sides| {
        assert_eq!(kind(&grid(sides, [hop, (-2.0).into(), hop.conj()]), 30.0), PLAIN);
        assert_eq!(kind(&grid(sides, DIFFUSION.map(|a| -a)), -30.0), PLAIN);
        let (kind, factors) = factored(&grid(sides, DIFFUSION), None, 30.0);
        assert_eq!(kind, PLAIN);
        matches!(made(&factors.analysis).structure, Structure::Supernodal(_))
    });
    assert_eq!(supernodal, [false, false, true]);
}

#[test]
fn finite_volumes_get_cholesky_and_the_spread_of_their_volumes() {
    assert!(spread(kind(&stretched(120).a, 1e-3)) > 10.0);
    assert!((spread(kind(&cylinder(40).a, 1e-3)) - 79f64.sqrt()).abs() < 1e-10);
    let volume = |i: usize| 1.0 + (i * 7 % 16) as f64;
    let hop = Complex64::new(0.6, 0.8);
    for sides in SHAPES {
        let a = mapped(&grid(sides, [hop, (-2.0).into(), hop.conj()]), |i, _, a| a / volume(i));
        assert!((spread(kind(&a, 5.0)) - 4.0).abs() < 1e-12);
        let (weights, matrix): (Vec<_>, _) = ((0..a.order()).map(volume).collect(), store(&a));
        let stored = Stored { weights: Some(&weights), ..alone(&matrix) };
        let weighted = Factors::default().prepare(stored, 5.0, NO_LIMIT).unwrap().0;
        assert!((spread(weighted) - 1.0).abs() < 1e-12);
    }
}

#[test]
fn the_spread_is_that_of_the_worst_component() {
    let pairs = [(0, 1, 1.0), (1, 0, 1.0), (2, 3, 1.0), (3, 2, 1.0)];
    let a = store(&Csr::from_triplets(4, pairs));
    let stored = Stored { weights: Some(&[1.0, 4.0, 9e6, 1e6]), ..alone(&a) };
    let factored = Factors::default().prepare(stored, 0.5, NO_LIMIT).unwrap().0;
    assert!((spread(factored) - 3.0).abs() < 1e-14);
}

#[test]
fn a_slight_or_a_vast_asymmetry_gets_lu() {
    let nudge = |i, j, a: f64| if (i, j) == (20, 21) { a * (1.0 + 1e-11) } else { a };
    assert_eq!(kind(&mapped(&grid(&[9, 8], DIFFUSION), nudge), 1e3), Factored::General);
    assert_eq!(kind(&grid(&[400], [1.5, -2.0, 0.5]), 10.0), Factored::General);
}

#[test]
fn general_matrices_need_no_pivoting_where_the_method_suits() {
    let real = [(held(70).a, 1e-2), (enzyme(60, 20).a, 0.5), (supg(24, 1e-3).a, 0.1)];
    for (a, gamma) in real.into_iter().chain(SHAPES.map(|own| (grid(own, [3.0, -2.0, -1.0]), 2.0)))
    {
        let (kind, factors) = factored(&a, None, gamma);
        assert!(kind == Factored::General && !is_pivoted(&factors));
    }
    let stencil = [(1.0, 0.5), (-3.0, 1.0), (0.2, -0.9)].map(|(re, im)| Complex64::new(re, im));
    for a in SHAPES.map(|sides| grid(sides, stencil)).into_iter().chain([packet(12).a]) {
        let (kind, factors) = factored(&a, None, 0.7);
        assert!(kind == Factored::General && !is_pivoted(&factors));
    }
}

#[test]
fn indefinite_matrices_get_lu_and_zero_diagonals_get_pivots() {
    for sides in SHAPES {
        assert_eq!(kind(&grid(sides, DIFFUSION), -0.7), Factored::Indefinite);
    }
    // I − A has nothing on its diagonal.
    let (kind, factors) = factored(&grid(&[10, 7], [1.0, 0.5, 1.0]), None, 1.0);
    assert!(kind == Factored::Indefinite && is_pivoted(&factors));
    let turn = |i: usize| [(i, i, Complex64::ONE), (i, (i + 1) % 9, Complex64::new(1e9, i as f64))];
    let (kind, factors) = factored(&Csr::from_triplets(9, (0..9).flat_map(turn)), None, 1.0);
    assert!(kind == Factored::General && is_pivoted(&factors));
}

#[test]
fn the_patterns_may_differ_and_lack_the_diagonal() {
    let mass = grid(&[72], [1.0, 4.0, 1.0]);
    assert_eq!(factored(&grid(&[9, 8], DIFFUSION), Some(&mass), 3.0).0, PLAIN);
    let hops = Csr::from_triplets(72, (0..72).map(|i| (i, (i * 5 + 3) % 72, 1.0)));
    assert_eq!(factored(&hops, Some(&mass), 0.5).0, Factored::General);
    assert_eq!(factored(&Csr::from_triplets(72, []), Some(&mass), 0.5).0, PLAIN);
    // With a mass matrix, no scaling is sought.
    assert_eq!(factored(&grid(&[72], [1.1, -2.0, 0.9]), Some(&mass), 3.0).0, Factored::General);
    assert_eq!(kind(&membrane(12).a, 0.1), Factored::General);
}

#[test]
fn orders_zero_and_one() {
    assert_eq!(kind(&Csr::<f64>::from_triplets(0, []), 1.0), PLAIN);
    assert_eq!(kind(&Csr::<f64>::from_triplets(1, []), 1.0), PLAIN);
    let single = Csr::from_triplets(1, [(0, 0, 2.0)]);
    let expected = [PLAIN, Factored::Singular, Factored::Indefinite];
    assert_eq!([0.25, 0.5, 1.0].map(|gamma| kind(&single, gamma)), expected);
    assert_eq!(kind(&Csr::from_triplets(1, [(0, 0, Complex64::I)]), 1.0), Factored::General);
}

#[test]
fn a_singular_shift_is_named_and_another_then_works() {
    for sides in SHAPES {
        let growing = mapped(&closed(sides), |i, j, a| 0.7 * a + f64::from(i == j) / 0.3);
        let scale = |i: usize| 1.0 + (i % 5) as f64;
        let similar = mapped(&growing, |i, j, a| {
            Complex64::new(scale(i), 1.0) * a / Complex64::new(scale(j), 1.0)
        });
        assert_eq!(kind(&similar, 0.3), Factored::Singular);
        let (kind, mut factors) = factored(&growing, None, 0.3);
        assert_eq!(kind, Factored::Singular);
        let matrix = store(&growing);
        assert_eq!(factors.prepare(alone(&matrix), 0.2, NO_LIMIT), Ok((PLAIN, true)));
        assert!(residual(&mut factors, &growing, None, 0.2) < 1e-14);
    }
    assert_eq!(kind(&grid(&[9], [1.0, 1.0, 1.0]), 1.0), Factored::Singular);
    assert_eq!(kind(&grid(&[9], DIFFUSION.map(|a| a * 1e300)), 1e300), Factored::Singular);
}

#[test]
fn stiff_graded_and_lopsided_matrices_are_not_singular() {
    for sides in SHAPES {
        assert_eq!(kind(&closed(sides), 1e12), PLAIN);
        let size = |i: usize| 10f64.powi((i % 13) as i32);
        assert!(spread(kind(&mapped(&grid(sides, DIFFUSION), |i, _, a| a * size(i)), 1e6)) > 1e5);
    }
    let chain = (0..50).flat_map(|i| [(i, i, -1e12), ((i + 1) % 50, i, 1e12)]);
    assert_eq!(kind(&Csr::from_triplets(50, chain), 1.0), Factored::General);
    assert_eq!(kind(&Csr::from_triplets(2, [(0, 1, 1e30)]), 1.0), Factored::General);
}

#[test]
fn factors_are_kept_and_new_values_keep_the_analysis() {
    let a = grid(SHAPES[2], DIFFUSION);
    let (mut matrix, mut factors) = (store(&a), Factors::default());
    assert_eq!(factors.bytes(), 0);
    assert_eq!(factors.prepare(alone(&matrix), 2.0, NO_LIMIT), Ok((PLAIN, true)));
    assert_eq!(factors.prepare(alone(&matrix), 2.0, NO_LIMIT), Ok((PLAIN, false)));
    // An analysis that was made again would lose this mark.
    factors.ordering.as_mut().unwrap().size.products = -1.0;
    let rows = |factors: &Factors<f64>| made(&factors.analysis).panel(0).below.as_ptr();
    let before = rows(&factors);
    let other = mapped(&a, |i, j, a| if i < j { -a } else { a });
    matrix.set_values(&other.value).unwrap();
    factors.outdate();
    assert_eq!(rows(&factors), before);
    assert_eq!(factors.prepare(alone(&matrix), 2.0, NO_LIMIT), Ok((Factored::General, true)));
    assert!(residual(&mut factors, &other, None, 2.0) < 1e-14);
    assert_eq!((rows(&factors), made(&factors.ordering).size.products), (before, -1.0));
}

#[test]
fn each_refusal_names_more_bytes_until_the_factors_fit() {
    for (a, gamma) in
        [(stretched(70).a, 1.0), (held(30).a, 1.0), (grid(&[10, 7], [1.0, 0.5, 1.0]), 1.0)]
    {
        let (matrix, mut factors, mut limit) = (store(&a), Factors::default(), 0);
        while let Err(error) = factors.prepare(alone(&matrix), gamma, limit) {
            assert_eq!(error.status(), Status::OutOfMemory);
            assert!(factors.bytes() <= limit);
            let needed = error.to_string().split(' ').find_map(|word| word.parse().ok()).unwrap();
            assert!(needed > limit);
            limit = needed;
        }
        assert!((limit / 4..=limit).contains(&factors.bytes()), "{} of {limit}", factors.bytes());
        assert!(residual(&mut factors, &a, None, gamma) < 1e-13);
    }
}
