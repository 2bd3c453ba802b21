//! A short solve on a kept solver takes no memory from the heap.

#![allow(unsafe_code)]

use crate::model::Kind;
use crate::support::Options;
use phirt::{Checks, Method};
use phirt_problems::{Entry, Problem, cooling, cylinder, packet, reaction, step, toggle};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local!(static COUNT: Cell<u64> = const { Cell::new(0) });

struct Counting;

// SAFETY: the system's allocator does all the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        COUNT.set(COUNT.get() + 1);
        // SAFETY: the caller's promises are handed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn check<T: Kind + Entry + From<f64>>(kind: fn(usize) -> Problem<T>) {
    let options = Options::new(Method::Auto, 1e-8);
    for (side, span) in [(10, 1.0), (10, 10.0), (32, 1.0), (32, 10.0)] {
        let Problem { a, u, v, t } = step(kind, side, span);
        let mut solvers = [options.solver(&a), options.solver(&a), options.stored(&a)];
        solvers[1].set_checks(Checks::Occasional);
        for (i, solver) in solvers.iter_mut().enumerate() {
            let mut w = v.clone();
            let mut solve = || solver.solve(t, Some(&u), Some(&v), &mut w).map(drop).unwrap();
            solve();
            let before = COUNT.get();
            (0..3).for_each(|_| solve());
            assert_eq!(COUNT.get() - before, 0, "side {side}, span {span}, solver {i}");
        }
    }
}

#[test]
fn a_first_block_that_suffices_allocates_nothing() {
    check(packet);
    [cooling, toggle, cylinder, reaction].into_iter().for_each(check);
}
