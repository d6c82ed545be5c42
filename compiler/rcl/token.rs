//! RCL's tokens.

use polyexpr_vm::unstable::Text;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token<'s> {
    Number(&'s str),
    Name(&'s str),
    /// With its sigil.
    Variable(&'s str),
    /// A variable that starts a statement, and the `=` after it.
    Target(&'s str),
    String(Text),
    /// With its slashes and its options.
    Regex(&'s str),
    /// The text of `d"…"`.
    DateTime(Text),
    /// One or more `;` or line ends between two statements.
    Separator,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    /// The `[]` after a field.
    EveryResource,
    OpenBrace,
    CloseBrace,
    Dot,
    Range,
    Comma,
    /// `:` or `=>`.
    Colon,
    Assign,
    Caret,
    Bang,
    Star,
    Slash,
    Percent,
    Plus,
    Minus,
    Append,
    Equal,
    NotEqual,
    Match,
    NotMatch,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Ampersand,
    Bar,
    And,
    Or,
}

impl Token<'_> {
    pub fn ends_operand(&self) -> bool {
        use Token::{CloseBrace, CloseBracket, CloseParen, DateTime, Name, Number, Regex, String, Variable};
        matches!(
            self,
            Number(_)
                | Name(_)
                | Variable(_)
                | String(_)
                | Regex(_)
                | DateTime(_)
                | CloseParen
                | CloseBracket
                | CloseBrace
                | Self::EveryResource
        )
    }
}
