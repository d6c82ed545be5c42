//! Functions on IP address prefixes.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use dashu_int::{IBig, UBig};
use ecow::eco_format;
use smallvec::SmallVec;

use super::list_of_strings;
use super::parameters::{NUMBER_LIKE, STRING_LIKE, Unconverted, converted};
use crate::base::{Result, error, excerpt};
use crate::dialects::opentofu::OpenTofu;
use crate::dialects::opentofu::number::to_big;
use crate::semantics::{Argument, Context, Parameter, blame};
use crate::value::{List, Text, Types, ValueRef};

type AnyNumber<'a> = Unconverted<'a, { NUMBER_LIKE.bits() }>;

/// Reading and printing an address.
const ADDRESS_FUEL: u64 = 30;

/// A network, whose host bits are clear.
pub struct Prefix {
    first: UBig,
    length: usize,
    /// 32 or 128.
    width: usize,
}

impl<'a> Parameter<'a, OpenTofu> for Prefix {
    const ACCEPTS: Types = STRING_LIKE;

    fn convert(argument: Argument<'a>, cx: &mut Context) -> Result<Self> {
        let text = converted(argument, cx)?;
        cx.budget.spend(ADDRESS_FUEL)?;
        Self::parse(text).ok_or_else(|| {
            error!(Value, "expected a prefix such as \"10.0.0.0/16\", found {:?}", excerpt(text))
        })
    }
}

impl Prefix {
    fn parse(text: &str) -> Option<Self> {
        let decimal = |digits: &str| digits.parse::<u8>().ok().filter(|_| !digits.starts_with('+'));
        let (address, length) = text.split_once('/')?;
        // Rust refuses leading zeros in IPv4, which OpenTofu reads as decimal.
        let (address, width) = match address.contains(':') {
            true => (address.parse::<Ipv6Addr>().ok()?.to_bits(), 128),
            false => {
                let octets: SmallVec<[_; 4]> = address.split('.').map(decimal).collect::<Option<_>>()?;
                (u32::from_be_bytes(octets.into_inner().ok()?).into(), 32)
            }
        };
        let length = usize::from(decimal(length)?);
        let host_bits = usize::checked_sub(width, length)?;
        Some(Self { first: UBig::from(address) >> host_bits << host_bits, length, width })
    }

    /// The number of addresses in a subnet of this length.
    fn size(&self, length: usize) -> UBig {
        UBig::ONE << (self.width - length)
    }

    fn address(&self, bits: &UBig) -> IpAddr {
        let bits = u128::try_from(bits).unwrap_or_default();
        if self.width == 32 {
            Ipv4Addr::from_bits(bits as u32).into()
        } else {
            Ipv6Addr::from_bits(bits).to_canonical()
        }
    }

    /// A subnet of IPv4-mapped addresses is written as one of IPv4.
    fn subnet(&self, first: &UBig, length: usize) -> Text {
        let address = self.address(first);
        eco_format!(
            "{address}/{}",
            if address.is_ipv4() { length.saturating_sub(self.width - 32) } else { length }
        )
    }

    fn extended_by(&self, bits: i64) -> Result<usize> {
        let length =
            usize::try_from(bits).ok().map(|bits| self.length + bits).filter(|&length| length <= self.width);
        length.ok_or_else(|| error!(Value, "cannot extend a prefix of {} bits by {bits}", self.length))
    }
}

/// A whole number, or `None` if it is too large for any address.
fn whole(number: ValueRef<'_>, cx: &mut Context) -> Result<Option<IBig>> {
    match number.with_raw(|number| to_big(number, cx))? {
        float if float.is_whole() => Ok((float.top() <= 130).then(|| float.to_int())),
        _ => Err(error!(Value, "expected a whole number")),
    }
}

pub fn cidrhost(prefix: Prefix, host: AnyNumber<'_>, cx: &mut Context) -> Result<Text> {
    let size = prefix.size(prefix.length);
    let host = whole(host.0, cx).map_err(|error| blame("cidrhost", 1, error))?;
    let from_start = host.map(|host| if host < IBig::ZERO { host + &size } else { host });
    let host = from_start.and_then(|host| UBig::try_from(host).ok()).filter(|host| *host < size);
    let host =
        host.ok_or_else(|| error!(Value, "a prefix of {} bits has no host of that number", prefix.length))?;
    Ok(eco_format!("{}", prefix.address(&(&prefix.first + host))))
}

pub fn cidrnetmask(prefix: Prefix) -> Result<Text> {
    match prefix.width {
        32 => Ok(eco_format!("{}", prefix.address(&(prefix.size(0) - prefix.size(prefix.length))))),
        _ => Err(error!(Value, "only an IPv4 prefix has a netmask")),
    }
}

pub fn cidrsubnet(prefix: Prefix, bits: i64, number: AnyNumber<'_>, cx: &mut Context) -> Result<Text> {
    let length = prefix.extended_by(bits)?;
    let number = whole(number.0, cx).map_err(|error| blame("cidrsubnet", 2, error))?;
    let offset =
        number.and_then(|number| UBig::try_from(number).ok()).map(|number| number * prefix.size(length));
    let offset = offset.filter(|offset| *offset < prefix.size(prefix.length));
    let offset = offset
        .ok_or_else(|| error!(Value, "{} more bits give no subnet of that number", length - prefix.length))?;
    Ok(prefix.subnet(&(&prefix.first + offset), length))
}

pub fn cidrcontains(prefix: Prefix, inner: &str) -> Result<bool> {
    let whole = if inner.contains('/') {
        ""
    } else if inner.contains(':') {
        "/128"
    } else {
        "/32"
    };
    let inner = Prefix::parse(&eco_format!("{inner}{whole}"))
        .ok_or_else(|| error!(Value, "expected an address or a prefix, found {:?}", excerpt(inner)))?;
    if inner.width != prefix.width {
        return Err(error!(Value, "cannot compare IPv4 with IPv6"));
    }
    let host_bits = prefix.width - prefix.length;
    Ok(inner.length >= prefix.length && inner.first >> host_bits == prefix.first >> host_bits)
}

pub fn cidrsubnets(prefix: Prefix, extensions: &[i64], cx: &mut Context) -> Result<List> {
    cx.budget.spend(ADDRESS_FUEL * extensions.len() as u64)?;
    let (mut next, end, mut subnets) =
        (prefix.first.clone(), &prefix.first + prefix.size(prefix.length), Vec::new());
    for &bits in extensions.iter() {
        if !(1..=32).contains(&bits) {
            return Err(error!(Value, "`cidrsubnets` extends a prefix by 1 to 32 bits, not {bits}"));
        }
        let length = prefix.extended_by(bits)?;
        let size = prefix.size(length);
        let start = (next + &size - 1_u8) / &size * &size;
        next = &start + size;
        // OpenTofu starts from the address before the first, so it finds no room in a prefix at zero.
        if next > end || prefix.first.is_zero() {
            return Err(error!(Value, "the prefix has no room left for a subnet of {length} bits"));
        }
        subnets.push(prefix.subnet(&start, length));
    }
    Ok(list_of_strings(subnets))
}
