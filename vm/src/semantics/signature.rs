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

use std::ops::Deref;

use smallvec::SmallVec;

use super::{CallSite, Context, Frame, Prepared, Price, in_context, price};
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
    fn take(call: &mut Call<'a, '_, impl Arguments<'a>>) -> Result<Self> {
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
    fn take(call: &mut Call<'a, '_, impl Arguments<'a>>) -> Result<Self> {
        Ok(call.arena)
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
    fn take(call: &mut Call<'a, '_, impl Arguments<'a>>) -> Result<Self> {
        if call.has_more() { T::take(call).map(Some) } else { Ok(None) }
    }
}

/// All the remaining arguments, in the arena. A slice is much cheaper to pass on than a [`Rest`].
impl<'a, D, T: Parameter<'a, D> + Copy> Parameter<'a, D> for &'a [T] {
    const ACCEPTS: Types = T::ACCEPTS;
    const PRESENCE: Presence = Presence::Rest;

    fn convert(argument: Argument<'a>, cx: &mut Context) -> Result<Self> {
        argument.arena.slice(1, || T::convert(argument, cx))
    }

    #[inline(always)]
    fn take(call: &mut Call<'a, '_, impl Arguments<'a>>) -> Result<Self> {
        call.arena.slice(
            call.arguments.count() - call.taken,
            #[inline(always)]
            || T::take(call),
        )
    }
}

/// All the remaining arguments.
pub struct Rest<T>(pub SmallVec<[T; 8]>);

impl<T> Deref for Rest<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<'a, D, T: Parameter<'a, D>> Parameter<'a, D> for Rest<T> {
    const ACCEPTS: Types = T::ACCEPTS;
    const PRESENCE: Presence = Presence::Rest;

    fn convert(argument: Argument<'a>, cx: &mut Context) -> Result<Self> {
        T::convert(argument, cx).map(|only| Self(smallvec::smallvec![only]))
    }

    #[inline(always)]
    fn take(call: &mut Call<'a, '_, impl Arguments<'a>>) -> Result<Self> {
        let mut rest = SmallVec::new();
        while call.has_more() {
            rest.push(T::take(call)?);
        }
        Ok(Self(rest))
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
    fn take(_: &mut Call<'a, '_, impl Arguments<'a>>) -> Result<Self> {
        Ok(Self)
    }
}

/// A Rust type that a built-in may give.
pub trait Output<'a>: Sized {
    const TYPES: Types;

    fn into_ref(self, arena: &'a Arena) -> ValueRef<'a>;

    fn into_raw(self) -> RawValue;

    /// Its heap size and its depth.
    fn measure(&self) -> (usize, usize);
}

/// OpenTofu's whole number with 64 bits of precision.
#[derive(Clone, Copy)]
pub struct Count(pub i64);

macro_rules! outputs {
    ($($kind:ident $type:ty: $types:ident = $convert:expr;)*) => {$(
        impl<'a> Output<'a> for $type {
            const TYPES: Types = Types::$types;
            outputs!(@$kind $convert);
        }
    )*};
    (@borrowed $convert:expr) => {
        #[inline(always)]
        fn into_ref(self, _: &'a Arena) -> ValueRef<'a> {
            $convert(self)
        }

        #[inline(always)]
        fn into_raw(self) -> RawValue {
            $convert(self).to_raw()
        }

        #[inline(always)]
        fn measure(&self) -> (usize, usize) {
            let value: ValueRef<'a> = $convert(*self);
            (value.heap_size(), if let ValueRef::Shared(shared) = value { shared.depth() } else { 0 })
        }
    };
}

outputs! {
    borrowed bool: BOOL = ValueRef::Bool;
    borrowed i64: INT = ValueRef::Int;
    borrowed f64: FLOAT = ValueRef::Float;
    borrowed Count: COUNT = |Count(count)| ValueRef::Count(count);
    borrowed &'a str: TEXT = ValueRef::Text;
    borrowed &'a RawValue: ANY = ValueRef::from;
    borrowed ValueRef<'a>: ANY = std::convert::identity;
}

macro_rules! owned_outputs {
    ($($type:ty: $types:ident = $convert:expr, |$value:ident| $measure:expr;)*) => {$(
        impl<'a> Output<'a> for $type {
            const TYPES: Types = Types::$types;

            #[inline(always)]
            fn into_ref(self, arena: &'a Arena) -> ValueRef<'a> {
                arena.lend($convert(self))
            }

            #[inline(always)]
            fn into_raw(self) -> RawValue {
                $convert(self)
            }

            #[inline(always)]
            fn measure(&self) -> (usize, usize) {
                let $value = self;
                $measure
            }
        }
    )*};
}

owned_outputs! {
    RawValue: ANY = std::convert::identity, |value| (value.heap_size(), value.depth());
    Text: TEXT = RawValue::Text, |text| (text.len(), 0);
    List: LIST = RawValue::from, |list| (list.summary().heap_size, list.summary().depth);
    Map: MAP = RawValue::from, |map| (map.summary().heap_size, map.summary().depth);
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

/// The arguments of a call, wherever its caller keeps them.
pub trait Arguments<'a> {
    fn count(&self) -> usize;

    fn get(&self, position: usize) -> (ValueRef<'a>, Option<&'a Prepared>);
}

impl<'a> Arguments<'a> for &'a [RawValue] {
    fn count(&self) -> usize {
        self.len()
    }

    fn get(&self, position: usize) -> (ValueRef<'a>, Option<&'a Prepared>) {
        ((&self[position]).into(), None)
    }
}

/// The arguments of a call in typed code.
pub struct Operands<'a, 'f, 's> {
    pub frame: &'f Frame<'a, 's>,
    pub site: &'a CallSite,
}

impl<'a> Arguments<'a> for Operands<'a, '_, '_> {
    #[inline(always)]
    fn count(&self) -> usize {
        self.site.arguments.len()
    }

    #[inline(always)]
    fn get(&self, position: usize) -> (ValueRef<'a>, Option<&'a Prepared>) {
        let (place, prepared) = &self.site.arguments[position];
        (self.frame.get(place), prepared.as_deref())
    }
}

