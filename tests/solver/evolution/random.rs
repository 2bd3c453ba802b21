//! Seeded runs against closed forms in a rotating frame, and against a tight Runge–Kutta method.

use super::equation::{Equation, Function};
use crate::driver::Carrier;
use crate::model::{Kind, Model, Random, cast, distance, norm};
use crate::support::Options;
use crate::tally::{self, Outcome};
use phirt::{Complex64, Method, Status};
use phirt_problems::{Csr, Entry};

const I: Complex64 = Complex64::I;

struct Case<T> {
    family: String,
    equation: Equation<T>,
    times: Vec<f64>,
    /// At each time, with a bound on its own error.
    exact: Vec<(Vec<Complex64>, f64)>,
    is_ordinary: bool,
}

fn times(random: &mut Random, start: f64, length: f64) -> Vec<f64> {
    let count = random.pick(&[1, 1, 3, 20, 60]);
    let mut fractions: Vec<_> = (1..count).map(|_| random.uniform()).chain([1.0]).collect();
    fractions.sort_by(f64::total_cmp);
    fractions.into_iter().map(|fraction| start + fraction * length).collect()
}

/// w = exp(sK) exp(sB) v solves w' = (K + exp(sK) B exp(−sK)) w. Here K has the entries 0 and iω.
fn rotating(random: &mut Random) -> Case<Complex64> {
    let (n, size) = (random.pick(&[2, 4, 8, 40, 64]), random.decades(0.0, 2.7));
    let kind = random.pick(&["unitary", "damped", "decaying", "growing", "sheared"]);
    let (damping, shift) = match kind {
        "unitary" => (0.0, 0.0),
        "decaying" => (size, -random.between(0.0, 25.0)),
        "growing" => (random.between(0.0, 20.0), random.between(0.0, 12.0)),
        _ => (size * random.decades(-2.0, 0.0), 0.0),
    };
    let (shear, turning) = (
        f64::from(kind == "sheared") * size * random.decades(-1.0, 1.0),
        random.pick(&[0.0, 1.0, 1.0]),
    );
    let turning = if kind == "unitary" { size } else { size * turning };
    let mut rate = || {
        Complex64::new(
            shift - damping * random.uniform().powi(3),
            turning * random.between(-1.0, 1.0),
        )
    };
    let blocks = (0..n / 2).map(|_| vec![vec![rate(), shear.into()], vec![0.0.into(), rate()]]);
    let model = Model::new(blocks.collect()).mixed(random);
    let (omega, turns) = (
        random.decades(-0.5, 1.7),
        Vec::from_iter((0..n).map(|i| i % 2 == 0 && random.chance(0.8))),
    );

    let mut parts = [(); 3].map(|()| Vec::new());
    for j in 0..n {
        let (mut x, mut column) = (vec![Complex64::ZERO; n], vec![Complex64::ZERO; n]);
        x[j] = Complex64::ONE;
        model.callback(1.0)(&x, &mut column).unwrap();
        column[j] += I * omega * f64::from(turns[j]);
        for (i, entry) in column.into_iter().enumerate().filter(|it| it.1 != Complex64::ZERO) {
            parts[1 + usize::from(turns[i]) - usize::from(turns[j])].push((i, j, entry));
        }
    }
    let [behind, fixed, ahead] = parts.map(|part| Csr::from_triplets(n, part));
    let v = random.vector(n, true);
    let phase = |sign: f64| Box::new(move |s| Complex64::cis(sign * omega * s)) as Function<_>;
    let terms = vec![(behind, phase(-1.0)), (ahead, phase(1.0))];
    let end = if kind == "unitary" { random.pick(&[1.0, -1.0]) } else { 1.0 };
    let times = times(random, 0.0, end);
    let exact = times.iter().map(|&s| {
        let turn =
            |(x, &turns): (Complex64, &bool)| x * Complex64::cis(omega * s * f64::from(turns));
        (
            model.solution(Complex64::ONE, s, &[], &v).into_iter().zip(&turns).map(turn).collect(),
            0.0,
        )
    });
    let (exact, equation) = (exact.collect(), Equation { terms, ..Equation::new(fixed, v) });
    Case {
        family: format!("rotating, {kind}"),
        equation,
        times,
        exact,
        is_ordinary: kind != "sheared",
    }
}

