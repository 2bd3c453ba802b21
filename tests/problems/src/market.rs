//! Matrix Market files of one kind: square, real, general, in coordinates.

use crate::Csr;
use std::path::Path;

const BANNER: &str = "%%MatrixMarket matrix coordinate real general";

/// The matrix in a file, or a message that says what is wrong with the file.
pub fn read_matrix_market(path: impl AsRef<Path>) -> Result<Csr<f64>, String> {
    let text = std::fs::read_to_string(&path).map_err(|error| error.to_string());
    text.and_then(|text| parse(&text))
        .map_err(|cause| format!("{}: {cause}", path.as_ref().display()))
}

fn parse(text: &str) -> Result<Csr<f64>, String> {
    if !text.starts_with(BANNER) {
        return Err(format!("the first line is not \"{BANNER}\""));
    }
    let mut lines = text.lines().filter(|line| !line.starts_with('%') && !line.trim().is_empty());
    let (n, _, count) = lines
        .next()
        .and_then(fields)
        .filter(|(rows, columns, _)| rows == columns)
        .ok_or("no line gives the size of a square matrix")?;
    let entry = |line| {
        fields(line)
            .filter(|(i, j, _)| (1..=n).contains(i) && (1..=n).contains(j))
            .map(|(i, j, value)| (i - 1, j - 1, value))
            .ok_or_else(|| format!("bad entry \"{line}\""))
    };
    let triplets = lines.map(entry).collect::<Result<Vec<_>, _>>()?;
    if triplets.len() as f64 != count {
        return Err(format!("{} entries, but {count} are announced", triplets.len()));
    }
    Ok(Csr::from_triplets(n, triplets))
}

fn fields(line: &str) -> Option<(usize, usize, f64)> {
    let mut words = line.split_whitespace();
    Some((words.next()?.parse().ok()?, words.next()?.parse().ok()?, words.next()?.parse().ok()?))
}

#[test]
fn reads_entries_and_refuses_damaged_files() {
    let read = |body: &str| parse(&format!("{BANNER}\n% a comment\n{body}"));
    let a = read("2 2 2\n2 1 -1.5E-1\n1 2 3\n").unwrap();
    assert_eq!(a.triplets().collect::<Vec<_>>(), [(0, 1, 3.0), (1, 0, -0.15)]);
    for damaged in ["", "2 3 0", "2 2 1", "2 2 1\n0 1 1", "2 2 1\n1 3 1", "2 2 1\n1 1 x"] {
        assert!(read(damaged).is_err(), "{damaged:?}");
    }
}
