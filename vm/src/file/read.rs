//! Decodes and verifies a file.

use super::reader::{Reader, malformed};
use super::{Content, HEADER_LENGTH, MAGIC, VERSION};
use crate::base::{Budget, Dialect, Edition, Error, Limit, Limits, Mode, Result, Span, Type, error};
use crate::bytecode::{Declaration, FunctionName, Instr, Source, Unit, Verified};
use crate::regex::RegexCache;
use crate::value::Text;

/// About what a loaded program holds besides its tables.
const PROGRAM_BYTES: usize = 1024;

/// The named units of a file, each one verified.
pub fn read(bytes: &[u8], limits: Limits) -> Result<Vec<(Text, Verified)>> {
    let (version, mut reader) = open(bytes, Content::Programs, limits)?;
    let units = reader.sequence(|reader| {
        reader.start_program()?;
        Ok((reader.text()?.into(), Verified::new(reader.unit(version)?)?))
    })?;
    if reader.rest.is_empty() { Ok(units) } else { Err(malformed("bytes follow the last program")) }
}

/// Gives the format of a file that must have this content, and a reader of that.
pub(super) fn open(bytes: &[u8], wanted: Content, limits: Limits) -> Result<(u32, Reader<'_>)> {
    let (version, rest) = body(bytes)?;
    let mut reader = Reader { rest, budget: Budget::new(limits), regexes: RegexCache::default() };
    let content = match version {
        1 => Content::Programs,
        _ => reader.one_of(&[Content::Programs, Content::Module], "its content is of an unknown kind")?,
    };
    match content {
        _ if content == wanted => Ok((version, reader)),
        Content::Module => Err(error!(Bytecode, "the bytecode file holds a module, and no expression")
            .with_hint("run it with `polyexpr module`, or load it as a `Module`")),
        Content::Programs => Err(error!(Bytecode, "the bytecode file holds expressions, and no module")
            .with_hint("run it with `polyexpr run`, or load it as a `Program` or a `RuleSet`")),
    }
}

/// Checks the header and gives the format and what follows.
fn body(bytes: &[u8]) -> Result<(u32, &[u8])> {
    let truncated = || error!(Bytecode, "the bytecode file is truncated after {} bytes", bytes.len());
    if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
        return Err(error!(Bytecode, "this is not a polyexpr bytecode file")
            .with_hint("`polyexpr compile` makes one from source"));
    }
    let word = |index: usize| bytes.as_chunks().0.get(index).map(|word| u32::from_le_bytes(*word));
    let version = word(1).ok_or_else(truncated)?;
    match version {
        1..=VERSION => {}
        0 => return Err(error!(Bytecode, "the bytecode file is corrupt: there is no format version 0")),
        newer => {
            return Err(too_new(&format!(
                "has format version {newer}, and this release reads up to {VERSION}"
            )));
        }
    }
    let (length, checksum) = word(2).zip(word(3)).ok_or_else(truncated)?;
    let body = &bytes[HEADER_LENGTH..];
    if body.len() < length as usize {
        return Err(truncated());
    }
    if body.len() > length as usize || crc32fast::hash(body) != checksum {
        return Err(error!(Bytecode, "the bytecode file is corrupt: its length or checksum does not match"));
    }
    Ok((version, body))
}

/// The error for a file that only a later release can read.
pub fn too_new(why: &str) -> Error {
    error!(Bytecode, "the bytecode file is from a newer polyexpr: it {why}")
        .with_hint("upgrade polyexpr, or compile the source again with this release")
}

impl Reader<'_> {
    /// Each program was compiled with fuel of its own, but all of them must fit in memory together.
    pub(super) fn start_program(&mut self) -> Result<()> {
        let held = self.budget.memory_held();
        self.budget.refill();
        self.budget.hold(held + PROGRAM_BYTES)
    }

    pub(super) fn span(&mut self) -> Result<Span> {
        let start = self.index()?;
        Ok(Span { start, end: start.saturating_add(self.index()?) })
    }

    pub(super) fn unit(&mut self, version: u32) -> Result<Unit> {
        let dialect = self.one_of(Dialect::ALL, "it names an unknown dialect")?;
        let mode = self.one_of(&[Mode::Math, Mode::Class], "it names an unknown mode")?;
        let edition = match version {
            1 => Edition::default(),
            _ => self.one_of(Edition::ALL, "it names an unknown edition")?,
        };
        let inputs = self.names()?;
        let declarations = self.sequence(|reader| {
            let (input, fields) = (reader.index()?, reader.names()?);
            Ok(Declaration {
                input,
                fields,
                declared: reader.one_of(Type::ALL, "it declares an unknown type")?,
            })
        })?;
        let constants = self.sequence(|reader| reader.constant(0))?;
        let functions = self
            .sequence(|reader| Ok(FunctionName { is_host: reader.flag()?, name: reader.text()?.into() }))?;
        let local_count = self.index()?;
        let code = self.sequence(|reader| {
            Instr::decode(reader.byte()?, || reader.index().ok())
                .ok_or_else(|| malformed("an instruction is unknown or incomplete"))
        })?;
        let source = if self.flag()? { Some(self.source(code.len())?) } else { None };
        Ok(Unit {
            dialect,
            edition,
            mode,
            inputs,
            declarations,
            constants,
            functions,
            local_count,
            code,
            source,
        })
    }

    fn names(&mut self) -> Result<Vec<Text>> {
        self.sequence(|reader| reader.text().map(Text::from))
    }

    fn source(&mut self, instruction_count: usize) -> Result<Source> {
        let text = self.text()?;
        let limits = self.budget.limits();
        if text.len() > limits.source_size() {
            return Err(Limit::SourceSize.exceeded(limits));
        }
        let spans = self.repeat(instruction_count, Self::span)?;
        Ok(Source { text: text.into(), spans })
    }
}
