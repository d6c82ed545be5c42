//! Arguments that name one of a fixed set of things, which a shell can then complete.

use std::ffi::OsStr;
use std::str::FromStr;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::{Arg, Command};
use polyexpr::{Dialect, Edition, Error, Mode};

/// Parses by `FromStr`, which knows aliases too, and lists the proper names.
#[derive(Clone)]
pub struct Named<T: 'static>(&'static [T], fn(T) -> &'static str);

pub const DIALECTS: Named<Dialect> = Named(Dialect::ALL, Dialect::as_str);
pub const EDITIONS: Named<Edition> = Named(Edition::ALL, Edition::as_str);
pub const MODES: Named<Mode> = Named(&[Mode::Math, Mode::Class], Mode::as_str);

impl<T: FromStr<Err = Error> + Copy + Send + Sync> TypedValueParser for Named<T> {
    type Value = T;

    fn parse_ref(&self, command: &Command, arg: Option<&Arg>, value: &OsStr) -> Result<T, clap::Error> {
        StringValueParser::new().try_map(|name| name.parse::<T>()).parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().copied().map(self.1).map(PossibleValue::new)))
    }
}
