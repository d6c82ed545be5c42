//! The native module of the Python package. `polyexpr/_native.pyi` documents it.

mod columns;
mod error;
mod limits;
mod program;
mod values;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::base::Error;
    #[pymodule_export]
    use crate::base::Limits;
    #[pymodule_export]
    use crate::program::{Program, compile, load, unpickle};

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
