//! The checked primitives through which a file's body is read.

use crate::base::{Budget, Error, Result, error};
use crate::regex::RegexCache;

/// The error for a body that has the right checksum and still makes no sense.
#[cold]
pub fn malformed(what: &str) -> Error {
    error!(Bytecode, "the bytecode file is malformed: {what}")
}

/// What is left of a body, and what loading it may still cost.
pub struct Reader<'b> {
    pub rest: &'b [u8],
    pub budget: Budget,
    pub regexes: RegexCache,
}

impl<'b> Reader<'b> {
    #[inline]
    pub fn take(&mut self, length: usize) -> Result<&'b [u8]> {
        self.rest.split_off(..length).ok_or_else(|| malformed("it ends inside a value"))
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    pub fn flag(&mut self) -> Result<bool> {
        self.one_of(&[false, true], "a flag is neither 0 nor 1")
    }

    /// The choice whose position the next byte holds.
    #[inline]
    pub fn one_of<T: Copy>(&mut self, choices: &[T], defect: &str) -> Result<T> {
        choices.get(usize::from(self.byte()?)).copied().ok_or_else(|| malformed(defect))
    }

    pub fn unsigned(&mut self) -> Result<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            let bits = u64::from(byte & 0x7f);
            number |= bits << shift;
            if byte < 0x80 && bits << shift >> shift == bits {
                return Ok(number);
            }
        }
        Err(malformed("a number has more than 64 bits"))
    }

    pub fn signed(&mut self) -> Result<i64> {
        self.unsigned().map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    #[inline(always)]
    pub fn index(&mut self) -> Result<u32> {
        if let [small @ ..0x80, rest @ ..] = self.rest {
            self.rest = rest;
            return Ok(u32::from(*small));
        }
        self.long_index()
    }

    #[inline(never)]
    fn long_index(&mut self) -> Result<u32> {
        u32::try_from(self.unsigned()?).map_err(|_| malformed("an index has more than 32 bits"))
    }

    #[inline]
    pub fn bytes(&mut self) -> Result<&'b [u8]> {
        let length = self.index()? as usize;
        self.budget.hold(length.min(self.rest.len()))?;
        self.take(length)
    }

    #[inline]
    pub fn text(&mut self) -> Result<&'b str> {
        str::from_utf8(self.bytes()?).map_err(|_| malformed("a text is not UTF-8"))
    }

    /// A count, then that many items.
    #[inline]
    pub fn sequence<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = self.index()? as usize;
        self.repeat(count, item)
    }

    #[inline]
    pub fn repeat<T>(
        &mut self,
        count: usize,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        // Every item takes a byte at least, so a false count cannot make us allocate.
        if count > self.rest.len() {
            return Err(malformed("a count exceeds the file"));
        }
        self.budget.hold(count.saturating_mul(size_of::<T>()))?;
        let mut items = Vec::with_capacity(count);
        for _ in 0..count {
            items.push(item(self)?);
        }
        Ok(items)
    }
}
