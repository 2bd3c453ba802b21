//! Problems as simulation codes pose them: few products, also for many outputs and many terms.

use crate::model::Kind;
use crate::reference::reference;
use crate::support::{Options, diagonal, diagonal_exact, noise};
use crate::sweep::sweep;
use phirt::Method;
use phirt_problems::{Entry, Problem, Source, heat, heat_exact, norm, relative_error, wall};
use phirt_problems::{
    absorber, cooling, cylinder, enzyme, held, heston, membrane, stretched, toggle,
};
use std::ops::ControlFlow;

const USUAL: Options = Options { method: Method::Auto, m: 30, rtol: 1e-6, atol: 0.0 };

fn products<T: Kind + Entry>(problem: Problem<T>) -> f64 {
    USUAL.check(&problem, &reference(&problem)) as f64
}

#[test]
fn the_products_stay_near_the_floor() {
    // The steps after which a basis that is never restarted has a true error of 1e-6.
    let ratios = [
        products(stretched(100)) / 577.0,
        products(cylinder(150)) / 297.0,
        products(held(150)) / 255.0,
        products(toggle(100)) / 222.0,
        products(heston(100, 50)) / 284.0,
        products(membrane(100)) / 285.0,
        products(absorber(128)) / 164.0,
        products(cooling(128)) / 73.0,
    ];
    let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    // The search for hidden growth may take a tenth more.
    assert!(mean <= 1.1 * 1.4 && ratios.iter().all(|&it| it <= 1.1 * 2.2), "{mean}: {ratios:?}");
    assert!(products(enzyme(300, 40)) <= 4500.0);
}

/// The products for 50 times over those for the last alone. `exact` checks some of the outputs.
fn many_over_one(problem: &Problem<f64>, exact: fn(&Problem<f64>) -> Vec<f64>) -> f64 {
    let Problem { a, u, v, t } = problem;
    let times: Vec<f64> = (1..=50).map(|i| t * f64::from(i) / 50.0).collect();
    let (mut solver, mut w) = (USUAL.stored(a), vec![0.0; times.len() * v.len()]);
    let many = solver.solve_poly(&times, u, Some(v), &mut w).unwrap().products;
    for i in [0, 5, 8, 26, 49] {
        let exact = exact(&Problem { t: times[i], ..problem.clone() });
        assert!(relative_error(&w[i * v.len()..][..v.len()], &exact) <= USUAL.rtol, "output {i}");
    }
    many as f64 / solver.solve(*t, Some(u), Some(v), &mut w[..v.len()]).unwrap().products as f64
}

#[test]
fn many_outputs_cost_little_more_than_one() {
    let folded: [fn() -> f64; 3] = [
        || many_over_one(&cylinder(150), reference),
        || many_over_one(&wall(202, 10.0, 1e-3), reference),
        || many_over_one(&heat(40, Source::Sine), heat_exact),
    ];
    let folded: Vec<_> = sweep(folded).map(|ratio| ratio()).collect();
    assert!(folded.iter().all(|&ratio| ratio <= 2.0), "{folded:?}");
    assert!(many_over_one(&toggle(100), reference) <= 1.05);
}

#[test]
fn outputs_keep_their_digits_through_a_long_decay() {
    let times: Vec<f64> = (1..=20).map(|i| f64::from(i) / 20.0).collect();
    for (rate, width) in [(-10.0, 1e3), (-60.0, 1e3), (-10.0, 1e5), (-60.0, 1e5)] {
        let a = diagonal((0..2000).map(|i| rate - width * f64::from(i) / 2000.0));
        let (v, mut w) = (noise(2000, 1), vec![0.0; 2000 * times.len()]);
        USUAL.solver(&a).solve_poly(&times, &[], Some(&v), &mut w).unwrap();
        for (w, &t) in w.chunks(2000).zip(&times) {
            let exact =
                diagonal_exact(&Problem { a: a.clone(), u: vec![0.0; 2000], v: v.clone(), t });
            assert!(relative_error(w, &exact) <= USUAL.rtol, "{rate}, {width} at {t}");
        }
    }
}

