//! The tokens of quoted strings and heredocs.

use polyexpr_vm::Result;
use polyexpr_vm::unstable::{RawValue, Text, excerpt};

use super::lexer::{Lexer, Open};
use super::token::Token;
use crate::puppet_common::variable_length;
use crate::syntax::Spanned;

const BLANKS: [char; 2] = [' ', '\t'];

/// The letters that turn on a heredoc's escapes. `L` stands for a line end.
const HEREDOC_ESCAPES: &str = "trnsu$L";

/// An open string.
#[derive(Clone, Copy)]
pub struct Quoted<'s> {
    start: usize,
    escapes: &'s str,
    interpolates: bool,
    heredoc: Option<Heredoc<'s>>,
}

/// The scanner sees only the text of a heredoc while it is in there.
#[derive(Clone, Copy)]
struct Heredoc<'s> {
    margin: &'s str,
    /// The source to go back to, at the end of the tag.
    outside: (&'s str, usize),
    /// Where the line after its end line starts.
    end: usize,
}

impl Quoted<'_> {
    pub fn double(start: usize) -> Self {
        Self { start, escapes: "trnsu$L\"'", interpolates: true, heredoc: None }
    }
}

impl<'s> Lexer<'s> {
    pub(super) fn single_quoted(&mut self, start: usize) -> Result<Token<'s>> {
        let mut text = Text::new();
        loop {
            text.push_str(self.scanner.eat_while(|next| next != '\'' && next != '\\'));
            match self.scanner.rest_bytes() {
                [b'\'', ..] => {
                    self.scanner.advance(1);
                    return Ok(Token::Literal(RawValue::Text(text)));
                }
                [b'\\', b'\\' | b'\'', ..] => text.push_str(&self.scanner.take(2)[1..]),
                [b'\\', ..] => text.push_str(self.scanner.take(1)),
                _ => return Err(self.scanner.error(start, "the string is never closed")),
            }
        }
    }

    /// Reads `@(TAG:syntax/escapes)`, and moves on to its text.
    pub(super) fn heredoc(&mut self, start: usize) -> Spanned<Token<'s>> {
        self.scanner.advance(2);
        if self.open.iter().any(|open| matches!(open, Open::String(Quoted { heredoc: Some(_), .. }))) {
            return Err(self.scanner.error(start, "a heredoc cannot start inside another"));
        }
        let header = self.scanner.eat_while(|next| !matches!(next, ')' | '\n' | '\r'));
        let (tag, letters) =
            header.split_once('/').map_or((header, None), |(tag, letters)| (tag, Some(letters.trim_ascii())));
        let tag = tag.split(':').next().unwrap_or(tag).trim_ascii();
        let quoted = tag.strip_prefix('"').and_then(|tag| tag.strip_suffix('"'));
        let tag = quoted.map_or(tag, str::trim_ascii);
        let escapes =
            letters.map_or("", |letters| if letters.is_empty() { HEREDOC_ESCAPES } else { letters });
        let is_escape =
            |(at, letter): (usize, char)| HEREDOC_ESCAPES.contains(letter) && !escapes[..at].contains(letter);
        if !self.scanner.eat(")") || tag.is_empty() || !escapes.char_indices().all(is_escape) {
            let error =
                self.scanner.error(start, "expected a heredoc's tag, as in `@(END)` or `@(\"END\"/L)`");
            return Err(error.with_hint("the letters after `/` are among `trnsu$L`, each at most once"));
        }
        let (source, tag_end) = (self.scanner.source(), self.scanner.position());
        let next_line = || source[tag_end..].find('\n').map_or(source.len(), |length| tag_end + length + 1);
        let first = self.after_heredocs.take().unwrap_or_else(next_line);
        let Some((text, margin, length)) = heredoc_text(&source[first..], tag) else {
            return Err(self
                .scanner
                .error(start, format!("no line ends the heredoc with `{}`", excerpt(tag))));
        };
        let heredoc = Heredoc { margin, outside: (source, tag_end), end: first + length };
        self.open.push(Open::String(Quoted {
            start,
            escapes,
            interpolates: quoted.is_some(),
            heredoc: Some(heredoc),
        }));
        self.scanner.move_to(&source[..first + text.len()], first);
        self.scanner.eat(margin);
        Ok((start, Token::StringStart, tag_end))
    }

    pub(super) fn in_string(&mut self) -> Spanned<Token<'s>> {
        let Some(&Open::String(quoted)) = self.open.last() else { unreachable!("a string is open") };
        let start = self.scanner.position();
        let token = match (self.scanner.rest_bytes(), quoted.heredoc) {
            ([], Some(Heredoc { outside: (source, tag_end), end, .. })) => {
                self.open.pop();
                self.scanner.move_to(source, tag_end);
                self.after_heredocs = Some(end);
                return Ok((tag_end, Token::StringEnd, tag_end));
            }
            ([b'"', ..], None) => {
                self.open.pop();
                self.scanner.advance(1);
                Token::StringEnd
            }
            ([b'$', b'{', ..], _) if quoted.interpolates => {
                self.scanner.advance(2);
                self.opening(Open::Bracket, Token::Interpolation)?
            }
            ([b'$', name @ ..], _) if quoted.interpolates && variable_length(name) > 0 => {
                self.scanner.advance(1);
                self.variable(start, variable_length(name))?
            }
            _ => Token::Piece(self.piece(quoted)?),
        };
        Ok((start, token, self.scanner.position()))
    }

    /// Reads up to an interpolation or the end.
    fn piece(&mut self, quoted: Quoted<'_>) -> Result<Text> {
        let mut text = Text::new();
        loop {
            text.push_str(self.scanner.eat_while(|next| !matches!(next, '"' | '\\' | '$' | '\n')));
            match (self.scanner.rest_bytes(), quoted.heredoc) {
                ([], None) => return Err(self.scanner.error(quoted.start, "the string is never closed")),
                ([], _) | ([b'"', ..], None) => return Ok(text),
                ([b'$', after @ ..], _)
                    if quoted.interpolates && (after.starts_with(b"{") || variable_length(after) > 0) =>
                {
                    return Ok(text);
                }
                ([b'\\', ..], _) if !quoted.escapes.is_empty() => self.escape(quoted.escapes, &mut text)?,
                _ => text.push_str(self.scanner.take(1)),
            }
            if let Some(heredoc) = quoted.heredoc.filter(|_| self.scanner.since(0).ends_with('\n')) {
                self.scanner.eat(heredoc.margin);
            }
        }
    }

    /// A backslash that starts none of these escapes stands for itself.
    fn escape(&mut self, escapes: &str, text: &mut Text) -> Result<()> {
        let start = self.scanner.position();
        self.scanner.advance(1);
        if escapes.contains('L') && (self.scanner.eat("\n") || self.scanner.eat("\r\n")) {
            return Ok(());
        }
        let letter = self
            .scanner
            .peek()
            .map(char::from)
            .filter(|&it| it == '\\' || (it != 'L' && escapes.contains(it)));
        self.scanner.advance(usize::from(letter.is_some()));
        match letter.unwrap_or('\\') {
            'n' => text.push('\n'),
            'r' => text.push('\r'),
            't' => text.push('\t'),
            's' => text.push(' '),
            'u' => match self.code_point() {
                Some(code) => text.push(
                    char::from_u32(code)
                        .ok_or_else(|| self.scanner.error(start, "this is no Unicode character"))?,
                ),
                None => text.push_str("\\u"),
            },
            itself => text.push(itself),
        }
        Ok(())
    }

    /// Reads `XXXX`, or up to six digits in braces.
    fn code_point(&mut self) -> Option<u32> {
        let Some(inside) = self.scanner.rest_bytes().strip_prefix(b"{") else {
            return self.scanner.eat_hexadecimal(4);
        };
        let count = inside.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
        ((1..=6).contains(&count) && inside.get(count) == Some(&b'}')).then_some(())?;
        u32::from_str_radix(&self.scanner.take(count + 2)[1..=count], 16).ok()
    }
}

/// The text at the start of `rest` that a line with this tag ends, its margin, and their whole length.
fn heredoc_text<'s>(rest: &'s str, tag: &str) -> Option<(&'s str, &'s str, usize)> {
    let mut length = 0;
    rest.split_inclusive('\n').find_map(|line| {
        let text = &rest[..length];
        length += line.len();
        let marks = line.trim_end_matches([' ', '\t', '\r', '\n']).strip_suffix(tag)?;
        let indent = &marks[..marks.len() - marks.trim_start_matches(BLANKS).len()];
        let (margin, marks) =
            marks[indent.len()..].strip_prefix('|').map_or(("", marks), |marks| (indent, marks));
        match marks.trim_matches(BLANKS) {
            "" => Some((text, margin, length)),
            "-" => {
                Some((text.strip_suffix("\r\n").or(text.strip_suffix('\n')).unwrap_or(text), margin, length))
            }
            _ => None,
        }
    })
}