/// One call, while its arguments are converted.
pub struct Call<'a, 'c, A> {
    name: &'static str,
    price: Price,
    arguments: A,
    taken: usize,
    bytes_read: usize,
    arena: &'a Arena,
    cx: &'c mut Context,
}

impl<'a, 'c, A: Arguments<'a>> Call<'a, 'c, A> {
    #[inline(always)]
    pub fn new(
        name: &'static str,
        price: Price,
        arguments: A,
        arena: &'a Arena,
        cx: &'c mut Context,
    ) -> Self {
        Self { name, price, arguments, taken: 0, bytes_read: 0, arena, cx }
    }

    #[inline(always)]
    fn has_more(&self) -> bool {
        self.taken < self.arguments.count()
    }

    #[inline(always)]
    fn next(&mut self) -> Argument<'a> {
        let (value, prepared) = self.arguments.get(self.taken);
        self.taken += 1;
        self.bytes_read = self.bytes_read.saturating_add(match self.price {
            Price::Deep => value.heap_size(),
            Price::Shallow => value.scalar_heap_size(),
            Price::Own => 0,
        });
        Argument { value, prepared, arena: self.arena }
    }

    /// Runs the function's body between the charges for its arguments and for its result.
    #[inline(always)]
    fn metered<R: Outcome<'a>>(self, body: impl FnOnce(&mut Context) -> R) -> Result<R::Output> {
        let budget = &mut self.cx.budget;
        price::read(self.bytes_read, budget)?;
        // Many arguments may share one large value, which a result would then repeat.
        if self.price == Price::Deep && self.taken > 2 {
            price::expect(self.bytes_read, budget)?;
        }
        let result = body(self.cx).into_result()?;
        let (heap_size, depth) = result.measure();
        price::result(if self.price == Price::Deep { heap_size } else { 0 }, depth, &mut self.cx.budget)?;
        Ok(result)
    }
}

/// A Rust function that can be a built-in of the dialect `D`. `Form` is inferred.
pub trait Body<'a, D, Form> {
    const PARAMETERS: &'static [ParameterInfo];
    const RESULT: Types;
    type Output: Output<'a>;

    fn call(&self, call: Call<'a, '_, impl Arguments<'a>>) -> Result<Self::Output>;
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
            type Output = R::Output;

            #[inline(always)]
            fn call(&self, mut call: Call<'a, '_, impl Arguments<'a>>) -> Result<R::Output> {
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
