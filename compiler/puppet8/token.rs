//! Puppet 8's tokens.

use polyexpr_vm::unstable::{BinaryOp, RawValue, Text, UnaryOp};

#[derive(Clone, Debug)]
pub enum Token<'s> {
    /// A number, a boolean, `undef`, or a string in single quotes.
    Literal(RawValue),
    Word(&'s str),
    Type(&'s str),
    /// Without its `$`.
    Variable(&'s str),
    /// The pattern between the slashes.
    Regex(&'s str),
    /// `"`, or the tag of a heredoc.
    StringStart,
    StringEnd,
    /// Text inside such a string, with its escapes resolved.
    Piece(Text),
    /// `${`.
    Interpolation,
    Default,
    If,
    Elsif,
    Else,
    Unless,
    Case,
    And,
    Or,
    In,
    OpenGroup,
    OpenCall,
    /// The `(` of `x.f(a)`.
    OpenMethod,
    CloseParen,
    OpenArray,
    OpenIndex,
    CloseBracket,
    OpenBrace,
    /// The `{` directly after `?`.
    OpenSelector,
    CloseBrace,
    OpenParameters,
    CloseParameters,
    Comma,
    Semicolon,
    Colon,
    Dot,
    Arrow,
    Question,
    Assign,
    /// `!`, or `-` where an operand is due.
    Prefix(UnaryOp),
    /// `*` where an operand is due.
    Splat,
    /// `=~`, or with true `!~`.
    Match(bool),
    Star,
    /// `/` or `%`.
    Division(BinaryOp),
    /// `+` or `-`.
    Additive(BinaryOp),
    ShiftLeft,
    ShiftRight,
    /// `==` or `!=`.
    Equality(BinaryOp),
    /// `<`, `<=`, `>` or `>=`.
    Relational(BinaryOp),
}
