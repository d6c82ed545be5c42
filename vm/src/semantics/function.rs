//! The description of a built-in function.

use std::ops::RangeInclusive;

use smallvec::SmallVec;

use super::signature::{Body, Call, ParameterInfo, Presence};
use super::{ArgumentSite, Context, Frame, Place, RefSlot};
use crate::base::{Edition, Error, Result};
use crate::value::{Arena, Input, RawValue, Types, ValueRef};

/// What the VM charges for a call, on top of the instruction. A function pays for any more itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Price {
    /// One pass over all of the arguments, and the whole result as new memory.
    Deep,
    /// One pass over the arguments and a new result, without what the members of either hold.
    Flat,
    /// One pass over the arguments that are strings or numbers.
    Shallow,
    /// Nothing.
    Own,
}

/// What a function gives in its commonest case, and for free.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortcut {
    /// The number of members in its one argument, a list or a map.
    Members,
    /// The same, or the number of bytes in a short line of ASCII.
    Length,
    /// The member of a map that has no element type, at a short key, or else its third argument.
    MemberOr,
}

/// Calls a function on arguments where they lie, and leaves the result in a slot. It gives false, and
/// leaves the error in the context, if the call fails.
pub type Entry = for<'a> fn(&mut Frame<'a, '_>, &'a [ArgumentSite], RefSlot, &mut Context) -> bool;

/// Calls a function on arguments that it may take apart. It pays for all that it does.
pub type InPlace = fn(&mut [RawValue], &mut Context) -> Result<RawValue>;

/// A built-in function. One whose name starts with `%` serves a front end and has no source form.
/// It must be pure, since calls on constants are folded.
#[derive(Debug)]
pub struct Function {
    /// The name in source and in bytecode files.
    pub name: &'static str,
    /// How many arguments it takes. It is never called with another count.
    pub arity: RangeInclusive<usize>,
    /// The first edition that has it.
    pub since: Edition,
    /// Whether it makes a partial value of plain ones.
    pub(crate) is_partial: bool,
    pub(crate) is_refusal: bool,
    pub(crate) parameters: &'static [ParameterInfo],
    pub(crate) result: Types,
    refined_result: Option<fn(&[Types]) -> Types>,
    pub(crate) shortcut: Option<Shortcut>,
    pub(crate) in_place: Option<InPlace>,
    price: Price,
    pub(crate) entry: Entry,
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
            $crate::semantics::Price::$price,
            |frame, arguments, out, cx| {
                let price = $crate::semantics::Price::$price;
                $crate::semantics::enter::<Dialect, _>(($name, price), $body, frame, arguments, out, cx)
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
        price: Price,
        entry: Entry,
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
        Self {
            name,
            arity: least..=most,
            since: Edition::V1_6,
            is_partial: false,
            is_refusal: false,
            parameters,
            result,
            refined_result: None,
            shortcut: None,
            in_place: None,
            price,
            entry,
        }
    }

    /// The same function, which wants at least this many arguments for its last parameter.
    #[must_use]
    pub(crate) const fn at_least(self, count: usize) -> Self {
        Self { arity: count..=Self::MANY, ..self }
    }

    /// The same function, which editions before this one lack.
    #[must_use]
    pub(crate) const fn since(self, since: Edition) -> Self {
        Self { since, ..self }
    }

    /// The same function, which makes a partial value of plain ones.
    #[must_use]
    pub(crate) const fn partial(self) -> Self {
        Self { is_partial: true, ..self }
    }

    /// The same function, whose purpose is to fail.
    #[must_use]
    pub(crate) const fn refusal(self) -> Self {
        Self { is_refusal: true, result: Types::empty(), ..self }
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

    /// The same function, which typed code need not call in its commonest case.
    #[must_use]
    pub(crate) const fn with(self, shortcut: Shortcut) -> Self {
        Self { shortcut: Some(shortcut), ..self }
    }

    /// Whether its work may grow with the size of a collection that it takes or gives.
    pub fn walks_collections(&self) -> bool {
        let takes_one = self.parameters.iter().any(|it| {
            it.presence != Presence::Implicit && it.accepts.is_within(Types::COLLECTIONS | Types::NULLS)
        });
        self.shortcut.is_none()
            && (takes_one
                || self.result.is_within(Types::COLLECTIONS)
                || (self.price == Price::Deep && self.result == Types::ANY))
    }

    /// The same function, with a form for the interpreter that changes its own arguments in place.
    #[must_use]
    pub(crate) const fn in_place(self, in_place: InPlace) -> Self {
        Self { in_place: Some(in_place), ..self }
    }

    /// The parameter that takes the argument at this position.
    pub(crate) fn parameter(&self, position: usize) -> Option<&'static ParameterInfo> {
        let explicit = || self.parameters.iter().filter(|it| it.presence != Presence::Implicit);
        explicit().nth(position).or(explicit().next_back().filter(|it| it.presence == Presence::Rest))
    }

    /// All that a call on arguments of these types can give, which is nothing if it must fail.
    pub fn result_types(&self, arguments: &[Types]) -> Types {
        let accepted = |(position, &types)| self.parameter(position).map_or(types, |it| types & it.accepts);
        let arguments: SmallVec<[_; 4]> = arguments.iter().enumerate().map(accepted).collect();
        match self.refined_result {
            _ if arguments.iter().any(Types::is_empty) => Types::empty(),
            Some(refined) => refined(&arguments),
            None => self.result,
        }
    }

    /// Calls it on values, as the interpreter and the folder do.
    pub fn call(&self, arguments: &[RawValue], cx: &mut Context) -> Result<RawValue> {
        const fn site(index: usize) -> ArgumentSite {
            ArgumentSite { place: Place::Input(index as u32), prepared: None }
        }
        static FEW: [ArgumentSite; 8] =
            [site(0), site(1), site(2), site(3), site(4), site(5), site(6), site(7)];
        let many: Vec<_> =
            (0..if arguments.len() > FEW.len() { arguments.len() } else { 0 }).map(site).collect();
        let inputs: SmallVec<[_; 8]> = arguments.iter().map(Input::from_raw).collect();
        let mut frame = Frame { inputs: &inputs, slots: &mut [ValueRef::Null], arena: &Arena::default() };
        match (self.entry)(&mut frame, FEW.get(..arguments.len()).unwrap_or(&many), 0, cx) {
            true => Ok(frame.slot(0).to_raw()),
            false => Err(cx.failure.take().unwrap_or(Error::UNWORDED)),
        }
    }
}

/// The body of an [`Entry`].
#[inline(always)]
pub fn enter<'a, D, Form>(
    (name, price): (&'static str, Price),
    body: impl Body<'a, D, Form>,
    frame: &mut Frame<'a, '_>,
    arguments: &'a [ArgumentSite],
    out: RefSlot,
    cx: &mut Context,
) -> bool {
    #[cold]
    #[inline(never)]
    fn fail(error: Error, cx: &mut Context) -> bool {
        cx.failure = Some(error);
        false
    }

    match body.call(Call::new(name, price, frame, arguments, cx)) {
        Ok(result) => frame.set(out, result),
        Err(error) => return fail(error, cx),
    }
    true
}
