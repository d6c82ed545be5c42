//! OpenTofu's lexer. No word is reserved and a newline matters only in an object or a body, so it keeps a stack
//! of what is open, and knows what may come next.

use polyexpr_vm::unstable::dialects::opentofu::identifier;
use polyexpr_vm::unstable::error;
use polyexpr_vm::{Edition, Error, Limits, Result};

use super::token::Token;
use crate::syntax::{Scanner, Spanned};

/// Something that is open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Frame<'s> {
    /// `(`, `[`, or the `{` of a `for`.
    Group,
    Object,
    /// A file, or the inside of a block.
    Body,
    /// `${` or `%{`.
    Sequence,
    /// A quoted template that starts at this byte.
    Quoted(usize),
    /// A heredoc with its marker, which starts at this byte.
    Heredoc(&'s str, usize),
    /// A template that is the whole text, and whether it has started.
    Bare(bool),
}

/// What the last token allows next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Due {
    Operand,
    Operator,
    /// An operand, or the `for` of `[for`.
    FirstElement,
    /// The key of an item in an object.
    Key,
    /// The keyword after `%{`, or the `for` of `{for`.
    Keyword,
    /// The token that marks a file.
    File,
    /// An item of a body, at the start of a line.
    Item,
    /// The same, just after the `{`.
    FirstItem,
}

pub struct Lexer<'s> {
    pub scanner: Scanner<'s>,
    pub frames: Vec<Frame<'s>>,
    due: Due,
    edition: Edition,
    /// Whether an item's name has been read, and not yet its `=` or `{`.
    is_in_header: bool,
    /// Whether the last item of the file itself was a `variable`.
    is_in_variable: bool,
}

impl<'s> Iterator for Lexer<'s> {
    type Item = Spanned<Token<'s>>;

    fn next(&mut self) -> Option<Self::Item> {
        let frame = self.frames.last().copied();
        let is_in_template = matches!(frame, Some(Frame::Quoted(_) | Frame::Heredoc(..) | Frame::Bare(_)));
        if !is_in_template {
            // Newlines before an item end nothing.
            let keeps_newlines = matches!(frame, Some(Frame::Object | Frame::Body))
                && !matches!(self.due, Due::Key | Due::File | Due::Item);
            self.scanner.advance(blank_length(self.scanner.rest(), !keeps_newlines));
        }
        let start = self.scanner.position();
        let token = match frame {
            Some(Frame::Quoted(opening)) => self.in_quotes(opening),
            Some(Frame::Heredoc(marker, opening)) => self.in_heredoc(marker, opening),
            Some(Frame::Bare(has_started)) => self.in_bare_template(has_started),
            Some(Frame::Body) => self.in_body(start)?,
            _ => self.token(start, self.scanner.peek()?),
        };
        Some(token.map(|token| {
            self.due = self.due_after(&token);
            (start, token, self.scanner.position())
        }))
    }
}

pub fn no_providers() -> Error {
    error!(Name, "provider functions are a part of the real tool that polyexpr leaves out")
}

/// The length of the blanks and comments at the start of `text`.
fn blank_length(text: &str, skips_newlines: bool) -> usize {
    let mut rest = text;
    loop {
        rest = match rest.as_bytes() {
            [b' ' | b'\t', ..] | [b'\r', b'\n', ..] => &rest[1..],
            [b'\n', ..] if skips_newlines => &rest[1..],
            [b'#', ..] | [b'/', b'/', ..] => &rest[rest.find('\n').unwrap_or(rest.len())..],
            [b'/', b'*', ..] => match rest[2..].split_once("*/") {
                Some((_, after)) => after,
                None => break,
            },
            _ => break,
        };
    }
    text.len() - rest.len()
}

pub fn skip_blanks(text: &str, skips_newlines: bool) -> &str {
    &text[blank_length(text, skips_newlines)..]
}

impl<'s> Lexer<'s> {
    pub fn new(source: &'s str, limits: &'s Limits, edition: Edition) -> Self {
        Self {
            scanner: Scanner::new(source, limits),
            frames: Vec::new(),
            due: Due::Operand,
            edition,
            is_in_header: false,
            is_in_variable: false,
        }
    }

    pub fn of_file(source: &'s str, limits: &'s Limits) -> Self {
        // Code that is never evaluated may use any edition's syntax.
        Self { frames: vec![Frame::Body], due: Due::File, ..Self::new(source, limits, Edition::V1_12) }
    }

