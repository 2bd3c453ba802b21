//! The entry points behind EXPOKIT's argument lists, for bindings/fortran/phirt_legacy.F90. They are
//! not in phirt.h, and may change.
//!
//! A routine's takes its name, for the messages, and the sizes of the caller's types in bits. It
//! returns `iflag`.

#![allow(clippy::too_many_arguments)]

use super::boundary::catch_panic;
use super::environment::{ours, theirs};
use super::pointers::{Output, slice, slice_mut, store, text};
use crate::legacy::{self, Call, Ending, Failure, Family, Flag, Layout, Outcome, Sizes, poison};
use crate::{Complex64, Scalar};
use std::ffi::{c_char, c_int, c_void};

type Matvec = unsafe extern "C" fn(x: *const c_void, y: *mut c_void);
type Trace = unsafe extern "C" fn(length: i64, line: *const u8);

/// Calls `$function::<T>` for the scalar type that has `$bits` bits.
macro_rules! by_scalar {
    ($bits:expr, $function:ident $arguments:tt) => {
        if $bits == 64 { $function::<f64> $arguments } else { $function::<Complex64> $arguments }
    };
}

/// Runs the body of a routine, and returns `iflag`. After a failure it says why, and fills the first
/// `len` entries of `output` with NaN.
unsafe fn serve<T: Scalar>(
    routine: *const c_char,
    output: *mut c_void,
    len: i64,
    body: impl FnOnce() -> Outcome<Flag>,
) -> c_int {
    let routine = unsafe { text(routine) }.unwrap_or("phirt");
    let fail = |failure: Failure| unsafe {
        if let Ok(output) = slice_mut(output.cast::<T>(), len.try_into().unwrap_or(0), "output") {
            poison(output);
        }
        failure.announce(routine)
    };
    ours(|| {
        legacy::count_call(routine);
        catch_panic(|| Ok(body())).unwrap_or_else(|error| Err(error.into())).unwrap_or_else(fail)
    }) as c_int
}

/// How often the routine of this name has run, or −1 if there is none.
#[unsafe(no_mangle)]
unsafe extern "C" fn phirt_internal_calls(routine: *const c_char) -> i64 {
    unsafe { text(routine) }.and_then(legacy::calls).map_or(-1, |calls| calls as i64)
}

/// A PHIV routine for family 0, an EXPV routine for 1, and DMEXPV for 2. `trace` may be NULL.
#[unsafe(no_mangle)]
unsafe extern "C" fn phirt_internal_krylov(
    routine: *const c_char,
    family: c_int,
    scalar_bits: c_int,
    integer_bits: c_int,
    n: i64,
    m: i64,
    t: f64,
    u: *const c_void,
    v: *const c_void,
    w: *mut c_void,
    tol: *mut f64,
    wsp: *mut c_void,
    lwsp: i64,
    iwsp: *mut c_void,
    liwsp: i64,
    matvec: Matvec,
    trace: Option<Trace>,
) -> c_int {
    let family = match family {
        0 => Family::Phiv,
        1 => Family::Expv,
        _ => Family::Markov,
    };
    let arguments = Krylov { family, t, u, v, w, tol, wsp, matvec, trace };
    let body = || unsafe {
        let sizes = Sizes::check(family, n, m, lwsp, liwsp)?;
        let Ending { flag, warning, counts } =
            by_scalar!(scalar_bits, run_krylov(&arguments, sizes))?;
        if let Some(cause) = warning {
            legacy::announce(text(routine).unwrap_or("phirt"), &cause, flag);
        }
        for (slot, &count) in counts[..sizes.integers].iter().enumerate() {
            if integer_bits == 32 {
                store(iwsp.cast::<i32>().add(slot), count.try_into().unwrap_or(i32::MAX), "iwsp")?;
            } else {
                store(iwsp.cast::<u64>().add(slot), count, "iwsp")?;
            }
        }
        Ok(flag)
    };
    // A w that shares entries with an input is not poisoned.
    let bytes = usize::try_from(n).unwrap_or(0).saturating_mul(scalar_bits as usize / 8);
    let is_input = |x: &*const c_void| !x.is_null() && x.addr().abs_diff(w.addr()) < bytes;
    let len = if [u, v].iter().any(is_input) { 0 } else { n };
    unsafe { by_scalar!(scalar_bits, serve(routine, w, len, body)) }
}

struct Krylov {
    family: Family,
    t: f64,
    u: *const c_void,
    v: *const c_void,
    w: *mut c_void,
    tol: *mut f64,
    wsp: *mut c_void,
    matvec: Matvec,
    trace: Option<Trace>,
}

