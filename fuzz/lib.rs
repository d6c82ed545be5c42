//! What the fuzz targets share with the property tests.

#[path = "../tests/support/generate.rs"]
pub mod generate;
#[path = "../tests/support/hostile.rs"]
pub mod hostile;
