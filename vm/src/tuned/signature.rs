//! The kinds of an evaluation's inputs, in one word.

use smallvec::SmallVec;

use super::frame::{Frame, Slot, UNBOXED_INPUTS};
use crate::api::{Binding, Input};

/// What tuned code knows of an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A collection, an uncommon scalar, or anything at all.
    Unknown,
    Missing,
    Null,
    Bool,
    /// One bit away from `Float`, so that a guard can accept both.
    Int,
    Float,
    Text,
}

const KINDS: [Kind; 7] =
    [Kind::Unknown, Kind::Missing, Kind::Null, Kind::Bool, Kind::Int, Kind::Float, Kind::Text];
const KIND_BITS: usize = 3;
const COUNT_SHIFT: usize = KIND_BITS * UNBOXED_INPUTS;

/// The number of inputs, and the kind of each unboxed one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature(u64);

impl Signature {
    /// Unboxes the inputs into the frame. Inlined into a caller that builds its inputs from typed
    /// values, this is a few stores and a constant.
    #[inline(always)]
    pub fn bind(inputs: &[Input<'_>], frame: &mut Frame) -> Self {
        let mut signature = Self::unknown(inputs.len());
        for (index, input) in inputs.iter().take(UNBOXED_INPUTS).enumerate() {
            let kind = match input.0 {
                Binding::Bool(truth) => {
                    frame.set_word(Slot::input_word(index), truth.into());
                    Kind::Bool
                }
                Binding::Int(int) => {
                    frame.set_word(Slot::input_word(index), int);
                    frame.set_double(Slot::input_double(index), int as f64);
                    Kind::Int
                }
                Binding::Float(float) => {
                    frame.set_double(Slot::input_double(index), float);
                    Kind::Float
                }
                Binding::Missing => Kind::Missing,
                Binding::Null => Kind::Null,
                Binding::Text(_) => Kind::Text,
                Binding::Other(_) => Kind::Unknown,
            };
            signature.0 |= (kind as u64) << (KIND_BITS * index);
        }
        signature
    }

    /// Whether the frame holds all there is to know of the inputs. It is a constant wherever
    /// [`bind`](Self::bind) gives one.
    #[inline(always)]
    pub fn is_all_in_frame(inputs: &[Input<'_>]) -> bool {
        let is_in_frame = |input: &Input<'_>| !matches!(input.0, Binding::Text(_) | Binding::Other(_));
        inputs.len() <= UNBOXED_INPUTS && inputs.iter().all(is_in_frame)
    }

    /// The inputs that were bound, if they are all in the frame.
    pub fn unbind(self, frame: &Frame) -> SmallVec<[Input<'static>; UNBOXED_INPUTS]> {
        let binding = |index| match self.kind(index) {
            Kind::Bool => Binding::Bool(frame.word(Slot::input_word(index)) != 0),
            Kind::Int => Binding::Int(frame.word(Slot::input_word(index))),
            Kind::Float => Binding::Float(frame.double(Slot::input_double(index))),
            Kind::Null => Binding::Null,
            Kind::Missing | Kind::Text | Kind::Unknown => Binding::Missing,
        };
        (0..(self.0 >> COUNT_SHIFT) as usize).map(binding).map(Input).collect()
    }

    /// This many inputs, of which nothing is known.
    #[inline(always)]
    pub fn unknown(count: usize) -> Self {
        Self((count.min(usize::from(u16::MAX) - 1) as u64) << COUNT_SHIFT)
    }

    pub fn kind(self, input: usize) -> Kind {
        if input < UNBOXED_INPUTS {
            KINDS[(self.0 >> (KIND_BITS * input)) as usize % 8]
        } else {
            Kind::Unknown
        }
    }
}

/// The signatures that one plan serves.
#[derive(Clone, Copy, Debug)]
pub struct Guard {
    expected: u64,
    ignored: u64,
}

impl Guard {
    pub const NOTHING: Self = Self { expected: u64::MAX, ignored: 0 };

    pub fn exactly(signature: Signature) -> Self {
        Self { expected: signature.0, ignored: 0 }
    }

    /// This many inputs of any kinds.
    pub fn any(count: usize) -> Self {
        let ignored = (1 << COUNT_SHIFT) - 1;
        Self { expected: Signature::unknown(count).0 | ignored, ignored }
    }

    /// Also accepts an integer where this input is a double, and the reverse.
    pub fn with_either_number(self, input: usize) -> Self {
        let bit = 1 << (KIND_BITS * input);
        Self { expected: self.expected | bit, ignored: self.ignored | bit }
    }

    #[inline(always)]
    pub fn accepts(self, signature: Signature) -> bool {
        signature.0 | self.ignored == self.expected
    }
}
