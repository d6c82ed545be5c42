//! `textencodebase64` and `textdecodebase64`.

use base64::Engine;
use encoding_rs::{Encoding, UTF_8};

use self::Charset::{Below, Latin5, Table, Utf8, Utf16};
use crate::base::{Result, error, excerpt};
use crate::dialects::opentofu::functions::encoding::{BASE64, from_base64, from_utf8};
use crate::semantics::Context;
use crate::value::Text;

#[derive(Clone, Copy)]
enum Charset {
    Utf8,
    /// Whether it is big-endian. `None` leaves that to a byte-order mark.
    Utf16(Option<bool>),
    /// Each byte is a code point below this one.
    Below(u32),
    /// ISO-8859-9, which `encoding_rs` takes for windows-1254.
    Latin5,
    /// The table that `encoding_rs` has under its first name.
    Table,
}

/// Each encoding, with its names in IANA's registry.
const CHARSETS: &[(Charset, &str)] = &[
    (Utf8, "utf-8 csutf8"),
    (Utf16(None), "utf-16 csutf16"),
    (Utf16(Some(true)), "utf-16be csutf16be"),
    (Utf16(Some(false)), "utf-16le csutf16le"),
    (
        Below(0x80),
        "us-ascii us iso-ir-6 ansi_x3.4-1968 ansi_x3.4-1986 iso_646.irv:1991 iso646-us ibm367 cp367 csascii",
    ),
    (Below(0x100), "iso-8859-1 iso_8859-1:1987 iso_8859-1 iso-ir-100 latin1 l1 ibm819 cp819 csisolatin1"),
    (Latin5, "iso-8859-9 iso_8859-9:1989 iso_8859-9 iso-ir-148 latin5 l5 csisolatin5"),
    (Table, "iso-8859-2 iso_8859-2:1987 iso_8859-2 iso-ir-101 latin2 l2 csisolatin2"),
    (Table, "iso-8859-3 iso_8859-3:1988 iso_8859-3 iso-ir-109 latin3 l3 csisolatin3"),
    (Table, "iso-8859-4 iso_8859-4:1988 iso_8859-4 iso-ir-110 latin4 l4 csisolatin4"),
    (Table, "iso-8859-5 iso_8859-5:1988 iso_8859-5 iso-ir-144 cyrillic csisolatincyrillic"),
    (Table, "iso-8859-6 iso_8859-6:1987 iso_8859-6 iso-ir-127 arabic ecma-114 asmo-708 csisolatinarabic"),
    (
        Table,
        "iso-8859-7 iso_8859-7:1987 iso_8859-7 iso-ir-126 greek greek8 elot_928 ecma-118 csisolatingreek",
    ),
    (Table, "iso-8859-8 iso_8859-8:1988 iso_8859-8 iso-ir-138 hebrew csisolatinhebrew"),
    (Table, "iso-8859-10 iso_8859-10:1992 iso-ir-157 latin6 l6 csisolatin6"),
    (Table, "iso-8859-13 csiso885913"),
    (Table, "iso-8859-14 iso_8859-14:1998 iso_8859-14 iso-ir-199 latin8 l8 iso-celtic csiso885914"),
    (Table, "iso-8859-15 iso_8859-15 latin-9 csiso885915"),
    (Table, "iso-8859-16 iso_8859-16:2001 iso_8859-16 iso-ir-226 latin10 l10 csiso885916"),
    (Table, "windows-874 cswindows874"),
    (Table, "windows-1250 cswindows1250"),
    (Table, "windows-1251 cswindows1251"),
    (Table, "windows-1252 cswindows1252"),
    (Table, "windows-1253 cswindows1253"),
    (Table, "windows-1254 cswindows1254"),
    (Table, "windows-1255 cswindows1255"),
    (Table, "windows-1256 cswindows1256"),
    (Table, "windows-1257 cswindows1257"),
    (Table, "windows-1258 cswindows1258"),
    (Table, "koi8-r cskoi8r"),
    (Table, "koi8-u cskoi8u"),
    (Table, "macintosh mac csmacintosh"),
    (Table, "ibm866 cp866 866 csibm866"),
    (Table, "shift_jis ms_kanji csshiftjis"),
    (Table, "euc-jp cseucpkdfmtjapanese extended_unix_code_packed_format_for_japanese"),
    (Table, "euc-kr cseuckr"),
    (Table, "gbk cp936 ms936 windows-936 csgbk"),
    (Table, "gb18030 csgb18030"),
    (Table, "big5 csbig5"),
    (Table, "iso-2022-jp csiso2022jp"),
];

/// Looking up a name, and the most that a character takes, which is a search of an Asian table.
const LOOKUP_FUEL: u64 = 200;
const SEARCH_FUEL: u64 = 100;

