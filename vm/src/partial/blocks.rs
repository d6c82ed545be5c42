//! Branches, `try` and loops, where a condition or a collection may be unknown or sensitive.

use std::ops::Range;

use super::{Walk, unbalanced};
use crate::base::{Error, Result, check_stack, with_stack};
use crate::bytecode::{BinaryOp, Instr, Side};
use crate::semantics::{LoopOutput, price};
use crate::value::{RawValue, Types, ValueType};

/// What the rounds of a loop have found out about its result.
#[derive(Default)]
struct Findings {
    is_marked: bool,
    is_unknown: bool,
}

impl Walk<'_, '_> {
    /// The last instruction of the block that opens at `at`.
    pub(super) fn end_of(&self, at: usize) -> usize {
        let next = self.program.partner(at);
        if self.program.code[next].opens_block() { self.program.partner(next) } else { next }
    }

    /// The value of the block that opens at `at`.
    pub(super) fn block(&mut self, at: usize, operand: Option<&RawValue>) -> Result<RawValue> {
        let (middle, end) = (self.program.partner(at), self.end_of(at));
        let arms = [at + 1..middle, middle + 1..end];
        match (self.program.code[at], self.program.code[middle], operand) {
            (Instr::If, _, Some(condition)) => self.conditional(at, condition, arms),
            (Instr::For(key, value), _, Some(source)) => self.repeat(at, [key, value], source),
            (Instr::Try, ..) => self.attempt(at, arms),
            (Instr::Both(left), Instr::Logic(op, right), _) => self.logic(op, [left, right], arms),
            (opener @ (Instr::And | Instr::Or), _, Some(left)) => match self.truth(left, at)? {
                Some(holds) if holds == (opener == Instr::Or) => Ok(left.clone()),
                Some(_) => self.run(at + 1..end),
                None => Ok(RawValue::unknown(ValueType::Any)),
            }
            .map(|value| value.marked_if(left.is_marked())),
            _ => Err(unbalanced()),
        }
    }

    fn truth(&mut self, condition: &RawValue, at: usize) -> Result<Option<bool>> {
        self.rules.truth(condition).map_err(|error| self.fail(error, at))
    }

    /// Runs code whose error may be caught. The outer error is one that may not.
    fn guarded(&mut self, range: Range<usize>) -> Result<Result<RawValue>> {
        match self.run(range) {
            Err(error) if error.is_catchable() => self.cx.budget.spend(price::CATCH).map(|()| Err(error)),
            outcome => outcome.map(Ok),
        }
    }

    /// The same, where nobody will read that error.
    fn dropping_errors(&mut self, range: Range<usize>) -> Result<Option<RawValue>> {
        Error::with_wording(self.observer.is_some(), || self.guarded(range)).map(Result::ok)
    }

    /// The code of the value in `kept == null ? (kept = value) : kept`, if that starts at `at`.
    pub(super) fn kept_value(&self, at: usize) -> Option<Range<usize>> {
        let code = &self.program.code;
        let &[Instr::Local(kept), Instr::Constant(null), Instr::Binary(BinaryOp::Equal), Instr::If, ..] =
            &code[at..]
        else {
            return None;
        };
        let store = self.program.partner(at + 3) - 1;
        let ending = [Instr::Store(kept), Instr::Else, Instr::Local(kept), Instr::End];
        (self.program.constants[null as usize].is_null() && code[store..].starts_with(&ending))
            .then_some(at + 4..store)
    }

    /// That comparison asks only whether the value has been found, even if it is unknown.
    pub(super) fn kept(&mut self, at: usize, local: u32) -> Result<RawValue> {
        if let Some(value) = self.kept_value(at).filter(|_| self.locals[local as usize].is_null()) {
            self.locals[local as usize] = self.run(value)?;
        }
        Ok(self.locals[local as usize].clone())
    }

    /// The code of a value itself, without any that keeps it.
    fn unkept(&self, range: Range<usize>) -> Range<usize> {
        self.kept_value(range.start).filter(|value| value.end + 4 == range.end).unwrap_or(range)
    }

