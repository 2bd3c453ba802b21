//! A solver's own threads.
//!
//! A parallel loop here lasts tens of microseconds, less than it takes to wake a sleeping thread.
//! So, unlike a general pool, the workers spin for a moment before they sleep, the caller works
//! too, and it takes over any part whose worker has not started. The parts depend only on the
//! length and the number of threads, never on who runs them, so neither do the bits of a sum.
//!
//! The child of a `fork` has the team but none of its workers. It must never join them.

use super::Isa;
use crate::error::{Error, Result, Status, try_with_capacity};
use crate::fault::contain;
use crate::scalar::Scalar;
use bytemuck::{cast_slice, cast_slice_mut};
use std::cell::UnsafeCell;
use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU8};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use std::{env, mem, panic, process};

/// More threads than any machine has cores for are a mistake, and would only exhaust it.
const MAX_THREADS: usize = 4096;
/// A part of fewer bytes of each vector is done before another core has heard of it.
const SMALLEST_PART: usize = 48 * 1024;
/// Parts start at multiples of this many rows, as stored matrices require.
const PART_ALIGNMENT: usize = 64;
/// Longer than the solver's pauses between two loops, and short beside a scheduler's time slice.
const SPIN_TIME: Duration = Duration::from_micros(200);

const IDLE: u8 = 0;
const POSTED: u8 = 1;
const TAKEN: u8 = 2;

type Task<'a> = &'a (dyn Fn(usize) + Sync);

/// What belongs to one part, on cache lines of its own.
#[derive(Default)]
#[repr(align(128))]
struct Seat {
    state: AtomicU8,
    scratch: Mutex<Vec<f64>>,
}

struct Shared {
    /// Written only while every seat is idle, and read only by one who has taken a seat.
    task: UnsafeCell<Task<'static>>,
    seats: Vec<Seat>,
    /// The text of a task's panic.
    fault: Mutex<Option<String>>,
    closing: AtomicBool,
}

// SAFETY: the seats' states order all access to `task`, as its comment says.
unsafe impl Sync for Shared {}

impl Shared {
    /// Runs a part if it is still waiting.
    fn try_part(&self, part: usize) -> bool {
        let state = &self.seats[part].state;
        let taken = state.load(Relaxed) == POSTED
            && state.compare_exchange(POSTED, TAKEN, Acquire, Relaxed).is_ok();
        if taken {
            // SAFETY: `Team::run` neither returns nor posts again until this seat is idle.
            let task = unsafe { *self.task.get() };
            if let Err(text) = contain(|| task(part)) {
                *lock(&self.fault) = Some(text);
            }
            state.store(IDLE, Release);
        }
        taken
    }

    fn serve(&self, part: usize) {
        while !self.closing.load(Acquire) {
            if !spin_until(|| self.try_part(part) || self.closing.load(Relaxed)) {
                thread::park();
            }
        }
    }
}

/// Whether `done` came true within [`SPIN_TIME`].
fn spin_until(mut done: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while start.elapsed() < SPIN_TIME {
        for _ in 0..64 {
            if done() {
                return true;
            }
            std::hint::spin_loop();
        }
    }
    false
}

/// The processors that run a solver's loops.
pub(crate) struct Team {
    pub isa: Isa,
    threads: usize,
    shared: Arc<Shared>,
    workers: Vec<JoinHandle<()>>,
    /// The process in which the workers run.
    process: u32,
    /// The scratch memory of a team of one, which needs no lock.
    alone: Vec<f64>,
}

impl Team {
    /// At most `threads` threads, the caller's included: as many as vectors of `bytes` keep busy.
    pub(crate) fn new(threads: usize, bytes: usize) -> Result<Self> {
        if !(1..=MAX_THREADS).contains(&threads) {
            let message = format!("threads must be from 1 to {MAX_THREADS}, but is {threads}");
            return Err(Error::argument(message));
        }
        let threads = threads.min(bytes / SMALLEST_PART).max(1);
        let mut seats = try_with_capacity(threads, "the threads")?;
        seats.resize_with(threads, Seat::default);
        let (fault, closing, workers, alone) = Default::default();
        let shared = Arc::new(Shared { task: UnsafeCell::new(&|_| ()), seats, fault, closing });
        let mut team = Self { isa: Isa::gentle(), threads, shared, workers, process: 0, alone };
        team.start_workers()?;
        Ok(team)
    }