fn named(name: &str) -> Result<(Charset, &'static Encoding)> {
    let found =
        CHARSETS.iter().find(|(_, names)| names.split(' ').any(|it| it.eq_ignore_ascii_case(name.trim())));
    let (charset, names) = found.ok_or_else(|| {
        error!(Value, "{:?} is not the IANA name of a supported encoding", excerpt(name))
            .with_hint("write it as in \"UTF-8\", \"UTF-16LE\" or \"windows-1252\"")
    })?;
    let table = names.split(' ').next().and_then(|first| Encoding::for_label(first.as_bytes()));
    Ok((*charset, table.unwrap_or(UTF_8)))
}

/// `encoding_rs` fills the holes of a code page with these controls.
fn is_hole(character: char, table: &'static Encoding) -> bool {
    table.is_single_byte() && ('\u{80}'..'\u{a0}').contains(&character)
}

pub fn textencodebase64(text: &str, encoding: &str, cx: &mut Context) -> Result<Text> {
    let (charset, table) = named(encoding)?;
    let searches =
        if matches!(charset, Table) { text.chars().filter(|it| !it.is_ascii()).count() as u64 } else { 0 };
    cx.budget.spend(LOOKUP_FUEL + text.len() as u64 + SEARCH_FUEL * searches)?;
    cx.budget.reserve(5 * text.len())?;
    let bytes: Option<Vec<u8>> = match charset {
        Utf8 => Some(text.into()),
        Utf16(order) => {
            let to_bytes = if order == Some(false) { u16::to_le_bytes } else { u16::to_be_bytes };
            Some(
                order
                    .is_none()
                    .then_some(0xfeff)
                    .into_iter()
                    .chain(text.encode_utf16())
                    .flat_map(to_bytes)
                    .collect(),
            )
        }
        Below(end) => text.chars().map(|it| (u32::from(it) < end).then_some(it as u8)).collect(),
        Latin5 => text
            .chars()
            .map(|it| {
                [it as u8, 0xd0, 0xdd, 0xde, 0xf0, 0xfd, 0xfe]
                    .into_iter()
                    .find(|&byte| from_latin5(byte) == it)
            })
            .collect(),
        Table => {
            // The crate puts something else in the place of a character that the table lacks.
            let bytes = table.encode(text).0;
            let is_whole = table.decode_without_bom_handling(&bytes).0 == text;
            (is_whole && !text.contains(|it| is_hole(it, table))).then(|| bytes.into_owned())
        }
    };
    let bytes =
        bytes.ok_or_else(|| error!(Value, "the string has a character that {} lacks", excerpt(encoding)))?;
    Ok(BASE64.encode(bytes).into())
}

pub fn textdecodebase64(text: &str, encoding: &str, cx: &mut Context) -> Result<Text> {
    cx.budget.spend(LOOKUP_FUEL + text.len() as u64).and_then(|()| cx.budget.reserve(3 * text.len()))?;
    let ((charset, table), bytes) = (named(encoding)?, from_base64(text)?);
    let decoded: Option<String> = match charset {
        Utf8 => String::from_utf8(bytes).ok(),
        Utf16(order) => {
            let (is_big_endian, units) = match (order, &bytes[..]) {
                (None, [0xfe, 0xff, rest @ ..]) => (true, rest),
                (None, [0xff, 0xfe, rest @ ..]) => (false, rest),
                (order, all) => (order.unwrap_or(true), all),
            };
            let (from_bytes, (pairs, odd)) =
                (if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes }, units.as_chunks());
            odd.is_empty()
                .then(|| char::decode_utf16(pairs.iter().copied().map(from_bytes)).map(Result::ok).collect())
                .flatten()
        }
        Below(end) => bytes.iter().map(|&byte| (u32::from(byte) < end).then_some(char::from(byte))).collect(),
        Latin5 => Some(bytes.into_iter().map(from_latin5).collect()),
        Table => table
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .filter(|text| !text.contains(|it| is_hole(it, table)))
            .map(String::from),
    };
    let decoded = decoded.filter(|text| !text.contains(char::REPLACEMENT_CHARACTER));
    from_utf8(
        decoded
            .ok_or_else(|| error!(Value, "the decoded bytes are no text in {}", excerpt(encoding)))?
            .as_bytes(),
        cx,
    )
}

/// ISO-8859-9 is ISO-8859-1 with six Turkish letters.
fn from_latin5(byte: u8) -> char {
    match byte {
        0xd0 => 'Ğ',
        0xdd => 'İ',
        0xde => 'Ş',
        0xf0 => 'ğ',
        0xfd => 'ı',
        0xfe => 'ş',
        _ => byte.into(),
    }
}
