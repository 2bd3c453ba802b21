//! include/phirt.h is what cbindgen makes from src/ffi.

use std::{env, fs, path::Path};

#[test]
fn the_committed_header_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let bindings = cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap())
        .with_src(root.join("src/ffi/mod.rs"))
        .generate()
        .unwrap();
    let path = root.join("include/phirt.h");
    if env::var_os("PHIRT_WRITE_HEADER").is_some() {
        bindings.write_to_file(&path);
    }
    let mut made = Vec::new();
    bindings.write(&mut made);
    assert!(
        made == fs::read(path).unwrap(),
        "include/phirt.h is stale: run PHIRT_WRITE_HEADER=1 cargo test -p phirt-header"
    );
}
