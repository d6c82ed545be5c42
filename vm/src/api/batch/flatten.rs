//! Makes each field of a record that a program reads an input of its own, so that no row's record
//! has to be built.

use super::binding::{Binding, Bound};
use super::column::Cells;
use crate::base::Type;
use crate::block::Lane;
use crate::bytecode::{Declaration, Instr, Source, Unit, Verified};
use crate::ir::reads_members;
use crate::link::Linked;
use crate::value::Text;

/// The columns of a batch, as a flattened program reads them.
pub struct Flattened<'c> {
    /// For each new input, the old one and the keys that lead from it.
    pub paths: Vec<(u32, Vec<Text>)>,
    pub binding: Binding<'c>,
    /// A row in which one of these fails has a null record, and is for the program as it was.
    pub validity: Vec<&'c Lane<'c, bool>>,
    /// Each read of an old input: its position, how many instructions it takes, and its new input.
    reads: Vec<(usize, usize, u32)>,
}

/// The column under a key of a record. Keys beyond ASCII may be spelt in two ways.
fn field<'c>(bound: Bound<'c>, key: &str) -> Bound<'c> {
    let (column, wanted) = bound?;
    let Cells::Record(fields) = &column.cells else { return None };
    let (_, field) = fields.iter().rfind(|(name, _)| name == key)?;
    Some((field, wanted.field(key)?)).filter(|_| fields.iter().all(|(name, _)| name.is_ascii()))
}

impl<'c> Flattened<'c> {
    pub fn new(program: &Linked, columns: &Binding<'c>) -> Self {
        let paths: Vec<_> = (0..columns.0.len() as u32).map(|input| (input, Vec::new())).collect();
        let mut flat =
            Self { paths, binding: Binding(columns.0.clone()), validity: Vec::new(), reads: Vec::new() };
        let is_record =
            |bound: &Bound<'_>| bound.is_some_and(|(column, _)| matches!(column.cells, Cells::Record(_)));
        let is_misdeclared = |it: &Declaration| {
            let bound = it.fields.iter().fold(columns.0[it.input as usize], |bound, key| field(bound, key));
            is_record(&bound) && it.declared != Type::Map
        };
        // A row that fails is run again as it was, for its error.
        if columns.0.iter().any(is_record)
            && program.is_pure()
            && !program.is_missing_unknown
            && !program.declarations.iter().any(is_misdeclared)
        {
            (flat.paths, flat.binding.0) = (Vec::new(), Vec::new());
            let mut known = std::collections::HashMap::new();
            for (position, instr) in program.code.iter().enumerate() {
                let &Instr::Input(input) = instr else { continue };
                let (mut bound, mut keys, mut end, mut validity) =
                    (columns.0[input as usize], Vec::new(), position + 1, Vec::new());
                while let Some((key, length)) = program.key_read_at(end)
                    && let Some(inner) =
                        field(bound, key).filter(|_| reads_members(program, input, length == 1))
                {
                    validity.extend(bound.iter().flat_map(|(column, _)| &column.validity));
                    (bound, end) = (Some(inner), end + length);
                    keys.push(key.clone());
                }
                let new = *known.entry((input, keys)).or_insert_with_key(|path| {
                    flat.paths.push(path.clone());
                    flat.binding.0.push(bound);
                    flat.validity.append(&mut validity);
                    flat.paths.len() as u32 - 1
                });
                flat.reads.push((position, end - position, new));
            }
        }
        flat
    }

    /// Whether the program has to change.
    pub fn has_fields(&self) -> bool {
        self.paths.iter().any(|(_, keys)| !keys.is_empty())
    }

    /// The program that reads these inputs. It may fail where the other does not.
    pub fn program(&self, program: &Linked) -> Linked {
        let (mut code, mut is_kept) = (program.code.clone(), vec![true; program.code.len()]);
        for &(position, length, input) in &self.reads {
            code[position + length - 1] = Instr::Input(input);
            is_kept[position..][..length - 1].fill(false);
        }
        let code =
            code.into_iter().zip(&is_kept).filter(|(_, is_kept)| **is_kept).map(|(instr, _)| instr).collect();
        let source = program.source.as_ref().map(|Source { text, spans }| {
            let spans =
                spans.iter().zip(&is_kept).filter(|(_, is_kept)| **is_kept).map(|(span, _)| *span).collect();
            Source { text: text.clone(), spans }
        });
        let declarations = (0..).zip(&self.paths).flat_map(|(new, (old, keys))| {
            let applies = move |it: &&Declaration| it.input == *old && it.fields.starts_with(keys);
            let moved = move |it: &Declaration| Declaration {
                input: new,
                fields: it.fields[keys.len()..].to_vec(),
                ..*it
            };
            program.declarations.iter().filter(applies).map(moved)
        });
        let inputs = self.paths.iter().map(|(old, _)| program.inputs[*old as usize].clone()).collect();
        let unit =
            Unit { code, source, inputs, declarations: declarations.collect(), ..Unit::clone(program) };
        // Its loops are shorter and its inputs shallower, so it must be held to less.
        let longest = self.reads.iter().map(|read| read.1).max().unwrap_or(1);
        let deepest = self.paths.iter().map(|(_, keys)| keys.len()).max().unwrap_or(0);
        let limits = program.limits.with_fuel(program.limits.fuel() / longest as u64);
        let limits = limits.with_nesting(limits.nesting().saturating_sub(deepest));
        Linked { verified: Verified::part(unit), limits, callees: program.callees.clone(), ..*program }
    }
}