#[test]
fn four_terms_cost_at_most_twice_the_dearest() {
    let problems = [|| toggle(100), || wall(202, 10.0, 1e-3), || cylinder(150)];
    for Problem { a, v, t, .. } in sweep(problems).map(|build| build()) {
        let solve = |rtol, u: &[f64], v: Option<&[f64]>| {
            let mut w = vec![0.0; a.order()];
            let report = Options { rtol, ..USUAL }.stored(&a).solve_poly(&[t], u, v, &mut w);
            (w, report.unwrap().products)
        };
        let (mut exact, mut dearest) = (solve(1e-9, &[], Some(&v)).0, 0);
        let (size, mut all) = (norm(&exact), Vec::new());
        for j in 0..4 {
            // Each term adds as much to w as v does.
            let mut u = vec![0.0; j * v.len()];
            u.extend(noise::<f64>(v.len(), j as u64).iter().map(|x| x + 0.5));
            let part = solve(1e-9, &u, None).0;
            let scale = size / norm(&part);
            exact.iter_mut().zip(part).for_each(|(sum, part)| *sum += scale * part);
            all.extend(u[j * v.len()..].iter().map(|x| scale * x));
            dearest = dearest.max(solve(USUAL.rtol, &u, None).1);
        }
        let (w, together) = solve(USUAL.rtol, &all, Some(&v));
        assert!(relative_error(&w, &exact) <= USUAL.rtol);
        assert!(together <= 2 * dearest, "{together} products against {dearest}");
    }
}

#[test]
fn so_do_smooth_terms_through_a_callback() {
    // Alone, a smooth term shows how far A's numerical range reaches. Joined to others it does not.
    let Problem { a, v, t, .. } = toggle(100);
    let solve = |u: &[f64], v: Option<&[f64]>| {
        let mut w = vec![0.0; a.order()];
        let products = USUAL.solver(&a).solve_poly(&[t], u, v, &mut w).unwrap().products;
        (w, products)
    };
    let (mut sum, mut dearest) = solve(&[], Some(&v));
    let (size, side, mut all) = (norm(&sum), v.len().isqrt(), Vec::new());
    for (j, centre) in [[75.0, 50.0], [50.0, 75.0], [25.0, 50.0], [50.0, 25.0]].iter().enumerate() {
        let distance = |k| ((k % side) as f64 - centre[0]).hypot((k / side) as f64 - centre[1]);
        let mut u = vec![0.0; j * v.len()];
        u.extend((0..v.len()).map(|k| (-(distance(k) / 20.0).powi(2)).exp()));
        let (part, products) = solve(&u, None);
        let scale = size / norm(&part);
        sum.iter_mut().zip(part).for_each(|(sum, part)| *sum += scale * part);
        all.extend(u[j * v.len()..].iter().map(|x| scale * x));
        dearest = dearest.max(products);
    }
    let (w, together) = solve(&all, Some(&v));
    assert!(relative_error(&w, &sum) <= USUAL.rtol);
    assert!(together <= 2 * dearest, "{together} products against {dearest}");
}

#[test]
fn the_fraction_done_follows_the_products() {
    let problems = [|| heston(100, 50), || wall(202, 10.0, 1e-3), || heat(40, Source::Sine)];
    for Problem { a, u, v, t } in sweep(problems).map(|build| build()) {
        let (mut seen, mut w) = (Vec::new(), v.clone());
        let mut solver = USUAL.solver(&a);
        solver.set_monitor(|progress| {
            seen.push((progress.products as f64, progress.fraction_done));
            ControlFlow::Continue(())
        });
        let total = solver.solve(t, Some(&u), Some(&v), &mut w).unwrap().products as f64;
        drop(solver);
        assert!(
            seen.iter().all(|(products, done)| (done - products / total).abs() < 0.4),
            "{seen:?}"
        );
        assert_eq!(seen.last(), Some(&(total, 1.0)));
    }
}
