//! The type that an OpenTofu variable is declared with.

use super::{RawValue, Text, ValueType};

/// A type, with the optional members of its objects.
#[derive(Clone, Debug)]
pub struct Constraint {
    shape: Shape,
    of: ValueType,
    has_any: bool,
}

/// The outermost level of a [`Constraint`].
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Shape {
    Any,
    Bool,
    Number,
    String,
    List(Box<Constraint>),
    Set(Box<Constraint>),
    Map(Box<Constraint>),
    Tuple(Vec<Constraint>),
    /// The members are in the order of their names.
    Object(Vec<Member>),
}

/// An attribute of an object's type.
#[derive(Clone, Debug)]
pub struct Member {
    /// Its name.
    pub name: Text,
    /// Its type.
    pub constraint: Constraint,
    /// What an optional member is if it is missing or null, already converted.
    pub default: Option<RawValue>,
}

impl Constraint {
    /// The constraint of this shape.
    pub fn new(shape: Shape) -> Self {
        let (of, has_any) = match &shape {
            Shape::Any => (ValueType::Any, true),
            Shape::Bool => (ValueType::Bool, false),
            Shape::Number => (ValueType::Number, false),
            Shape::String => (ValueType::String, false),
            Shape::List(element) => (ValueType::List(element.of.clone().into()), element.has_any),
            Shape::Set(element) => (ValueType::Set(element.of.clone().into()), element.has_any),
            Shape::Map(element) => (ValueType::Map(element.of.clone().into()), element.has_any),
            Shape::Tuple(members) => (
                ValueType::Tuple(members.iter().map(|it| it.of.clone()).collect()),
                members.iter().any(|it| it.has_any),
            ),
            Shape::Object(members) => (
                ValueType::Object(
                    members.iter().map(|it| (it.name.clone(), it.constraint.of.clone())).collect(),
                ),
                members.iter().any(|it| it.constraint.has_any),
            ),
        };
        Self { shape, of, has_any }
    }

    /// Its outermost level.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The type of the values that it lets through.
    pub fn value_type(&self) -> &ValueType {
        &self.of
    }

    /// Whether `any` is a part of it, so that those values may differ in type.
    pub fn has_any(&self) -> bool {
        self.has_any
    }
}
