//! Shows why a result is what it is, by watching the interpreter run the unfolded code.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;
use std::{fmt, mem};

use polyexpr_vm::unstable::{
    BinaryOp, Context, Instr, RawValue, UnaryOp, Verified, convert_variables, eval_general, excerpt,
    input_named, json, raw_value_of, rules_of, value_from,
};
use polyexpr_vm::{Dialect, Error, Limits, Result, Value};
use serde::Serialize;

use crate::compile::Compiler;
use crate::templates::link;
use crate::tree::{Node, NodeId, Tree};

/// A long chain of operators is as deep as it is long; the drawing does not follow it all the way.
const MAX_DRAWN_LEVELS: usize = 24;

/// Revealing the members of a collection copies it. Beyond so many bytes, they stay hidden.
const MAX_REVEALED_BYTES: usize = 64 << 20;

/// An evaluation, subexpression by subexpression. It displays as a tree.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub(crate) source: Arc<str>,
    pub(crate) dialect: Dialect,
    pub(crate) limits: Limits,
    result: Result<Value>,
    steps: Vec<Step>,
}

impl Explanation {
    /// What evaluating the expression gives.
    pub fn result(&self) -> Result<&Value, &Error> {
        self.result.as_ref()
    }

    /// The subexpressions. Each comes before its own parts, which are one level deeper.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The same, with every sensitive value shown.
    #[must_use]
    pub fn revealed(mut self) -> Self {
        let mut room = MAX_REVEALED_BYTES;
        for step in &mut self.steps {
            if let Outcome::Value(value) = &mut step.outcome {
                let raw = raw_value_of(value).unmarked();
                let left = room.checked_sub(if raw.may_be_partial() { raw.heap_size() } else { 0 });
                *value = if left.is_some() { value.revealed() } else { value_from(raw.clone()) };
                room = left.unwrap_or(room);
            }
        }
        Self { result: self.result.map(|value| value.revealed()), ..self }
    }
}

/// One subexpression of an [`Explanation`].
#[derive(Clone, Debug)]
pub struct Step {
    depth: usize,
    span: Range<usize>,
    outcome: Outcome,
    runs: u64,
}

impl Step {
    /// How many subexpressions it lies inside.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Its bytes in the source.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// What became of it; in a loop, the last time.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// How often it gave a value or failed.
    pub fn runs(&self) -> u64 {
        self.runs
    }
}

/// What became of a subexpression.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    /// It gave this value.
    Value(Value),
    /// It failed itself. An enclosing `try` may have caught the error.
    Failed(Error),
    /// One of its parts failed.
    Unfinished,
    /// Evaluation never reached it.
    Skipped,
}

impl Compiler {
    /// Evaluates as [`Program::eval`](crate::Program::eval) does, and records the value of each
    /// subexpression. It fails only if the source does not compile or the variables do not convert.
    ///
    /// ```
    /// use polyexpr::{Compiler, Dialect, Outcome, Value};
    ///
    /// let explanation = Compiler::new(Dialect::Jayvee).explain("n > 9 and n < 99", &Value::map([("n", 5)]))?;
    /// assert_eq!(explanation.result(), Ok(&false.into()));
    /// assert_eq!(explanation.steps().last().map(|step| step.outcome()), Some(&Outcome::Skipped));
    /// # Ok::<(), polyexpr::Error>(())
    /// ```
    pub fn explain(&self, source: &str, variables: &(impl Serialize + ?Sized)) -> Result<Explanation> {
        let variables = convert_variables(&self.compile(source)?, variables)?;
        let (source, (mut builder, root)) = (Arc::from(source), self.parse(source)?);
        let (unit, owners) = self.unit(&builder, root, &source)?;
        let code = Verified::new(unit)?;
        let program = link(code.clone(), builder.host)?;

        let mut trace = Trace::new(&code, &owners, &builder.tree);
        let inputs: Vec<_> = program.inputs().map(|name| input_named(&variables, name)).collect();
        let result =
            eval_general(&mut program.evaluator(), &inputs, Some(&mut |at, effect| trace.note(at, effect)));

        let mut steps = trace.steps(&builder.tree, root, &mut builder.cx);
        // The checks on the inputs, and on the result, belong to no instruction.
        let is_explained = |error| {
            steps.iter().any(|step| matches!(&step.outcome, Outcome::Failed(it) if it.message() == error))
        };
        match &result {
            Ok(value) => steps[0].outcome = Outcome::Value(value.clone()),
            Err(error) if !is_explained(error.message()) => {
                let culprit = steps.iter().rposition(|step| Some(&step.span) == error.span().as_ref());
                steps[culprit.unwrap_or(0)].outcome = Outcome::Failed(error.clone());
            }
            Err(_) => {}
        }
        Ok(Explanation { source, dialect: code.dialect, limits: *builder.host.limits(), result, steps })
    }
}

