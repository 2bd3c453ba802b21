//! ERKStep, ARKStep and CVODE, through benches/driven.c.

use super::product::{Product, add};
use super::system::System;
use crate::arguments::Arguments;
use crate::clock::median;
use crate::peers::check;
use crate::pencil::Timed;
use crate::{Result, Value};
use bytemuck::{cast_slice, cast_slice_mut};
use phirt_problems::Driven;
use std::ffi::{CString, c_char, c_long, c_void};
use std::{ptr, slice};

/// The parts of the right side.
const CONSTANT: i32 = 1;
const TERMS: i32 = 2;
const SOURCE: i32 = 4;

#[repr(C)]
struct Problem {
    n: i64,
    v: *const f64,
    t: f64,
    has_terms: bool,
    row_start: *const i32,
    column: *const i32,
    evaluate: unsafe extern "C" fn(*mut c_void, i32, f64, *const f64, *mut f64),
    system: unsafe extern "C" fn(*mut c_void, i32, f64, f64, *mut f64),
    context: *mut c_void,
}

#[repr(C)]
#[derive(Default)]
struct Counts {
    accepted: c_long,
    rejected: c_long,
    factorisations: c_long,
}

unsafe extern "C" {
    fn peer_driven(
        problem: &Problem,
        method: *const c_char,
        tolerance: f64,
        w: *mut f64,
        counts: &mut Counts,
    ) -> i32;
}

struct Context<'a, T> {
    product: Product<'a, T>,
    system: Option<&'a System>,
    source: Vec<T>,
    /// Those with A, so that a right side in two parts counts once.
    products: c_long,
}

pub fn measure<T: Value>(arguments: &Arguments, problem: &Driven<T>, w: &mut [T]) -> Result<Timed> {
    let (name, tolerance) = (arguments.get::<String>("solver")?, arguments.get("tolerance")?);
    let system = name.ends_with("_klu").then(|| System::new(problem));
    let (method, system) = (CString::new(name)?, system.as_ref());
    let (v, w): (&[f64], &mut [f64]) = (cast_slice(&problem.v), cast_slice_mut(w));
    assert_eq!(v.len(), w.len());
    median(arguments.get_or("budget", 0.0)?, || {
        let (product, source) = (Product::new(problem), problem.v.clone());
        let mut context = Context { product, system, source, products: 0 };
        let posed = Problem {
            n: v.len() as i64,
            v: v.as_ptr(),
            t: problem.t,
            has_terms: !problem.terms.is_empty(),
            row_start: system.map_or(ptr::null(), |system| system.identity.row_start.as_ptr()),
            column: system.map_or(ptr::null(), |system| system.identity.column.as_ptr()),
            evaluate: evaluate::<T>,
            system: fill::<T>,
            context: (&raw mut context).cast(),
        };
        let (w, mut counts) = (w.as_mut_ptr(), Counts::default());
        // SAFETY: the arrays have the lengths that `posed` implies, only the methods with KLU read
        // the pattern, and driven.c keeps nothing.
        check(unsafe { peer_driven(&posed, method.as_ptr(), tolerance, w, &mut counts) })?;
        let counts = [
            ("products", context.products),
            ("accepted", counts.accepted),
            ("rejected", counts.rejected),
            ("factorisations", counts.factorisations),
        ];
        Ok(counts.map(|(name, count)| (name, count as u64)).into())
    })
}

unsafe extern "C" fn evaluate<T: Value>(
    context: *mut c_void,
    parts: i32,
    s: f64,
    x: *const f64,
    y: *mut f64,
) {
    // SAFETY: the peer passes its `Context`, and two vectors like v that do not overlap.
    let (Context { product, source, products, .. }, x, y) = unsafe {
        let context = &mut *context.cast::<Context<T>>();
        let n = context.source.len();
        (context, slice::from_raw_parts(x.cast(), n), slice::from_raw_parts_mut(y.cast(), n))
    };
    if parts & CONSTANT != 0 {
        product.set_constant(x, y);
        *products += 1;
    } else {
        y.fill(T::from(0.0));
    }
    if parts & TERMS != 0 {
        product.average(&[s], &[1.0]);
        product.add_terms(x, y);
    }
    if let Some(g) = product.problem.source.filter(|_| parts & SOURCE != 0) {
        g(s, source);
        add(1.0, cast_slice(source), cast_slice_mut(y));
    }
}

unsafe extern "C" fn fill<T: Value>(
    context: *mut c_void,
    parts: i32,
    s: f64,
    gamma: f64,
    values: *mut f64,
) {
    // SAFETY: the peer passes its `Context`.
    let context = unsafe { &*context.cast::<Context<T>>() };
    let system = context.system.expect("only the methods with KLU ask for a matrix");
    // SAFETY: its matrix has the pattern that it was given.
    let values = unsafe { slice::from_raw_parts_mut(values, system.identity.value.len()) };
    let terms = if parts & TERMS != 0 { &context.product.problem.terms[..] } else { &[] };
    system.fill(gamma, terms.iter().map(|(_, c)| c(s)), values);
}
