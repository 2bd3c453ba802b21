//! A convex region of the complex plane that is taken to hold the spectrum of Â.

use crate::scalar::Number;
use num_complex::Complex64;

/// Ritz values lie inside what they approximate, so the region reaches this much further right,
const BEYOND: f64 = 0.5;
/// and this many times as high.
const HIGHER: f64 = 1.2;
/// A point may be outside by the first number, and the second share of its depth, before the
/// quadrature on a [contour](super::contour) loses a digit for it.
const SLACK: [f64; 2] = [0.2, 0.05];
/// The points of the boundary are the first number apart, or the second share of their depth.
const SPACING: [f64; 2] = [0.6, 0.3];

/// It is symmetric about the real axis, and open to the left.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    /// The largest real part. Depths are counted leftwards from here.
    pub edge: f64,
    /// The depth and the height of each corner. Both rise, and the last height holds from there on.
    corners: Vec<[f64; 2]>,
}

impl Region {
    /// For finite points, with an edge no further left than `least`.
    pub(crate) fn around(points: &[Complex64], least: f64) -> Self {
        let edge = points.iter().map(|point| point.re).fold(least, f64::max) + BEYOND;
        let mut places: Vec<_> =
            points.iter().map(|p| [edge - p.re, HIGHER * p.im.abs()]).collect();
        places.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let mut corners = vec![[0.0; 2]];
        for [depth, height] in places {
            if height <= corners[corners.len() - 1][1] {
                continue;
            }
            while let [.., a, b] = corners[..]
                && (b[1] - a[1]) / (height - a[1]) <= (b[0] - a[0]) / (depth - a[0])
            {
                corners.pop();
            }
            corners.push([depth, height]);
        }
        Self { edge, corners }
    }

    pub(crate) fn height(&self, depth: f64) -> f64 {
        let i = self.corners.partition_point(|corner| corner[0] <= depth).max(1);
        let [from, low] = self.corners[i - 1];
        let rise = |&[to, high]: &[f64; 2]| (high - low) * ((depth - from).max(0.0) / (to - from));
        low + self.corners.get(i).map_or(0.0, rise)
    }

    /// Whether a contour around the region serves this point too.
    pub(crate) fn admits(&self, point: Complex64) -> bool {
        let depth = self.edge - point.re;
        depth >= -SLACK[0] && point.im.abs() <= self.height(depth) + SLACK[0] + SLACK[1] * depth
    }

    /// From a point outside, in the upper half plane.
    pub(super) fn distance(&self, point: Complex64) -> f64 {
        let point = Complex64::new(self.edge - point.re, point.im);
        let corner = |&[depth, height]: &[f64; 2]| Complex64::new(depth, height);
        let last = corner(&self.corners[self.corners.len() - 1]);
        let to_side = |ends: &[[f64; 2]]| {
            let (side, offset) = (corner(&ends[1]) - corner(&ends[0]), point - corner(&ends[0]));
            let unit = side.over(side.modulus());
            (offset - unit * (offset * unit.conj()).re.clamp(0.0, side.modulus())).modulus()
        };
        let to_end = (point - Complex64::new(last.re.max(point.re), last.im)).modulus();
        self.corners.windows(2).map(to_side).fold(to_end, f64::min)
    }

    /// Points of the upper boundary down to the depth `far`. They resolve the waves of exp(λ) as
    /// far as the depth `near`.
    pub(super) fn boundary(&self, near: f64, far: f64) -> Vec<Complex64> {
        let (mut points, mut depth) = (Vec::new(), 0.0);
        while depth < far {
            points.push(Complex64::new(self.edge - depth, self.height(depth)));
            let step = SPACING[0].max(SPACING[1] * depth);
            let rise =
                if depth < near { self.height(depth + step) - self.height(depth) } else { 0.0 };
            depth += step * (step / libm::hypot(step, rise));
        }
        points
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_region_is_the_hull_of_its_points() {
        let points =
            [(-1.5, 5.0), (-3.5, 1.0), (0.0, 0.0), (-9.5, -10.0), (-5.5, 6.0), (-50.0, 0.0)];
        let points = points.map(|(re, im)| Complex64::new(re, im));
        let region = Region::around(&points, -7.0);
        assert_eq!(
            (region.edge, &region.corners[..]),
            (0.5, &[[0.0; 2], [2.0, 6.0], [10.0, 12.0]][..])
        );
        assert!(points.iter().all(|&point| region.admits(point)));
        assert!(!region.admits(Complex64::new(-1.5, 7.0)) && !region.admits(Complex64::ONE));
        let distances = [(3.5, 0.0), (-99.0, 14.0), (-2.5, 13.0)];
        let distances = distances.map(|(re, im)| region.distance(Complex64::new(re, im)));
        assert!(distances.iter().zip([3.0, 2.0, 5.0]).all(|(a, b)| (a - b).abs() < 1e-14));
    }
}
