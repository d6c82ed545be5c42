//! The native module of the Python package. `polyexpr/_native.pyi` documents it.

mod batch;
mod compiler;
mod error;
mod host;
mod interrupt;
mod limits;
mod module;
mod program;
mod results;
mod sensitive;
mod supplied;
mod values;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::compiler::{Compiler, check_rules, compile_rules, load_rules, rules_to_bytes};
    #[pymodule_export]
    use crate::error::Error;
    #[pymodule_export]
    use crate::host::Host;
    #[pymodule_export]
    use crate::limits::Limits;
    #[pymodule_export]
    use crate::module::{Module, compile_module, load_module};
    #[pymodule_export]
    use crate::program::{Program, load, unpickle};
    #[pymodule_export]
    use crate::sensitive::Sensitive;

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