    /// The next token directly in a body. The end of the text also ends its last line.
    fn in_body(&mut self, start: usize) -> Option<Result<Token<'s>>> {
        if self.due == Due::File {
            return Some(Ok(Token::File));
        }
        let Some(first) = self.scanner.peek() else {
            return (self.due != Due::Item).then_some(Ok(Token::Newline));
        };
        let starts_item = matches!(self.due, Due::Item | Due::FirstItem);
        let word = if starts_item || self.is_in_header { identifier(self.scanner.rest()) } else { "" };
        self.scanner.advance(word.len());
        Some(match (word, first) {
            ("", b'{') if self.is_in_header => {
                self.is_in_header = false;
                self.scanner.advance(1);
                self.open(Frame::Body, Token::OpenBody)
            }
            ("", _) => {
                self.is_in_header &= first == b'"';
                self.token(start, first)
            }
            _ if !starts_item => Ok(Token::Name(word)),
            _ => {
                self.is_in_header = true;
                self.is_in_variable =
                    if self.frames.len() == 1 { word == "variable" } else { self.is_in_variable };
                let is_type = word == "type" && self.is_in_variable && self.frames.len() == 2;
                Ok(if is_type { Token::TypeKey } else { Token::Item(word) })
            }
        })
    }

    fn due_after(&self, token: &Token<'_>) -> Due {
        match token {
            Token::OpenBody => Due::FirstItem,
            Token::File | Token::Newline if self.frames.last() == Some(&Frame::Body) => Due::Item,
            Token::OpenBrace | Token::Comma | Token::Newline
                if self.frames.last() == Some(&Frame::Object) =>
            {
                Due::Key
            }
            Token::OpenBrace | Token::Directive(_) => Due::Keyword,
            Token::OpenBracket if self.due != Due::Operator => Due::FirstElement,
            _ if token.ends_operand() => Due::Operator,
            _ => Due::Operand,
        }
    }

    pub fn open(&mut self, frame: Frame<'s>, token: Token<'s>) -> Result<Token<'s>> {
        self.frames.push(frame);
        // Quotes nest only through an interpolation, which is what counts.
        if matches!(frame, Frame::Quoted(_) | Frame::Heredoc(..)) {
            Ok(token)
        } else {
            self.scanner.open().map(|()| token)
        }
    }

    fn close(&mut self, token: Token<'s>) -> Token<'s> {
        self.frames.pop();
        self.scanner.close();
        token
    }

    /// Reads `expected` if only blanks come before it.
    fn eat_after_blanks(&mut self, expected: &[&str]) -> bool {
        let rest = expected
            .iter()
            .try_fold(self.scanner.rest(), |rest, part| skip_blanks(rest, true).strip_prefix(part));
        rest.inspect(|rest| self.scanner.advance(self.scanner.rest().len() - rest.len())).is_some()
    }

    fn token(&mut self, start: usize, first: u8) -> Result<Token<'s>> {
        if first.is_ascii_digit() {
            return Ok(self.number());
        }
        if !first.is_ascii() || first == b'_' || first.is_ascii_alphabetic() {
            return self.word(start);
        }
        self.scanner.advance(1);
        let is_in_sequence = self.frames.last() == Some(&Frame::Sequence);
        Ok(match first {
            b'"' => return self.open(Frame::Quoted(start), Token::TemplateStart(false)),
            b'<' if self.scanner.eat("<") => return self.heredoc_start(start),
            b'(' => return self.open(Frame::Group, Token::OpenParen),
            b'[' if self.eat_after_blanks(&["*", "]"]) => Token::FullSplat,
            b'[' => return self.open(Frame::Group, Token::OpenBracket),
            b'{' => {
                let is_loop = identifier(skip_blanks(self.scanner.rest(), true)) == "for";
                return self.open(if is_loop { Frame::Group } else { Frame::Object }, Token::OpenBrace);
            }
            b')' => self.close(Token::CloseParen),
            b']' => self.close(Token::CloseBracket),
            b'}' if is_in_sequence => self.close(Token::SequenceEnd(false)),
            b'~' if is_in_sequence && self.scanner.eat("}") => self.close(Token::SequenceEnd(true)),
            b'}' => self.close(Token::CloseBrace),
            b'\n' => Token::Newline,
            b'.' if self.scanner.eat("..") => Token::Ellipsis,
            b'.' if self.eat_after_blanks(&["*"]) => Token::AttributeSplat,
            b'.' => Token::Dot,
            b',' => Token::Comma,
            b':' => Token::Colon,
            b'?' => Token::Question,
            b'=' if self.scanner.eat("=") => Token::Equal,
            b'=' if self.scanner.eat(">") => Token::Arrow,
            b'=' => Token::Assign,
            b'!' if self.scanner.eat("=") => Token::NotEqual,
            b'!' => Token::Bang,
            b'*' => Token::Star,
            b'/' if self.scanner.eat("*") => {
                return Err(self.scanner.error(start, "the comment is never closed"));
            }
            b'/' => Token::Slash,
            b'%' => Token::Percent,
            b'+' => Token::Plus,
            b'-' => Token::Minus,
            b'<' if self.scanner.eat("=") => Token::LessOrEqual,
            b'<' => Token::Less,
            b'>' if self.scanner.eat("=") => Token::GreaterOrEqual,
            b'>' => Token::Greater,
            b'&' if self.scanner.eat("&") => Token::And,
            b'|' if self.scanner.eat("|") => Token::Or,
            _ => return Err(self.unexpected(start, first)),
        })
    }

    fn unexpected(&self, start: usize, first: u8) -> Error {
        let error = self.scanner.unexpected_character(start);
        match first {
            b'\'' => error.with_hint("strings take double quotes"),
            b'&' | b'|' | b'^' | b'~' => {
                error.with_hint("there are no bitwise operators; logic is `&&`, `||` and `!`")
            }
            b'$' => error.with_hint("outside a string, write the expression without `${ }`"),
            _ => error,
        }
    }

    /// Digits, points and exponents, as far as they go without ending in a point.
    fn number(&mut self) -> Token<'s> {
        let (rest, mut length) = (self.scanner.rest(), 0);
        loop {
            length += match rest.as_bytes()[length..] {
                [b'0'..=b'9' | b'.', ..] => 1,
                [b'e' | b'E', b'0'..=b'9', ..] => 2,
                [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => 3,
                _ => break,
            };
        }
        let number = rest[..length].trim_end_matches('.');
        self.scanner.advance(number.len());
        Token::Number(number)
    }

    /// Reads the rest of a function's name, such as `core::upper`.
    fn qualified_name(&mut self, start: usize) -> Result<Token<'s>> {
        if self.edition < Edition::V1_12 {
            let error = self.scanner.error(start, "a name cannot be followed by `::`");
            return Err(match self.scanner.since(start) {
                "core" => Edition::V1_12.suggest(error),
                "provider" => no_providers().with_span(start..self.scanner.position()),
                _ => error,
            });
        }
        while self.eat_after_blanks(&["::", ""]) {
            self.scanner.advance(identifier(self.scanner.rest()).len());
        }
        let name = self.scanner.since(start);
        match skip_blanks(self.scanner.rest(), true).starts_with('(')
            && !name.trim_end().ends_with([':', '/'])
        {
            true => Ok(Token::Name(name)),
            false => {
                Err(self.scanner.error(start, "a name with `::` must be that of a function, and be called"))
            }
        }
    }

    fn word(&mut self, start: usize) -> Result<Token<'s>> {
        let word = identifier(self.scanner.rest());
        if word.is_empty() {
            return Err(self.scanner.unexpected_character(start));
        }
        self.scanner.advance(word.len());
        if skip_blanks(self.scanner.rest(), false).starts_with("::") {
            return self.qualified_name(start);
        }
        let is_whole_key = || {
            let rest = skip_blanks(self.scanner.rest(), false);
            rest.starts_with(['=', ':']) && !rest.starts_with("==")
        };
        Ok(match (self.due, word) {
            (Due::FirstElement | Due::Keyword, "for") => Token::For,
            (Due::Operator | Due::Keyword, "if") => Token::If,
            (Due::Operator, "in") => Token::In,
            (Due::Keyword, "else") => Token::Else,
            (Due::Keyword, "endif") => Token::EndIf,
            (Due::Keyword, "endfor") => Token::EndFor,
            (Due::Key, _) if is_whole_key() => Token::Key(word),
            _ => Token::Name(word),
        })
    }
}
