//! Where typed code keeps the values that are not unboxed, and how a call finds its arguments there.

use std::any::Any;

use crate::value::{Arena, Input, RawValue, ValueRef};

/// The borrowed values of one evaluation. It lies on the call stack, so it can borrow the inputs.
pub struct Frame<'a, 's> {
    pub inputs: &'a [Input<'a>],
    pub slots: &'s mut [ValueRef<'a>],
    pub arena: &'a Arena,
}

/// The index of one of a [`Frame`]'s slots.
pub type RefSlot = u16;

/// Where a value lies.
#[derive(Clone, Debug)]
#[repr(u8)]
pub enum Place {
    Slot(RefSlot),
    /// An input that importing leaves as it is.
    Input(u32),
    Constant(RawValue),
}

/// What a parameter has made of a constant argument, ahead of any call.
pub type Prepared = dyn Any + Send + Sync;

/// One argument of a call.
#[derive(Debug)]
pub struct ArgumentSite {
    pub place: Place,
    pub prepared: Option<Box<Prepared>>,
}

impl<'a> Frame<'a, '_> {
    /// Code is made for its frame, so no index is out of range. Giving null for one that were
    /// spares each handler the stack frame that a panic needs.
    #[inline(always)]
    pub fn get(&self, place: &'a Place) -> ValueRef<'a> {
        match place {
            Place::Slot(slot) => self.slot(*slot),
            Place::Input(input) => self.input(*input),
            Place::Constant(constant) => constant.into(),
        }
    }

    #[inline(always)]
    pub fn slot(&self, slot: RefSlot) -> ValueRef<'a> {
        *self.slots.get(usize::from(slot)).unwrap_or(&ValueRef::Null)
    }

    #[inline(always)]
    pub fn input(&self, input: u32) -> ValueRef<'a> {
        self.inputs.get(input as usize).unwrap_or(&Input::NULL).0
    }

    #[inline(always)]
    pub fn set(&mut self, slot: RefSlot, value: ValueRef<'a>) {
        if let Some(slot) = self.slots.get_mut(usize::from(slot)) {
            *slot = value;
        }
    }
}
