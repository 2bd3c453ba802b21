//! With the features `slepc` and `sundials`, compiles their C in benches/ and links what it calls.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "slepc")]
    compile_slepc();
    #[cfg(feature = "sundials")]
    compile_sundials();
}

#[cfg(feature = "slepc")]
fn compile_slepc() {
    const SOURCES: [&str; 2] = ["../slepc.c", "../petsc.c"];
    const HEADERS: &str = "../../include";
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
    build.include(HEADERS).files(SOURCES).compile("slepc_peer");
    // The linker needs the libraries after their caller.
    for package in PACKAGES {
        find(package, true);
    }
    for path in SOURCES.into_iter().chain(["../mfn.h", HEADERS]) {
        println!("cargo::rerun-if-changed={path}");
    }
}

/// Debian's SUNDIALS and SuiteSparse have no files for pkg-config.
#[cfg(feature = "sundials")]
fn compile_sundials() {
    const SOURCES: [&str; 2] = ["../sundials.c", "../driven.c"];
    const VECTORS: &str = "../nvector.c";
    cc::Build::new()
        .flag("-isystem/usr/include/suitesparse")
        .files(SOURCES)
        .compile("sundials_peer");
    // As benches/Makefile compiles them.
    let mut vectors = cc::Build::new();
    vectors.flag("-march=native").flag("-fopenmp-simd").file(VECTORS).compile("sundials_vectors");
    for part in ["arkode", "cvode", "ida", "sunlinsolklu", "sunmatrixsparse", "nvecserial"] {
        println!("cargo::rustc-link-lib=sundials_{part}");
    }
    for path in SOURCES.into_iter().chain([VECTORS, "../nvector.h", "../sundials_settings.h"]) {
        println!("cargo::rerun-if-changed={path}");
    }
}
