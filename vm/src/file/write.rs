//! Encodes programs. The same programs always give the same bytes.

use dashu_int::{Sign, UBig};

use super::{Content, HEADER_LENGTH, MAGIC, VERSION, tag, type_tag};
use crate::base::{Span, with_stack};
use crate::bytecode::{Source, Unit};
use crate::value::{ListKind, RawValue, ValueType};

/// A whole file of named units, in the oldest format that holds them, which the most releases read.
pub fn write<'u>(units: impl ExactSizeIterator<Item = (&'u str, &'u Unit)>) -> Vec<u8> {
    let units: Vec<_> = units.collect();
    let version = if units.iter().all(|(_, unit)| unit.fits_format_1()) { 1 } else { VERSION };
    let mut writer = Writer::new(version, Content::Programs);
    writer.sequence(units.into_iter(), |writer, (name, unit)| {
        writer.text(name);
        writer.unit(unit, version, unit.source.as_ref());
    });
    writer.finish(version)
}

pub(super) struct Writer(Vec<u8>);

impl Writer {
    pub fn new(version: u32, content: Content) -> Self {
        let mut writer = Self(vec![0; HEADER_LENGTH]);
        writer.0.extend((version > 1).then_some(content as u8));
        writer
    }

    pub fn finish(mut self, version: u32) -> Vec<u8> {
        let (header, body) = self.0.split_at_mut(HEADER_LENGTH);
        let words = [version, body.len() as u32, crc32fast::hash(body)].map(u32::to_le_bytes);
        header.copy_from_slice([MAGIC, words[0], words[1], words[2]].as_flattened());
        self.0
    }

    pub fn span(&mut self, span: Span) {
        self.unsigned(span.start.into());
        self.unsigned((span.end - span.start).into());
    }

    pub fn byte(&mut self, byte: u8) {
        self.0.push(byte);
    }

    pub fn unsigned(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.byte(number as u8 | 0x80);
            number >>= 7;
        }
        self.byte(number as u8);
    }

    fn signed(&mut self, number: i64) {
        self.unsigned((number << 1 ^ number >> 63) as u64);
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.unsigned(bytes.len() as u64);
        self.0.extend_from_slice(bytes);
    }

    pub fn text(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }

    fn magnitude(&mut self, magnitude: &UBig) {
        self.bytes(&magnitude.to_le_bytes());
    }

    pub fn sequence<T>(&mut self, items: impl ExactSizeIterator<Item = T>, put: impl Fn(&mut Self, T)) {
        self.unsigned(items.len() as u64);
        with_stack(|| items.for_each(|item| put(self, item)));
    }

    pub fn unit(&mut self, unit: &Unit, version: u32, source: Option<&Source>) {
        self.byte(unit.dialect as u8);
        self.byte(unit.mode as u8);
        if version > 1 {
            self.byte(unit.edition as u8);
        }
        self.sequence(unit.inputs.iter(), |writer, name| writer.text(name));
        self.sequence(unit.declarations.iter(), |writer, declaration| {
            writer.unsigned(declaration.input.into());
            writer.sequence(declaration.fields.iter(), |writer, field| writer.text(field));
            writer.byte(declaration.declared as u8);
        });
        self.sequence(unit.constants.iter(), Self::constant);
        self.sequence(unit.functions.iter(), |writer, function| {
            writer.byte(function.is_host.into());
            writer.text(&function.name);
        });
        self.unsigned(unit.local_count.into());
        self.sequence(unit.code.iter(), |writer, instr| {
            writer.byte(instr.opcode());
            instr.encode_operands(|operand| writer.unsigned(operand.into()));
        });
        self.byte(source.is_some().into());
        if let Some(source) = source {
            self.text(&source.text);
            source.spans.iter().for_each(|&span| self.span(span));
        }
    }

    pub fn constant(&mut self, constant: &RawValue) {
        self.byte(tag_of(constant));
        self.content(constant);
    }

    fn content(&mut self, constant: &RawValue) {
        match constant {
            RawValue::Null | RawValue::Bool(_) | RawValue::Unknown(_) | RawValue::Sensitive(_) => {}
            RawValue::Int(number) | RawValue::Count(number) | RawValue::DateTime(number) => {
                self.signed(*number)
            }
            // Processors disagree on the bits of a NaN.
            RawValue::Float(float) if float.is_nan() => {
                self.0.extend(0x7ff8_0000_0000_0000_u64.to_le_bytes())
            }
            RawValue::Float(float) => self.0.extend(float.to_le_bytes()),
            RawValue::Text(text) | RawValue::Numeral(text) | RawValue::Digits(text) => self.text(text),
            RawValue::BigInt(int) => {
                let (sign, magnitude) = dashu_int::IBig::clone(int).into_parts();
                self.byte((sign == Sign::Negative).into());
                self.magnitude(&magnitude);
            }
            RawValue::BigFloat(float) => {
                let parts = float.parts();
                self.byte(parts.negative.into());
                self.byte(parts.infinite.into());
                self.unsigned(parts.precision.into());
                self.signed(parts.exponent);
                self.magnitude(&parts.mantissa);
            }
            RawValue::Regex(regex) => {
                self.byte(regex.flavor() as u8);
                self.text(&regex.flags().to_string());
                self.text(regex.source());
            }
            RawValue::TypedNull(of) => self.value_type(of),
            RawValue::List(list) => {
                if let ListKind::List(element) | ListKind::Set(element) = list.kind() {
                    self.value_type(element);
                }
                self.sequence(list.iter(), Self::constant);
            }
            RawValue::Map(map) => {
                if let Some(element) = map.element_type() {
                    self.value_type(element);
                }
                self.sequence(map.iter(), |writer, (key, value)| {
                    writer.text(key);
                    writer.constant(value);
                });
            }
            RawValue::Tagged(tagged) => {
                self.text(tagged.name());
                self.content(tagged.content());
            }
            RawValue::Resources(resources) => {
                self.text(&resources.namespace);
                self.text(&resources.type_name);
                self.sequence(resources.hrefs.iter(), Self::constant);
                self.sequence(resources.details.iter(), Self::constant);
            }
        }
    }

    fn value_type(&mut self, of: &ValueType) {
        self.byte(type_tag_of(of));
        match of {
            ValueType::Any | ValueType::Bool | ValueType::Number | ValueType::String => {}
            ValueType::List(element) | ValueType::Set(element) | ValueType::Map(element) => {
                with_stack(|| self.value_type(element));
            }
            ValueType::Tuple(members) => self.sequence(members.iter(), Self::value_type),
            ValueType::Object(members) => self.sequence(members.iter(), |writer, (key, member)| {
                writer.text(key);
                writer.value_type(member);
            }),
        }
    }
}

