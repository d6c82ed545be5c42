//! Which fields of a row the rules read, and how those become their inputs.

use std::collections::{BTreeMap, HashMap};

use polyexpr::unstable::{
    ALL_VARIABLES, Map, Projection, RawValue, Text, code_of, excerpt, input_from, json,
};
use polyexpr::{Dialect, Error, Evaluator, Input, RuleSet, Type};

use super::uses::{Use, add_uses};
use crate::failure::warn;
use crate::variables::{Variables, declarations};

/// A column or a key that some rule reads.
pub struct Field {
    pub name: Text,
    pub wanted: Projection,
    /// What `--vars` or `--var` gives for it, which serves where a row has no such field.
    pub default: Option<RawValue>,
}

/// Where an input comes from.
enum Source {
    Field(usize),
    /// The whole row, under the name that `--as` gives.
    Row,
    Constant(Option<RawValue>),
}

pub struct Bindings {
    pub fields: Vec<Field>,
    /// For each rule, the source of each of its inputs.
    sources: Vec<Vec<Source>>,
    /// With `--as`, what `--vars` and `--var` put under that name.
    row_base: Option<Map>,
    /// Whether a rule reads the row as a whole, and so every field of it.
    pub reads_whole_row: bool,
    /// Whether a row is that of a Jayvee sheet: texts under their exact names, of which any may be missing.
    pub is_sheet: bool,
    /// The declared types, by the name of their column in lower case.
    types: HashMap<String, Type>,
    /// How the rules use each field that they name.
    uses: BTreeMap<Text, Use>,
    /// The variables that `--column` names, by their columns.
    renamed: Vec<(String, String)>,
    /// The flags that must be about a column, each with the column as it is given and as it is read.
    flags: Vec<(&'static str, String, String)>,
}

/// The values of one row's fields, by their index in [`Bindings::fields`].
#[derive(Default)]
pub struct Row {
    pub values: Vec<Option<RawValue>>,
    /// The other fields, if a rule reads the row as a whole.
    pub others: Vec<(Text, RawValue)>,
    whole: RawValue,
}

impl Bindings {
    pub fn new(
        rules: &RuleSet,
        variables: &Variables,
        row_name: Option<&str>,
        types: &[(String, Type)],
        columns: &[(String, String)],
    ) -> Self {
        let mut paths: Vec<_> = rules.iter().flat_map(|(_, program)| program.input_paths()).collect();
        let reads_all = row_name.is_none() && paths.iter().any(|path| path.name() == ALL_VARIABLES);
        paths.retain(|path| path.name() != ALL_VARIABLES);
        let named =
            Projection::of_paths(paths.iter().map(|path| std::iter::once(path.name()).chain(path.fields())));
        let wanted = row_name.map_or(Some(&named), |name| named.field(name));
        let (codes, mut uses) = (|| rules.iter().map(|(_, program)| code_of(program)), BTreeMap::new());
        codes().for_each(|code| add_uses(code, row_name, &mut uses));
        let row_name = row_name.or(reads_all.then_some(ALL_VARIABLES));
        let row_base = row_name
            .map(|name| variables.value_of(name).and_then(|it| it.as_map().cloned()).unwrap_or_default());
        let defaults = row_base.as_ref().unwrap_or(&variables.0);

        let prefix = row_name.filter(|_| !reads_all).map(|name| format!("{name}.")).unwrap_or_default();
        let bare = |name: &str| name.strip_prefix(&prefix).unwrap_or(name).to_owned();
        let renamed: Vec<_> = columns.iter().map(|(name, column)| (column.clone(), bare(name))).collect();
        let field_of = |name: &str| {
            let own = renamed.iter().find(|(column, _)| column.eq_ignore_ascii_case(name));
            own.map_or_else(|| bare(name), |(_, variable)| variable.clone())
        };
        let typed = types.iter().filter(|(name, _)| variables.find(name).is_none());
        let flags = typed
            .map(|(name, _)| ("--type", name.clone(), field_of(name)))
            .chain(renamed.iter().map(|(column, variable)| ("--column", column.clone(), variable.clone())))
            .collect();
        let by_column = |(name, declared): (String, Type)| (field_of(&name).to_ascii_lowercase(), declared);
        let types = declarations(rules, types).into_iter().map(by_column).collect();
        let reads_whole_row = reads_all || matches!(wanted, Some(Projection::Whole));
        let mut bindings = Self {
            fields: Vec::new(),
            sources: Vec::new(),
            row_base: row_base.clone(),
            reads_whole_row,
            is_sheet: row_name.is_some()
                && !rules.is_empty()
                && codes().all(|code| code.dialect == Dialect::Jayvee),
            types,
            uses,
            renamed,
            flags,
        };

        let field = |(name, wanted): (&String, &Projection)| Field {
            name: name.into(),
            wanted: wanted.clone(),
            default: defaults.get(name).cloned(),
        };
        if let Some(Projection::Fields(fields)) = wanted {
            bindings.fields = fields.iter().map(field).collect();
        }
        let source = |name: &str| match (row_name, bindings.field_index(name)) {
            (Some(row_name), _) if row_name == name => Source::Row,
            (None | Some(ALL_VARIABLES), Some(index)) => Source::Field(index),
            _ => Source::Constant(variables.value_of(name)),
        };
        bindings.sources = rules.iter().map(|(_, program)| program.inputs().map(source).collect()).collect();
        bindings
    }

