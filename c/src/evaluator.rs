//! Evaluating one program many times.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use polyexpr::unstable::{code_of, input_named, raw_value_of};
use polyexpr::{Evaluator, Input, Result, Value};

use crate::arguments::{self, given};
use crate::buffer::PolyexprBuffer;
use crate::error::{PolyexprError, guarded};
use crate::program::PolyexprProgram;
use crate::value::{POLYEXPR_INTEGER, POLYEXPR_NUMBER, PolyexprObject, PolyexprValue};

/// Runs one program many times, and stays usable after any error. Only one thread may use it at a time.
pub struct PolyexprEvaluator {
    inner: Evaluator,
    /// What the last result borrows.
    result: PolyexprObject,
}

/// A way to evaluate.
trait Answer: Sized {
    fn of(evaluator: &mut PolyexprEvaluator, inputs: &[Input<'_>]) -> Result<Self>;
}

impl Answer for bool {
    #[inline(always)]
    fn of(evaluator: &mut PolyexprEvaluator, inputs: &[Input<'_>]) -> Result<Self> {
        evaluator.inner.eval_bool(inputs)
    }
}

impl Answer for f64 {
    #[inline(always)]
    fn of(evaluator: &mut PolyexprEvaluator, inputs: &[Input<'_>]) -> Result<Self> {
        evaluator.inner.eval_f64(inputs)
    }
}

impl Answer for PolyexprValue {
    #[inline(always)]
    fn of(evaluator: &mut PolyexprEvaluator, inputs: &[Input<'_>]) -> Result<Self> {
        // A string that nothing else holds is reused for the next.
        evaluator.result.0 = Value::NULL;
        evaluator.result.0 = evaluator.inner.eval(inputs)?;
        Ok(Self::borrowing(&evaluator.result))
    }
}

/// Evaluates on some values, with a copy of the VM's entry for each pattern of the commonest kinds. Each
/// copy then knows its types, as a caller in Rust does. Any other pattern takes `$otherwise`.
macro_rules! by_kinds {
    ($evaluator:ident, $otherwise:expr, [$($input:expr),*]) => { T::of($evaluator, &[$($input),*]) };
    ($evaluator:ident, $otherwise:expr, [$($input:expr),*] $value:ident $($later:ident)*) => {
        if $value.kind == POLYEXPR_NUMBER {
            by_kinds!($evaluator, $otherwise, [$($input,)* $value.number.into()] $($later)*)
        } else if $value.kind == POLYEXPR_INTEGER {
            by_kinds!($evaluator, $otherwise, [$($input,)* $value.integer.into()] $($later)*)
        } else if let Some(text) = $value.as_ascii() {
            by_kinds!($evaluator, $otherwise, [$($input,)* text.into()] $($later)*)
        } else {
            $otherwise
        }
    };
}

/// `inputs` must point to `count` values, whose texts and objects are valid.
#[inline(always)]
unsafe fn evaluate<T: Answer>(
    evaluator: Option<&mut PolyexprEvaluator>,
    inputs: *const PolyexprValue,
    count: usize,
    result: Option<&mut MaybeUninit<T>>,
    error: Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> bool {
    guarded(
        error,
        #[inline(always)]
        || {
            let (evaluator, result) = (given(evaluator, "evaluator")?, given(result, "result")?);
            // SAFETY: the caller vouches for the array, and for what its values point to.
            unsafe {
                let values = if count == 0 { &[] } else { arguments::array(inputs, count, "inputs")? };
                let by_count = const {
                    &[of_few::<T, 0>, of_few::<T, 1>, of_few::<T, 2>, of_few::<T, 3>, of_few::<T, 4>]
                };
                by_count.get(count).unwrap_or(&by_count[0])(evaluator, values, result)
            }
        },
    )
    .is_some()
}

/// Evaluates on any values, and quickly on `COUNT` of them. Their texts and objects must be valid.
unsafe fn of_few<T: Answer, const COUNT: usize>(
    evaluator: &mut PolyexprEvaluator,
    values: &[PolyexprValue],
    result: &mut MaybeUninit<T>,
) -> Result<()> {
    // SAFETY: the caller vouches for what the values point to.
    let answer = unsafe {
        match values {
            [a] if COUNT == 1 => by_kinds!(evaluator, T::of(evaluator, &[a.as_input()?]), [] a),
            [a, b] if COUNT == 2 => by_kinds!(evaluator, of_any_number(evaluator, values), [] a b),
            [a, b, c] if COUNT == 3 => by_kinds!(evaluator, of_any_number(evaluator, values), [] a b c),
            [a, b, c, d] if COUNT == 4 => by_kinds!(evaluator, of_any_number(evaluator, values), [] a b c d),
            _ => of_any_number(evaluator, values),
        }
    };
    result.write(answer?);
    Ok(())
}

/// The texts and objects of the values must be valid.
#[inline(never)]
unsafe fn of_any_number<T: Answer>(evaluator: &mut PolyexprEvaluator, values: &[PolyexprValue]) -> Result<T> {
    let (mut on_stack, mut on_heap) = ([Input::MISSING; 12], Vec::new());
    let inputs = on_stack.get_mut(..values.len()).unwrap_or_else(|| {
        on_heap.resize(values.len(), Input::MISSING);
        &mut on_heap
    });
    for (input, value) in inputs.iter_mut().zip(values) {
        // SAFETY: the caller vouches for what the value points to.
        *input = unsafe { value.as_input() }?;
    }
    T::of(evaluator, inputs)
}

/// An evaluator, which the caller frees, and which may outlive the program. Any thread may call this.
#[unsafe(no_mangle)]
pub extern "C" fn polyexpr_evaluator_new(
    program: Option<&PolyexprProgram>,
    error: Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> Option<Box<PolyexprEvaluator>> {
    guarded(error, || {
        let inner = given(program, "program")?.inner.evaluator();
        Ok(Box::new(PolyexprEvaluator { inner, result: PolyexprObject(Value::NULL) }))
    })
}

/// Evaluates on one value for each of the program's inputs, in their order, and copies none. The result
/// borrows from the evaluator until that is next used or freed, so it cannot be an input of the same one.
/// One thread at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyexpr_eval(
    evaluator: Option<&mut PolyexprEvaluator>,
    inputs: *const PolyexprValue,
    count: usize,
    result: Option<&mut MaybeUninit<PolyexprValue>>,
    error: Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> bool {
    // SAFETY: the caller vouches for the inputs.
    unsafe { evaluate(evaluator, inputs, count, result, error) }
}

/// As `polyexpr_eval`, for whether the result is true in its dialect. One thread at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyexpr_eval_bool(
    evaluator: Option<&mut PolyexprEvaluator>,
    inputs: *const PolyexprValue,
    count: usize,
    result: Option<&mut MaybeUninit<bool>>,
    error: Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> bool {
    // SAFETY: the caller vouches for the inputs.
    unsafe { evaluate(evaluator, inputs, count, result, error) }
}

/// As `polyexpr_eval`, for the nearest double. It fails if the result is no number. One thread at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyexpr_eval_f64(
    evaluator: Option<&mut PolyexprEvaluator>,
    inputs: *const PolyexprValue,
    count: usize,
    result: Option<&mut MaybeUninit<f64>>,
    error: Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> bool {
    // SAFETY: the caller vouches for the inputs.
    unsafe { evaluate(evaluator, inputs, count, result, error) }
}

/// Evaluates on a JSON object of variables, and gives exact JSON, which the caller frees. One thread at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyexpr_eval_json(
    evaluator: Option<&mut PolyexprEvaluator>,
    variables: *const c_char,
    length: usize,
    error: Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> Option<Box<PolyexprBuffer>> {
    guarded(error, || {
        let evaluator = &mut given(evaluator, "evaluator")?.inner;
        // SAFETY: the caller vouches for the text.
        let variables =
            unsafe { arguments::variables(variables, length, &code_of(evaluator.program()).limits) }?;
        let inputs: Vec<_> =
            evaluator.program().inputs().map(|name| input_named(raw_value_of(&variables), name)).collect();
        Ok(PolyexprBuffer::new(evaluator.eval(&inputs)?.to_json()))
    })
}

/// Frees an evaluator that no other thread is using, and with it what its last result borrows.
#[unsafe(no_mangle)]
pub extern "C" fn polyexpr_evaluator_free(evaluator: Option<Box<PolyexprEvaluator>>) {
    drop(evaluator);
}
