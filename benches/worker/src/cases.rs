//! Problems by name, such as `wall:202:10:1e-3`.

use crate::Result;
use phirt::Complex64;
use phirt_problems::{Csr, Problem, Source, heat, packet, read_matrix_market, supg, tiny, wall};
use phirt_problems::{Driven, anneal, floquet, induced, laser, welding};
use phirt_problems::{
    absorber, cooling, cylinder, elements, enzyme, held, heston, membrane, stretched, toggle,
};
use phirt_problems::{bistable, history, inflow, inventory, logistic, sample, spectral, warmed};
use phirt_problems::{network, reaction, step};

pub enum Case {
    Real(Problem<f64>),
    Complex(Problem<Complex64>),
    /// With its mass matrix.
    Elements(Problem<f64>, Csr<f64>),
    RealDriven(Driven<f64>),
    ComplexDriven(Driven<Complex64>),
}

pub fn generate(name: &str) -> Result<Case> {
    if let Some(path) = name.strip_prefix("file:") {
        let a = read_matrix_market(path)?;
        let ones = vec![1.0; a.order()];
        return Ok(Case::Real(Problem { a, u: ones.clone(), v: ones, t: 10.0 }));
    }
    Ok(match name.split(':').collect::<Vec<_>>()[..] {
        ["heat", cells, "sine"] => Case::Real(heat(cells.parse()?, Source::Sine)),
        ["heat", cells, "gauss"] => Case::Real(heat(cells.parse()?, Source::Gauss)),
        ["wall", grid, peclet, t] => Case::Real(wall(grid.parse()?, peclet.parse()?, t.parse()?)),
        ["supg", side, inverse] => Case::Real(supg(side.parse()?, 1.0 / inverse.parse::<f64>()?)),
        ["tiny", n] => Case::Real(tiny(n.parse()?)),
        ["rod", n, t, drift] => Case::Real(rod(n.parse()?, t.parse()?, drift.parse()?)),
        ["packet", side] => Case::Complex(packet(side.parse()?)),
        ["packet", side, "disguised"] => Case::Complex(disguise(packet(side.parse()?))),
        ["stretched", cells] => Case::Real(stretched(cells.parse()?)),
        ["cylinder", cells] => Case::Real(cylinder(cells.parse()?)),
        ["held", side] => Case::Real(held(side.parse()?)),
        ["toggle", limit] => Case::Real(toggle(limit.parse()?)),
        ["enzyme", substrate, count] => Case::Real(enzyme(substrate.parse()?, count.parse()?)),
        ["heston", prices, variances] => Case::Real(heston(prices.parse()?, variances.parse()?)),
        ["membrane", side] => Case::Real(membrane(side.parse()?)),
        ["absorber", side] => Case::Complex(absorber(side.parse()?)),
        ["cooling", side] => Case::Real(cooling(side.parse()?)),
        ["bistable"] => Case::Real(bistable().problem),
        ["history"] => Case::Real(history().problem),
        ["inflow"] => Case::Real(inflow().problem),
        ["inventory"] => Case::Real(inventory().problem),
        ["logistic"] => Case::Real(logistic().problem),
        ["sample"] => Case::Real(sample().problem),
        ["spectral"] => Case::Real(spectral().problem),
        ["warmed"] => Case::Real(warmed().problem),
        ["elements", side] => {
            let (problem, mass) = elements(side.parse()?);
            Case::Elements(problem, mass)
        }
        ["laser", n] => Case::ComplexDriven(laser(n.parse()?)),
        ["anneal", spins] => Case::ComplexDriven(anneal(spins.parse()?)),
        ["floquet", spins] => Case::ComplexDriven(floquet(spins.parse()?)),
        ["induced", limit] => Case::RealDriven(induced(limit.parse()?)),
        ["welding", side] => Case::RealDriven(welding(side.parse()?)),
        ["step", kind, side, span] => step_of(kind, side.parse()?, span.parse()?)?,
        _ => return Err(format!("there is no problem {name}").into()),
    })
}

fn step_of(kind: &str, side: usize, span: f64) -> Result<Case> {
    let real_kind = match kind {
        "packet" => return Ok(Case::Complex(step(packet, side, span))),
        "cooling" => cooling,
        "toggle" => toggle,
        "cylinder" => cylinder,
        "reaction" => reaction,
        "network" => network,
        _ => return Err(format!("there is no step of the kind {kind}").into()),
    };
    Ok(Case::Real(step(real_kind, side, span)))
}

/// `tiny` up to the time t, with central differences for a drift. One within ±1 keeps ‖A‖₁ = 4.
fn rod(n: usize, t: f64, drift: f64) -> Problem<f64> {
    let mut problem = Problem { t, ..tiny(n) };
    let drifting = problem.a.triplets().map(|(i, j, a)| a + drift * (i as f64 - j as f64));
    problem.a.value = drifting.collect();
    problem
}

/// D⁻¹ A D for an irregular diagonal D. The spectrum and the cost of a product stay, but the matrix
/// is no longer skew-Hermitian, so that the RT method needs the whole Arnoldi process.
fn disguise(mut problem: Problem<Complex64>) -> Problem<Complex64> {
    /// Far above rounding errors, and too small to change the difficulty.
    const SPREAD: f64 = 1e-3;
    let d = |i: usize| 1.0 + SPREAD * ((i * i) as f64).sin();
    problem.a.value = problem.a.triplets().map(|(i, j, a)| a * d(j) / d(i)).collect();
    for (i, (u, v)) in problem.u.iter_mut().zip(&mut problem.v).enumerate() {
        (*u, *v) = (*u / d(i), *v / d(i));
    }
    problem
}
