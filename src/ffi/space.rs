//! The caller's own vectors and the operations that they must have, as a [`VectorSpace`].

use super::callbacks::{Outcome, Owned, call, outcome};
use super::environment::theirs;
use crate::{Scalar, VectorSolver, VectorSpace};
use std::ffi::{c_int, c_void};
use std::ops::Deref;

/// The solver in a handle on the caller's vectors.
pub(super) type OnVectors<T> = VectorSolver<'static, Space<T>>;

type Raw = *mut c_void;
type Destroy = unsafe extern "C" fn(Raw, Raw);

/// One of the caller's vectors. One that we made has the means to destroy it.
pub(super) struct Vector {
    pub raw: Raw,
    owner: Option<(Destroy, Raw)>,
}

impl Vector {
    pub(super) fn lent(raw: Raw) -> Self {
        Self { raw, owner: None }
    }
}

impl Drop for Vector {
    fn drop(&mut self) {
        self.owner.inspect(|&(destroy, ctx)| theirs(|| unsafe { destroy(ctx, self.raw) }));
    }
}

pub(super) struct Space<T> {
    pub owned: Owned,
    pub create: unsafe extern "C" fn(Raw, *mut Raw) -> c_int,
    pub destroy: Destroy,
    pub dots: unsafe extern "C" fn(Raw, i64, *const Raw, Raw, *mut T) -> c_int,
    pub combine: unsafe extern "C" fn(Raw, Raw, T, i64, *const T, *const Raw) -> c_int,
}

pub(super) fn raw(vectors: &[impl Deref<Target = Vector>]) -> Vec<Raw> {
    vectors.iter().map(|vector| vector.raw).collect()
}

impl<T: Scalar> VectorSpace for Space<T> {
    type Scalar = T;
    type Vector = Vector;

    fn create(&mut self) -> std::result::Result<Vector, i32> {
        let (ctx, mut raw) = (self.owned.ctx, std::ptr::null_mut());
        call(|| unsafe { (self.create)(ctx, &mut raw) })?;
        Ok(Vector { raw, owner: Some((self.destroy, ctx)) })
    }

    fn dots(&mut self, x: &[&Vector], y: &Vector, out: &mut [T]) -> Outcome {
        let (ctx, x) = (self.owned.ctx, raw(x));
        outcome(unsafe { (self.dots)(ctx, x.len() as i64, x.as_ptr(), y.raw, out.as_mut_ptr()) })
    }

    fn combine(&mut self, y: &mut Vector, a: T, c: &[T], x: &[&Vector]) -> Outcome {
        let (ctx, x) = (self.owned.ctx, raw(x));
        outcome(unsafe { (self.combine)(ctx, y.raw, a, x.len() as i64, c.as_ptr(), x.as_ptr()) })
    }
}