/// A function of the share of the run, of about the size 1. It adds the places where it is not smooth.
fn signal(random: &mut Random, breaks: &mut Vec<f64>) -> impl Fn(f64) -> f64 + use<> {
    let (kind, at, width) =
        (random.below(6), random.between(0.02, 0.9), random.decades(-2.0, -0.5));
    let (omega, phase) = (random.decades(0.0, 1.8), random.between(0.0, 6.0));
    breaks.extend([at, at + width]);
    move |x| match (kind, (x - at) / width) {
        (0, y) => f64::from(y > 0.0),
        (1, y) => f64::from((0.0..1.0).contains(&y)),
        (2, y) => y.clamp(0.0, 1.0),
        (3, y) => (-4.0 * y * y).exp(),
        _ => (omega * x + phase).sin(),
    }
}

/// A and B of one kind, such that A + cB is of that kind for c from −1 to 1.
fn matrices(
    kind: &str,
    n: usize,
    size: f64,
    random: &mut Random,
) -> [Vec<(usize, usize, Complex64)>; 2] {
    let ([mut a, mut b], depth) = ([Vec::new(), Vec::new()], random.decades(-2.0, -0.1));
    let (field, leak) = (random.decades(-0.5, 1.5), random.pick(&[0.0, 1.0, 20.0]));
    for i in 0..n {
        let (j, rate, x) = ((i + 1) % n, size * random.between(0.1, 0.25), i as f64 / n as f64);
        let exchange =
            |to, from, rate: f64| [(to, from, rate.into()), (from, from, (-rate).into())];
        match kind {
            "quantum" => {
                a.extend([(i, j, I * rate), (j, i, I * rate), (i, i, -2.0 * I * rate)]);
                b.push((i, i, I * field * (x - 0.5)));
            }
            "diffusion" => {
                a.extend([exchange(i, j, rate), exchange(j, i, rate)].concat());
                a.push((i, i, (-leak * (0.5 + x)).into()));
                b.extend(
                    [exchange(i, j, depth * x * rate), exchange(j, i, depth * x * rate)].concat(),
                );
            }
            "chain" => {
                a.extend([exchange(j, i, rate), exchange(i, j, rate * x)].concat());
                b.extend(exchange(j, i, depth * rate));
            }
            "reaction" => {
                a.extend([exchange(i, j, rate), exchange(j, i, rate)].concat());
                a.push((i, i, (field.min(12.0) * (2.0 * x - 1.0)).into()));
                b.push((i, i, (field * (7.0 * x).sin()).into()));
            }
            // Oscillators in the units of position and speed, whose springs are pumped.
            _ if i % 2 == 0 && j > 0 => {
                let square = rate.min(30.0).powi(2);
                a.extend([(i, j, 1.0.into()), (j, i, (-square).into())]);
                b.extend([(j, i, (depth * square).into()), (j, (i + 2) % n, field.into())]);
            }
            _ => (),
        }
    }
    [a, b]
}

