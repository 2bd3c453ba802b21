//! With the feature `slepc`, compiles benches/slepc.c and links what it calls.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "slepc")]
    compile_peer();
}

#[cfg(feature = "slepc")]
fn compile_peer() {
    const SOURCE: &str = "../slepc.c";
    const PACKAGES: [&str; 2] = ["slepc", "mpi"];
    let find = |package, links| {
        let found = pkg_config::Config::new().cargo_metadata(links).probe(package);
        found.unwrap_or_else(|cause| panic!("{cause}"))
    };
    let mut build = cc::Build::new();
    for directory in PACKAGES.into_iter().flat_map(|package| find(package, false).include_paths) {
        // Warnings in their headers are not ours.
        build.flag(format!("-isystem{}", directory.display()));
    }
    build.file(SOURCE).compile("slepc_peer");
    // The linker needs the libraries after their caller.
    for package in PACKAGES {
        find(package, true);
    }
    println!("cargo::rerun-if-changed={SOURCE}");
}
