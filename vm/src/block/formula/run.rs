//! Calculates a formula a tile of rows at a time. The accumulator of one tile fits in the vector
//! registers, so a partial result seldom goes through memory.

use fearless_simd::f64x4;
use fearless_simd::prelude::*;
use smallvec::SmallVec;

use super::{FORMS, Form, Formula, OPERATORS, Term};
use crate::block::BLOCK;
use crate::block::lane::Block;
use crate::block::step::{Doubles, STACK_REGISTERS};

const LANES: usize = 4;

/// Eight of AVX2's sixteen registers.
const TILE: usize = 8 * LANES;

type Tile = [f64; TILE];

/// Where accumulators wait while an inner part of a formula is calculated.
#[repr(align(64))]
pub struct Spills([Tile; STACK_REGISTERS]);

impl Spills {
    pub fn new() -> Box<Self> {
        Box::new(Self([[0.0; TILE]; STACK_REGISTERS]))
    }
}

impl<'c> Formula<'c> {
    /// Calculates one block of rows.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn run<'r, S: Simd>(
        &self,
        simd: S,
        read: impl Fn(Doubles<'c>) -> &'r Block<f64>,
        spills: &mut Spills,
        out: &mut Block<f64>,
        declined: &mut Block<bool>,
    ) {
        let mut blocks = SmallVec::<[_; 16]>::new();
        for &block in &self.blocks {
            blocks.push(read(block));
        }
        for tile in 0..BLOCK / TILE {
            let accumulator = [f64x4::splat(simd, 0.0); TILE / LANES];
            let mut state = State { simd, accumulator, blocks: &blocks, tile, spills, depth: 0 };
            for term in &self.terms {
                macro_rules! by_kind {
                    ($($kind:literal)*) => {
                        match term.kind {
                            $($kind => state.apply::<$kind>(term),)*
                            _ => state.require_finite(&mut declined.as_chunks_mut().0[tile]),
                        }
                    };
                }
                by_kind!(
                    0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26
                    27 28 29 30 31 32 33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53
                );
            }
            store(&state.accumulator, &mut out.as_chunks_mut().0[tile]);
        }
    }
}

/// One tile's way through the terms. Its vectors are explicit, since the compiler does not
/// vectorise across a jump.
struct State<'s, S: Simd> {
    simd: S,
    accumulator: [f64x4<S>; TILE / LANES],
    blocks: &'s [&'s Block<f64>],
    tile: usize,
    spills: &'s mut Spills,
    depth: usize,
}

impl<'s, S: Simd> State<'s, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn apply<const KIND: usize>(&mut self, term: &Term) {
        let (form, (op, is_swapped)) =
            const { (FORMS[KIND / OPERATORS.len()], OPERATORS[KIND % OPERATORS.len()]) };
        if matches!(form, Form::StartWithBlock | Form::StartWithConstant) && term.spills {
            store(&self.accumulator, &mut self.spills.0[self.depth]);
            self.depth += 1;
        }
        let x = match form {
            Form::Constant => &[0.0; TILE],
            Form::Spilled => {
                self.depth -= 1;
                &self.spills.0[self.depth]
            }
            _ => self.tile_of(term.x),
        };
        let y = match form {
            Form::StartWithBlock | Form::Product | Form::ProductScaled | Form::ScaledProduct => {
                self.tile_of(term.y)
            }
            _ => x,
        };
        let k = f64x4::splat(self.simd, term.k);
        for (index, accumulator) in self.accumulator.iter_mut().enumerate() {
            let x = f64x4::from_slice(self.simd, &x[index * LANES..][..LANES]);
            let y = f64x4::from_slice(self.simd, &y[index * LANES..][..LANES]);
            let (left, right) = match form {
                Form::StartWithBlock => (x, y),
                Form::StartWithConstant => (x, k),
                Form::Block | Form::Spilled => (*accumulator, x),
                Form::Constant => (*accumulator, k),
                Form::Product => (*accumulator, x * y),
                Form::Scaled => (*accumulator, x * k),
                Form::ProductScaled => (*accumulator, x * y * k),
                Form::ScaledProduct => (*accumulator, x * k * y),
            };
            *accumulator = if is_swapped { op.apply(right, left) } else { op.apply(left, right) };
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn tile_of(&self, block: u32) -> &'s Tile {
        &self.blocks[block as usize].as_chunks().0[self.tile]
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn require_finite(&mut self, declined: &mut [bool; TILE]) {
        // A sum is finite only if all its terms are.
        let mut sum = self.accumulator[0];
        for &vector in &self.accumulator[1..] {
            sum += vector;
        }
        if !sum.abs().simd_lt(f64::INFINITY).all_true() {
            let rows = &mut self.spills.0[self.depth];
            store(&self.accumulator, rows);
            declined.iter_mut().zip(rows).for_each(|(is_declined, row)| *is_declined |= !row.is_finite());
        }
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn store<S: Simd>(vectors: &[f64x4<S>; TILE / LANES], tile: &mut Tile) {
    for (index, vector) in vectors.iter().enumerate() {
        vector.store_slice(&mut tile[index * LANES..][..LANES]);
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;
    use crate::block::formula::Operand;
    use crate::block::step::Source;
    use crate::semantics::scalar::FloatOp;

    #[test]
    fn every_term_gives_the_scalar_answer_with_and_without_wide_vectors() {
        let blocks: [Block<f64>; 2] = [0.25, -7.5].map(|shift| std::array::from_fn(|row| row as f64 + shift));
        let [x, y] = [0, 1].map(|register| move || Operand::Block(Source::Register(register)));
        let constant = |k| Operand::Constant(k, Source::Register(2));
        let nested = |op, left, right| Operand::Formula(Formula::new(op, left, right));
        let times = |left, right| nested(FloatOp::Multiply, left, right);
        let operand = |choice: usize, row: usize| match (choice, blocks[0][row], blocks[1][row]) {
            (0, a, _) => (x(), a),
            (1, ..) => (constant(0.1), 0.1),
            (2, a, b) => (times(x(), y()), a * b),
            (3, _, b) => (times(constant(0.3), y()), 0.3 * b),
            (4, a, b) => (times(times(x(), y()), constant(0.7)), a * b * 0.7),
            (5, a, b) => (times(y(), times(constant(0.7), x())), 0.7 * a * b),
            (_, a, b) => (nested(FloatOp::Divide, y(), x()), b / a),
        };
        let tenths = [0.1; BLOCK];
        let read = |source| match source {
            Source::Register(register) => blocks.get(register).unwrap_or(&tenths),
            Source::Column(_) => unreachable!("no operand is a column"),
        };
        for level in [Level::baseline(), Level::new()] {
            for (pair, &(op, _)) in (0..49).flat_map(|pair| OPERATORS[..4].iter().map(move |op| (pair, op))) {
                let formula = Formula::new(op, operand(pair / 7, 0).0, operand(pair % 7, 0).0);
                let (mut out, mut declined) = ([0.0; BLOCK], [false; BLOCK]);
                dispatch!(level, simd => formula.run(simd, read, &mut Spills::new(), &mut out, &mut declined));
                let expected = |row| op.apply(operand(pair / 7, row).1, operand(pair % 7, row).1);
                assert_eq!(out, std::array::from_fn(expected), "{op:?} on pair {pair}");
            }
        }
    }
}
