//! The C ABI: pointers to slices, errors to status codes, and the panic boundary.
//!
//! The rules for NULL, overlap, ownership and callbacks stand at the top of include/phirt.h. They
//! are the safety contract of every `unsafe fn` here, together with the obvious one: a pointer that
//! is not NULL points to as many entries as the sizes say.
#![allow(non_camel_case_types)]

/// cbindgen:ignore
mod blocks;
mod boundary;
mod callbacks;
/// cbindgen:ignore
mod environment;
/// cbindgen:ignore
mod internal;
/// cbindgen:ignore
mod legacy;
/// cbindgen:ignore
mod lock;
mod pointers;
/// cbindgen:ignore
mod space;
mod types;

// The header declares the functions in the order of these modules.
mod solve;

mod handle;
mod matrix;
mod options;

mod mass;
mod shift;

mod vectors;

mod vector_solves;

mod evolve;

mod bounds;
mod messages;
