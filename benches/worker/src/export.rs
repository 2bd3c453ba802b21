//! Hands a problem to a program in another language: the bytes of each array go to a file of its name
//! in the folder `save`.

use crate::arguments::Arguments;
use crate::{Result, Value};
use bytemuck::cast_slice;
use phirt_problems::{Csr, Driven, Problem, taylor_exact};
use std::fs;
use std::path::{Path, PathBuf};

/// With `exact`, w(t) is among the arrays.
pub fn write<T: Value>(arguments: &Arguments, problem: &Problem<T>) -> Result<()> {
    let Problem { a, u, v, t } = problem;
    let folder: PathBuf = arguments.get("save")?;
    write_with(&folder, a, &[("u", cast_slice(u)), ("v", cast_slice(v)), ("t", &t.to_ne_bytes())])?;
    if arguments.has("exact") {
        fs::write(folder.join("exact"), cast_slice::<T, u8>(&taylor_exact(problem)))?;
    }
    Ok(())
}

/// Each term gets a folder of its own, with its coefficient at `samples` times from 0 to t.
pub fn write_driven<T: Value>(arguments: &Arguments, problem: &Driven<T>) -> Result<()> {
    let Driven { a, terms, source: None, v, t } = problem else {
        return Err("a source cannot be written out".into());
    };
    let (folder, samples): (PathBuf, u32) = (arguments.get("save")?, arguments.get("samples")?);
    write_with(&folder, a, &[("v", cast_slice(v)), ("t", &t.to_ne_bytes())])?;
    terms.iter().enumerate().try_for_each(|(k, (b, coefficient))| {
        let times = (0..samples).map(|i| t * f64::from(i) / f64::from(samples - 1));
        let values = Vec::from_iter(times.map(coefficient));
        write_with(&folder.join(format!("term{k}")), b, &[("coefficient", cast_slice(&values))])
    })
}

fn write_with<T: Value>(folder: &Path, a: &Csr<T>, others: &[(&str, &[u8])]) -> Result<()> {
    fs::create_dir_all(folder)?;
    let own = [
        ("row_start", cast_slice(&a.row_start)),
        ("column", cast_slice(&a.column)),
        ("value", cast_slice(&a.value)),
    ];
    Ok(own
        .iter()
        .chain(others)
        .try_for_each(|(name, bytes)| fs::write(folder.join(name), bytes))?)
}
