//! Takes one measurement and prints it as lines of `name value`. benches/README.md has the method.
//!
//!     phirt-bench task=solve problem=heat:40:sine solver=auto tolerance=1e-6

mod arguments;
mod cases;
mod clock;
mod driven;
mod export;
mod peers;
mod pencil;
mod product;
mod requests;
mod solve;
mod stream;
mod vectors;

// The kernels are private to the library, so they are measured in a copy of their own.
#[allow(unused)]
#[path = "../../../src/error.rs"]
mod error;
#[allow(unused)]
#[path = "../../../src/fault.rs"]
mod fault;
#[allow(unused)]
#[path = "../../../src/kernels/mod.rs"]
mod kernels;
#[allow(unused)]
#[path = "../../../src/scalar.rs"]
mod scalar;

use arguments::Arguments;
use cases::Case;
use phirt_problems::{Problem, heat_exact};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// `f64` or `Complex64`, as each of the three parts knows them.
trait Value: phirt::Scalar + scalar::Scalar + phirt_problems::Entry + From<f64> {}
impl Value for f64 {}
impl Value for phirt::Complex64 {}

fn main() -> Result<()> {
    let arguments = Arguments::from_command_line()?;
    match cases::generate(&arguments.get::<String>("problem")?)? {
        Case::Real(problem) => measure_real(&arguments, &problem),
        Case::Complex(problem) => measure(&arguments, &problem),
        Case::Elements(problem, mass) => pencil::measure(&arguments, &problem, &mass),
        Case::RealDriven(problem) => driven::measure(&arguments, &problem),
        Case::ComplexDriven(problem) => driven::measure(&arguments, &problem),
    }
}

fn measure_real(arguments: &Arguments, problem: &Problem<f64>) -> Result<()> {
    match arguments.get::<String>("task")?.as_str() {
        "peer" => peers::measure(arguments, problem),
        #[cfg(feature = "slepc")]
        "petsc" => peers::petsc::measure(arguments, problem),
        "outputs" => requests::outputs(arguments, problem),
        "terms" => requests::terms(arguments, problem),
        "exact" => solve::save(arguments, &heat_exact(problem)),
        _ => measure(arguments, problem),
    }
}

fn measure<T: Value>(arguments: &Arguments, problem: &Problem<T>) -> Result<()> {
    match arguments.get::<String>("task")?.as_str() {
        "solve" => solve::measure(arguments, problem),
        "export" => export::write(arguments, problem),
        "handles" => product::handles(arguments, &problem.a),
        "product" => product::measure(arguments, &problem.a),
        "vectors" => vectors::measure::<T>(arguments, problem.a.order()),
        other => Err(format!("there is no task {other} for this problem").into()),
    }
}
