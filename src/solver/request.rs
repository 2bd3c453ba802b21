//! The arguments of one solve.

/// Where an input vector is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Input<'a, T> {
    Zero,
    Given(&'a [T]),
    /// This column of the output, as it is on entry.
    Output(usize),
}

/// w' = A w + Σⱼ uⱼ sʲ/j!, w(0) = v, at each s = direction · time.
#[derive(Debug)]
pub(crate) struct Request<'a, T> {
    pub direction: T,
    pub times: &'a [f64],
    pub u: &'a [Input<'a, T>],
    pub v: Input<'a, T>,
    /// One column for each time.
    pub w: &'a mut [T],
}

impl<'a, T> From<Option<&'a [T]>> for Input<'a, T> {
    fn from(vector: Option<&'a [T]>) -> Self {
        vector.map_or(Self::Zero, Self::Given)
    }
}