fn signalled<T: Kind + Entry + 'static>(kind: &str, random: &mut Random) -> Case<T> {
    let (n, size) = (random.pick(&[2, 6, 36, 50]), random.decades(0.0, 2.8));
    // Time has any unit, origin and sign, and a complex direction.
    let length = random.pick(&[1.0, 1.0, -1.0]) * random.pick(&[1.0, 1e-12, 3e5]);
    let (start, unit) =
        (length * random.pick(&[0.0, 0.0, -0.4, 7.0]), random.pick(&[1.0, 1.0, 1e-30, 1e40]));
    let direction =
        T::cast(if kind == "quantum" { random.pick(&[1.0.into(), -I]) } else { 1.0.into() });
    let factor = (direction.lift() * length).inv();
    let [a, b] = matrices(kind, n, size, random).map(|it| {
        Csr::from_triplets(n, it.into_iter().map(|(i, j, a)| (i, j, T::cast(a * factor))))
    });
    let (has_term, has_source) = (random.chance(0.55), random.chance(0.5));
    let smooth = Vec::from_iter((0..n).map(|i| (1.2 + (6.3 * i as f64 / n as f64).sin()).into()));
    let v = if random.chance(0.5) { smooth } else { random.vector(n, kind == "quantum") };
    let v = cast(&v, if has_source && random.chance(0.5) { 0.0 } else { unit });
    let (mut equation, mut breaks) =
        (Equation { direction, start, ..Equation::new(a, v) }, Vec::new());
    if has_term {
        let c = signal(random, &mut breaks);
        equation = equation.with_term(b, move |s| c((s - start) / length));
    }
    if has_source {
        let (strength, speed) = (signal(random, &mut breaks), random.pick(&[0.0, 2.0, 9.0]));
        equation = equation.with_source(move |s, g| {
            let x = (s - start) / length;
            let place =
                |i: usize| (3.0 * (6.3 * i as f64 / n as f64 - speed * x).cos() - 3.0).exp();
            (0..n).for_each(|i| g[i] = T::cast(factor * unit * 10.0 * strength(x) * place(i)));
        });
    }

    let times = times(random, start, length);
    let breaks = Vec::from_iter(breaks.iter().map(|x| start + x * length));
    let [rough, fine] = [1.4, 1.0]
        .map(|it| equation.reference(&times, &breaks, it * length.abs() / (size + 600.0)));
    let lifted = fine.iter().map(|w| Vec::from_iter(w.iter().map(|x| x.lift())));
    let exact =
        lifted.zip(rough).map(|(w, rough)| (w.clone(), 2.0 * distance(&rough, &w))).collect();
    let drive =
        ["constant", "source", "term", "both"][2 * usize::from(has_term) + usize::from(has_source)];
    Case {
        family: format!("{kind}, {drive}"),
        equation,
        times,
        exact,
        is_ordinary: kind != "springs",
    }
}

fn judge<T: Kind + Entry>(case: Case<T>, random: &mut Random) -> Outcome {
    let Case { family, equation, times, exact, is_ordinary } = case;
    let carrier = random.pick(&[
        None,
        None,
        Some(Carrier::Arrays),
        Some(Carrier::Arrays),
        Some(Carrier::Full),
    ]);
    let mut driver =
        carrier.map_or_else(|| equation.stored(), |carrier| equation.callback(carrier));
    let sizes = Vec::from_iter(exact.iter().map(|(w, _)| norm(w.iter().copied())));
    let mut options = Options::new(Method::Auto, random.decades(-10.0, -3.0));
    options.m = random.pick(&[10, 30, 30]);
    // Times in the far tail of a pulse need an absolute tolerance.
    let (largest, least) =
        (sizes.iter().copied().fold(0.0, f64::max), sizes.iter().copied().fold(f64::MAX, f64::min));
    if random.chance(0.2) || equation.source.is_some() && least < 1e-6 * largest {
        options.atol = options.rtol * largest;
    }
    options.drive(&mut driver);
    let (outcome, seen) = equation.run(&mut driver, &times);
    let misses = seen.iter().zip(&exact).zip(sizes).map(|((w, (exact, doubt)), size)| {
        (distance(w, exact) - doubt) / options.atol.max(options.rtol * size).max(f64::MIN_POSITIVE)
    });
    let report = crate::driver::on!(driver.report());
    Outcome {
        family: family.clone(),
        status: outcome.as_ref().map_or_else(|error| error.status(), |_| Status::Success),
        miss: misses.fold(0.0, f64::max),
        is_ordinary: is_ordinary && options.rtol >= 1e-9,
        flaw: (outcome.is_ok() && seen.len() != times.len()).then_some("a time is not observed"),
        is_beyond_reach: false,
        products: report.products,
        description: format!(
            "{family}, n {}, {} times, {carrier:?}, {options:?}, steps {} and {}, {} products, {:?}",
            equation.v.len(),
            times.len(),
            report.accepted_steps,
            report.rejected_steps,
            report.products,
            outcome.err()
        ),
    }
}

#[test]
fn no_success_misses_a_closed_form() {
    tally::check(100, &[1007], |random| judge(rotating(random), random));
}

#[test]
fn no_success_misses_a_tight_runge_kutta() {
    tally::check(
        1000,
        &[1418, 2523, 2560, 3051, 3960, 4397, 7032, 7571, 22358, 24433, 32417],
        |random| match random.pick(&["quantum", "diffusion", "chain", "reaction", "springs"]) {
            "quantum" => judge(signalled::<Complex64>("quantum", random), random),
            kind => judge(signalled::<f64>(kind, random), random),
        },
    );
}
