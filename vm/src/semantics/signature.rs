//! Makes a Rust function a built-in. Its parameter types say how arguments convert and how many
//! there are, and its result type says what it gives.
//!
//! ```text
//! fn startswith(text: &str, prefix: &str) -> bool
//! fn lower<'a>(text: &'a str, arena: &'a Arena) -> &'a str
//! fn lookup<'a>(map: &'a Map, key: &str, default: Option<ValueRef<'a>>, cx: &mut Context) -> Result<ValueRef<'a>>
//! ```
//!
//! A dialect implements [`Parameter`] for each type that it converts to. `&mut Context` comes last.

use super::{ArgumentSite, Context, Frame, Prepared, Price, in_context, price};
use crate::base::{Error, Result};
use crate::value::{Arena, List, Map, RawValue, Text, Types, ValueRef};

/// How many arguments a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    Required,
    Optional,
    Rest,
    /// None: the VM supplies it.
    Implicit,
}

/// Does once, for a constant argument, work that each call would repeat. It saves time and never
/// fuel: the interpreter prepares nothing, and a call must cost the same there.
pub type Prepare = fn(&RawValue, &mut Context) -> Option<Box<Prepared>>;

/// What is known of a parameter without its Rust type.
#[derive(Clone, Copy, Debug)]
pub struct ParameterInfo {
    pub presence: Presence,
    pub accepts: Types,
    pub prepare: Option<Prepare>,
}

/// One argument, on its way to a parameter.
#[derive(Clone, Copy)]
pub struct Argument<'a> {
    pub value: ValueRef<'a>,
    /// What the parameter's [`Prepare`] gave, if the argument is a constant in typed code.
    pub prepared: Option<&'a Prepared>,
    pub arena: &'a Arena,
}

impl<'a> Argument<'a> {
    /// The argument as a value, which a conversion's slow path can take.
    #[inline(always)]
    pub fn raw(self) -> &'a RawValue {
        self.arena.raw(self.value)
    }
}

/// A Rust type that an argument converts to, by the rules of the dialect `D`.
pub trait Parameter<'a, D>: Sized {
    /// The types of which some value converts.
    const ACCEPTS: Types;
    const PREPARE: Option<Prepare> = None;
    const PRESENCE: Presence = Presence::Required;

    fn convert(argument: Argument<'a>, cx: &mut Context) -> Result<Self>;

    #[inline(always)]
    fn take(call: &mut Call<'a, '_, '_>) -> Result<Self> {
        let argument = call.next();
        Self::convert(argument, call.cx).map_err(|error| blame(call.name, call.taken - 1, error))
    }
}

/// Says which argument of a function an error is about, counting from 0.
#[cold]
pub fn blame(function: &str, position: usize, error: Error) -> Error {
    in_context(format_args!("argument {} of `{function}`", position + 1), error)
}

/// Any argument, as it is.
impl<'a, D> Parameter<'a, D> for ValueRef<'a> {
    const ACCEPTS: Types = Types::ANY;

    #[inline(always)]
    fn convert(argument: Argument<'a>, _: &mut Context) -> Result<Self> {
        Ok(argument.value)
    }
}

/// Any argument, as a value. That copies a string which is not held in one.
impl<'a, D> Parameter<'a, D> for &'a RawValue {
    const ACCEPTS: Types = Types::ANY;

    #[inline(always)]
    fn convert(argument: Argument<'a>, _: &mut Context) -> Result<Self> {
        Ok(argument.raw())
    }
}

/// Where new strings go.
impl<'a, D> Parameter<'a, D> for &'a Arena {
    const ACCEPTS: Types = Types::ANY;
    const PRESENCE: Presence = Presence::Implicit;

    fn convert(argument: Argument<'a>, _: &mut Context) -> Result<Self> {
        Ok(argument.arena)
    }

    #[inline(always)]
    fn take(call: &mut Call<'a, '_, '_>) -> Result<Self> {
        Ok(call.frame.arena)
    }
}

/// An argument that may be left out.
impl<'a, D, T: Parameter<'a, D>> Parameter<'a, D> for Option<T> {
    const ACCEPTS: Types = T::ACCEPTS;
    const PREPARE: Option<Prepare> = T::PREPARE;
    const PRESENCE: Presence = Presence::Optional;

    fn convert(argument: Argument<'a>, cx: &mut Context) -> Result<Self> {
        T::convert(argument, cx).map(Some)
    }

    #[inline(always)]
    fn take(call: &mut Call<'a, '_, '_>) -> Result<Self> {
        if call.has_more() { T::take(call).map(Some) } else { Ok(None) }
    }
}

