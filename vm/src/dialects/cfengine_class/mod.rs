//! The rules of CFEngine's class expressions: logic on the classes that a host defines.

use super::computed_names::{self, lookup};
use crate::base::{Dialect, Result, error, excerpt};
use crate::bytecode::{ALL_VARIABLES, BinaryOp, UnaryOp};
use crate::semantics::{
    Context, Function, InputRule, Operation, Overload, Rules, Site, TYPED_CONTENTS, Unconverted, function,
    unsupported,
};
use crate::value::{Contents, RawValue, Types, ValueRef};

pub(crate) struct CfEngineClass;

const FUNCTIONS: &[Function] = {
    type Dialect = Unconverted;
    &[function!("%class", computed_class, Shallow), computed_names::TEXT]
};

impl Rules for CfEngineClass {
    fn dialect(&self) -> Dialect {
        Dialect::CfEngineClass
    }

    fn foreign_contents(&self) -> Contents {
        TYPED_CONTENTS
    }

    fn result_types(&self, operation: Operation<'_>, operands: &[Types]) -> Types {
        match (operation, operands) {
            (Operation::Input(ALL_VARIABLES), _) => Types::ANY,
            (Operation::Input(_), &[supplied]) => {
                supplied & Types::BOOL | Types::NULL.when(supplied.intersects(Types::NULLS | Types::MISSING))
            }
            (Operation::Condition | Operation::Unary(UnaryOp::Not | UnaryOp::Truth), _) => Types::BOOL,
            (Operation::Template, _) => Types::TEXT,
            (Operation::Result, &[result]) => result,
            _ => Types::empty(),
        }
    }

    fn select(&self, site: &Site<'_>, _: &mut Context) -> Option<Overload> {
        let input = |native| Some(Overload::Input(InputRule { native, ..InputRule::default() }));
        match site.operation {
            Operation::Input(ALL_VARIABLES) => input(Types::MAP),
            Operation::Input(_) => input(Types::BOOL | Types::NULL | Types::MISSING),
            Operation::Unary(UnaryOp::Not | UnaryOp::Truth) => Some(Overload::Truth),
            Operation::Template => site
                .all_are(Types::TEXT)
                .then_some(Overload::Concatenation { first: Types::TEXT, blank: Types::empty() }),
            _ => None,
        }
    }

    fn import(&self, _: &RawValue) -> Option<RawValue> {
        None
    }

    fn input(&self, name: &str, supplied: Option<RawValue>) -> Result<RawValue> {
        let value = supplied.unwrap_or_default();
        if name == ALL_VARIABLES { Ok(value) } else { is_defined(name, &value).map(|_| value) }
    }

    fn truth(&self, condition: ValueRef<'_>) -> Result<bool> {
        Ok(condition.as_bool() == Some(true))
    }

    fn unary(&self, op: UnaryOp, operand: &RawValue, _: &mut Context) -> Result<RawValue> {
        match op {
            UnaryOp::Not | UnaryOp::Truth => {
                Ok(RawValue::Bool(self.truth(operand.into())? == (op == UnaryOp::Truth)))
            }
            _ => Err(unsupported(op)),
        }
    }

    fn binary(&self, op: BinaryOp, _: &RawValue, _: &RawValue, _: &mut Context) -> Result<RawValue> {
        Err(unsupported(op))
    }

    fn template(&self, pieces: &[RawValue], _: &mut Context) -> Result<RawValue> {
        Ok(computed_names::joined(pieces))
    }

    fn functions(&self) -> &'static [Function] {
        FUNCTIONS
    }

    fn exported_types(&self) -> Types {
        Types::empty()
    }
}

fn is_defined(name: &str, value: &RawValue) -> Result<bool> {
    match value {
        RawValue::Bool(truth) => Ok(*truth),
        RawValue::Null => Ok(false),
        other => Err(error!(
            Type,
            "the class `{}` must be true, false or null, found {}",
            excerpt(name),
            other.type_of()
        )),
    }
}

/// What a class's name stands for.
pub enum Class<'n> {
    /// One that is always defined, or never.
    Constant(bool),
    /// The input of this name.
    Named(&'n str),
}

impl<'n> Class<'n> {
    /// Reads a name, which may start with the default namespace.
    pub fn named(name: &'n str) -> Self {
        match name.strip_prefix("default:").unwrap_or(name) {
            "any" | "true" => Self::Constant(true),
            "false" => Self::Constant(false),
            name => Self::Named(name),
        }
    }

    /// Whether a name may hold this byte.
    pub fn is_in_name(byte: u8) -> bool {
        byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b':' | b'[' | b']')
    }
}

/// `%class(variables, name)`.
fn computed_class(variables: ValueRef<'_>, name: &str) -> Result<bool> {
    if name.is_empty() || !name.bytes().all(Class::is_in_name) {
        return Err(error!(
            Value,
            "the variables expand to {:?}, which is no name of a class",
            excerpt(name)
        )
        .with_hint("a variable's text joins a name; unlike in CFEngine, it cannot hold operators"));
    }
    match Class::named(name) {
        Class::Constant(truth) => Ok(truth),
        Class::Named(name) => lookup(variables, name).map_or(Ok(false), |value| is_defined(name, value)),
    }
}
