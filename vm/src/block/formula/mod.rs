//! A run of arithmetic on doubles, as terms that each change one accumulator.

mod run;

pub use self::run::Spills;
use super::step::Doubles;
use crate::semantics::scalar::FloatOp;

/// One side of an operator.
pub enum Operand<'c> {
    Block(Doubles<'c>),
    /// A constant, and the register that is filled with it.
    Constant(f64, Doubles<'c>),
    Formula(Formula<'c>),
}

/// What a term's operator joins. `x` and `y` are blocks, and `k` is a constant.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// `x op y`.
    StartWithBlock,
    /// `x op k`.
    StartWithConstant,
    /// `accumulator op x`.
    Block,
    /// `accumulator op k`.
    Constant,
    /// `accumulator op (x * y)`.
    Product,
    /// `accumulator op (x * k)`.
    Scaled,
    /// `accumulator op (x * y * k)`.
    ProductScaled,
    /// `accumulator op (x * k * y)`.
    ScaledProduct,
    /// `accumulator op` the last spill.
    Spilled,
}

const FORMS: [Form; 9] = [
    Form::StartWithBlock,
    Form::StartWithConstant,
    Form::Block,
    Form::Constant,
    Form::Product,
    Form::Scaled,
    Form::ProductScaled,
    Form::ScaledProduct,
    Form::Spilled,
];

/// Each operator, and whether its operands are swapped. Those that commute need no swap.
const OPERATORS: [(FloatOp, bool); 6] = [
    (FloatOp::Add, false),
    (FloatOp::Subtract, false),
    (FloatOp::Multiply, false),
    (FloatOp::Divide, false),
    (FloatOp::Subtract, true),
    (FloatOp::Divide, true),
];

/// The kind of the term that declines the rows whose accumulator is not finite.
const REQUIRE_FINITE: u8 = (FORMS.len() * OPERATORS.len()) as u8;

/// A form and an operator in one number, so that one jump finds their code.
fn kind(form: Form, op: FloatOp, is_swapped: bool) -> u8 {
    let operator = OPERATORS.iter().position(|&it| it == (op, is_swapped)).unwrap_or(op as usize);
    (form as usize * OPERATORS.len() + operator) as u8
}

#[derive(Clone, Copy, Default)]
struct Term {
    kind: u8,
    /// Whether a term that starts afresh first spills the accumulator.
    spills: bool,
    /// Positions in [`Formula::blocks`].
    x: u32,
    y: u32,
    k: f64,
}

/// Terms that each change the accumulator, and the blocks that they read.
#[derive(Default)]
pub struct Formula<'c> {
    terms: Vec<Term>,
    blocks: Vec<Doubles<'c>>,
}

impl<'c> Formula<'c> {
    /// `left op right`.
    pub fn new(op: FloatOp, left: Operand<'c>, right: Operand<'c>) -> Self {
        use Operand::{Block, Constant};
        match (left, right) {
            (Operand::Formula(left), right) => left.then(op, false, right),
            (left, Operand::Formula(right)) => right.then(op, true, left),
            (Block(x), Block(y)) => Self::start(kind(Form::StartWithBlock, op, false), [x, y], 0.0),
            (Block(x) | Constant(_, x), Constant(k, _)) => {
                Self::start(kind(Form::StartWithConstant, op, false), [x, x], k)
            }
            (Constant(k, _), Block(x)) => Self::start(kind(Form::StartWithConstant, op, true), [x, x], k),
        }
    }

    fn start(kind: u8, blocks: [Doubles<'c>; 2], k: f64) -> Self {
        let mut formula = Self::default();
        let [x, y] = blocks.map(|block| formula.position_of(block));
        formula.terms.push(Term { kind, spills: false, x, y, k });
        formula
    }

    fn then(mut self, op: FloatOp, is_swapped: bool, operand: Operand<'c>) -> Self {
        let of = |form| Term { kind: kind(form, op, is_swapped), ..Term::default() };
        let term = match operand {
            Operand::Block(x) => Term { x: self.position_of(x), ..of(Form::Block) },
            Operand::Constant(k, _) => Term { k, ..of(Form::Constant) },
            Operand::Formula(inner) => {
                let positions: Vec<_> = inner.blocks.iter().map(|&block| self.position_of(block)).collect();
                let moved = |term: &Term| Term {
                    x: positions[term.x as usize],
                    y: positions[term.y as usize],
                    ..*term
                };
                if let Some((form, monomial)) = inner.as_monomial() {
                    Term { kind: of(form).kind, ..moved(&monomial) }
                } else {
                    self.terms.push(Term { spills: true, ..moved(&inner.terms[0]) });
                    self.terms.extend(inner.terms[1..].iter().map(moved));
                    Term { kind: kind(Form::Spilled, op, !is_swapped), ..Term::default() }
                }
            }
        };
        self.terms.push(term);
        self
    }

    /// The form and the operands of one term that stands for all this, if it is a short product.
    fn as_monomial(&self) -> Option<(Form, Term)> {
        let is = |term: &Term, form| term.kind == kind(form, FloatOp::Multiply, false);
        match &self.terms[..] {
            [only] if is(only, Form::StartWithBlock) => Some((Form::Product, *only)),
            [only] if is(only, Form::StartWithConstant) => Some((Form::Scaled, *only)),
            [first, second] if is(first, Form::StartWithBlock) && is(second, Form::Constant) => {
                Some((Form::ProductScaled, Term { k: second.k, ..*first }))
            }
            [first, second] if is(first, Form::StartWithConstant) && is(second, Form::Block) => {
                Some((Form::ScaledProduct, Term { y: second.x, ..*first }))
            }
            _ => None,
        }
    }

    pub fn require_finite(&mut self) {
        self.terms.push(Term { kind: REQUIRE_FINITE, ..Term::default() });
    }

    /// Only the latest blocks are searched, which keeps a long formula linear.
    fn position_of(&mut self, block: Doubles<'c>) -> u32 {
        let mut latest = (0..self.blocks.len()).rev().take(16);
        let position = latest.find(|&known| self.blocks[known].is(block)).unwrap_or_else(|| {
            self.blocks.push(block);
            self.blocks.len() - 1
        });
        position as u32
    }
}
