//! Sorts bytes into the classes that a pattern tells apart, which are the columns of its table.

use crate::regex::char_set::CharSet;
use crate::regex::program::Program;

const NEWLINE: u128 = 1 << b'\n';

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    End,
    /// ASCII characters that every set treats alike, a bit each.
    Ascii(u128),
    /// The first byte of any character from the one to the other.
    Lead(char, char),
    /// A later byte of a character.
    Continuation,
}

/// The classes, and the position among them of each byte's. `word` is one more set to tell apart.
pub fn of(program: &Program, word: &CharSet) -> (Vec<Class>, [u8; 256]) {
    let mut parts = vec![NEWLINE, !NEWLINE];
    for members in program.sets.iter().chain([word]).map(CharSet::ascii_bits) {
        for index in 0..parts.len() {
            let (inside, outside) = (parts[index] & members, parts[index] & !members);
            if inside != 0 && outside != 0 {
                parts[index] = inside;
                parts.push(outside);
            }
        }
    }
    let (mut classes, mut columns) = (vec![Class::End], [0; 256]);
    for mut part in parts {
        classes.push(Class::Ascii(part));
        while part != 0 {
            columns[part.trailing_zeros() as usize] = classes.len() as u8 - 1;
            part &= part - 1;
        }
    }
    let beyond_ascii = [
        (0x80, Class::Continuation),
        (0xc0, Class::Lead('\u{80}', '\u{ffff}')),
        (0xf0, Class::Lead('\u{10000}', char::MAX)),
    ];
    for (first_byte, class) in beyond_ascii {
        columns[first_byte..].fill(classes.len() as u8);
        classes.push(class);
    }
    (classes, columns)
}

impl Class {
    /// A character that can stand for the class.
    pub fn sample(self) -> Option<char> {
        match self {
            Self::End => None,
            Self::Ascii(members) => Some(char::from(members.trailing_zeros() as u8)),
            Self::Lead(first, _) => Some(first),
            Self::Continuation => Some('\u{80}'),
        }
    }

    /// `None` if the set has only some of its characters.
    pub fn is_in(self, set: &CharSet) -> Option<bool> {
        match self {
            Self::Lead(first, last) => set.covers((first.into(), last.into())),
            Self::Ascii(members) => Some(members & set.ascii_bits() != 0),
            Self::End | Self::Continuation => Some(false),
        }
    }
}
