//! Puppet 8's lexer. What a sign or a bracket is depends on the token and the space before it.

use polyexpr_vm::unstable::dialects::puppet8::read_number;
use polyexpr_vm::unstable::{BinaryOp, RawValue, UnaryOp, excerpt};
use polyexpr_vm::{Error, Limits, Result};

use super::strings::Quoted;
use super::token::Token;
use crate::puppet_common::{is_word, qualified_length, skip_comment, variable_length};
use crate::syntax::{Scanner, Spanned};

/// What the last token was, as far as that decides the next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    Operand,
    Method,
    Dot,
    Question,
    Colon,
    Interpolation,
    /// Anything else after which an operand is due.
    Operator,
}

/// What has been opened and not yet closed.
pub enum Open<'s> {
    Bracket,
    /// The body of an arm of a `case`, after which a label is due.
    Arm,
    Parameters,
    String(Quoted<'s>),
}

pub struct Lexer<'s> {
    pub(super) scanner: Scanner<'s>,
    pub(super) open: Vec<Open<'s>>,
    /// Where the source goes on after this line, if heredocs have taken the next ones.
    pub(super) after_heredocs: Option<usize>,
    last: Last,
}

impl<'s> Iterator for Lexer<'s> {
    type Item = Spanned<Token<'s>>;

    fn next(&mut self) -> Option<Self::Item> {
        let spanned = if let Some(Open::String(_)) = self.open.last() {
            self.in_string()
        } else {
            let blanks = self.scanner.position();
            self.skip_blanks();
            let (start, first) = (self.scanner.position(), self.scanner.peek()?);
            self.token(start, first, self.scanner.since(blanks))
        };
        Some(spanned.inspect(|(_, token, _)| self.last = self.last_after(token)))
    }
}

impl<'s> Lexer<'s> {
    pub fn new(source: &'s str, limits: &'s Limits) -> Self {
        Self {
            scanner: Scanner::new(source, limits),
            open: Vec::new(),
            after_heredocs: None,
            last: Last::Operator,
        }
    }

    fn last_after(&mut self, token: &Token<'_>) -> Last {
        match token {
            Token::Word(_) if self.last == Last::Dot => Last::Method,
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace => {
                self.scanner.close();
                if let Some(Open::Arm) = self.open.pop() { Last::Operator } else { Last::Operand }
            }
            Token::Literal(_)
            | Token::Word(_)
            | Token::Type(_)
            | Token::Variable(_)
            | Token::Regex(_)
            | Token::StringEnd
            | Token::Default => Last::Operand,
            Token::Dot => Last::Dot,
            Token::Question => Last::Question,
            Token::Colon => Last::Colon,
            Token::Interpolation => Last::Interpolation,
            _ => Last::Operator,
        }
    }

    fn skip_blanks(&mut self) {
        loop {
            self.scanner.eat_while(|next| matches!(next, ' ' | '\t' | '\r'));
            if self.scanner.eat("\n") {
                let skipped =
                    self.after_heredocs.take().map_or(0, |end| end.saturating_sub(self.scanner.position()));
                self.scanner.advance(skipped);
            } else if !skip_comment(&mut self.scanner) {
                return;
            }
        }
    }

