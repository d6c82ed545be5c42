//! Primitives, and flat collections of one primitive type. Their types are known without a walk, so
//! converting them is free, and gives values that exist already.

use std::sync::LazyLock;

use super::convert::element_type;
use super::types::null_of;
use crate::value::{Contents, List, ListKind, Map, RawValue, Summary, Types, ValueRef, ValueType, View};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Primitive {
    Bool,
    Number,
    String,
}

/// What kind of collection a value is. Tuples and objects have no element type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Tuple,
    Object,
    List,
    Set,
    Map,
}

/// The values of a primitive type that hold nothing.
pub struct Blanks {
    pub null: RawValue,
    pub list: RawValue,
    pub set: RawValue,
    pub map: RawValue,
}

impl Primitive {
    /// The type of a primitive, which may be a typed null.
    #[inline(always)]
    pub fn of(value: ValueRef<'_>) -> Option<Self> {
        match value {
            ValueRef::Bool(_) => Some(Self::Bool),
            ValueRef::Int(_) | ValueRef::Count(_) | ValueRef::Shared(RawValue::BigFloat(_)) => {
                Some(Self::Number)
            }
            ValueRef::Float(double) if !double.is_nan() => Some(Self::Number),
            ValueRef::Text(_) | ValueRef::Shared(RawValue::Text(_)) => Some(Self::String),
            ValueRef::Shared(RawValue::TypedNull(of)) => Self::named(of),
            _ => None,
        }
    }

    #[inline]
    pub fn named(of: &ValueType) -> Option<Self> {
        match of {
            ValueType::Bool => Some(Self::Bool),
            ValueType::Number => Some(Self::Number),
            ValueType::String => Some(Self::String),
            _ => None,
        }
    }

    /// The type that all the members of a collection have, if there are any.
    #[inline]
    fn of_members(summary: &Summary) -> Option<Self> {
        let may_hold_nan = summary.contents.contains(Contents::UNUSUAL_FLOAT);
        match summary.members {
            Types::TEXT => Some(Self::String),
            Types::BOOL => Some(Self::Bool),
            members => (members.is_within(Types::NUMBERS) && !may_hold_nan).then_some(Self::Number),
        }
    }

    pub fn value_type(self) -> ValueType {
        match self {
            Self::Bool => ValueType::Bool,
            Self::Number => ValueType::Number,
            Self::String => ValueType::String,
        }
    }

    #[inline]
    pub fn blanks(self) -> &'static Blanks {
        static BLANKS: LazyLock<[Blanks; 3]> = LazyLock::new(|| {
            [Primitive::Bool, Primitive::Number, Primitive::String].map(Primitive::value_type).map(|of| {
                Blanks {
                    null: null_of(&of),
                    list: List::of_kind(Vec::new(), ListKind::List(of.clone())).into(),
                    set: List::of_kind(Vec::new(), ListKind::Set(of.clone())).into(),
                    map: Map::default().with_element_type(of).into(),
                }
            })
        });
        &BLANKS[self as usize]
    }
}

/// A collection whose members are of one primitive type.
#[derive(Clone, Copy)]
pub struct Flat<'a> {
    pub value: &'a RawValue,
    pub kind: Kind,
    /// `None` for `[]` and `{}`.
    pub element: Option<Primitive>,
    pub length: usize,
}

impl<'a> Flat<'a> {
    #[inline(always)]
    pub fn of(value: &'a RawValue) -> Option<Self> {
        let (kind, declared, summary, length) = match value {
            RawValue::List(list) => {
                let kind = match list.kind() {
                    ListKind::Plain => Kind::Tuple,
                    ListKind::List(_) => Kind::List,
                    ListKind::Set(_) => Kind::Set,
                };
                (kind, element_type(list), list.summary(), list.len())
            }
            RawValue::Map(map) => {
                let kind = if map.element_type().is_some() { Kind::Map } else { Kind::Object };
                (kind, map.element_type(), map.summary(), map.len())
            }
            _ => return None,
        };
        let element = match declared {
            Some(declared) => Some(Primitive::named(declared)?),
            None if length == 0 => None,
            None => Some(Primitive::of_members(summary)?),
        };
        Some(Self { value, kind, element, length })
    }

    /// The same members in a collection of another kind, unless that takes more than naming their type.
    #[inline(always)]
    pub fn converted(self, kind: Kind, element: Primitive) -> Option<&'a RawValue> {
        match (self.kind, kind, self.element) {
            (_, _, Some(own)) if own != element => None,
            (from, to, _) if from == to => Some(self.value),
            (Kind::Tuple, Kind::List, None) => Some(&element.blanks().list),
            (Kind::Tuple, Kind::Set, None) => Some(&element.blanks().set),
            (Kind::Object, Kind::Map, None) => Some(&element.blanks().map),
            (Kind::Tuple | Kind::Set, Kind::List, _) | (Kind::Object, Kind::Map, _) => {
                self.value.summary()?.view(View::Typed, || typed(self.value, element.value_type()))
            }
            _ => None,
        }
    }
}

/// A flat collection as one of this kind, with the type that its members have.
#[inline]
pub fn as_kind(value: &RawValue, kind: Kind) -> Option<&RawValue> {
    Flat::of(value).and_then(|flat| flat.converted(kind, flat.element?))
}

fn typed(collection: &RawValue, element: ValueType) -> Option<RawValue> {
    match collection {
        RawValue::List(list) => Some(List::of_kind(list.to_vec(), ListKind::List(element)).into()),
        other => Some(other.as_map()?.clone().with_element_type(element).into()),
    }
}
