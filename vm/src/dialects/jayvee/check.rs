//! The static check: one pass over the code, with types on the stack in place of values.
//!
//! It runs when a program is compiled, with what has been declared, and again on entry, with the
//! real inputs. Blocks nest, so walking straight through visits every branch, taken or not.

use smallvec::{SmallVec, smallvec};

use super::signatures::{self, CONDITION, NOT_BINDS_TIGHTEST, SIGN, Signature};
use super::types::{Detail, StaticType};
use super::{functions, undefined};
use crate::base::{Error, Result, Type, error, excerpt};
use crate::bytecode::{BinaryOp, Instr, UnaryOp, Unit};
use crate::semantics::{InputCheck, unsupported};
use crate::value::{Input, ValueRef};

/// What the check learns of code that passes it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Findings {
    /// Whether a collection's type must equal another's, or a cell's position is computed. Only then
    /// does it matter that `4 / 2` is a decimal and `2` an integer, so only then can folding, or a
    /// number's value, change the verdict.
    pub needs_exact_types: bool,
}

/// Checks code as far as the declared types of its inputs allow.
pub fn check_declared(unit: &Unit) -> Result<Findings> {
    let mut declared: SmallVec<[_; 16]> = smallvec![None; unit.inputs.len()];
    for declaration in unit.declarations.iter().filter(|declaration| declaration.fields.is_empty()) {
        declared[declaration.input as usize] = Some(declaration.declared);
    }
    check(unit, Detail::Exact, |input| match declared[input] {
        Some(declared) => {
            StaticType::of_declaration(declared).ok_or_else(|| untyped(&unit.inputs[input], declared))
        }
        None => Ok(StaticType::UNKNOWN),
    })
}

/// Checks code against the values of its inputs.
pub fn check_supplied(unit: &Unit, inputs: &[Input<'_>]) -> Result<InputCheck> {
    let check_in = |detail| {
        check(unit, detail, |input| match inputs[input].0 {
            ValueRef::Missing => Err(undefined(&unit.inputs[input])),
            value => {
                StaticType::of_variable(value, detail).map_err(|found| untyped(&unit.inputs[input], found))
            }
        })
    };
    match check_in(Detail::Rough) {
        Ok(findings) if !findings.needs_exact_types => Ok(InputCheck::ByType),
        // The verdict, or the wording of an error, depends on the exact types.
        _ => check_in(Detail::Exact).map(|_| InputCheck::ByValue),
    }
}

fn untyped(name: &str, found: Type) -> Error {
    let found = match found {
        Type::List => "a mixed or nested collection".to_owned(),
        other => format!("a {other}"),
    };
    error!(Type, "the variable `{}` is {found}, for which Jayvee has no type", excerpt(name)).with_hint(
        "a variable holds a number, text, a boolean, a collection of one of these, or a sheet's row",
    )
}

fn check(
    unit: &Unit,
    detail: Detail,
    type_of_input: impl Fn(usize) -> Result<StaticType>,
) -> Result<Findings> {
    let mut checker = Checker {
        unit,
        stack: SmallVec::new(),
        blocks: SmallVec::new(),
        last_input: 0,
        findings: Findings::default(),
    };
    // Typing a collection may walk it, so that is done once however often it is read.
    let mut inputs: SmallVec<[_; 16]> = smallvec![None; unit.inputs.len()];
    let constants: SmallVec<[_; 16]> =
        unit.constants.iter().map(|constant| StaticType::of(constant, detail)).collect();
    let mut code = unit.code.iter().copied().enumerate();
    while let Some((position, instr)) = code.next() {
        let result = match instr {
            // What becomes of an error value has the type of the guarded arm.
            Instr::Catch => {
                let mut open = 1;
                code.find(|(_, it)| {
                    open += i32::from(it.opens_block()) - i32::from(it.closes_block());
                    open == 0
                });
                Ok(None)
            }
            Instr::Constant(index) => {
                constants[index as usize].ok_or_else(|| unsupported("such constant")).map(Some)
            }
            Instr::Input(index) => {
                checker.last_input = position;
                let known = &mut inputs[index as usize];
                known
                    .map_or_else(|| type_of_input(index as usize), Ok)
                    .map(|found| Some(*known.insert(found)))
            }
            _ => checker.step(instr),
        };
        if let Some(found) = result.map_err(|error| unit.locate(error, position))? {
            checker.stack.push(Operand { found, position });
        }
    }
    checker.refuse_sheet_rows(checker.stack.len().saturating_sub(1)).map(|()| checker.findings)
}

#[derive(Clone, Copy)]
struct Operand {
    found: StaticType,
    /// The instruction that gave it, whose span is the operand's.
    position: usize,
}

struct Checker<'u> {
    unit: &'u Unit,
    stack: SmallVec<[Operand; 16]>,
    /// The instruction that opened each open block.
    blocks: SmallVec<[Instr; 8]>,
    /// The position of the latest read of a variable.
    last_input: usize,
    findings: Findings,
}

