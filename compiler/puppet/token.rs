//! Puppet's tokens.

use polyexpr_vm::unstable::Text;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token<'s> {
    Number(&'s str),
    Name(&'s str),
    /// A bare word with a capital.
    Type(&'s str),
    /// Without its `$`.
    Variable(&'s str),
    /// The pattern between the slashes.
    Regex(&'s str),
    SingleQuoted(Text),
    /// `"`, at either end.
    StringStart,
    StringEnd,
    /// Text between double quotes, with its escapes resolved.
    Literal(Text),
    /// `${`.
    Interpolation,
    /// The `notice` that ends a program.
    Notice,
    True,
    False,
    Undef,
    Default,
    And,
    Or,
    In,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Arrow,
    Question,
    Assign,
    Bang,
    Match,
    NotMatch,
    Star,
    Slash,
    Percent,
    Plus,
    Minus,
    ShiftLeft,
    ShiftRight,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}