unsafe fn run_krylov<T: Scalar>(arguments: &Krylov, sizes: Sizes) -> Outcome<Ending> {
    let &Krylov { family, t, u, v, w, tol, wsp, matvec, trace } = arguments;
    let wsp = wsp.cast::<T>();
    for (name, vector) in [("u", u), ("v", v), ("w", w.cast_const())] {
        let vector = vector.cast::<T>();
        let (start, end) = (wsp.cast_const(), wsp.wrapping_add(sizes.reals).cast_const());
        if !vector.is_null() && vector.max(start) < vector.wrapping_add(sizes.n).min(end) {
            return Err(Failure::new(Flag::Other, format!("{name} overlaps wsp")));
        }
    }
    unsafe {
        if let Some(replacement) = legacy::replaced_tolerance(slice(tol, 1, "tol")?[0])? {
            store(tol, replacement, "tol")?;
        }
        let output = Output::new(w.cast::<T>(), sizes.n, 1)?;
        let (u, v) = (output.input(u.cast(), "u")?, output.input(v.cast(), "v")?);
        let tol = tol.read();
        let (w, wsp) = (output.into_slice()?, slice_mut(wsp, sizes.reals, "wsp")?);
        Call { family, sizes, t, tol, u, v, w, wsp }.run(
            |x, y| theirs(|| matvec(x.as_ptr().cast(), y.as_mut_ptr().cast())),
            trace.map(|trace| move |line: &str| trace(line.len() as i64, line.as_ptr())),
        )
    }
}

/// A PADM routine. The exponential goes to the start of `wsp`.
#[unsafe(no_mangle)]
unsafe extern "C" fn phirt_internal_padm(
    routine: *const c_char,
    scalar_bits: c_int,
    ideg: i64,
    m: i64,
    t: f64,
    h: *const c_void,
    ldh: i64,
    wsp: *mut c_void,
    lwsp: i64,
    squarings: &mut c_int,
) -> c_int {
    *squarings = 0;
    let body = || {
        let layout = Layout::check(m, ldh, false)?;
        legacy::check_pade_workspace(layout, ideg, lwsp)?;
        *squarings = unsafe { by_scalar!(scalar_bits, run_padm(layout, t, h, wsp)) }? as c_int;
        Ok(Flag::Success)
    };
    let len = m.max(0).saturating_pow(2).min(lwsp);
    unsafe { by_scalar!(scalar_bits, serve(routine, wsp, len, body)) }
}

unsafe fn run_padm<T: Scalar>(
    layout: Layout,
    t: f64,
    h: *const c_void,
    wsp: *mut c_void,
) -> Outcome<u32> {
    let (matrix, squarings) = layout.exponential::<T>(t, unsafe { entries(layout, h) }?)?;
    legacy::store_exponential(&matrix, unsafe { slice_mut(wsp.cast(), layout.m.pow(2), "wsp") }?);
    Ok(squarings)
}

/// A CHBV routine; an N one if `hessenberg` is not 0.
#[unsafe(no_mangle)]
unsafe extern "C" fn phirt_internal_chbv(
    routine: *const c_char,
    scalar_bits: c_int,
    hessenberg: c_int,
    m: i64,
    t: f64,
    h: *const c_void,
    ldh: i64,
    y: *mut c_void,
) -> c_int {
    let body = || {
        let layout = Layout::check(m, ldh, hessenberg != 0)?;
        unsafe { by_scalar!(scalar_bits, run_chbv(layout, t, h, y)) }.map(|()| Flag::Success)
    };
    // y is an input, so it is kept. But the N routines have no flag, and only y to show a failure.
    let len = if hessenberg != 0 { m } else { 0 };
    unsafe { by_scalar!(scalar_bits, serve(routine, y, len, body)) }
}

unsafe fn run_chbv<T: Scalar>(
    layout: Layout,
    t: f64,
    h: *const c_void,
    y: *mut c_void,
) -> Outcome<()> {
    let (matrix, _) = layout.exponential::<T>(t, unsafe { entries(layout, h) }?)?;
    legacy::apply_exponential(&matrix, unsafe { slice_mut(y.cast(), layout.m, "y") }?)
}

unsafe fn entries<'a, T>(layout: Layout, h: *const c_void) -> Outcome<&'a [T]> {
    Ok(unsafe { slice(h.cast(), layout.span(), "H") }?)
}
