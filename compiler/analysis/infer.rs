//! Finds result types and certain failures by trying the VM's own rules on samples of each type,
//! so that no dialect's typing is written a second time.

use polyexpr_vm::unstable::{
    BinaryOp, Callee, Context, Declaration, RawValue, Text, code_of, operations, rules_of,
};
use polyexpr_vm::{Dialect, Error, ErrorKind, Program, Result, Type};

use super::samples::{EVERY_TYPE, samples};
use crate::builder::Builder;
use crate::tree::{Node, NodeId, Tree};

/// An operation with more combinations of samples than this is not tried.
const MAX_TRIALS: usize = 1500;

/// What a trial is charged, so that a long expression runs out of fuel and the rest is left unknown.
const TRIAL_FUEL: u64 = 100;

pub struct Findings {
    pub result_type: Option<Type>,
    pub failures: Vec<Error>,
}

/// What is known of a node's value.
#[derive(Clone, Default)]
enum Known {
    #[default]
    Nothing,
    Value(RawValue),
    Type(Type),
}

impl Known {
    /// Puppet's unquoted numbers are strings that a host sees as numbers, so no one type fits them.
    fn type_of(&self) -> Option<Type> {
        match self {
            Self::Nothing | Self::Value(RawValue::Numeral(_)) => None,
            Self::Value(value) => Some(value.type_of()),
            Self::Type(known) => Some(*known),
        }
    }

    fn either(&self, other: &Self) -> Self {
        match (self.type_of(), other.type_of()) {
            (Some(left), Some(right)) if left == right => Self::Type(left),
            (Some(Type::Integer | Type::Number), Some(Type::Integer | Type::Number)) => {
                Self::Type(Type::Number)
            }
            _ => Self::Nothing,
        }
    }
}

pub fn infer(builder: &mut Builder<'_>, root: NodeId, program: &Program) -> Findings {
    let (tree, dialect, code) = (&builder.tree, builder.dialect, code_of(program));
    let declarations = &code.declarations;
    let mut inference = Inference { tree, dialect, declarations, cx: &mut builder.cx, known: Vec::new() };
    let (is_unguarded, mut failures) = (unguarded(tree, root), Vec::new());
    for id in tree.ids() {
        let known = inference.node(id).unwrap_or_else(|error| {
            failures.extend(is_unguarded[id.index()].then(|| error.with_span(tree.span(id))));
            Known::Nothing
        });
        inference.known.push(known);
    }
    let rules = rules_of(dialect);
    let shown = |result: &[RawValue], cx: &mut Context| {
        Ok(rules.present(rules.export(result[0].clone(), cx)?, code.mode))
    };
    let result_type = inference.known[root.index()].type_of().and(inference.apply(&[root], None, shown).ok());
    Findings { result_type: result_type.and_then(|known| known.type_of()), failures }
}

/// For each node, whether evaluation can reach it outside every `try`.
fn unguarded(tree: &Tree, root: NodeId) -> Vec<bool> {
    let mut is_unguarded = vec![false; tree.len()];
    is_unguarded[root.index()] = true;
    for id in tree.ids().rev() {
        if is_unguarded[id.index()] {
            let guarded_children = usize::from(matches!(tree[id], Node::Try(..)));
            tree[id]
                .children()
                .iter()
                .skip(guarded_children)
                .for_each(|child| is_unguarded[child.index()] = true);
        }
    }
    is_unguarded
}

struct Inference<'a> {
    tree: &'a Tree,
    dialect: Dialect,
    declarations: &'a [Declaration],
    cx: &'a mut Context,
    /// For each node so far.
    known: Vec<Known>,
}