    /// With the threads that `PHIRT_NUM_THREADS` asks for, or one if it is not set or they cannot start.
    pub(crate) fn from_environment(bytes: usize) -> Result<Self> {
        let text = env::var_os("PHIRT_NUM_THREADS").unwrap_or_default();
        let threads = match text.to_string_lossy().trim() {
            "" => 1,
            text => text.parse().ok().filter(|k| (1..=MAX_THREADS).contains(k)).ok_or_else(|| {
                Error::argument(format!(
                    "PHIRT_NUM_THREADS must be a number from 1 to {MAX_THREADS}, but is {text:?}"
                ))
            })?,
        };
        Self::new(threads, bytes).or_else(|_| Self::new(1, 0))
    }

    /// Replaces workers that were lost in a `fork`.
    pub(crate) fn revive(&mut self) {
        if self.forget_lost_workers() {
            // The caller does the parts of any that cannot start.
            let _ = self.start_workers();
        }
    }

    /// Even to drop their handles would detach whichever threads have their names now.
    fn forget_lost_workers(&mut self) -> bool {
        let are_lost = !self.workers.is_empty() && self.process != process::id();
        if are_lost {
            self.workers.drain(..).for_each(mem::forget);
        }
        are_lost
    }

    fn start_workers(&mut self) -> Result<()> {
        for part in 1..self.threads {
            self.process = process::id();
            let shared = Arc::clone(&self.shared);
            let worker = thread::Builder::new().name("phirt".into());
            self.workers.push(worker.spawn(move || shared.serve(part)).map_err(|cause| {
                Error::new(Status::OutOfMemory, format!("cannot start a thread: {cause}"))
            })?);
        }
        Ok(())
    }

    /// Has `body` add the share of each range of rows to `sums`, in the order of the parts.
    #[inline]
    pub(super) fn add_up<T: Scalar>(
        &mut self,
        n: usize,
        sums: &mut [T],
        body: impl Fn(Range<usize>, &mut [T]) + Sync,
    ) {
        if self.threads == 1 {
            return body(0..n, sums);
        }
        self.share_out(n, sums.len() * T::PARTS, &|rows, part| body(rows, cast_slice_mut(part)));
        for seat in &self.shared.seats {
            let part = lock(&seat.scratch);
            sums.iter_mut().zip(cast_slice(&part)).for_each(|(sum, &a)| *sum += a);
        }
    }

    /// Calls `body` on disjoint ranges that cover 0..n, each with `len` zeros of scratch memory.
    #[inline]
    pub(crate) fn split(
        &mut self,
        n: usize,
        len: usize,
        body: impl Fn(Range<usize>, &mut [f64]) + Sync,
    ) {
        if self.threads == 1 {
            self.alone.clear();
            self.alone.resize(len, 0.0);
            return body(0..n, &mut self.alone);
        }
        self.share_out(n, len, &body);
    }

    fn share_out(
        &mut self,
        n: usize,
        len: usize,
        body: &(dyn Fn(Range<usize>, &mut [f64]) + Sync),
    ) {
        let share = n.div_ceil(self.threads).next_multiple_of(PART_ALIGNMENT);
        let shared = &*self.shared;
        let task = |part: usize| {
            let mut scratch = lock(&shared.seats[part].scratch);
            scratch.clear();
            scratch.resize(len, 0.0);
            body((part * share).min(n)..((part + 1) * share).min(n), &mut scratch);
        };
        self.run(&task);
    }

    fn run(&self, task: Task) {
        let shared = &*self.shared;
        // SAFETY: `share_out` has the team to itself, so every seat is idle. They are all idle again
        // before this function returns or unwinds, so the task is not used beyond its lifetime.
        unsafe { *shared.task.get() = mem::transmute::<Task, Task<'static>>(task) };
        shared.seats.iter().for_each(|seat| seat.state.store(POSTED, Release));
        self.workers.iter().for_each(|worker| worker.thread().unpark());
        for part in 0..self.threads {
            shared.try_part(part);
        }
        for seat in &shared.seats {
            while !spin_until(|| seat.state.load(Acquire) == IDLE) {
                thread::yield_now();
            }
        }
        let fault = lock(&shared.fault).take();
        if let Some(text) = fault {
            panic::resume_unwind(Box::new(text));
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Drop for Team {
    fn drop(&mut self) {
        self.forget_lost_workers();
        self.shared.closing.store(true, Release);
        for worker in self.workers.drain(..) {
            worker.thread().unpark();
            // A worker catches its tasks' panics, so there is no failure to pass on.
            let _ = worker.join();
        }
    }
}