    /// The index of the field of this name.
    #[inline]
    pub fn field_index(&self, name: &str) -> Option<usize> {
        const MAX_SEARCHED: usize = 8;
        if self.fields.len() <= MAX_SEARCHED {
            return self.fields.iter().position(|field| field.name == name);
        }
        self.fields.binary_search_by(|field| field.name.as_str().cmp(name)).ok()
    }

    /// The type that the user or a rule declares for a column.
    pub fn declared_type(&self, column: &str) -> Option<Type> {
        if self.is_sheet {
            return Some(Type::Text);
        }
        Some(&self.types).filter(|types| !types.is_empty())?.get(&column.to_ascii_lowercase()).copied()
    }

    pub fn declares(&self, wanted: Type) -> bool {
        self.types.values().any(|&declared| declared == wanted)
    }

    pub fn use_of(&self, field: &str) -> Use {
        let own = self.uses.get(field).copied().unwrap_or_default();
        if self.reads_whole_row { own.max(Use::Other) } else { own }
    }

    /// The fields that the rules name, unless a name must match exactly.
    pub fn spellings(&self) -> impl Iterator<Item = &Text> {
        self.uses.keys().filter(|_| !self.is_sheet)
    }

    /// The name that a column or a key is read under.
    #[inline]
    pub fn variable_for<'n>(&'n self, column: &'n str) -> &'n str {
        self.renamed
            .iter()
            .find(|(own, _)| own.eq_ignore_ascii_case(column))
            .map_or(column, |(_, variable)| variable)
    }

    /// Whether a key of a JSON row, or a path into one, may be read.
    pub fn may_read(&self, name: &str) -> bool {
        self.reads_whole_row
            || [name, name.split('.').next().unwrap_or(name)].iter().any(|it| self.field_index(it).is_some())
    }

    pub fn warn_of_stray_flags(&self, is_column: impl Fn(&str) -> bool) {
        for (flag, given, _) in self.flags.iter().filter(|(.., field)| !is_column(field)) {
            warn(&format!("`{flag}` names `{}`, which is no column that can be read", excerpt(given)));
        }
    }

    /// Empties a row, for a reader to fill.
    #[inline]
    pub fn reset(&self, row: &mut Row) {
        if row.values.len() != self.fields.len() {
            row.values.resize(self.fields.len(), None);
        }
        row.values.iter_mut().for_each(|value| *value = None);
        row.others.clear();
    }

    /// Must follow the reader, and come before any rule.
    #[inline]
    pub fn complete(&self, row: &mut Row) {
        let Some(base) = &self.row_base else { return };
        let named = self.fields.iter().zip(&row.values).filter_map(|(field, value)| {
            Some((field.name.clone(), value.as_ref().or(field.default.as_ref())?.clone()))
        });
        let constant =
            base.iter().take_while(|_| self.reads_whole_row).map(|(key, value)| (key.clone(), value.clone()));
        row.whole = constant.chain(named).chain(row.others.drain(..)).collect::<Map>().into();
    }

    /// Evaluates the rule of this index on a row.
    #[inline]
    pub fn evaluate<T>(
        &self,
        rule: usize,
        row: &Row,
        evaluator: &mut Evaluator,
        evaluate: impl FnOnce(&mut Evaluator, &[Input<'_>]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let values = self.sources[rule].iter().map(|source| match source {
            &Source::Field(index) => row.values[index].as_ref().or(self.fields[index].default.as_ref()),
            Source::Row => Some(&row.whole),
            Source::Constant(constant) => constant.as_ref(),
        });
        let inputs = values.map(|value| value.map_or(Input::MISSING, input_from));
        let mut on_stack = [Input::MISSING; 8];
        let Some(few) = on_stack.get_mut(..inputs.len()) else {
            return evaluate(evaluator, &inputs.collect::<Vec<_>>());
        };
        few.iter_mut().zip(inputs).for_each(|(slot, input)| *slot = input);
        evaluate(evaluator, few)
    }

    /// The fields that the faulty part of an expression names, with their values.
    pub fn culprits(&self, row: &Row, error: &Error) -> Vec<String> {
        const MAX_NAMED: usize = 4;
        let faulty = error.source_text().zip(error.span()).and_then(|(source, span)| source.get(span));
        let is_in_name = |character: char| character.is_alphanumeric() || character == '_';
        let is_named = |name: &str, text: &str| {
            text.match_indices(name).any(|(at, _)| {
                !text[..at].ends_with(is_in_name) && !text[at + name.len()..].starts_with(is_in_name)
            })
        };
        let named = self
            .fields
            .iter()
            .zip(&row.values)
            .filter(|(field, _)| faulty.is_none_or(|text| is_named(&field.name, text)));
        let describe = |(field, value): (&Field, &Option<RawValue>)| match value {
            Some(value) => format!("`{}` is {}", field.name, json::preview(value)),
            None => format!("`{}` is not in the row", field.name),
        };
        named.take(MAX_NAMED).map(describe).collect()
    }
}
