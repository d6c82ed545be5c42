//! The functions that need large crates.

pub mod charsets;
pub mod digests;
pub mod gzip;
pub mod yaml_decode;
pub mod yaml_encode;
mod yaml_scalars;
