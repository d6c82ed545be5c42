//! Decodes constants.

use std::sync::Arc;

use dashu_int::{IBig, Sign, UBig};

use super::reader::{Reader, malformed};
use super::{tag, type_tag};
use crate::datum::{BigFloat, BigFloatParts, Datum, List, Map, Resources, Shape, Text, ValueType, deeper};
use crate::error::Result;
use crate::limits::Limit;
use crate::regex::{Flags, Flavor};

/// About what a collection holds besides its members.
const COLLECTION_BYTES: usize = 128;

impl Reader<'_> {
    /// A constant that lies inside `depth` collections.
    #[inline]
    pub fn constant(&mut self, depth: usize) -> Result<Datum> {
        Ok(match self.byte()? {
            tag::NULL => Datum::Null,
            tag::FALSE => Datum::Bool(false),
            tag::TRUE => Datum::Bool(true),
            tag::INT => Datum::Int(self.signed()?),
            tag::COUNT => Datum::Count(self.signed()?),
            tag::DATE_TIME => Datum::DateTime(self.signed()?),
            tag::FLOAT => Datum::Float(f64::from_le_bytes(self.take(8)?.as_chunks().0[0])),
            tag::TEXT => Datum::text(self.text()?),
            tag::NUMERAL => Datum::Numeral(self.text()?.into()),
            tag::DIGITS => self.digits()?,
            tag::BIG_INT => {
                let sign = if self.flag()? { Sign::Negative } else { Sign::Positive };
                IBig::from_parts(sign, self.magnitude()?).into()
            }
            tag::BIG_FLOAT => self.big_float()?,
            tag::REGEX => self.regex()?,
            tag::TYPED_NULL => Datum::TypedNull(Arc::new(self.value_type(depth)?)),
            collection @ tag::SEQUENCE..=tag::RESOURCES => {
                self.nested(depth, |reader, depth| reader.collection(collection, depth))?
            }
            _ => return Err(malformed("a constant is of an unknown kind")),
        })
    }

    fn nested<T>(&mut self, depth: usize, read: impl FnOnce(&mut Self, usize) -> Result<T>) -> Result<T> {
        let limits = self.cx.budget.limits();
        if depth >= limits.nesting() {
            return Err(Limit::Nesting.exceeded(limits));
        }
        self.cx.budget.hold(COLLECTION_BYTES)?;
        deeper(|| read(self, depth + 1))
    }

    fn digits(&mut self) -> Result<Datum> {
        let digits = self.text()?;
        let mut parser = jiter::Jiter::new(digits.as_bytes());
        match parser.next_number_bytes() {
            Ok(number) if number.len() == digits.len() => Ok(Datum::Digits(digits.into())),
            _ => Err(malformed("a decimal is not in JSON's syntax")),
        }
    }

    fn magnitude(&mut self) -> Result<UBig> {
        self.bytes().map(UBig::from_le_bytes)
    }

    fn big_float(&mut self) -> Result<Datum> {
        let (negative, infinite) = (self.flag()?, self.flag()?);
        let (precision, exponent, mantissa) = (self.index()?, self.signed()?, self.magnitude()?);
        let float = BigFloat::from_parts(BigFloatParts { negative, infinite, precision, exponent, mantissa });
        Ok(Datum::BigFloat(Arc::new(float.ok_or_else(|| malformed("a big float is not in normal form"))?)))
    }

    fn regex(&mut self) -> Result<Datum> {
        let flavor = self.one_of(Flavor::ALL, "a regex is of an unknown flavour")?;
        let flags =
            Flags::from_letters(self.text()?).ok_or_else(|| malformed("a regex has an unknown flag"))?;
        let pattern = self.text()?;
        self.cx.regex(flavor, pattern, flags).map(Datum::Regex)
    }

    fn collection(&mut self, tag: u8, depth: usize) -> Result<Datum> {
        let is_typed = matches!(tag, tag::TYPED_LIST | tag::TYPED_SET | tag::TYPED_MAP);
        let element = if is_typed { Some(self.value_type(depth)?) } else { None };
        match tag {
            tag::MAP | tag::TYPED_MAP => {
                let map: Map = self.entries(|reader| reader.constant(depth))?.into_iter().collect();
                Ok(element.into_iter().fold(map, Map::with_element_type).into())
            }
            tag::RESOURCES => self.resources(depth),
            _ => {
                let shape = element
                    .map_or(Shape::Plain, if tag == tag::TYPED_SET { Shape::Set } else { Shape::List });
                Ok(List::with_shape(self.members(depth)?, shape).into())
            }
        }
    }

    fn resources(&mut self, depth: usize) -> Result<Datum> {
        let (namespace, type_name) = (self.text()?.into(), self.text()?.into());
        let (hrefs, details) = (List::new(self.members(depth)?), List::new(self.members(depth)?));
        let resources = Resources { namespace, type_name, hrefs, details };
        match resources.is_well_formed() {
            true => Ok(Datum::Resources(Arc::new(resources))),
            false => Err(malformed("a resource collection's hrefs and details do not pair up")),
        }
    }

    fn members(&mut self, depth: usize) -> Result<Vec<Datum>> {
        self.sequence(|reader| reader.constant(depth))
    }

    fn entries<T>(&mut self, value: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<(Text, T)>> {
        self.sequence(|reader| Ok((reader.text()?.into(), value(reader)?)))
    }

    fn value_type(&mut self, depth: usize) -> Result<ValueType> {
        let element = |reader: &mut Self| reader.nested(depth, Self::value_type).map(Arc::new);
        match self.byte()? {
            type_tag::ANY => Ok(ValueType::Any),
            type_tag::BOOL => Ok(ValueType::Bool),
            type_tag::NUMBER => Ok(ValueType::Number),
            type_tag::STRING => Ok(ValueType::String),
            type_tag::LIST => element(self).map(ValueType::List),
            type_tag::SET => element(self).map(ValueType::Set),
            type_tag::MAP => element(self).map(ValueType::Map),
            type_tag::TUPLE => self.nested(depth, |reader, depth| {
                Ok(ValueType::Tuple(reader.sequence(|reader| reader.value_type(depth))?.into()))
            }),
            type_tag::OBJECT => self.nested(depth, |reader, depth| {
                Ok(ValueType::Object(reader.entries(|reader| reader.value_type(depth))?.into()))
            }),
            _ => Err(malformed("a type is of an unknown kind")),
        }
    }
}
