//! The `.pxb` file. `docs/bytecode.md` specifies it.
//!
//! ```text
//! magic "\x89PXB" | version: u32 | body length: u32 | CRC-32 of the body: u32 | body
//! ```

mod atomic;
mod read;
mod read_constant;
mod read_module;
mod reader;
mod write;
mod write_module;

pub use atomic::AtomicFile;
pub(crate) use read::{read, too_new};
pub(crate) use read_module::read_module;
pub(crate) use write::write;
pub(crate) use write_module::write_module;

const MAGIC: [u8; 4] = *b"\x89PXB";
/// The latest format. Format 1 has no editions and no modules.
const VERSION: u32 = 2;
const HEADER_LENGTH: usize = 16;

/// What a body holds, which from format 2 is its first byte.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Programs,
    Module,
}

/// The first byte of a constant.
mod tag {
    pub const NULL: u8 = 0;
    pub const FALSE: u8 = 1;
    pub const TRUE: u8 = 2;
    pub const INT: u8 = 3;
    pub const FLOAT: u8 = 4;
    pub const COUNT: u8 = 5;
    pub const DATE_TIME: u8 = 6;
    pub const TEXT: u8 = 7;
    pub const NUMERAL: u8 = 8;
    pub const BIG_INT: u8 = 9;
    pub const BIG_FLOAT: u8 = 10;
    pub const REGEX: u8 = 11;
    pub const TYPED_NULL: u8 = 12;
    pub const SEQUENCE: u8 = 13;
    pub const TYPED_LIST: u8 = 14;
    pub const TYPED_SET: u8 = 15;
    pub const MAP: u8 = 16;
    pub const TYPED_MAP: u8 = 17;
    pub const RESOURCES: u8 = 18;
    pub const DIGITS: u8 = 19;
    pub const TAGGED_LIST: u8 = 20;
    pub const TAGGED_MAP: u8 = 21;
}

/// The first byte of an OpenTofu type.
mod type_tag {
    pub const ANY: u8 = 0;
    pub const BOOL: u8 = 1;
    pub const NUMBER: u8 = 2;
    pub const STRING: u8 = 3;
    pub const LIST: u8 = 4;
    pub const SET: u8 = 5;
    pub const MAP: u8 = 6;
    pub const TUPLE: u8 = 7;
    pub const OBJECT: u8 = 8;
}

/// Whether some bytes start as a `.pxb` file does.
pub fn is_bytecode(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC[..])
}