    fn token(&mut self, start: usize, first: u8, blanks: &str) -> Spanned<Token<'s>> {
        let token = match self.scanner.rest_bytes() {
            [b'@', b'(', ..] => return self.heredoc(start),
            [b':', b':', next, ..] if is_word(next) => self.word(start),
            _ if is_word(&first) => self.word(start),
            [b'-' | b'~', b'>', ..]
            | [b'<', b'-' | b'~' | b'|', ..]
            | [b'+' | b'-', b'=', ..]
            | [b'|', b'>', ..] => Err(self.statement_sign(start)),
            _ => self.sign(start, first, blanks),
        };
        token.map(|token| (start, token, self.scanner.position()))
    }

    fn sign(&mut self, start: usize, first: u8, blanks: &str) -> Result<Token<'s>> {
        let follows_operand = matches!(self.last, Last::Operand | Last::Method);
        self.scanner.advance(usize::from(first.is_ascii()));
        Ok(match first {
            b'$' => match variable_length(self.scanner.rest_bytes()) {
                0 => return Err(self.scanner.error(start, "expected a variable's name after `$`")),
                length => return self.variable(start, length),
            },
            b'\'' => return self.single_quoted(start),
            b'"' => {
                self.open.push(Open::String(Quoted::double(start)));
                Token::StringStart
            }
            b'(' if !follows_operand || blanks.contains('\n') => {
                self.opening(Open::Bracket, Token::OpenGroup)?
            }
            b'(' if self.last == Last::Method => self.opening(Open::Bracket, Token::OpenMethod)?,
            b'(' => self.opening(Open::Bracket, Token::OpenCall)?,
            b'[' if follows_operand && !blanks.ends_with(char::is_whitespace) => {
                self.opening(Open::Bracket, Token::OpenIndex)?
            }
            b'[' => self.opening(Open::Bracket, Token::OpenArray)?,
            b'{' if self.last == Last::Question => self.opening(Open::Bracket, Token::OpenSelector)?,
            b'{' => self.opening(
                if self.last == Last::Colon { Open::Arm } else { Open::Bracket },
                Token::OpenBrace,
            )?,
            b')' => Token::CloseParen,
            b']' => Token::CloseBracket,
            b'}' => Token::CloseBrace,
            b'|' if self.open.pop_if(|open| matches!(open, Open::Parameters)).is_some() => {
                self.scanner.closing(Token::CloseParameters)
            }
            b'|' => self.opening(Open::Parameters, Token::OpenParameters)?,
            b',' => Token::Comma,
            b';' => Token::Semicolon,
            b':' => Token::Colon,
            b'.' => Token::Dot,
            b'?' => Token::Question,
            b'=' if self.scanner.eat("=") => Token::Equality(BinaryOp::Equal),
            b'=' if self.scanner.eat("~") => Token::Match(false),
            b'=' if self.scanner.eat(">") => Token::Arrow,
            b'=' => Token::Assign,
            b'!' if self.scanner.eat("=") => Token::Equality(BinaryOp::NotEqual),
            b'!' if self.scanner.eat("~") => Token::Match(true),
            b'!' => Token::Prefix(UnaryOp::Not),
            b'*' if follows_operand => Token::Star,
            b'*' => Token::Splat,
            b'/' if self.scanner.eat("*") => {
                return Err(self.scanner.error(start, "the comment is never closed"));
            }
            b'/' if follows_operand => Token::Division(BinaryOp::Divide),
            b'/' => return self.regex(start),
            b'%' => Token::Division(BinaryOp::Remainder),
            b'+' => Token::Additive(BinaryOp::Add),
            b'-' if follows_operand => Token::Additive(BinaryOp::Subtract),
            b'-' => Token::Prefix(UnaryOp::Negate),
            b'<' if self.scanner.eat("<") => Token::ShiftLeft,
            b'<' if self.scanner.eat("=") => Token::Relational(BinaryOp::LessOrEqual),
            b'<' => Token::Relational(BinaryOp::Less),
            b'>' if self.scanner.eat(">") => Token::ShiftRight,
            b'>' if self.scanner.eat("=") => Token::Relational(BinaryOp::GreaterOrEqual),
            b'>' => Token::Relational(BinaryOp::Greater),
            _ => return Err(self.scanner.unexpected_character(start)),
        })
    }

    pub(super) fn opening(&mut self, open: Open<'s>, token: Token<'s>) -> Result<Token<'s>> {
        self.open.push(open);
        self.scanner.open().map(|()| token)
    }

    #[cold]
    fn statement_sign(&mut self, start: usize) -> Error {
        let sign = self.scanner.take(2);
        let error =
            self.scanner.error(start, format!("`{sign}` belongs to Puppet's statements, which are left out"));
        match sign {
            "<-" => error.with_hint("to compare with a negative number, write `< -`"),
            "+=" | "-=" => error.with_hint("a variable is assigned only once"),
            _ => error,
        }
    }

    /// Reads a variable's name of this length, for the token that began at `start`.
    pub(super) fn variable(&mut self, start: usize, length: usize) -> Result<Token<'s>> {
        let name = self.scanner.take(length);
        let (module, own) = name
            .strip_prefix("::")
            .unwrap_or(name)
            .rsplit_once("::")
            .unwrap_or(("a", name.trim_start_matches(':')));
        let is_capture =
            name.bytes().all(|byte| byte.is_ascii_digit()) && (name == "0" || !name.starts_with('0'));
        let is_name = own.starts_with(|first: char| first.is_ascii_lowercase() || first == '_')
            && own.bytes().all(|byte| is_word(&byte))
            && module.split("::").all(|part| part.starts_with(|first: char| first.is_ascii_lowercase()));
        if is_capture || is_name {
            return Ok(Token::Variable(name));
        }
        Err(self
            .scanner
            .error(start, format!("`{}` is no name of a variable", excerpt(name)))
            .with_hint("a name starts with a small letter or `_`"))
    }

    fn word(&mut self, start: usize) -> Result<Token<'s>> {
        let rest = self.scanner.rest_bytes();
        let type_length = qualified_length(rest, u8::is_ascii_uppercase, false);
        if type_length > 0 {
            return Ok(Token::Type(self.scanner.take(type_length)));
        }
        let is_number = rest[0].is_ascii_digit();
        let length = if is_number { number_length(rest) } else { word_length(rest) };
        // At the start of `${ }`, a word that is all there is, or is read from, names a variable.
        let after = &self.scanner.rest()[length..];
        if self.last == Last::Interpolation
            && (after.starts_with('[') || after.trim_ascii_start().starts_with(['}', '.']))
        {
            return self.variable(start, length);
        }
        Ok(match self.scanner.take(length) {
            "" => return Err(self.scanner.unexpected_character(start)),
            digits if is_number => Token::Literal(read_number(digits).ok_or_else(|| {
                let error = self
                    .scanner
                    .error(start, format!("`{}` is no number that Puppet can hold", excerpt(digits)));
                error.with_hint("quote it to use it as a string")
            })?),
            "true" => Token::Literal(true.into()),
            "false" => Token::Literal(false.into()),
            "undef" => Token::Literal(RawValue::Null),
            "default" => Token::Default,
            "if" => Token::If,
            "elsif" => Token::Elsif,
            "else" => Token::Else,
            "unless" => Token::Unless,
            "case" => Token::Case,
            "and" => Token::And,
            "or" => Token::Or,
            "in" => Token::In,
            word if is_definition(word, after) => {
                let error = self
                    .scanner
                    .error(start, format!("`{word}` belongs to Puppet's definitions, which are left out"));
                return Err(error.with_hint("quote it to use it as a string"));
            }
            word => Token::Word(word),
        })
    }

    fn regex(&mut self, start: usize) -> Result<Token<'s>> {
        let mut is_escaped = false;
        let pattern = self.scanner.eat_while(|next| {
            let goes_on = is_escaped || next != '/';
            is_escaped = !is_escaped && next == '\\';
            goes_on
        });
        if self.scanner.eat("/") {
            Ok(Token::Regex(pattern))
        } else {
            Err(self.scanner.error(start, "the regex is never closed"))
        }
    }
}

