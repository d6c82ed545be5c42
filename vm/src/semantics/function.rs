//! The description of a built-in function, and its two entries.

use std::ops::RangeInclusive;

use super::signature::{Body, Call, Operands, Output, ParameterInfo, Presence};
use super::{CallSite, Context, Frame};
use crate::base::{Error, Result};
use crate::value::{Arena, RawValue, Types};

/// What the VM charges for a call, on top of the instruction. A function pays for any more itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Price {
    /// One pass over all of the arguments, and the whole result as new memory.
    Deep,
    /// One pass over the arguments that are strings or numbers.
    Shallow,
    /// Nothing.
    Own,
}

/// Calls a function from the interpreter or the folder.
pub type GeneralEntry = fn(&[RawValue], &mut Context) -> Result<RawValue>;

/// Calls a function from typed code, on operands where they lie, and leaves the result in its slot.
/// It gives false, and leaves the error in the context, if the call fails.
pub type DirectEntry = for<'a> fn(&mut Frame<'a, '_>, &'a CallSite, &mut Context) -> bool;

/// A built-in function. One whose name starts with `%` serves a front end and has no source form.
/// It must be pure, since calls on constants are folded.
#[derive(Debug)]
pub struct Function {
    /// The name in source and in bytecode files.
    pub name: &'static str,
    /// How many arguments it takes. No entry is ever called with another count.
    pub arity: RangeInclusive<usize>,
    pub(crate) parameters: &'static [ParameterInfo],
    pub(crate) result: Types,
    refined_result: Option<fn(&[Types]) -> Types>,
    pub(crate) general: GeneralEntry,
    pub(crate) direct: DirectEntry,
}

/// A row of a dialect's table of functions: its name, its Rust function, and its [`Price`] unless
/// that is `Deep`. All else comes from the function's signature, by the conversions of the type
/// that is named `Dialect` where the row stands.
macro_rules! function {
    ($name:expr, $body:expr) => {
        function!($name, $body, Deep)
    };
    ($name:expr, $body:expr, $price:ident) => {
        $crate::semantics::Function::of::<Dialect, _, _>(
            $name,
            &$body,
            |arguments, cx| {
                let (price, arena) = ($crate::semantics::Price::$price, $crate::value::Arena::default());
                $crate::semantics::call_generally::<Dialect, _>($name, price, $body, arguments, &arena, cx)
            },
            |frame, site, cx| {
                let price = $crate::semantics::Price::$price;
                $crate::semantics::call_directly::<Dialect, _>($name, price, $body, frame, site, cx)
            },
        )
    };
}
pub(crate) use function;

impl Function {
    /// The upper end of the arity of a function that takes any number of arguments.
    pub const MANY: usize = usize::MAX;

    pub(crate) const fn of<'a, D, Form, F: Body<'a, D, Form>>(
        name: &'static str,
        _body: &F,
        general: GeneralEntry,
        direct: DirectEntry,
    ) -> Self {
        let (mut least, mut most, mut index) = (0, 0_usize, 0);
        while index < F::PARAMETERS.len() {
            (least, most) = match F::PARAMETERS[index].presence {
                Presence::Required => (least + 1, most + 1),
                Presence::Optional => (least, most + 1),
                Presence::Rest => (least, Self::MANY),
                Presence::Implicit => (least, most),
            };
            index += 1;
        }
        let (parameters, result) = (F::PARAMETERS, F::RESULT);
        Self { name, arity: least..=most, parameters, result, refined_result: None, general, direct }
    }

    /// The same function, which wants at least this many arguments for its `Rest`.
    #[must_use]
    pub(crate) const fn at_least(self, count: usize) -> Self {
        Self { arity: count..=Self::MANY, ..self }
    }

    /// The same function, whose Rust result type says less than is known.
    #[must_use]
    pub(crate) const fn returns(self, result: Types) -> Self {
        Self { result, ..self }
    }

    /// The same function, whose result types depend on those of its arguments.
    #[must_use]
    pub(crate) const fn returns_by(self, refined: fn(&[Types]) -> Types) -> Self {
        Self { refined_result: Some(refined), ..self }
    }

    /// The parameter that takes the argument at this position.
    pub(crate) fn parameter(&self, position: usize) -> Option<&'static ParameterInfo> {
        let explicit = || self.parameters.iter().filter(|it| it.presence != Presence::Implicit);
        explicit().nth(position).or(explicit().next_back().filter(|it| it.presence == Presence::Rest))
    }

    /// All that a call on arguments of these types can give, which is nothing if it must fail.
    pub fn result_types(&self, arguments: &[Types]) -> Types {
        let accepted = |(position, &types)| self.parameter(position).map_or(types, |it| types & it.accepts);
        let arguments: smallvec::SmallVec<[_; 4]> = arguments.iter().enumerate().map(accepted).collect();
        match self.refined_result {
            _ if arguments.iter().any(Types::is_empty) => Types::empty(),
            Some(refined) => refined(&arguments),
            None => self.result,
        }
    }
}

/// The body of a [`GeneralEntry`].
#[inline]
pub fn call_generally<'a, D, Form>(
    name: &'static str,
    price: Price,
    body: impl Body<'a, D, Form>,
    arguments: &'a [RawValue],
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<RawValue> {
    body.call(Call::new(name, price, arguments, arena, cx)).map(Output::into_raw)
}

/// The body of a [`DirectEntry`].
#[inline(always)]
pub fn call_directly<'a, D, Form>(
    name: &'static str,
    price: Price,
    body: impl Body<'a, D, Form>,
    frame: &mut Frame<'a, '_>,
    site: &'a CallSite,
    cx: &mut Context,
) -> bool {
    #[cold]
    #[inline(never)]
    fn fail(error: Error, cx: &mut Context) -> bool {
        cx.failure = Some(error);
        false
    }

    match body.call(Call::new(name, price, Operands { frame, site }, frame.arena, cx)) {
        Ok(result) => frame.set(site.out, result.into_ref(frame.arena)),
        Err(error) => return fail(error, cx),
    }
    true
}
