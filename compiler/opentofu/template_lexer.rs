//! The tokens inside quoted templates and heredocs.

use polyexpr_vm::Result;
use polyexpr_vm::unstable::dialects::opentofu::identifier;
use polyexpr_vm::unstable::{Text, error};

use super::lexer::{Frame, Lexer};
use super::token::Token;

impl<'s> Lexer<'s> {
    /// Reads what follows `<<`.
    pub fn heredoc_start(&mut self, start: usize) -> Result<Token<'s>> {
        let removes_indentation = self.scanner.eat("-");
        let marker = identifier(self.scanner.rest());
        self.scanner.advance(marker.len());
        if marker.is_empty() || !(self.scanner.eat("\n") || self.scanner.eat("\r\n")) {
            return Err(self.scanner.error(start, "a heredoc is never closed unless `<<NAME` ends its line"));
        }
        self.open(Frame::Heredoc(marker, start), Token::TemplateStart(removes_indentation))
    }

    pub fn in_quotes(&mut self, opening: usize) -> Result<Token<'s>> {
        if self.scanner.eat("\"") {
            self.frames.pop();
            return Ok(Token::TemplateEnd);
        }
        if let Some(token) = self.sequence_start() {
            return token;
        }
        let mut text = Text::new();
        loop {
            text.push_str(
                self.scanner.eat_while(|next| !matches!(next, '"' | '\\' | '$' | '%' | '\n' | '\r')),
            );
            match self.scanner.peek() {
                Some(b'"') => break,
                Some(b'\\') => text.push(self.escape()?),
                Some(b'$' | b'%') if self.plain_sigil(&mut text) => {}
                Some(b'$' | b'%') => break,
                _ => {
                    let error = self.scanner.error(opening, "the string does not end on its line");
                    return Err(error.with_hint(r"write `\n` for a line break, or use a heredoc"));
                }
            }
        }
        Ok(Token::Literal(text))
    }

    pub fn in_heredoc(&mut self, marker: &str, opening: usize) -> Result<Token<'s>> {
        let rest = self.scanner.rest();
        if self.scanner.since(opening).ends_with('\n') {
            let line = rest.split('\n').next().unwrap_or(rest);
            if line.trim() == marker {
                self.scanner.advance(line.trim_end_matches('\r').len());
                self.frames.pop();
                return Ok(Token::TemplateEnd);
            }
        }
        if rest.is_empty() {
            let error = error!(
                Syntax,
                "the heredoc is never closed by a line `{}`",
                polyexpr_vm::unstable::excerpt(marker)
            );
            return Err(error.with_span(opening..opening + 2));
        }
        self.in_line()
    }

    /// A template that is the whole text is read as the body of a heredoc is.
    pub fn in_bare_template(&mut self, has_started: bool) -> Result<Token<'s>> {
        if has_started && self.scanner.peek().is_some() {
            return self.in_line();
        }
        self.frames.pop();
        self.frames.extend((!has_started).then_some(Frame::Bare(true)));
        Ok(if has_started { Token::TemplateEnd } else { Token::TemplateStart(false) })
    }

    fn in_line(&mut self) -> Result<Token<'s>> {
        if let Some(token) = self.sequence_start() {
            return token;
        }
        let mut text = Text::new();
        loop {
            text.push_str(self.scanner.eat_while(|next| !matches!(next, '$' | '%' | '\n')));
            if self.scanner.eat("\n") {
                text.push('\n');
                break;
            }
            if self.scanner.peek().is_none() || !self.plain_sigil(&mut text) {
                break;
            }
        }
        Ok(Token::Literal(text))
    }

    fn sequence_start(&mut self) -> Option<Result<Token<'s>>> {
        let token = if self.scanner.eat("${") {
            Token::Interpolation
        } else {
            self.scanner.eat("%{").then_some(Token::Directive)?
        };
        let strips = self.scanner.eat("~");
        Some(self.open(Frame::Sequence, token(strips)))
    }

    /// Reads a `$` or a `%` as text, unless it starts a sequence.
    fn plain_sigil(&mut self, text: &mut Text) -> bool {
        let (length, plain) = match self.scanner.rest_bytes() {
            [_, b'{', ..] => return false,
            [b'$', b'$', b'{', ..] => (3, "${"),
            [b'%', b'%', b'{', ..] => (3, "%{"),
            _ => (1, &self.scanner.rest()[..1]),
        };
        text.push_str(plain);
        self.scanner.advance(length);
        true
    }

    fn escape(&mut self) -> Result<char> {
        let start = self.scanner.position();
        self.scanner.advance(1);
        let escaped = match self.scanner.next_char() {
            Some('n') => Some('\n'),
            Some('r') => Some('\r'),
            Some('t') => Some('\t'),
            Some(itself @ ('"' | '\\')) => Some(itself),
            Some('u') => self.scanner.eat_hexadecimal(4).and_then(char::from_u32),
            Some('U') => self.scanner.eat_hexadecimal(8).and_then(char::from_u32),
            _ => None,
        };
        escaped.ok_or_else(|| {
            let error = self.scanner.error(start, "invalid escape");
            error.with_hint(
                r#"the escapes are \n \r \t \" \\ \uXXXX and \UXXXXXXXX; in a regex, write `\\d` for `\d`"#,
            )
        })
    }
}