/// All the remaining arguments, in the arena.
impl<'a, D, T: Parameter<'a, D> + Copy> Parameter<'a, D> for &'a [T] {
    const ACCEPTS: Types = T::ACCEPTS;
    const PRESENCE: Presence = Presence::Rest;

    fn convert(argument: Argument<'a>, cx: &mut Context) -> Result<Self> {
        argument.arena.slice(1, || T::convert(argument, cx))
    }

    #[inline(always)]
    fn take(call: &mut Call<'a, '_, '_>) -> Result<Self> {
        call.frame.arena.slice(
            call.arguments.len() - call.taken,
            #[inline(always)]
            || T::take(call),
        )
    }
}

/// What some values are, and others are not.
pub trait Candidate<'a>: Sized {
    fn of(value: ValueRef<'a>) -> Option<Self>;
}

/// The first of the remaining arguments that is a `T`. Unlike a slice, it copies none.
pub struct First<T>(pub Option<T>);

impl<'a, D, T: Candidate<'a>> Parameter<'a, D> for First<T> {
    const ACCEPTS: Types = Types::ANY;
    const PRESENCE: Presence = Presence::Rest;

    fn convert(argument: Argument<'a>, _: &mut Context) -> Result<Self> {
        Ok(Self(T::of(argument.value)))
    }

    #[inline(always)]
    fn take(call: &mut Call<'a, '_, '_>) -> Result<Self> {
        let mut first = None;
        while first.is_none() && call.has_more() {
            first = T::of(call.next().value);
        }
        Ok(Self(first))
    }
}

/// All the remaining arguments, which the function does not look at.
pub struct Ignored;

impl<'a, D> Parameter<'a, D> for Ignored {
    const ACCEPTS: Types = Types::ANY;
    const PRESENCE: Presence = Presence::Rest;

    fn convert(_: Argument<'a>, _: &mut Context) -> Result<Self> {
        Ok(Self)
    }

    #[inline(always)]
    fn take(_: &mut Call<'a, '_, '_>) -> Result<Self> {
        Ok(Self)
    }
}

/// A Rust type that a built-in may give.
pub trait Output<'a>: Sized {
    const TYPES: Types;

    fn into_ref(self, arena: &'a Arena) -> ValueRef<'a>;
}

/// OpenTofu's whole number with 64 bits of precision.
#[derive(Clone, Copy)]
pub struct Count(pub i64);

macro_rules! outputs {
    ($($type:ty: $types:ident = |$value:pat_param, $arena:pat_param| $convert:expr;)*) => {$(
        impl<'a> Output<'a> for $type {
            const TYPES: Types = Types::$types;

            #[inline(always)]
            fn into_ref(self, $arena: &'a Arena) -> ValueRef<'a> {
                let $value = self;
                $convert
            }
        }
    )*};
}

outputs! {
    bool: BOOL = |truth, _| ValueRef::Bool(truth.into());
    i64: INT = |int, _| ValueRef::Int(int);
    f64: FLOAT = |double, _| ValueRef::Float(double);
    Count: COUNT = |Count(count), _| ValueRef::Count(count);
    &'a str: TEXT = |text, _| ValueRef::Text(text);
    &'a RawValue: ANY = |value, _| value.into();
    ValueRef<'a>: ANY = |value, _| value;
    RawValue: ANY = |value, arena| arena.lend(value);
    Text: TEXT = |text, arena| ValueRef::Shared(arena.keep(RawValue::Text(text)));
    List: LIST = |list, arena| ValueRef::Shared(arena.keep(list.into()));
    Map: MAP = |map, arena| ValueRef::Shared(arena.keep(map.into()));
}

/// An [`Output`], or a `Result` of one.
pub trait Outcome<'a> {
    type Output: Output<'a>;

    fn into_result(self) -> Result<Self::Output>;
}

impl<'a, T: Output<'a>> Outcome<'a> for T {
    type Output = T;

    #[inline(always)]
    fn into_result(self) -> Result<T> {
        Ok(self)
    }
}

impl<'a, T: Output<'a>> Outcome<'a> for Result<T> {
    type Output = T;

    #[inline(always)]
    fn into_result(self) -> Self {
        self
    }
}