    /// The code of the last operand of the instruction at `at`, or of the operand that ends there.
    fn operand_before(&self, at: usize, within: &Range<usize>) -> Result<Range<usize>> {
        let starts = self.starts.get_or_init(|| self.program.value_starts());
        let start = at.checked_sub(1).map(|last| starts[last] as usize);
        start.filter(|start| within.contains(start)).map(|start| start..at).ok_or_else(unbalanced)
    }

    /// An arm without the copy of the other that lends it a type, and whether it had one.
    fn branch_of(&self, arm: Range<usize>) -> Result<(Range<usize>, bool)> {
        let inner = self.unkept(arm.clone());
        if self.program.code[inner.end - 1] != Instr::Binary(BinaryOp::Unify) {
            return Ok((arm, false));
        }
        Ok((inner.start..self.operand_before(inner.end - 1, &inner)?.start, true))
    }

    fn conditional(
        &mut self,
        at: usize,
        condition: &RawValue,
        [then, otherwise]: [Range<usize>; 2],
    ) -> Result<RawValue> {
        let (holds, end) = (self.truth(condition, at)?, otherwise.end);
        let mut arms = [self.branch_of(then)?, self.branch_of(otherwise)?];
        arms.rotate_left(usize::from(holds == Some(false)));
        let [(first_range, converts), (second_range, _)] = arms;
        let (first, second, value);
        if holds.is_none() {
            (first, second) = (self.typed(first_range)?, self.typed(second_range)?);
            value = self.rules.either([first.unmarked(), second.unmarked()], self.cx);
        } else {
            first = self.run(first_range)?;
            let observer = self.observer.take();
            let lender =
                if converts || self.has_marks { self.typed(second_range) } else { Ok(RawValue::Null) };
            self.observer = observer;
            second = lender?;
            value = match converts {
                true => self.value(Instr::Binary(BinaryOp::Unify), &[first.clone(), second.clone()]),
                false => Ok(first.clone()),
            };
        }
        let is_marked = condition.is_marked() || first.is_marked() || second.is_marked();
        value.map(|value| value.marked_if(is_marked)).map_err(|error| self.fail(error, end))
    }

    /// The value of a branch that may not be taken. What fails in it is an unknown of its form's type.
    fn typed(&mut self, range: Range<usize>) -> Result<RawValue> {
        let (code, inner) = (&self.program.code, self.unkept(range.clone()));
        let last = inner.end.checked_sub(1).ok_or_else(unbalanced)?;
        let instr = if code[last] == Instr::End { code[self.program.partner(last)] } else { code[last] };
        let failed = RawValue::unknown(self.rules.type_by_form(instr));
        if failed.unknown_type() != Some(&ValueType::Any) && !self.has_marks && self.observer.is_none() {
            return Ok(failed);
        }
        if !matches!(instr, Instr::List(_) | Instr::Map(_)) {
            return Ok(self.dropping_errors(range)?.unwrap_or(failed));
        }
        let (mut members, mut end) = (Vec::new(), last);
        for _ in 0..instr.stack_effect().0 {
            members.push(self.operand_before(end, &inner)?);
            end = members[members.len() - 1].start;
        }
        check_stack()?;
        let members =
            with_stack(|| members.into_iter().rev().map(|it| self.typed(it)).collect::<Result<Vec<_>>>())?;
        self.value(instr, &members)
            .or_else(|error| if error.is_catchable() { Ok(failed) } else { Err(error) })
    }

    fn attempt(&mut self, at: usize, [body, fallback]: [Range<usize>; 2]) -> Result<RawValue> {
        if self.program.is_rethrown(at) {
            return Error::with_wording(true, || self.guarded(body))?.or_else(|error| {
                self.caught = Some(error);
                self.run(fallback)
            });
        }
        // An attempt that is not wholly known may yet fail, and so may one whose value is dropped.
        let (attempt, on_success) = match self.program.code[body.clone()] {
            [.., Instr::Pop, Instr::Constant(index)] => {
                (body.start..body.end - 2, Some(&self.program.constants[index as usize]))
            }
            _ => (body, None),
        };
        let (value, on_success) = match self.dropping_errors(attempt)? {
            Some(value) => (value, on_success),
            None => (self.run(fallback)?, None),
        };
        price::read(if value.may_be_partial() { value.heap_size() } else { 0 }, &mut self.cx.budget)?;
        Ok(match (value.holds(Types::UNKNOWN), on_success) {
            (false, _) => on_success.cloned().unwrap_or(value),
            (true, Some(RawValue::Bool(_))) => RawValue::unknown(ValueType::Bool),
            (true, _) => RawValue::unknown(ValueType::Any).marked_if(value.is_marked()),
        })
    }