fn is_definition(word: &str, after: &str) -> bool {
    match word {
        "class" | "define" | "node" | "inherits" | "attr" | "private" => true,
        "type" | "function" => {
            after.starts_with(' ')
                && after.trim_ascii_start().starts_with(|first: char| first.is_ascii_alphabetic())
        }
        _ => false,
    }
}

/// A word may hold hyphens, but not at its end.
fn word_length(text: &[u8]) -> usize {
    let word = &text[..qualified_length(text, |first| first.is_ascii_lowercase() || *first == b'_', true)];
    let before_colons = word.windows(2).position(|pair| pair == b"-:").unwrap_or(word.len());
    word[..before_colons].iter().rposition(|byte| *byte != b'-').map_or(0, |last| last + 1)
}

/// The length of a number, with any letters that wrongly touch it.
fn number_length(text: &[u8]) -> usize {
    let is_digit_at = |position: usize| text.get(position).is_some_and(u8::is_ascii_digit);
    let end_of_word = |start: usize| start + text[start..].iter().take_while(|byte| is_word(byte)).count();
    let mut end = end_of_word(0);
    if text[..end].iter().all(u8::is_ascii_digit) && text.get(end) == Some(&b'.') && is_digit_at(end + 1) {
        end = end_of_word(end + 1);
    }
    let has_exponent =
        matches!(text[end - 1..], [b'e' | b'E', b'-', ..]) && !matches!(text, [_, b'x' | b'X', ..]);
    if has_exponent && is_digit_at(end + 1) { end_of_word(end + 1) } else { end }
}
