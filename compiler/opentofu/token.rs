//! OpenTofu's tokens.

use polyexpr_vm::unstable::Text;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token<'s> {
    /// Comes first in a file, and stands for no text.
    File,
    /// The name of an argument, or the kind of a block.
    Item(&'s str),
    /// The argument `type` of a variable, whose value is no expression.
    TypeKey,
    /// The `{` of a block.
    OpenBody,
    Number(&'s str),
    Name(&'s str),
    /// A name that is the whole key of an item in an object.
    Key(&'s str),
    /// `"` or `<<ID`. It holds whether this is `<<-ID`, which removes indentation.
    TemplateStart(bool),
    /// Text in a template, with its escapes resolved. In a heredoc it is at most one line.
    Literal(Text),
    TemplateEnd,
    /// `${`. This and the next two hold whether they have a `~`.
    Interpolation(bool),
    /// `%{`.
    Directive(bool),
    /// The `}` of either.
    SequenceEnd(bool),
    For,
    In,
    If,
    Else,
    EndIf,
    EndFor,
    /// A line's end that ends an item in an object or a body.
    Newline,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    /// `[*]`.
    FullSplat,
    /// `.*`.
    AttributeSplat,
    Dot,
    Ellipsis,
    Comma,
    Colon,
    Question,
    Assign,
    Arrow,
    Bang,
    Star,
    Slash,
    Percent,
    Plus,
    Minus,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

impl Token<'_> {
    pub fn ends_operand(&self) -> bool {
        matches!(
            self,
            Self::Number(_)
                | Self::Name(_)
                | Self::TemplateEnd
                | Self::CloseParen
                | Self::CloseBracket
                | Self::CloseBrace
                | Self::FullSplat
                | Self::AttributeSplat
                | Self::Ellipsis
        )
    }
}
