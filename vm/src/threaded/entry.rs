//! What a plan asks of an evaluation's inputs before it starts.

use smallvec::SmallVec;

use super::machine::{Registers, Slot, UNBOXED_INPUTS};
use crate::value::{Input, Key, RawValue, Types, ValueRef};

/// The types that a [`Signature`] tells apart, by their codes. Code 0 is any other, and an integer's
/// is one bit away from a double's, so that a guard can accept both.
const CODED: [Types; 7] =
    [Types::empty(), Types::MISSING, Types::NULL, Types::BOOL, Types::INT, Types::FLOAT, Types::TEXT];
const CODE_BITS: usize = 3;

/// The number of inputs, and then the types of the first ones, in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature(u64);

impl Signature {
    /// That of inputs which may be partial. No guard accepts it.
    pub const PARTIAL: Self = Self(1 << 63);

    /// Unboxes the inputs, and says whether the registers then hold all there is to know of them.
    /// Inlined into a caller that builds its inputs from typed values, this is a few stores.
    #[inline(always)]
    pub fn bind(inputs: &[Input<'_>], registers: &mut Registers) -> (Self, bool) {
        let (mut signature, mut is_all_unboxed) =
            (Self::of_count(inputs.len()), inputs.len() <= UNBOXED_INPUTS);
        // A lone input, such as OpenTofu's `var`, is spared the loop.
        match inputs {
            [only] => is_all_unboxed = signature.add(0, only, registers),
            _ => {
                for (index, input) in inputs[..inputs.len().min(UNBOXED_INPUTS)].iter().enumerate() {
                    is_all_unboxed &= signature.add(index, input, registers);
                }
            }
        }
        let is_partial = !is_all_unboxed
            && match inputs {
                [only] => only.may_be_partial(),
                _ => inputs.iter().any(|input| input.may_be_partial()),
            };
        (if is_partial { Self::PARTIAL } else { signature }, is_all_unboxed)
    }

    /// Adds the code of an input, and gives whether it could unbox that.
    #[inline(always)]
    fn add(&mut self, index: usize, input: &Input<'_>, registers: &mut Registers) -> bool {
        let (code, is_unboxed) = match input.0 {
            ValueRef::Float(double) => {
                registers.set_double(Slot::input_double(index), double);
                (5, true)
            }
            ValueRef::Int(int) => {
                registers.set_word(Slot::input_word(index), int);
                registers.set_double(Slot::input_double(index), int as f64);
                (4, true)
            }
            ValueRef::Bool(truth) => {
                registers.set_word(Slot::input_word(index), truth as i64);
                (3, true)
            }
            ValueRef::Text(_) | ValueRef::Shared(RawValue::Text(_)) => (6, false),
            ValueRef::Null => (2, false),
            ValueRef::Missing => (1, false),
            _ => (0, false),
        };
        self.0 = self.0 << CODE_BITS | code;
        is_unboxed
    }

    /// The `count` inputs that were bound, if they are all unboxed.
    #[inline(always)]
    pub fn unbind(
        self,
        count: usize,
        registers: &Registers,
        inputs: &mut SmallVec<[Input<'_>; UNBOXED_INPUTS]>,
    ) {
        for index in 0..count {
            inputs.push(match (self.0 >> (CODE_BITS * (count - 1 - index))) % 8 {
                3 => (registers.word(Slot::input_word(index)) != 0).into(),
                4 => registers.word(Slot::input_word(index)).into(),
                _ => registers.double(Slot::input_double(index)).into(),
            });
        }
    }

    #[inline(always)]
    fn of_count(count: usize) -> Self {
        Self(count.min(usize::from(u16::MAX) - 1) as u64)
    }
}

/// The signatures that a plan serves.
#[derive(Clone, Copy, Debug)]
pub struct Guard {
    expected: u64,
    ignored: u64,
}

impl Guard {
    pub const NOTHING: Self = Self { expected: u64::MAX, ignored: 0 };

    /// The guard for inputs that have had these types. It leaves in `supplied` what each is then
    /// certain to have.
    pub fn new(supplied: &mut [Types]) -> Self {
        let mut guard = Self { expected: Signature::of_count(supplied.len()).0, ignored: 0 };
        for (index, types) in supplied.iter_mut().enumerate() {
            let (code, ignored) = match CODED.iter().position(|coded| coded == types) {
                Some(code @ 1..) => (code as u64, 0),
                _ if *types == Types::INT | Types::FLOAT => (5, 1),
                _ => (7, 7),
            };
            if index < UNBOXED_INPUTS {
                guard.expected = guard.expected << CODE_BITS | code;
                guard.ignored = guard.ignored << CODE_BITS | ignored;
            }
            if index >= UNBOXED_INPUTS || code == 7 {
                *types = Types::all();
            }
        }
        guard
    }

    #[inline(always)]
    pub fn accepts(self, signature: Signature) -> bool {
        signature.0 | self.ignored == self.expected
    }
}

/// Something that the guard does not see. Inputs that meet all of a plan's are certain to pass the
/// program's input checks, and others are put through those checks.
pub struct Requirement {
    pub input: usize,
    /// The keys that lead to the value, which need not be there.
    pub fields: Vec<Key>,
    pub accepted: Types,
    /// What a list may hold.
    pub members: Types,
}

impl Requirement {
    #[inline(always)]
    pub fn is_met(&self, inputs: &[Input<'_>]) -> bool {
        let mut value = inputs[self.input].0;
        for key in &self.fields {
            let Some(member) = value.as_map().and_then(|map| map.get_prepared(key)) else { return true };
            value = member.into();
        }
        self.accepted.contains(value.types())
            && value.as_list().is_none_or(|list| self.members.contains(list.summary().members))
    }
}
