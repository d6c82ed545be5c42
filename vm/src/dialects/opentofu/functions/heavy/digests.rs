//! Hashes, and the UUIDs that are made of one.

use base64::Engine;
use md5::Md5;
use sha1::{Digest, Sha1};
use sha2::{Sha256, Sha512};

use crate::base::{Result, error, excerpt};
use crate::dialects::opentofu::functions::encoding::BASE64;
use crate::semantics::Context;
use crate::value::Text;

fn digest<D: Digest>(parts: &[&[u8]], cx: &mut Context) -> Result<impl AsRef<[u8]> + use<D>> {
    cx.budget.spend(20 + parts.iter().map(|part| part.len() as u64 / 4).sum::<u64>())?;
    Ok(parts.iter().fold(D::new(), D::chain_update).finalize())
}

fn hexadecimal(bytes: impl AsRef<[u8]>) -> Text {
    let digits = bytes.as_ref().iter().flat_map(|byte| [byte >> 4, byte & 0xf]);
    digits.map(|digit| char::from(b"0123456789abcdef"[usize::from(digit)])).collect::<String>().into()
}

macro_rules! digests {
    ($($name:ident: $algorithm:ty, $spell:expr;)*) => {$(
        pub fn $name(text: &str, cx: &mut Context) -> Result<Text> {
            digest::<$algorithm>(&[text.as_bytes()], cx).map($spell)
        }
    )*};
}

digests! {
    md5: Md5, hexadecimal;
    sha1: Sha1, hexadecimal;
    sha256: Sha256, hexadecimal;
    sha512: Sha512, hexadecimal;
    base64sha256: Sha256, |bytes| BASE64.encode(bytes).into();
    base64sha512: Sha512, |bytes| BASE64.encode(bytes).into();
}

/// Where a UUID has its hyphens.
const HYPHENS: [usize; 4] = [8, 13, 18, 23];

pub fn uuidv5(namespace: &str, name: &str, cx: &mut Context) -> Result<Text> {
    let namespace = namespace_named(namespace).ok_or_else(|| {
        error!(
            Value,
            "expected dns, url, oid, x500 or a UUID as the namespace, found {:?}",
            excerpt(namespace)
        )
    })?;
    let mut bytes = digest::<Sha1>(&[&namespace.to_be_bytes(), name.as_bytes()], cx)?.as_ref()[..16].to_vec();
    // The version and the variant.
    (bytes[6], bytes[8]) = (bytes[6] & 0x0f | 0x50, bytes[8] & 0x3f | 0x80);
    let mut text = hexadecimal(bytes).to_string();
    HYPHENS.into_iter().for_each(|at| text.insert(at, '-'));
    Ok(text.into())
}

fn namespace_named(text: &str) -> Option<u128> {
    const DNS: u128 = 0x6ba7b810_9dad_11d1_80b4_00c04fd430c8;
    let hyphenated = match (text, text.len()) {
        ("dns", _) => return Some(DNS),
        ("url", _) => return Some(DNS + (1 << 96)),
        ("oid", _) => return Some(DNS + (2 << 96)),
        ("x500", _) => return Some(DNS + (4 << 96)),
        (_, 32) => return u128::from_str_radix(text, 16).ok().filter(|_| !text.starts_with('+')),
        (_, 36) => text,
        (_, 38) => text.strip_prefix('{')?.strip_suffix('}')?,
        (_, 45) => text.split_at_checked(9).filter(|(prefix, _)| prefix.eq_ignore_ascii_case("urn:uuid:"))?.1,
        _ => return None,
    };
    hyphenated
        .match_indices('-')
        .map(|(at, _)| at)
        .eq(HYPHENS)
        .then(|| namespace_named(&hyphenated.replace('-', "")))?
}