impl Inference<'_> {
    /// Fails if the node must.
    fn node(&mut self, id: NodeId) -> Result<Known> {
        let (dialect, node) = (self.dialect, &self.tree[id]);
        if let Some(declared) = self.declared(id) {
            return Ok(declared);
        }
        let children = node.children();
        let truth = |condition: &[RawValue], _: &mut Context| {
            rules_of(dialect).truth(&condition[0]).map(RawValue::Bool)
        };
        match node {
            Node::Constant(value) => Ok(Known::Value(value.clone())),
            Node::Assign(_, value) | Node::Then(_, value) => Ok(self.known[value.index()].clone()),
            Node::Unary(op, _) => {
                self.apply(&children, None, |it, cx| operations::unary(rules_of(dialect), *op, &it[0], cx))
            }
            Node::Binary(op, ..) => self.apply(&children, None, |it, cx| {
                operations::binary(rules_of(dialect), *op, &it[0], &it[1], cx)
            }),
            Node::Field(_, name) => self.apply(&children, Some(name), |it, cx| {
                operations::field(rules_of(dialect), &it[0], name, cx)
            }),
            Node::Call(call) if matches!(call.callee, Callee::BuiltIn(_)) && !call.spreads_last => self
                .apply(&children, None, |arguments, cx| {
                    operations::call(rules_of(dialect), &call.callee, arguments, cx)
                }),
            Node::List(_) => {
                self.build(Type::List, &children, |items, cx| operations::list(items.to_vec(), cx))
            }
            Node::Map(_) => {
                self.build(Type::Map, &children, |pairs, cx| operations::map(rules_of(dialect), pairs, cx))
            }
            Node::Template(_) => {
                self.build(Type::Text, &children, |it, cx| operations::template(rules_of(dialect), it, cx))
            }
            Node::If(condition, first, second)
            | Node::And(condition @ first, second)
            | Node::Or(condition @ first, second) => {
                self.apply(&[*condition], None, truth)?;
                Ok(self.known[first.index()].either(&self.known[second.index()]))
            }
            Node::Try(first, second) => Ok(self.known[first.index()].either(&self.known[second.index()])),
            Node::For(repeat) => {
                let loops = |source: &[RawValue], _: &mut Context| {
                    rules_of(dialect).loop_length(&source[0]).map(|_| RawValue::Null)
                };
                self.apply(&[repeat.source], None, loops).map(|_| Known::Type(Type::List))
            }
            _ => Ok(Known::Nothing),
        }
    }

    /// What a declaration says of a node that reads a variable, or a field of one.
    fn declared(&mut self, id: NodeId) -> Option<Known> {
        let longest = self.declarations.iter().map(|declaration| declaration.fields.len()).max();
        let (mut keys, mut target) = (Vec::new(), id);
        let input = loop {
            let (inner, key) = match &self.tree[target] {
                Node::Input(input) => break *input,
                Node::Field(inner, key) => (inner, key),
                Node::Binary(BinaryOp::Index, inner, key) => (inner, self.tree.constant(*key)?.as_text()?),
                _ => return None,
            };
            (keys.len() < longest?).then(|| keys.push(key))?;
            target = *inner;
        };
        let declaration = self
            .declarations
            .iter()
            .find(|it| it.input == input && it.fields.iter().eq(keys.iter().rev().copied()));
        let declared = declaration.map(|declaration| declaration.declared);
        if !keys.is_empty() {
            return declared.map(Known::Type);
        }
        // A dialect may narrow what a variable holds, as CFEngine does to numbers.
        let (dialect, name) = (self.dialect, &self.tree.inputs[input as usize]);
        let candidates = self.candidates(&declared.map_or(Known::Nothing, Known::Type), &[]);
        let read = |supplied: &[RawValue], cx: &mut Context| {
            operations::input(rules_of(dialect), name, Some(supplied[0].clone()), cx)
        };
        let narrowed = self.try_all(&[candidates], read).unwrap_or_default();
        let is_number = |known: Option<Type>| matches!(known, Some(Type::Integer | Type::Number));
        Some(if is_number(declared) && is_number(narrowed.type_of()) {
            declared.map_or(narrowed, Known::Type)
        } else {
            narrowed
        })
    }

    /// A constructor, whose type is known whatever its parts are.
    fn build(
        &mut self,
        of: Type,
        parts: &[NodeId],
        operation: impl Fn(&[RawValue], &mut Context) -> Result<RawValue>,
    ) -> Result<Known> {
        let is_known = |part: &NodeId| !matches!(self.known[part.index()], Known::Nothing);
        match parts.iter().all(is_known).then(|| self.apply(parts, None, operation)).transpose()? {
            Some(value @ Known::Value(_)) => Ok(value),
            _ => Ok(Known::Type(of)),
        }
    }

    fn apply(
        &mut self,
        operands: &[NodeId],
        field: Option<&Text>,
        operation: impl Fn(&[RawValue], &mut Context) -> Result<RawValue>,
    ) -> Result<Known> {
        let known: Vec<_> = operands.iter().map(|operand| self.known[operand.index()].clone()).collect();
        let values: Vec<_> = known
            .iter()
            .filter_map(|it| if let Known::Value(value) = it { Some(value.clone()) } else { None })
            .collect();
        if values.len() == known.len() {
            return match operation(&values, self.cx) {
                Err(error) if error.kind() == ErrorKind::Limit => Ok(Known::Nothing),
                outcome => outcome.map(Known::Value),
            };
        }
        if known.len() - values.len() > 3 || self.cx.budget.spend(20 * TRIAL_FUEL).is_err() {
            return Ok(Known::Nothing);
        }
        let keys: Vec<_> =
            values.iter().filter_map(RawValue::as_text).chain(field).take(4).cloned().collect();
        let candidates: Vec<_> = known.iter().map(|operand| self.candidates(operand, &keys)).collect();
        self.try_all(&candidates, operation).map_err(|error| {
            // The message is about one sample, which stands for nothing if an operand may be anything.
            match known.iter().any(|operand| matches!(operand, Known::Nothing)) {
                true => Error::new(ErrorKind::Type, "this fails whatever its variables hold")
                    .with_hint(format!("for example: {error}")),
                false => error,
            }
        })
    }

    fn candidates(&mut self, known: &Known, keys: &[Text]) -> Vec<RawValue> {
        match known {
            Known::Value(value) => vec![value.clone()],
            Known::Type(of) => samples(*of, keys, self.dialect, self.cx),
            Known::Nothing => {
                EVERY_TYPE.iter().flat_map(|of| samples(*of, keys, self.dialect, self.cx)).collect()
            }
        }
    }

    /// Tries every combination. The operation must fail if each is a type error, and has a type if
    /// all that succeed agree.
    fn try_all(
        &mut self,
        candidates: &[Vec<RawValue>],
        operation: impl Fn(&[RawValue], &mut Context) -> Result<RawValue>,
    ) -> Result<Known> {
        let trials = candidates.iter().map(Vec::len).fold(1, usize::saturating_mul);
        let fuel = (trials as u64).saturating_mul(TRIAL_FUEL + candidates.len() as u64);
        if trials > MAX_TRIALS || self.cx.budget.spend(fuel).is_err() {
            return Ok(Known::Nothing);
        }
        let (mut shared, mut type_error, mut may_succeed) = (None::<Known>, None, false);
        for trial in 0..trials {
            let pick = |rest: &mut usize, choices: &Vec<RawValue>| {
                let choice = choices[*rest % choices.len()].clone();
                *rest /= choices.len();
                Some(choice)
            };
            match operation(&candidates.iter().scan(trial, pick).collect::<Vec<_>>(), self.cx) {
                Ok(result) => {
                    let result = Known::Value(result);
                    shared = Some(result.either(shared.as_ref().unwrap_or(&result)));
                }
                Err(error) if error.kind() == ErrorKind::Type => drop(type_error.get_or_insert(error)),
                Err(error) if error.kind() == ErrorKind::Limit => return Ok(Known::Nothing),
                Err(_) => may_succeed = true,
            }
        }
        match (shared, type_error) {
            (None, Some(error)) if !may_succeed => Err(error),
            (shared, _) => Ok(shared.unwrap_or_default()),
        }
    }
}