/// One call, while its arguments are converted.
pub struct Call<'a, 'c, 's> {
    name: &'static str,
    price: Price,
    frame: &'c Frame<'a, 's>,
    arguments: &'a [ArgumentSite],
    taken: usize,
    bytes_read: usize,
    cx: &'c mut Context,
}

impl<'a, 'c, 's> Call<'a, 'c, 's> {
    #[inline(always)]
    pub fn new(
        name: &'static str,
        price: Price,
        frame: &'c Frame<'a, 's>,
        arguments: &'a [ArgumentSite],
        cx: &'c mut Context,
    ) -> Self {
        Self { name, price, frame, arguments, taken: 0, bytes_read: 0, cx }
    }

    #[inline(always)]
    fn has_more(&self) -> bool {
        self.taken < self.arguments.len()
    }

    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    fn next(&mut self) -> Argument<'a> {
        let ArgumentSite { place, prepared } = &self.arguments[self.taken];
        let value = self.frame.get(place);
        self.taken += 1;
        self.bytes_read = self.bytes_read.saturating_add(match self.price {
            Price::Deep => value.heap_size(),
            Price::Flat => value.own_heap_size(),
            Price::Shallow => value.scalar_heap_size(),
            Price::Own => 0,
        });
        Argument { value, prepared: prepared.as_deref(), arena: self.frame.arena }
    }

    /// Runs the function's body between the charges for its arguments and for its result.
    #[inline(always)]
    fn metered<R: Outcome<'a>>(self, body: impl FnOnce(&mut Context) -> R) -> Result<ValueRef<'a>> {
        let budget = &mut self.cx.budget;
        price::read(self.bytes_read, budget)?;
        // Many arguments may share one large value, which a result would then repeat.
        if matches!(self.price, Price::Deep | Price::Flat) && self.taken > 2 {
            price::expect(self.bytes_read, budget)?;
        }
        let result = body(self.cx).into_result()?;
        let result = result.into_ref(self.frame.arena);
        let new_bytes = match self.price {
            Price::Deep => result.heap_size(),
            Price::Flat => result.own_heap_size(),
            Price::Shallow | Price::Own => 0,
        };
        price::result(new_bytes, result.depth(), &mut self.cx.budget).map(|()| result)
    }
}

/// A Rust function that can be a built-in of the dialect `D`. `Form` is inferred.
pub trait Body<'a, D, Form> {
    const PARAMETERS: &'static [ParameterInfo];
    const RESULT: Types;

    fn call(&self, call: Call<'a, '_, '_>) -> Result<ValueRef<'a>>;
}

/// Keeps the implementations of [`Body`] apart.
pub struct Form<Parameters, R, const TAKES_CONTEXT: bool>(std::marker::PhantomData<(Parameters, R)>);

macro_rules! bodies {
    ($(($($parameter:ident $value:ident),+))*) => {$(
        bodies!(@form ($($parameter $value),+) [] [] false);
        bodies!(@form ($($parameter $value),+) [&mut Context] [cx] true);
    )*};
    (@form ($($parameter:ident $value:ident),+) [$($context:ty)?] [$($cx:ident)?] $takes_context:literal) => {
        impl<'a, D, F, R, $($parameter),+> Body<'a, D, Form<($($parameter,)+), R, $takes_context>> for F
        where
            F: Fn($($parameter,)+ $($context)?) -> R,
            R: Outcome<'a>,
            $($parameter: Parameter<'a, D>),+
        {
            const PARAMETERS: &'static [ParameterInfo] = &[$(ParameterInfo {
                presence: $parameter::PRESENCE,
                accepts: $parameter::ACCEPTS,
                prepare: $parameter::PREPARE,
            }),+];
            const RESULT: Types = R::Output::TYPES;

            #[inline(always)]
            fn call(&self, mut call: Call<'a, '_, '_>) -> Result<ValueRef<'a>> {
                $(let $value = $parameter::take(&mut call)?;)+
                call.metered(#[inline(always)] |_cx| {
                    $(let $cx = _cx;)?
                    self($($value,)+ $($cx)?)
                })
            }
        }
    };
}

bodies! {
    (P0 p0)
    (P0 p0, P1 p1)
    (P0 p0, P1 p1, P2 p2)
    (P0 p0, P1 p1, P2 p2, P3 p3)
    (P0 p0, P1 p1, P2 p2, P3 p3, P4 p4)
    (P0 p0, P1 p1, P2 p2, P3 p3, P4 p4, P5 p5)
}
