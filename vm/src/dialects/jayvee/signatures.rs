//! The types that each operator takes and gives, and what to say when an operand has another.

use super::types::StaticType;
use crate::base::{Error, error};
use crate::bytecode::BinaryOp;

/// The types that an operand may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Accepted {
    Number,
    Text,
    Boolean,
    Regex,
    NumberOrText,
    Comparable,
    Collection,
    TextOrCollection,
    SheetRow,
    TextOrInteger,
}

#[derive(Clone, Copy)]
pub struct Signature {
    pub operands: &'static [Accepted],
    /// [`StaticType::NUMBER`] stands for an integer if all operands are, and otherwise a decimal.
    pub result: StaticType,
}

pub const NOT_BINDS_TIGHTEST: &str = "`not` binds tightest; write `not (a == b)`";

pub const SIGN: Signature = Signature { operands: &[Accepted::Number], result: StaticType::NUMBER };
pub const CONDITION: Signature = Signature { operands: &[Accepted::Boolean], result: StaticType::BOOLEAN };

pub fn of_binary(op: BinaryOp) -> Option<Signature> {
    use BinaryOp as Op;
    const NUMBERS: &[Accepted] = &[Accepted::Number; 2];
    let (operands, result): (&[Accepted], _) = match op {
        Op::Add | Op::Subtract | Op::Multiply => (NUMBERS, StaticType::NUMBER),
        Op::Divide | Op::Remainder | Op::Power | Op::Root => (NUMBERS, StaticType::DECIMAL),
        Op::Less | Op::LessOrEqual | Op::Greater | Op::GreaterOrEqual => (NUMBERS, StaticType::BOOLEAN),
        Op::Equal | Op::NotEqual => (&[Accepted::Comparable; 2], StaticType::BOOLEAN),
        Op::Xor => (&[Accepted::Boolean; 2], StaticType::BOOLEAN),
        Op::In => (&[Accepted::NumberOrText, Accepted::Collection], StaticType::BOOLEAN),
        Op::Match => (&[Accepted::Text, Accepted::Regex], StaticType::BOOLEAN),
        Op::Index => (&[Accepted::SheetRow, Accepted::TextOrInteger], StaticType::TEXT),
        _ => return None,
    };
    Some(Signature { operands, result })
}

/// How Jayvee writes an operator that it has.
pub fn symbol(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Subtract => "-",
        BinaryOp::Multiply => "*",
        BinaryOp::Divide => "/",
        BinaryOp::Remainder => "%",
        BinaryOp::Power => "pow",
        BinaryOp::Root => "root",
        BinaryOp::Less => "<",
        BinaryOp::LessOrEqual => "<=",
        BinaryOp::Greater => ">",
        BinaryOp::GreaterOrEqual => ">=",
        BinaryOp::Equal => "==",
        BinaryOp::NotEqual => "!=",
        BinaryOp::Xor => "xor",
        BinaryOp::In => "in",
        BinaryOp::Match => "matches",
        BinaryOp::Index => ".",
        _ => "?",
    }
}

impl Accepted {
    #[inline]
    pub fn admits(self, found: StaticType) -> bool {
        found == StaticType::UNKNOWN
            || match self {
                Self::Number => found.is_number(),
                Self::Text => found == StaticType::TEXT,
                Self::Boolean => found == StaticType::BOOLEAN,
                Self::Regex => found == StaticType::REGEX,
                Self::NumberOrText => found.is_number() || found == StaticType::TEXT,
                Self::Comparable => {
                    found.is_number() || matches!(found, StaticType::TEXT | StaticType::BOOLEAN)
                }
                Self::Collection => found.is_collection(),
                Self::TextOrCollection => found.is_collection() || found == StaticType::TEXT,
                Self::SheetRow => found == StaticType::SHEET_ROW,
                Self::TextOrInteger => {
                    matches!(found, StaticType::TEXT | StaticType::INTEGER | StaticType::NUMBER)
                }
            }
    }

    /// The error for an operand of `operator` that this does not admit.
    #[cold]
    pub fn refuse(self, operator: &str, found: StaticType) -> Error {
        let wanted = match self {
            Self::Number => "a number",
            Self::Text => "text",
            Self::Boolean => "a boolean",
            Self::Regex => "a regex",
            Self::NumberOrText => "a number or text",
            Self::Comparable => "a number, text or a boolean",
            Self::Collection => "a collection",
            Self::TextOrCollection => "text or a collection",
            Self::SheetRow => "a sheet's row",
            Self::TextOrInteger => "text or an integer",
        };
        let error = error!(Type, "`{operator}` expects {wanted}, found {found}");
        self.hint(operator, found).into_iter().fold(error, Error::with_hint)
    }

    fn hint(self, operator: &str, found: StaticType) -> Option<&'static str> {
        let is_ordering = operator.starts_with(['<', '>']);
        Some(match (self, found) {
            (_, StaticType::SHEET_ROW) => r#"a word binds tighter than `.`; write `asInteger (r . "id")`"#,
            (Self::Number, StaticType::TEXT) if operator == "+" => {
                "`+` does not join texts; `a replace /$/ with b` appends, and `asDecimal` reads a number"
            }
            (Self::Number, StaticType::TEXT) if is_ordering => {
                "texts have no order; `asDecimal` reads a number"
            }
            (Self::Number, StaticType::TEXT) => "`asDecimal` reads a number from text",
            (Self::Number, StaticType::BOOLEAN) if is_ordering => {
                "comparisons do not chain; write `a < b and b < c`"
            }
            (Self::Boolean, _) if operator == "not" => NOT_BINDS_TIGHTEST,
            (Self::NumberOrText, StaticType::BOOLEAN) => "to negate the test, write `not (a in b)`",
            (Self::Boolean, _) => "only booleans are true or false; compare the value with `==` or `!=`",
            (Self::Regex, StaticType::TEXT) => "a regex is written between slashes, as in `/a+/`",
            (Self::Collection, StaticType::TEXT) => "`matches` searches in a text",
            (Self::Text, _) if operator == "asText" => "`asText` converts nothing: it takes only text",
            _ => return None,
        })
    }
}