/// What happened to one node.
#[derive(Clone, Default)]
struct Record {
    last: Option<Result<RawValue>>,
    runs: u64,
}

struct Trace<'a> {
    code: &'a Verified,
    /// The node that each instruction belongs to.
    owners: &'a [NodeId],
    /// Whether each instruction reads again what the source reads once, as a selector's later tests do.
    is_repeat: Vec<bool>,
    records: Vec<Record>,
}

/// Such a node may serve several others.
fn is_leaf(node: &Node) -> bool {
    matches!(node, Node::Constant(_) | Node::Input(_) | Node::Local(_))
}

impl<'a> Trace<'a> {
    fn new(code: &'a Verified, owners: &'a [NodeId], tree: &Tree) -> Self {
        let mut is_seen = vec![false; tree.len()];
        let is_repeat = |id: &NodeId| is_leaf(&tree[*id]) && mem::replace(&mut is_seen[id.index()], true);
        let is_repeat = owners.iter().map(is_repeat).collect();
        Self { code, owners, is_repeat, records: vec![Record::default(); tree.len()] }
    }

    fn note(&mut self, at: usize, effect: Result<(usize, Option<&RawValue>), &Error>) {
        let (owner, outcome) = match effect {
            Err(_) if self.code.code[at] == Instr::Rethrow => return,
            Err(error) => (at, Err(error.clone())),
            Ok((next, top)) => match self.finished(at, next).zip(top) {
                Some((owner, value)) => (owner, Ok(value.clone())),
                None => return,
            },
        };
        let record = &mut self.records[self.owners[owner].index()];
        let runs = if self.is_repeat[owner] { record.runs.max(1) } else { record.runs + 1 };
        *record = Record { last: Some(outcome), runs };
    }

    /// An instruction of the node whose value is on top now that `at` has led to `next`, if any is.
    fn finished(&self, at: usize, next: usize) -> Option<usize> {
        match self.code.code[at] {
            Instr::If | Instr::Try | Instr::Both(_) | Instr::Pop | Instr::Yield => None,
            Instr::And | Instr::Or | Instr::Logic(..) => (next != at + 1).then_some(at),
            Instr::For(..) | Instr::Reduce(..) | Instr::Filter | Instr::Last | Instr::Next | Instr::Carry => {
                self.code.code[next - 1].closes_loop().then_some(next - 1)
            }
            _ => Some(at),
        }
    }

    /// Lays the tree out as the source has it. A front end adds nodes of its own, which share the span
    /// of the subexpression that they serve, and so merge with it.
    fn steps(&self, tree: &Tree, root: NodeId, cx: &mut Context) -> Vec<Step> {
        let (outcomes, mut shown, mut moved) = (self.outcomes(tree), HashSet::new(), HashSet::new());
        let (mut steps, mut pending) = (Vec::<Step>::new(), vec![(root, None::<usize>, false)]);
        while let Some((id, mut parent, is_secret)) = pending.pop() {
            let (span, Record { last, runs }) = (Range::from(tree.span(id)), &outcomes[id.index()]);
            let is_reached = last.is_some() || *runs > 0;
            let is_plumbing = matches!(
                tree[id],
                Node::Unary(UnaryOp::Truth, _) | Node::Binary(BinaryOp::Unify, ..) | Node::Rethrow
            );
            let is_merged = parent.is_some_and(|parent| steps[parent].span == span || span.is_empty());
            if parent.is_none() || (!is_merged && !is_plumbing) {
                // A selector's subject is read by its first test, and stands before that.
                if let Some(&first) = tree[id].children().first()
                    && let subject = Range::from(tree.span(first))
                    && parent.is_some()
                    && is_leaf(&tree[first])
                    && !subject.is_empty()
                    && subject.end <= span.start
                    && moved.insert(subject)
                {
                    pending.extend([(id, parent, is_secret), (first, parent, is_secret)]);
                    continue;
                }
                if !shown.insert(span.clone()) {
                    continue;
                }
                let outcome = self.outcome(last.as_ref(), is_reached, is_secret, cx);
                let depth = parent.map_or(0, |parent| steps[parent].depth + 1);
                steps.push(Step { depth, span, outcome, runs: self.records[id.index()].runs });
                parent = Some(steps.len() - 1);
            } else if let Some((parent, Some(Err(error)))) = parent.zip(Some(last))
                && steps[parent].outcome == Outcome::Unfinished
                && is_merged
            {
                steps[parent].outcome = Outcome::Failed(error.clone());
            }
            let children = match tree[id] {
                // The untaken branch only lends its type.
                Node::Binary(BinaryOp::Unify, taken, _) => vec![taken],
                _ if is_reached || is_merged || is_plumbing => tree[id].children(),
                _ => Vec::new(),
            };
            // What `sensitive` is given has no mark yet, and is the secret all the same.
            let is_secret =
                is_secret || matches!(&tree[id], Node::Call(call) if call.callee.name() == "sensitive");
            pending.extend(children.into_iter().rev().map(|child| (child, parent, is_secret)));
        }
        steps
    }

