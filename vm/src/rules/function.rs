//! The description of a built-in function.

use std::ops::RangeInclusive;

use crate::datum::Datum;
use crate::error::Result;
use crate::exec::Context;

/// What the VM charges for a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cost {
    /// One pass over the arguments, and the whole result as new memory.
    Linear,
    /// Nothing for collections: the function neither walks nor builds one, or pays for that itself.
    Constant,
}

/// A built-in function. One whose name starts with `%` serves a front end and has no source form.
#[derive(Debug)]
pub struct Function {
    /// The name in source and in bytecode files.
    pub name: &'static str,
    /// How many arguments it takes. `run` is never called with another count.
    pub arity: RangeInclusive<usize>,
    /// What the VM charges for a call.
    pub cost: Cost,
    /// The function itself. It must be pure, since calls on constants are folded.
    pub run: fn(&[Datum], &mut Context) -> Result<Datum>,
}

impl Function {
    /// The upper end of the arity of a function that takes any number of arguments.
    pub const MANY: usize = usize::MAX;

    /// A function of [`Cost::Linear`].
    pub const fn new(
        name: &'static str,
        arity: RangeInclusive<usize>,
        run: fn(&[Datum], &mut Context) -> Result<Datum>,
    ) -> Self {
        Self { name, arity, cost: Cost::Linear, run }
    }

    /// The same function, of [`Cost::Constant`].
    #[must_use]
    pub const fn constant_cost(mut self) -> Self {
        self.cost = Cost::Constant;
        self
    }
}
