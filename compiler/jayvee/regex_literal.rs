//! Where a regex ends. A pattern may hold bare slashes, so that depends on what follows each.

use std::borrow::Cow;

use polyexpr_vm::Result;

use super::lexer::is_in_word;
use crate::syntax::Scanner;

const LINE_BREAKS: [char; 4] = ['\n', '\r', '\u{2028}', '\u{2029}'];
const SYMBOLS_AFTER: [&str; 6] = [")", "]", "}", ",", "==", "!="];
const WORDS_AFTER: [&str; 7] = ["with", "and", "or", "xor", "replace", "if", "else"];

/// Reads on from the opening slash at `start`, and gives the pattern.
pub fn read<'s>(scanner: &mut Scanner<'s>, start: usize) -> Result<&'s str> {
    let rest = scanner.rest();
    match bare_slashes(rest).find(|slash| !slash.is_in_group && can_follow(&rest[slash.offset + 1..])) {
        Some(closer) => {
            scanner.advance(closer.offset + 1);
            Ok(&rest[..closer.offset])
        }
        None => {
            let line = scanner.eat_while(|next| !LINE_BREAKS.contains(&next));
            let has_flag = bare_slashes(line)
                .any(|slash| line[slash.offset + 1..].starts_with(['g', 'i', 'm', 's', 'u']));
            Err(scanner.error(start, "this regex is never closed").with_hint(match has_flag {
                true => "a regex takes no flags; to ignore case, match the `lowercase` text",
                false => "a regex ends on its own line, at a `/` outside all brackets",
            }))
        }
    }
}

/// The pattern as JavaScript shows it, with a backslash before each bare slash.
pub fn canonical(pattern: &str) -> Cow<'_, str> {
    let (mut escaped, mut copied) = (String::new(), 0);
    for slash in bare_slashes(pattern) {
        escaped.extend([&pattern[copied..slash.offset], "\\"]);
        copied = slash.offset;
    }
    if escaped.is_empty() { pattern.into() } else { (escaped + &pattern[copied..]).into() }
}

struct Slash {
    offset: usize,
    is_in_group: bool,
}

/// The slashes on the first line that are neither escaped nor in a class.
fn bare_slashes(text: &str) -> impl Iterator<Item = Slash> {
    let (mut is_escaped, mut is_in_class, mut open_groups) = (false, false, 0isize);
    let line = text.char_indices().take_while(|(_, next)| !LINE_BREAKS.contains(next));
    line.filter_map(move |(offset, character)| {
        match character {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = true,
            _ if is_in_class => is_in_class = character != ']',
            '[' => is_in_class = true,
            '(' => open_groups += 1,
            ')' => open_groups -= 1,
            '/' => return Some(Slash { offset, is_in_group: open_groups > 0 }),
            _ => {}
        }
        None
    })
}

fn can_follow(after: &str) -> bool {
    let next = after.trim_start_matches([' ', '\t']);
    let is_word = |word: &&str| next.strip_prefix(word).is_some_and(|rest| !rest.starts_with(is_in_word));
    let is_comment = next.len() < after.len() && (next.starts_with("//") || next.starts_with("/*"));
    next.is_empty()
        || next.starts_with(['\n', '\r'])
        || SYMBOLS_AFTER.iter().any(|symbol| next.starts_with(symbol))
        || WORDS_AFTER.iter().any(is_word)
        || is_comment
}
