//! What `\d`, `[:alpha:]`, `\p{Greek}` and the dot stand for in each flavour.

use super::Flavor;
use super::char_set::CharSet;

const ECMASCRIPT_SPACE: &str = "\t\r  \u{a0}\u{a0}\u{1680}\u{1680}\u{2000}\u{200a}\u{2028}\u{2029}\
    \u{202f}\u{202f}\u{205f}\u{205f}\u{3000}\u{3000}\u{feff}\u{feff}";

/// Each POSIX class: its name, the ends of its ASCII ranges, and Ruby's Unicode version.
const POSIX: [(&str, &str, &str); 14] = [
    ("alnum", "09AZaz", r"[\p{Alphabetic}\p{Nd}]"),
    ("alpha", "AZaz", r"\p{Alphabetic}"),
    ("ascii", "\0\x7f", r"\p{ASCII}"),
    ("blank", "\t\t  ", r"[\p{Zs}\t]"),
    ("cntrl", "\0\x1f\x7f\x7f", r"\p{Cc}"),
    ("digit", "09", r"\p{Nd}"),
    ("graph", "!~", r"[^\p{White_Space}\p{Cc}\p{Cn}]"),
    ("lower", "az", r"\p{Lowercase}"),
    ("print", " ~", r"[^\p{Cc}\p{Cn}]"),
    ("punct", "!/:@[`{~", r"[\p{P}[:punct:]]"),
    ("space", "\t\r  ", r"\p{White_Space}"),
    ("upper", "AZ", r"\p{Uppercase}"),
    ("word", "09AZ__az", r"[\p{Alphabetic}\p{M}\p{Nd}\p{Pc}]"),
    ("xdigit", "09AFaf", "[0-9A-Fa-f]"),
];

pub fn dot(flavor: Flavor, matches_newline: bool) -> CharSet {
    let excluded = match flavor {
        _ if matches_newline => "",
        Flavor::EcmaScript => "\n\n\r\r\u{2028}\u{2029}",
        Flavor::Ruby | Flavor::Re2 => "\n\n",
    };
    CharSet::between(excluded).negated()
}

/// What Ruby's `\R` matches, besides CR LF.
pub fn line_breaks() -> CharSet {
    CharSet::between("\n\r\u{85}\u{85}\u{2028}\u{2029}")
}

/// The set of an escape such as `\d`, by its lower-case letter.
pub fn shorthand(flavor: Flavor, letter: u8, is_unicode: bool) -> Option<CharSet> {
    match (letter, flavor) {
        (b'd', _) => posix("digit", is_unicode),
        (b'w', _) => posix("word", is_unicode),
        (b'h', Flavor::Ruby) => posix("xdigit", false),
        (b's', Flavor::Ruby) => posix("space", is_unicode),
        (b's', Flavor::Re2) => Some(CharSet::between("\t\n\x0c\r  ")),
        (b's', Flavor::EcmaScript) => Some(CharSet::between(ECMASCRIPT_SPACE)),
        _ => None,
    }
}

pub fn posix(name: &str, is_unicode: bool) -> Option<CharSet> {
    let (_, ascii, unicode) = POSIX.iter().find(|class| class.0 == name)?;
    if is_unicode { CharSet::unicode(unicode) } else { Some(CharSet::between(ascii)) }
}

/// Ruby ignores case, spaces, `-` and `_` in the name of a property.
pub fn ruby_property(name: &str) -> Option<CharSet> {
    let name = name.replace([' ', '-', '_'], "").to_ascii_lowercase();
    let is_plain = |name: &str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'.');
    match name.as_str() {
        "punct" => CharSet::unicode(r"\p{P}"),
        "xposixpunct" => posix("punct", true),
        "cs" | "surrogate" => Some(CharSet::default()),
        // The crate would skip a leading `is`, as Perl does.
        _ if name.starts_with("is") || !is_plain(name.trim_start_matches("age=")) => None,
        _ => posix(&name, true).or_else(|| CharSet::unicode(&format!(r"\p{{{name}}}"))),
    }
}

/// Go knows general categories by their short names and scripts by their long ones.
pub fn re2_property(name: &str) -> Option<CharSet> {
    let is_capitalised = name.starts_with(|first: char| first.is_ascii_uppercase())
        && name.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_')
        && (name.len() == 1 || !name.ends_with(|last: char| last.is_ascii_uppercase()));
    match name {
        "Any" => Some(CharSet::default().negated()),
        "C" => CharSet::unicode(r"[\p{Cc}\p{Cf}\p{Co}]"),
        "Cs" => Some(CharSet::default()),
        _ if !is_capitalised => None,
        _ if name.len() <= 2 && name != "Yi" => CharSet::unicode(&format!(r"\p{{gc={name}}}")),
        _ => CharSet::unicode(&format!(r"\p{{sc={name}}}")),
    }
}

/// Later, Go also knows the long names of categories, and ignores case, spaces, `-` and `_`.
pub fn loose_re2_property(name: &str) -> Option<CharSet> {
    let name = name.replace([' ', '-', '_'], "").to_ascii_lowercase();
    let is_plain = name.bytes().all(|byte| byte.is_ascii_alphabetic()) && !name.starts_with("is");
    let property = |kind: &str| CharSet::unicode(&format!(r"\p{{{kind}={name}}}"));
    match name.as_str() {
        "cs" | "surrogate" => Some(CharSet::default()),
        _ if !is_plain => None,
        // The crate also knows each script by a code of four letters.
        _ if name.len() == 4 && !SCRIPTS_OF_FOUR_LETTERS.contains(&name.as_str()) => property("gc"),
        _ => property("gc").or_else(|| property("sc")),
    }
}

const SCRIPTS_OF_FOUR_LETTERS: [&str; 9] =
    ["ahom", "cham", "kawi", "lisu", "miao", "modi", "newa", "thai", "toto"];
