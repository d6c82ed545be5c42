//! What a plan asks of an evaluation's inputs before it starts.

use smallvec::SmallVec;

use super::machine::{Registers, Slot, UNBOXED_INPUTS};
use crate::value::{Input, Key, RawValue, Types, ValueRef};

/// The types that a [`Signature`] tells apart, by their codes. Code 0 is any other, and an integer's
/// is one bit away from a double's, so that a guard can accept both.
const CODED: [Types; 7] =
    [Types::empty(), Types::MISSING, Types::NULL, Types::BOOL, Types::INT, Types::FLOAT, Types::TEXT];
const CODE_BITS: usize = 3;
const COUNT_SHIFT: usize = CODE_BITS * UNBOXED_INPUTS;

/// The number of inputs, and the types of the first ones, in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature(u64);

impl Signature {
    /// Unboxes the inputs. Inlined into a caller that builds its inputs from typed values, this is a
    /// few stores and a constant.
    #[inline(always)]
    pub fn bind(inputs: &[Input<'_>], registers: &mut Registers) -> Self {
        let mut signature = Self::of_count(inputs.len());
        for (index, input) in inputs.iter().take(UNBOXED_INPUTS).enumerate() {
            let code = match input.0 {
                ValueRef::Float(double) => {
                    registers.set_double(Slot::input_double(index), double);
                    5
                }
                ValueRef::Int(int) => {
                    registers.set_word(Slot::input_word(index), int);
                    registers.set_double(Slot::input_double(index), int as f64);
                    4
                }
                ValueRef::Bool(truth) => {
                    registers.set_word(Slot::input_word(index), truth.into());
                    3
                }
                ValueRef::Text(_) | ValueRef::Shared(RawValue::Text(_)) => 6,
                ValueRef::Null => 2,
                ValueRef::Missing => 1,
                _ => 0,
            };
            signature.0 |= code << (CODE_BITS * index);
        }
        signature
    }

    /// Whether the registers hold all there is to know of the inputs. It is a constant wherever
    /// [`bind`](Self::bind) gives one.
    #[inline(always)]
    pub fn is_all_unboxed(inputs: &[Input<'_>]) -> bool {
        let is_unboxed =
            |input: &Input<'_>| matches!(input.0, ValueRef::Bool(_) | ValueRef::Int(_) | ValueRef::Float(_));
        inputs.len() <= UNBOXED_INPUTS && inputs.iter().all(is_unboxed)
    }

    /// The inputs that were bound, if they are all unboxed.
    #[inline(always)]
    pub fn unbind(self, registers: &Registers, inputs: &mut SmallVec<[Input<'_>; UNBOXED_INPUTS]>) {
        for index in 0..(self.0 >> COUNT_SHIFT) as usize {
            inputs.push(match (self.0 >> (CODE_BITS * index)) % 8 {
                3 => (registers.word(Slot::input_word(index)) != 0).into(),
                4 => registers.word(Slot::input_word(index)).into(),
                _ => registers.double(Slot::input_double(index)).into(),
            });
        }
    }

    #[inline(always)]
    fn of_count(count: usize) -> Self {
        Self((count.min(usize::from(u16::MAX) - 1) as u64) << COUNT_SHIFT)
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
                guard.expected |= code << (CODE_BITS * index);
                guard.ignored |= ignored << (CODE_BITS * index);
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
    #[inline]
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
