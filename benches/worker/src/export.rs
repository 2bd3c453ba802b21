//! Hands a problem to a program in another language.

use crate::arguments::Arguments;
use crate::{Result, Value};
use bytemuck::cast_slice;
use phirt_problems::{Problem, taylor_exact};
use std::fs;
use std::path::PathBuf;

/// Writes the bytes of each array to a file of its name in the folder `save`. With `exact`,
/// w(t) is among them.
pub fn write<T: Value>(arguments: &Arguments, problem: &Problem<T>) -> Result<()> {
    let Problem { a, u, v, t } = problem;
    let folder: PathBuf = arguments.get("save")?;
    fs::create_dir_all(&folder)?;
    if arguments.has("exact") {
        fs::write(folder.join("exact"), cast_slice::<T, u8>(&taylor_exact(problem)))?;
    }
    let arrays: [(&str, &[u8]); 6] = [
        ("row_start", cast_slice(&a.row_start)),
        ("column", cast_slice(&a.column)),
        ("value", cast_slice(&a.value)),
        ("u", cast_slice(u)),
        ("v", cast_slice(v)),
        ("t", &t.to_ne_bytes()),
    ];
    Ok(arrays.iter().try_for_each(|(name, bytes)| fs::write(folder.join(name), bytes))?)
}
