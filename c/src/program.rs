//! Compiling, loading and saving an expression.

use std::ffi::{CString, c_char, c_void};
use std::mem::MaybeUninit;

use polyexpr::Program;

use crate::arguments::{self, given};
use crate::buffer::PolyexprBuffer;
use crate::error::{PolyexprError, c_string, guarded};

/// A compiled expression. It never changes, so any number of threads may use it at once.
pub struct PolyexprProgram {
    pub(crate) inner: Program,
    inputs: Vec<CString>,
}

impl PolyexprProgram {
    fn new(inner: Program) -> Box<Self> {
        Box::new(Self { inputs: inner.inputs().map(c_string).collect(), inner })
    }
}

/// Compiles an expression of "puppet8", "puppet" (Puppet 3), "opentofu", "jayvee", "rcl", "cfengine" or
/// "cfengine-class". The caller frees the program. Any thread may call this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyexpr_compile(
    dialect: *const c_char,
    source: *const c_char,
    length: usize,
    options: *const c_char,
    error: Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> Option<Box<PolyexprProgram>> {
    guarded(error, || {
        // SAFETY: the caller vouches for all three texts.
        let (dialect, source, options) = unsafe {
            (
                arguments::word(dialect, "dialect")?,
                arguments::text(source, length, "source")?,
                arguments::options(options)?,
            )
        };
        options.compiler(dialect)?.compile(source).map(PolyexprProgram::new)
    })
}

/// Loads and verifies a `.pxb` file. The option `name` picks one rule of a rule set. The caller frees the
/// program. Any thread may call this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyexpr_load(
    bytes: *const c_void,
    length: usize,
    options: *const c_char,
    error: Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> Option<Box<PolyexprProgram>> {
    guarded(error, || {
        // SAFETY: the caller vouches for the bytes and the text.
        let (bytes, options) =
            unsafe { (arguments::array(bytes.cast(), length, "bytes")?, arguments::options(options)?) };
        options.load(bytes).map(PolyexprProgram::new)
    })
}

/// The program as a `.pxb` file, which the caller frees. Any thread may call this.
#[unsafe(no_mangle)]
pub extern "C" fn polyexpr_program_to_bytes(
    program: Option<&PolyexprProgram>,
    error: Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> Option<Box<PolyexprBuffer>> {
    guarded(error, || Ok(PolyexprBuffer::new(given(program, "program")?.inner.to_bytes())))
}

/// How many variables the program reads, or 0 for NULL. Any thread may call this.
#[unsafe(no_mangle)]
pub extern "C" fn polyexpr_program_input_count(program: Option<&PolyexprProgram>) -> usize {
    program.map_or(0, |program| program.inputs.len())
}

/// The name of the variable that goes at this index of the inputs, or NULL if there is none. The program
/// owns it. Any thread may call this.
#[unsafe(no_mangle)]
pub extern "C" fn polyexpr_program_input_name(
    program: Option<&PolyexprProgram>,
    index: usize,
) -> *const c_char {
    program.and_then(|program| program.inputs.get(index)).map_or(std::ptr::null(), |name| name.as_ptr())
}

/// Frees a program that no other thread is using. Its evaluators stay usable.
#[unsafe(no_mangle)]
pub extern "C" fn polyexpr_program_free(program: Option<Box<PolyexprProgram>>) {
    drop(program);
}