impl Checker<'_> {
    /// Takes an instruction's operands, and gives the type that it leaves, if any.
    #[inline]
    fn step(&mut self, instr: Instr) -> Result<Option<StaticType>> {
        let result = match instr {
            Instr::Unary(UnaryOp::Plus) => self.apply("+", SIGN),
            Instr::Unary(UnaryOp::Negate) => self.apply("-", SIGN),
            Instr::Unary(UnaryOp::Not) => self.apply("not", CONDITION),
            Instr::Binary(op) => self.binary(op),
            Instr::Call(function, count) => {
                let name = self.unit.functions[function as usize].name.as_str();
                let signature = functions::signature(name).filter(|it| it.operands.len() == count as usize);
                self.apply(
                    name.trim_start_matches('%'),
                    signature.ok_or_else(|| unsupported("host functions"))?,
                )
            }
            Instr::List(0) => Ok(StaticType::EMPTY),
            Instr::List(count) => {
                self.common(count as usize, "elements of a collection").map(StaticType::collection)
            }
            Instr::If | Instr::And | Instr::Or => {
                self.blocks.push(instr);
                return self.apply(keyword(instr), CONDITION).map(|_| None);
            }
            // The first branch's type waits on the stack for the second's.
            Instr::Else | Instr::Try => return Ok(None),
            Instr::Pop => return self.discard(1).map(|()| None),
            Instr::Map(count) => self.discard(2 * count as usize).map(|()| StaticType::ROW),
            Instr::End => match self.blocks.pop() {
                Some(opener @ (Instr::And | Instr::Or)) => self.apply(keyword(opener), CONDITION),
                _ => self.common(2, "branches of `if`"),
            },
            _ => Err(unsupported(format_args!("`{instr}`"))),
        };
        result.map(Some)
    }

    #[inline]
    fn apply(&mut self, operator: &str, signature: Signature) -> Result<StaticType> {
        let base = self.stack.len() - signature.operands.len();
        let mut widest = StaticType::INTEGER;
        for (operand, wanted) in self.stack[base..].iter().zip(signature.operands) {
            if !wanted.admits(operand.found) {
                return Err(self.unit.locate(wanted.refuse(operator, operand.found), operand.position));
            }
            widest = widest.common(operand.found).unwrap_or(widest);
        }
        self.stack.truncate(base);
        Ok(if signature.result == StaticType::NUMBER { widest } else { signature.result })
    }

    fn binary(&mut self, op: BinaryOp) -> Result<StaticType> {
        let (symbol, signature) =
            (signatures::symbol(op), signatures::of_binary(op).ok_or_else(|| unsupported(op))?);
        let [Operand { found: left, position }, Operand { found: right, .. }] =
            [2, 1].map(|depth| self.stack[self.stack.len() - depth]);
        let result = self.apply(symbol, signature)?;
        let is_searchable = |element| signature.operands[0].admits(element) && left.common(element).is_some();
        match op {
            BinaryOp::Equal | BinaryOp::NotEqual if left.common(right).is_none() => {
                let error = error!(Type, "`{symbol}` cannot compare {left} with {right}");
                let is_negated = self.unit.code[position] == Instr::Unary(UnaryOp::Not);
                Err(if is_negated { error.with_hint(NOT_BINDS_TIGHTEST) } else { error })
            }
            BinaryOp::Index => {
                self.findings.needs_exact_types |= right != StaticType::TEXT && self.last_input > position;
                Ok(result)
            }
            BinaryOp::In if right == StaticType::EMPTY => {
                Err(error!(Type, "`in` cannot search the literal `[]`")
                    .with_hint("it has no element type; an empty collection in a variable can be searched"))
            }
            BinaryOp::In if !right.element().is_some_and(is_searchable) => {
                Err(error!(Type, "`in` cannot look for {left} in {right}"))
            }
            _ => Ok(result),
        }
    }

    /// Takes `count` operands of any types.
    fn discard(&mut self, count: usize) -> Result<()> {
        let base = self.stack.len() - count;
        self.refuse_sheet_rows(base).map(|()| self.stack.truncate(base))
    }

    fn refuse_sheet_rows(&self, base: usize) -> Result<()> {
        self.stack[base..].iter().find(|it| it.found == StaticType::SHEET_ROW).map_or(Ok(()), |row| {
            let error = error!(Type, "a sheet's row serves only on the left of `.`");
            Err(self
                .unit
                .locate(error.with_hint(r#"read a cell, as in `r . "name"` or `r . 0`"#), row.position))
        })
    }

    /// Takes `count` operands that must share a type.
    fn common(&mut self, count: usize, what: &str) -> Result<StaticType> {
        let base = self.stack.len() - count;
        self.refuse_sheet_rows(base)?;
        let mut all = self.stack[base].found;
        for &Operand { found, position } in &self.stack[base + 1..] {
            self.findings.needs_exact_types |= all.is_collection() || found.is_collection();
            all = all.common(found).ok_or_else(|| {
                let error = error!(Type, "the {what} must have one type, found {all} and then {found}");
                let error = match all.is_collection() && found.is_collection() {
                    true => error
                        .with_hint("collections must have the very same type: integers and decimals differ"),
                    false => error,
                };
                self.unit.locate(error, position)
            })?;
        }
        self.stack.truncate(base);
        Ok(all)
    }
}

fn keyword(opener: Instr) -> &'static str {
    match opener {
        Instr::And => "and",
        Instr::Or => "or",
        _ => "if",
    }
}