fn tag_of(constant: &RawValue) -> u8 {
    match constant {
        RawValue::Null => tag::NULL,
        RawValue::Bool(false) => tag::FALSE,
        RawValue::Bool(true) => tag::TRUE,
        RawValue::Int(_) => tag::INT,
        RawValue::Float(_) => tag::FLOAT,
        RawValue::Count(_) => tag::COUNT,
        RawValue::DateTime(_) => tag::DATE_TIME,
        RawValue::Text(_) => tag::TEXT,
        RawValue::Numeral(_) => tag::NUMERAL,
        RawValue::Digits(_) => tag::DIGITS,
        RawValue::BigInt(_) => tag::BIG_INT,
        RawValue::BigFloat(_) => tag::BIG_FLOAT,
        RawValue::Regex(_) => tag::REGEX,
        RawValue::TypedNull(_) => tag::TYPED_NULL,
        RawValue::List(list) => match list.kind() {
            ListKind::Plain => tag::SEQUENCE,
            ListKind::List(_) => tag::TYPED_LIST,
            ListKind::Set(_) => tag::TYPED_SET,
        },
        RawValue::Map(map) if map.element_type().is_some() => tag::TYPED_MAP,
        RawValue::Map(_) => tag::MAP,
        RawValue::Resources(_) => tag::RESOURCES,
        RawValue::Tagged(tagged) if tagged.content().as_map().is_some() => tag::TAGGED_MAP,
        RawValue::Tagged(_) => tag::TAGGED_LIST,
        RawValue::Unknown(_) | RawValue::Sensitive(_) => unreachable!("verified: no constant is partial"),
    }
}

pub(super) fn type_tag_of(of: &ValueType) -> u8 {
    match of {
        ValueType::Any => type_tag::ANY,
        ValueType::Bool => type_tag::BOOL,
        ValueType::Number => type_tag::NUMBER,
        ValueType::String => type_tag::STRING,
        ValueType::List(_) => type_tag::LIST,
        ValueType::Set(_) => type_tag::SET,
        ValueType::Map(_) => type_tag::MAP,
        ValueType::Tuple(_) => type_tag::TUPLE,
        ValueType::Object(_) => type_tag::OBJECT,
    }
}
