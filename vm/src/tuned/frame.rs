//! The frame of unboxed values.
//!
//! ```text
//! inputs as words | inputs as doubles | scratch | members of loops | the stack | constants
//! ```

/// An address in the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub u8);

/// How many inputs are unboxed. Any further ones are read as boxed values.
pub const UNBOXED_INPUTS: usize = 16;

/// How deep loops may nest. Each level is a call, and has a slot for its member.
pub const MOST_NESTED_LOOPS: usize = 8;

const SCRATCH_START: usize = 2 * UNBOXED_INPUTS;
const MEMBERS_START: usize = SCRATCH_START + 3;
const STACK_START: usize = MEMBERS_START + MOST_NESTED_LOOPS;
const CONSTANTS_START: usize = STACK_START + 62;

impl Default for Slot {
    fn default() -> Self {
        Self::NOWHERE
    }
}

impl Slot {
    /// Where an op spills when there is nothing to keep, which is cheaper than asking.
    pub const NOWHERE: Self = Self(SCRATCH_START as u8);
    /// Where a left operand that needed converting waits for its operator.
    pub const LEFT_SCRATCH: Self = Self(SCRATCH_START as u8 + 1);
    /// The same for a right operand.
    pub const RIGHT_SCRATCH: Self = Self(SCRATCH_START as u8 + 2);

    #[inline(always)]
    pub fn input_word(input: usize) -> Self {
        Self(input as u8)
    }

    #[inline(always)]
    pub fn input_double(input: usize) -> Self {
        Self((UNBOXED_INPUTS + input) as u8)
    }

    /// The member of the loop that lies inside this many others.
    pub fn member(outer_loops: usize) -> Self {
        Self((MEMBERS_START + outer_loops) as u8)
    }

    /// The slot of this depth of the stack, if the frame reaches that far.
    pub fn stack(depth: usize) -> Option<Self> {
        (STACK_START + depth < CONSTANTS_START).then_some(Self((STACK_START + depth) as u8))
    }

    /// The slot of this constant, if the frame reaches that far.
    pub fn constant(index: usize) -> Option<Self> {
        u8::try_from(CONSTANTS_START + index).ok().map(Self)
    }
}

#[derive(Debug)]
pub struct Frame([u64; 256]);

impl Frame {
    #[inline]
    pub fn new() -> Self {
        Self([0; 256])
    }

    pub fn load_constants(&mut self, constants: &[u64]) {
        self.0[CONSTANTS_START..][..constants.len()].copy_from_slice(constants);
    }

    #[inline(always)]
    pub fn word(&self, slot: Slot) -> i64 {
        self.0[usize::from(slot.0)] as i64
    }

    #[inline(always)]
    pub fn double(&self, slot: Slot) -> f64 {
        f64::from_bits(self.0[usize::from(slot.0)])
    }

    #[inline(always)]
    pub fn set_word(&mut self, slot: Slot, word: i64) {
        self.0[usize::from(slot.0)] = word as u64;
    }

    #[inline(always)]
    pub fn set_double(&mut self, slot: Slot, double: f64) {
        self.0[usize::from(slot.0)] = double.to_bits();
    }
}