    /// The records, with a run counted for each node that was entered and gave nothing.
    fn outcomes(&self, tree: &Tree) -> Vec<Record> {
        let (mut records, mut has_parent) = (self.records.clone(), vec![false; tree.len()]);
        for id in tree.ids() {
            let children = tree[id].children();
            if let Node::Then(_, second) = tree[id] {
                records[id.index()].last = records[second.index()].last.clone().filter(Result::is_ok);
            }
            let mut is_entered = false;
            for child in children.iter().map(|child| child.index()) {
                // That a shared child has run says nothing of its later parents.
                is_entered |= !mem::replace(&mut has_parent[child], true) && records[child].runs > 0;
            }
            records[id.index()].runs = records[id.index()].runs.max(is_entered.into());
        }
        records
    }

    fn outcome(
        &self,
        last: Option<&Result<RawValue>>,
        is_reached: bool,
        is_secret: bool,
        cx: &mut Context,
    ) -> Outcome {
        match last {
            Some(Ok(value)) => {
                let exported = rules_of(self.code.dialect).export(value.clone(), cx);
                Outcome::Value(value_from(exported.unwrap_or_else(|_| value.clone()).marked_if(is_secret)))
            }
            Some(Err(error)) => Outcome::Failed(error.clone()),
            None if is_reached => Outcome::Unfinished,
            None => Outcome::Skipped,
        }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_last = last_among_siblings(&self.steps);
        // For each open level, whether more steps follow on it.
        let mut continues: Vec<bool> = Vec::new();
        for (step, is_last) in self.steps.iter().zip(is_last) {
            continues.truncate(step.depth);
            let drawn = continues.iter().skip(1).take(MAX_DRAWN_LEVELS);
            drawn
                .into_iter()
                .try_for_each(|&continues| f.write_str(if continues { "│  " } else { "   " }))?;
            if step.depth > 0 {
                f.write_str(if is_last { "└─ " } else { "├─ " })?;
            }
            continues.push(!is_last);
            let text = excerpt(&self.source[step.span()]).split_whitespace().collect::<Vec<_>>().join(" ");
            match &step.outcome {
                Outcome::Value(value) => match json::preview(raw_value_of(value)) {
                    literal if literal == text => write!(f, "{text}"),
                    value if step.runs > 1 => write!(f, "{text} → {value} (the last of {})", step.runs),
                    value => write!(f, "{text} → {value}"),
                },
                Outcome::Failed(error) => write!(f, "{text} ✗ error: {error}"),
                Outcome::Unfinished => write!(f, "{text} (not finished)"),
                Outcome::Skipped => write!(f, "{text} (skipped)"),
            }?;
            writeln!(f)?;
        }
        Ok(())
    }
}

fn last_among_siblings(steps: &[Step]) -> Vec<bool> {
    let mut has_later: Vec<bool> = Vec::new();
    let mut is_last = vec![false; steps.len()];
    for (step, is_last) in steps.iter().zip(&mut is_last).rev() {
        has_later.resize(step.depth + 1, false);
        *is_last = !mem::replace(&mut has_later[step.depth], true);
    }
    is_last
}
