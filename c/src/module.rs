//! OpenTofu's modules.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;

use polyexpr::{Limits, Module};

use crate::arguments::{self, given};
use crate::buffer::PolyexprBuffer;
use crate::error::{PolyexprError, guarded};

/// A compiled OpenTofu module. It never changes, so any number of threads may use it at once.
pub struct PolyexprModule {
    inner: Module,
    limits: Limits,
}

/// Compiles the module in a folder, with the child modules that are on disk. The error is its first fault.
/// The caller frees the module. Any thread may call this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyexpr_compile_module(
    folder: *const c_char,
    options: *const c_char,
    error: Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> Option<Box<PolyexprModule>> {
    guarded(error, || {
        // SAFETY: the caller vouches for both texts.
        let (folder, options) = unsafe { (arguments::word(folder, "folder")?, arguments::options(options)?) };
        Ok(Box::new(PolyexprModule {
            inner: options.module_compiler().compile(folder)?,
            limits: options.limits,
        }))
    })
}

/// Loads and verifies the `.pxb` file of a module, which the caller frees. Any thread may call this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyexpr_load_module(
    bytes: *const c_void,
    length: usize,
    options: *const c_char,
    error: Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> Option<Box<PolyexprModule>> {
    guarded(error, || {
        // SAFETY: the caller vouches for the bytes and the text.
        let (bytes, options) =
            unsafe { (arguments::array(bytes.cast(), length, "bytes")?, arguments::options(options)?) };
        Ok(Box::new(PolyexprModule {
            inner: Module::from_bytes_with(bytes, &options.host())?,
            limits: options.limits,
        }))
    })
}

/// The module as a `.pxb` file, which the caller frees. Any thread may call this.
#[unsafe(no_mangle)]
pub extern "C" fn polyexpr_module_to_bytes(
    module: Option<&PolyexprModule>,
    error: Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> Option<Box<PolyexprBuffer>> {
    guarded(error, || Ok(PolyexprBuffer::new(given(module, "module")?.inner.to_bytes())))
}

/// Evaluates on a JSON object of variables, and gives the JSON that `polyexpr module` prints, which the caller
/// frees. A validation that fails is no error, but is listed under "failed". Any thread may call this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyexpr_module_eval_json(
    module: Option<&PolyexprModule>,
    variables: *const c_char,
    length: usize,
    with_resources: bool,
    error: Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> Option<Box<PolyexprBuffer>> {
    guarded(error, || {
        let module = given(module, "module")?;
        // SAFETY: the caller vouches for the text.
        let variables = unsafe { arguments::variables(variables, length, &module.limits) }?;
        let mut evaluator = module.inner.evaluator();
        let result = if with_resources {
            evaluator.eval_with_resources(&variables)
        } else {
            evaluator.eval(&variables)
        };
        Ok(PolyexprBuffer::new(result?.to_value().to_json()))
    })
}

/// Frees a module that no other thread is using.
#[unsafe(no_mangle)]
pub extern "C" fn polyexpr_module_free(module: Option<Box<PolyexprModule>>) {
    drop(module);
}
