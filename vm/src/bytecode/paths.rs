//! Finds which parts of its inputs a unit reads.

use super::{BinaryOp, Instr, Verified};
use crate::value::Text;

impl Verified {
    /// The key that the code at `position` reads from the top value, as `.key` or `["key"]`, and
    /// how many instructions that takes.
    pub fn key_read_at(&self, position: usize) -> Option<(&Text, usize)> {
        match self.code.get(position..)? {
            [Instr::Field(name), ..] => Some((self.text_constant(*name), 1)),
            [Instr::Constant(key), Instr::Binary(BinaryOp::Index), ..] => {
                self.constants[*key as usize].as_text().map(|key| (key, 2))
            }
            _ => None,
        }
    }
}

/// Each input's index with the keys that lead to a part of it that the code reads. The paths are
/// in order, and none lies inside another.
pub fn input_paths(program: &Verified) -> Vec<(u32, Vec<Text>)> {
    let mut paths = Vec::new();
    for (position, instr) in program.code.iter().enumerate() {
        let &Instr::Input(input) = instr else { continue };
        let (mut keys, mut next) = (Vec::new(), position + 1);
        // A dialect may normalise other keys, so that they match a different spelling in the input.
        while let Some((key, length)) = program.key_read_at(next).filter(|(key, _)| key.is_ascii()) {
            keys.push(key.clone());
            next += length;
        }
        paths.push((input, keys));
    }
    paths.sort();
    paths.dedup_by(|(input, keys), (kept_input, kept_keys)| {
        input == kept_input && keys.starts_with(kept_keys)
    });
    paths
}
