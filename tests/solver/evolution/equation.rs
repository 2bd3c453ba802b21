//! w' = d ((A + Σₖ cₖ(s) Bₖ) w + g(s)): solvers for it, and an answer that owes nothing to them.

use crate::driver::{Carrier, Driver, on};
use crate::model::Kind;
use crate::support::matrix;
use phirt::{Error, Report, Solver};
use phirt_problems::{Csr, Driven, Entry};
use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;

pub type Function<T> = Box<dyn Fn(f64) -> T>;
pub type Source<T> = Box<dyn Fn(f64, &mut [T])>;
pub type Run<T> = (Result<Report, Error>, Vec<Vec<T>>);

pub struct Equation<T> {
    pub direction: T,
    pub a: Csr<T>,
    pub terms: Vec<(Csr<T>, Function<T>)>,
    pub source: Option<Source<T>>,
    pub start: f64,
    pub v: Vec<T>,
}

impl<T: Kind + Entry> Equation<T> {
    pub fn new(a: Csr<T>, v: Vec<T>) -> Self {
        Self { direction: T::from(1.0), a, terms: Vec::new(), source: None, start: 0.0, v }
    }

    pub fn with_term(mut self, b: Csr<T>, c: impl Fn(f64) -> f64 + 'static) -> Self {
        self.terms.push((b, Box::new(move |s| c(s).into())));
        self
    }

    pub fn with_source(self, source: impl Fn(f64, &mut [T]) + 'static) -> Self {
        Self { source: Some(Box::new(source)), ..self }
    }

    pub fn of(Driven { a, terms, source, v, .. }: Driven<T>) -> Self {
        let own = terms.into_iter().fold(Self::new(a, v), |own, (b, c)| own.with_term(b, c));
        Self { source: source.map(|g| Box::new(g) as _), ..own }
    }

    fn apply(&self, coefficients: &[T], x: &[T], y: &mut [T]) {
        self.a.apply(x, y);
        let mut z = y.to_vec();
        for ((b, _), &c) in self.terms.iter().zip(coefficients) {
            b.apply(x, &mut z);
            y.iter_mut().zip(&z).for_each(|(y, &z)| *y += c * z);
        }
    }

    pub fn stored(&self) -> Driver<'_, T> {
        let mut solver = Solver::from_matrix(matrix(&self.a)).unwrap();
        for (b, c) in &self.terms {
            solver.add_term(matrix(b), |s| Ok(c(s))).unwrap();
        }
        self.driven(solver.into())
    }

    pub fn callback(&self, carrier: Carrier) -> Driver<'_, T> {
        let means = Rc::new(RefCell::new(Vec::new()));
        let read = means.clone();
        let mut driver = Driver::new(carrier, self.v.len(), move |x, y| {
            self.apply(&read.borrow(), x, y);
            Ok(())
        });
        let average = move |times: &[f64], weights: &[f64]| {
            assert!((weights.iter().sum::<f64>() - 1.0).abs() < 1e-14);
            let mean =
                |c: &Function<T>| times.iter().zip(weights).map(|(&s, &w)| c(s) * w.into()).sum();
            *means.borrow_mut() = self.terms.iter().map(|term| mean(&term.1)).collect();
            Ok(())
        };
        if !self.terms.is_empty() {
            on!(driver.set_average(average)).unwrap();
        }
        self.driven(driver)
    }

    fn driven<'a>(&'a self, mut driver: Driver<'a, T>) -> Driver<'a, T> {
        if let Some(source) = &self.source {
            on!(driver.set_source(move |s, g| {
                assert!(g.iter().all(|&g| g == T::default()));
                source(s, g);
                Ok(())
            }));
        }
        driver
    }

    /// The outcome, and all that the observer saw.
    pub fn run(&self, driver: &mut Driver<T>, times: &[f64]) -> Run<T> {
        let (mut w, mut seen) = (self.v.clone(), Vec::new());
        let outcome =
            on!(driver.evolve_along(self.direction, self.start, times, &mut w, |i, s, w| {
                assert_eq!((i, s), (seen.len(), times[i]));
                seen.push(w.to_vec());
                ControlFlow::Continue(())
            }));
        if seen.len() == times.len() {
            assert!(seen.last() == Some(&w));
            assert_eq!(on!(driver.report()).time_reached, times[times.len() - 1]);
        }
        (outcome, seen)
    }

    fn slope(&self, s: f64, w: &[T]) -> Vec<T> {
        let (mut y, mut g) = (w.to_vec(), vec![T::default(); w.len()]);
        self.apply(&Vec::from_iter(self.terms.iter().map(|term| term.1(s))), w, &mut y);
        self.source.iter().for_each(|source| source(s, &mut g));
        y.iter().zip(g).map(|(&y, g)| self.direction * (y + g)).collect()
    }

    /// A Runge–Kutta step of order 10, by Gragg's midpoint rule and extrapolation.
    fn step(&self, start: f64, length: f64, w: &[T]) -> Vec<T> {
        const COUNTS: [u32; 5] = [2, 4, 6, 8, 10];
        let sum = |x: &[T], factor: f64, y: &[T]| -> Vec<T> {
            x.iter().zip(y).map(|(&x, &y)| x + y * factor.into()).collect()
        };
        // From inside, since there may be a jump at the start.
        let margin = 4e-15 * start.abs().max(self.start.abs()).max(length.abs());
        let first = self.slope(start + margin.copysign(length), w);
        let zero = vec![T::default(); w.len()];
        let change = COUNTS.into_iter().fold(zero.clone(), |change, count| {
            let h = length / f64::from(count);
            let (mut before, mut now) = (zero.clone(), sum(&zero, h, &first));
            for i in 1..count {
                let slope = self.slope(start + h * f64::from(i), &sum(w, 1.0, &now));
                (before, now) = (now, sum(&before, 2.0 * h, &slope));
            }
            let others = COUNTS.into_iter().filter(|&other| other != count);
            let weight =
                others.map(|other| 1.0 / (1.0 - (f64::from(other) / f64::from(count)).powi(2)));
            sum(&change, weight.product(), &now)
        });
        sum(w, 1.0, &change)
    }

    /// At the times, in steps of at most `longest` that end at each of the `breaks` too.
    pub fn reference(&self, times: &[f64], breaks: &[f64], longest: f64) -> Vec<Vec<T>> {
        let (mut w, mut now) = (self.v.clone(), self.start);
        let advance = |&time: &f64| {
            while now != time {
                let between = breaks.iter().filter(|&&s| (s - now) * (time - s) > 0.0);
                let end = between
                    .fold(time, |a, &b| if (b - now).abs() < (a - now).abs() { b } else { a });
                let count = ((end - now).abs() / longest).ceil();
                for i in 0..count as usize {
                    w = self.step(now + (end - now) * i as f64 / count, (end - now) / count, &w);
                }
                now = end;
            }
            w.clone()
        };
        times.iter().map(advance).collect()
    }
}
