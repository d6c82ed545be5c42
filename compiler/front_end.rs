//! What the pipeline needs of a dialect's front end.

use polyexpr_vm::unstable::Unit;
use polyexpr_vm::{Error, Result};

use crate::builder::Builder;
use crate::tree::NodeId;

/// A dialect's way from source text to the shared tree.
pub struct FrontEnd {
    /// Parses the source and gives the root of its tree.
    pub parse: fn(&str, &mut Builder<'_>) -> Result<NodeId>,
    /// Functions that the real tool has and we leave out.
    pub omitted_functions: &'static [&'static str],
    /// For a statically checked dialect, the check on code that is not yet folded. In such a
    /// dialect a constant that fails is a compile error, even where it would never run.
    pub check: Option<fn(&Unit) -> Result<Folding>>,
    /// Warnings about a tree, given its root and its source, where it may not mean what it seems to.
    pub traps: fn(&Builder<'_>, NodeId, &str) -> Vec<Error>,
}

/// Whether folded code would pass the check on entry exactly when the unfolded code does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Folding {
    KeepsTypes,
    ChangesTypes,
}

impl FrontEnd {
    /// A front end with nothing but its parser.
    pub const fn new(parse: fn(&str, &mut Builder<'_>) -> Result<NodeId>) -> Self {
        Self { parse, omitted_functions: &[], check: None, traps: |_, _, _| Vec::new() }
    }
}
