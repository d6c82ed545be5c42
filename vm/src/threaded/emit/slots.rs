//! Gives out the slots of a plan. Temporaries are taken and given back as on a stack.

use crate::number::Exact;
use crate::semantics::RefSlot;
use crate::semantics::scalar::{Ty, Words};
use crate::threaded::machine::{FIRST_CONSTANT, FIRST_TEMPORARY, HINTS, Slot};

/// Each temporary has room for the widest type.
const MAX_UNBOXED: usize = (FIRST_CONSTANT - FIRST_TEMPORARY) / 2;

/// What an evaluator needs to run a plan's code.
pub struct Layout {
    /// How the result is held: in the first temporary of its kind, which for `Any` is `result_slot`.
    pub result: Ty,
    pub result_slot: RefSlot,
    /// How many slots its frame has. The locals come first.
    pub slots: usize,
    pub is_frameless: bool,
    pub constants: Vec<u64>,
    /// Temporaries at the even indexes, and constants at the odd ones.
    pub exacts: Vec<Exact>,
}

/// How many temporaries of each kind are taken.
#[derive(Clone, Copy)]
pub struct Mark {
    boxed: RefSlot,
    unboxed: usize,
    exact: usize,
}

pub struct Slots {
    taken: Mark,
    layout: Layout,
    exact_constants: usize,
    hints: usize,
}

impl Slots {
    pub fn new(local_count: u32) -> Option<Self> {
        let boxed = RefSlot::try_from(local_count).ok().filter(|&count| count < RefSlot::MAX / 2)?;
        let (constants, exacts) = (Vec::new(), Vec::new());
        let layout =
            Layout { result: Ty::Any, result_slot: 0, slots: 0, is_frameless: true, constants, exacts };
        Some(Self { taken: Mark { boxed, unboxed: 0, exact: 0 }, layout, exact_constants: 0, hints: 0 })
    }

    pub fn mark(&self) -> Mark {
        self.taken
    }

    pub fn release(&mut self, mark: Mark) {
        self.taken = mark;
    }

    /// Whether there is room for a node with this many operands, and for the leaves below it.
    pub fn have_room_for(&self, operands: usize) -> bool {
        const SPARE: usize = 16;
        let Mark { boxed, unboxed, exact } = self.taken;
        usize::from(boxed) + operands + SPARE < RefSlot::MAX.into()
            && unboxed.max(exact) + SPARE < MAX_UNBOXED
    }

    pub fn boxed(&mut self) -> RefSlot {
        self.taken.boxed += 1;
        self.layout.slots = self.layout.slots.max(self.taken.boxed.into());
        self.taken.boxed - 1
    }

    pub fn unboxed(&mut self, ty: Ty) -> Slot {
        let count = if ty == Ty::Exact { &mut self.taken.exact } else { &mut self.taken.unboxed };
        let offset = 2 * std::mem::replace(count, *count + 1);
        if ty == Ty::Exact { self.exact_at(offset) } else { Slot((FIRST_TEMPORARY + offset) as u8) }
    }

    /// The slot of a constant, if there is room for it.
    pub fn constant(&mut self, ty: Ty, words: Words) -> Option<Slot> {
        let (constants, words) = (&mut self.layout.constants, &words[..ty.width()]);
        let known = constants.windows(words.len()).position(|known| known == words);
        let slot = Slot(u8::try_from(FIRST_CONSTANT + known.unwrap_or(constants.len())).ok()?);
        constants.extend(words.iter().filter(|_| known.is_none()));
        Some(slot)
    }

    pub fn exact_constant(&mut self, exact: Exact) -> Option<Slot> {
        let index = Some(2 * self.exact_constants + 1).filter(|&index| index <= u8::MAX.into())?;
        let slot = self.exact_at(index);
        self.layout.exacts[index] = exact;
        self.exact_constants += 1;
        Some(slot)
    }

    fn exact_at(&mut self, index: usize) -> Slot {
        self.layout.exacts.resize(self.layout.exacts.len().max(index + 1), Exact::ZERO);
        Slot(index as u8)
    }

    /// A hint for the key of a path. Past the last, keys share them.
    pub fn hint(&mut self) -> u8 {
        self.hints += 1;
        (self.hints % HINTS) as u8
    }

    /// Notes that an op reads the frame.
    pub fn use_frame(&mut self) {
        self.layout.is_frameless = false;
    }

    pub fn finish(self, result: Ty, result_slot: RefSlot) -> Layout {
        let is_frameless = self.layout.is_frameless && result != Ty::Any && self.layout.slots == 1;
        Layout { result, result_slot, is_frameless, ..self.layout }
    }
}
