//! Decodes constants.

use std::sync::Arc;

use dashu_int::{IBig, Sign, UBig};

use super::reader::{Reader, malformed};
use super::{tag, type_tag};
use crate::base::{Limit, Result, with_stack};
use crate::json;
use crate::number::{BigFloat, BigFloatParts};
use crate::regex::{Flags, Flavor};
use crate::value::{List, ListKind, Map, RawValue, Resources, Text, ValueType};

/// About what a collection holds besides its members.
const COLLECTION_BYTES: usize = 128;

impl Reader<'_> {
    /// A constant that lies inside `depth` collections.
    #[inline]
    pub fn constant(&mut self, depth: usize) -> Result<RawValue> {
        Ok(match self.byte()? {
            tag::NULL => RawValue::Null,
            tag::FALSE => RawValue::Bool(false),
            tag::TRUE => RawValue::Bool(true),
            tag::INT => RawValue::Int(self.signed()?),
            tag::COUNT => RawValue::Count(self.signed()?),
            tag::DATE_TIME => RawValue::DateTime(self.signed()?),
            tag::FLOAT => RawValue::Float(f64::from_le_bytes(self.take(8)?.as_chunks().0[0])),
            tag::TEXT => RawValue::text(self.text()?),
            tag::NUMERAL => RawValue::Numeral(self.text()?.into()),
            tag::DIGITS => self.digits()?,
            tag::BIG_INT => {
                let sign = if self.flag()? { Sign::Negative } else { Sign::Positive };
                IBig::from_parts(sign, self.magnitude()?).into()
            }
            tag::BIG_FLOAT => self.big_float()?,
            tag::REGEX => self.regex()?,
            tag::TYPED_NULL => RawValue::TypedNull(Arc::new(self.value_type(depth)?)),
            collection @ (tag::SEQUENCE..=tag::RESOURCES | tag::TAGGED_LIST | tag::TAGGED_MAP) => {
                self.nested(depth, |reader, depth| reader.collection(collection, depth))?
            }
            _ => return Err(malformed("a constant is of an unknown kind")),
        })
    }

    pub(super) fn nested<T>(
        &mut self,
        depth: usize,
        read: impl FnOnce(&mut Self, usize) -> Result<T>,
    ) -> Result<T> {
        let limits = self.budget.limits();
        if depth >= limits.nesting() {
            return Err(Limit::Nesting.exceeded(limits));
        }
        self.budget.hold(COLLECTION_BYTES)?;
        with_stack(|| read(self, depth + 1))
    }

    fn digits(&mut self) -> Result<RawValue> {
        let digits = self.text()?;
        match json::number_length(digits) {
            Some(length) if length == digits.len() => Ok(RawValue::Digits(digits.into())),
            _ => Err(malformed("a decimal is not in JSON's syntax")),
        }
    }

    fn magnitude(&mut self) -> Result<UBig> {
        self.bytes().map(UBig::from_le_bytes)
    }

    fn big_float(&mut self) -> Result<RawValue> {
        let (negative, infinite) = (self.flag()?, self.flag()?);
        let (precision, exponent, mantissa) = (self.index()?, self.signed()?, self.magnitude()?);
        let float = BigFloat::from_parts(BigFloatParts { negative, infinite, precision, exponent, mantissa });
        Ok(RawValue::BigFloat(Arc::new(float.ok_or_else(|| malformed("a big float is not in normal form"))?)))
    }

    fn regex(&mut self) -> Result<RawValue> {
        let flavor = self.one_of(Flavor::ALL, "a regex is of an unknown flavour")?;
        let flags =
            Flags::from_letters(self.text()?).ok_or_else(|| malformed("a regex has an unknown flag"))?;
        let pattern = self.text()?;
        self.regexes.get(flavor, pattern, flags, &mut self.budget).map(RawValue::Regex)
    }

    fn collection(&mut self, tag: u8, depth: usize) -> Result<RawValue> {
        let is_typed = matches!(tag, tag::TYPED_LIST | tag::TYPED_SET | tag::TYPED_MAP);
        let element = if is_typed { Some(self.value_type(depth)?) } else { None };
        match tag {
            tag::MAP | tag::TYPED_MAP => {
                Ok(element.into_iter().fold(self.map(depth)?, Map::with_element_type).into())
            }
            tag::TAGGED_LIST => {
                Ok(RawValue::tagged_list(Text::from(self.text()?), List::new(self.members(depth)?)))
            }
            tag::TAGGED_MAP => Ok(RawValue::tagged_map(Text::from(self.text()?), self.map(depth)?)),
            tag::RESOURCES => self.resources(depth),
            _ => {
                let shape = element.map_or(
                    ListKind::Plain,
                    if tag == tag::TYPED_SET { ListKind::Set } else { ListKind::List },
                );
                Ok(List::of_kind(self.members(depth)?, shape).into())
            }
        }
    }

    fn resources(&mut self, depth: usize) -> Result<RawValue> {
        let (namespace, type_name) = (self.text()?.into(), self.text()?.into());
        let (hrefs, details) = (List::new(self.members(depth)?), List::new(self.members(depth)?));
        let resources = Resources { namespace, type_name, hrefs, details };
        match resources.is_well_formed() {
            true => Ok(RawValue::Resources(Arc::new(resources))),
            false => Err(malformed("a resource collection's hrefs and details do not pair up")),
        }
    }

    fn map(&mut self, depth: usize) -> Result<Map> {
        Ok(self.entries(|reader| reader.constant(depth))?.into_iter().collect())
    }

    fn members(&mut self, depth: usize) -> Result<Vec<RawValue>> {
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
