//! One call of a built-in, as its body sees it.

use crate::datum::Datum;
use crate::error::{Error, Result, error};
use crate::exec::Context;

/// A row of a dialect's table of functions, whose body takes a [`Call`].
macro_rules! function {
    ($name:literal, $arity:expr, $body:expr) => {
        $crate::rules::Function::new($name, $arity, |arguments, cx| {
            let body: fn(&mut Call<'_>) -> $crate::error::Result<$crate::datum::Datum> = $body;
            body(&mut Call { name: $name, arguments, cx, dialect: std::marker::PhantomData })
        })
    };
}
pub(crate) use function;

/// One call. Each dialect adds the methods that read an argument as one of its types.
pub struct Call<'a, Dialect> {
    pub name: &'static str,
    pub arguments: &'a [Datum],
    pub cx: &'a mut Context,
    pub dialect: std::marker::PhantomData<Dialect>,
}

impl<'a, Dialect> Call<'a, Dialect> {
    /// Reads an argument, and says which one if that fails.
    #[inline]
    pub fn read<T>(
        &mut self,
        index: usize,
        read: impl FnOnce(&'a Datum, &mut Context) -> Result<T>,
    ) -> Result<T> {
        read(&self.arguments[index], self.cx).map_err(|error| self.blame(index, error))
    }

    /// Reads each argument from one on.
    pub fn each<T>(&mut self, from: usize, read: impl Fn(&mut Self, usize) -> Result<T>) -> Result<Vec<T>> {
        (from..self.arguments.len()).map(|index| read(self, index)).collect()
    }

    /// Reads an argument if the call has it.
    pub fn optional<T>(
        &mut self,
        index: usize,
        read: impl Fn(&mut Self, usize) -> Result<T>,
    ) -> Result<Option<T>> {
        (index < self.arguments.len()).then(|| read(self, index)).transpose()
    }

    #[cold]
    pub fn blame(&self, index: usize, error: Error) -> Error {
        in_context(&format!("argument {} of `{}`", index + 1, self.name), error)
    }
}

/// Says where something failed. A limit's refusal stays as it is.
pub fn in_context(place: &str, error: Error) -> Error {
    if !error.is_catchable() {
        return error;
    }
    error.hint().into_iter().fold(Error::new(error.kind(), format!("in {place}: {error}")), Error::with_hint)
}

/// Makes a type error one about a value: what a collection holds is not a matter of its kind.
pub fn about_members(error: Error) -> Error {
    if error.kind() == crate::ErrorKind::Type { error!(Value, "{error}") } else { error }
}