    fn logic(
        &mut self,
        op: BinaryOp,
        sides: [Side; 2],
        [left, right]: [Range<usize>; 2],
    ) -> Result<RawValue> {
        let (end, rules) = (right.end, self.rules);
        let left = self.side(sides[0], left)?;
        if let (Ok(left), Side::Boolean, false) = (&left, sides[1], self.has_marks)
            && let Ok(decided @ RawValue::Bool(_)) = rules.logic(op, [Ok(left), Err(Error::UNWORDED)])
        {
            return Ok(decided);
        }
        let right = self.side(sides[1], right)?;
        let outcome = rules.logic(op, [&left, &right].map(|side| side.as_ref().map_err(Error::clone)));
        outcome.map_err(|error| self.fail(error, end))
    }

    fn side(&mut self, side: Side, range: Range<usize>) -> Result<Result<RawValue>> {
        if side == Side::Fatal { self.run(range).map(Ok) } else { self.guarded(range) }
    }

    fn repeat(&mut self, at: usize, locals: [u32; 2], source: &RawValue) -> Result<RawValue> {
        let (was_secret, mut findings) = (self.is_secret, Findings::default());
        self.is_secret |= source.is_marked();
        let results = match source.unmarked() {
            RawValue::Unknown(of) => {
                findings.is_unknown = true;
                self.rules.check_loop(of).map(|()| RawValue::Null).map_err(|error| self.fail(error, at))
            }
            known => self.rounds(at, locals, known, &mut findings),
        };
        self.is_secret = was_secret;
        let results =
            results.map(|it| if findings.is_unknown { RawValue::unknown(ValueType::Any) } else { it })?;
        Ok(results.marked_if(findings.is_marked || source.is_marked()))
    }

    fn rounds(
        &mut self,
        at: usize,
        locals: [u32; 2],
        source: &RawValue,
        findings: &mut Findings,
    ) -> Result<RawValue> {
        let (program, end) = (self.program, self.program.partner(at));
        let (count, key) = program.rules.rounds(source).map_err(|error| self.fail(error, at))?;
        let round = price::round(&program.code[at..=end]);
        let mut output =
            LoopOutput::start(count, round, &mut self.cx.budget).map_err(|it| self.fail(it, at))?;
        let was_in_loop = std::mem::replace(&mut self.cx.budget.is_in_loop, true);
        let outcome = (0..count).try_for_each(|position| {
            output.start_round(&mut self.cx.budget);
            self.locals[locals[0] as usize] = key.at(source, position).to_raw();
            self.locals[locals[1] as usize] = source.member_at(position).cloned().unwrap_or_default();
            self.round(at + 1..end, &mut output, findings)
        });
        self.cx.budget.is_in_loop = was_in_loop;
        outcome.and_then(|()| output.finish(self.cx).map_err(|error| self.fail(error, end)))
    }

    fn round(
        &mut self,
        mut body: Range<usize>,
        output: &mut LoopOutput,
        findings: &mut Findings,
    ) -> Result<()> {
        while let (exit, Some(value)) = self.run_to_exit(body.clone())? {
            body.start = exit + 1;
            if self.program.code[exit] == Instr::Filter {
                let holds = self.truth(&value, exit)?;
                findings.is_marked |= value.is_marked();
                findings.is_unknown |= holds.is_none();
                if holds == Some(true) {
                    continue;
                }
                break;
            }
            // The value that goes with an unknown key is not evaluated.
            let is_cut_short = value.unmarked().unknown_type().is_some() && !body.is_empty();
            let values = std::iter::once(value).chain(is_cut_short.then_some(RawValue::Null));
            let pushed = values.into_iter().try_for_each(|value| output.push(value, &mut self.cx.budget));
            pushed.map_err(|error| self.fail(error, exit))?;
            if is_cut_short {
                break;
            }
        }
        Ok(())
    }
}
