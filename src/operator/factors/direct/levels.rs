//! The breadth-first levels of the graph. Each is a separator, so their width foretells the fill at
//! a small part of the cost of an ordering.

use super::cost::Size;
use super::graph::Graph;
use super::memory::{Budget, bytes, filled};
use crate::error::Result;

/// A row of more than this many times √n entries is ordered last, and adds little fill. It would
/// put the whole graph into one level.
const DENSE: f64 = 10.0;
// Fitted to minimum degree on grids of m points whose middle level has w: the factor has
// m (2 + 3.5 log₂ w) + 6 w² entries, and takes 6 w max(m, w²) multiplications.
const FILL_FOR_EACH_HALVING: f64 = 3.5;
const SEPARATORS: f64 = 6.0;

#[derive(Clone, Copy)]
pub(super) struct Levels {
    /// The most that any component has.
    pub depth: f64,
    pub size: Size,
}

impl Levels {
    pub(super) fn new(graph: &Graph, budget: Budget) -> Result<Self> {
        let n = graph.order();
        budget.check(bytes::<u32>(2 * n) + bytes::<u8>(n))?;
        let (mut visits, mut queue) = (filled(0u8, n)?, filled((0u32, 0u32), n)?);
        let longest = (DENSE * (n as f64).sqrt()) as usize;
        (0..n).filter(|&i| graph.places(i).len() > longest).for_each(|i| visits[i] = u8::MAX);
        let mut levels = Self { depth: 0.0, size: Size { fill: 0.0, products: 0.0 } };
        for root in 0..n {
            if visits[root] > 0 {
                continue;
            }
            // The second search starts where the first ended, at the rim.
            let rim = search(graph, root, &mut visits, &mut queue).last().map_or(0, |own| own.0);
            let found = search(graph, rim as usize, &mut visits, &mut queue);
            let middle = found[found.len() / 2].1;
            let width = found.iter().filter(|own| own.1 == middle).count() as f64;
            let points = found.len() as f64;
            levels.depth = levels.depth.max(f64::from(found[found.len() - 1].1));
            levels.size.fill += points * (2.0 + FILL_FOR_EACH_HALVING * libm::log2(width))
                + SEPARATORS * width * (width - 1.0);
            levels.size.products += SEPARATORS * width * points.max(width * width);
        }
        Ok(levels)
    }
}

/// How many levels there are around the `seen` points. Infinite if they leave some point out.
pub(super) fn farthest_from(graph: &Graph, mut seen: Vec<bool>) -> Result<f64> {
    let (mut queue, mut end) = (filled(0u32, graph.order())?, 0);
    for i in (0..graph.order()).filter(|&i| seen[i]) {
        queue[end] = i as u32;
        end += 1;
    }
    let (mut level, mut count) = (0..end, 0.0);
    while !level.is_empty() {
        for next in level.clone() {
            for (j, _) in graph.row(queue[next] as usize) {
                if !std::mem::replace(&mut seen[j], true) {
                    queue[end] = j as u32;
                    end += 1;
                }
            }
        }
        (level, count) = (level.end..end, count + 1.0);
    }
    Ok(if end < graph.order() { f64::INFINITY } else { count })
}

/// Each point of the root's component, with its level. Counts one more visit to each.
fn search<'a>(
    graph: &Graph,
    root: usize,
    visits: &mut [u8],
    queue: &'a mut [(u32, u32)],
) -> &'a [(u32, u32)] {
    let unseen = visits[root];
    (visits[root], queue[0]) = (unseen + 1, (root as u32, 0));
    let (mut next, mut end) = (0, 1);
    while next < end {
        let (i, level) = queue[next];
        next += 1;
        for (j, _) in graph.row(i as usize) {
            if visits[j] == unseen {
                (visits[j], queue[end]) = (unseen + 1, (j as u32, level + 1));
                end += 1;
            }
        }
    }
    &queue[..end]
}
