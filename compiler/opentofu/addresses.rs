//! In a module, an expression reads each thing that it mentions as an input named by its address.

use std::ops::Range;

use polyexpr_vm::unstable::Text;

use super::body::{Parsed, Place};
use super::lower::{Lowering, Traversal};
use crate::tree::{Node, NodeId};

impl Lowering<'_, '_, '_> {
    /// A read of an address, which the steps that follow may make longer.
    pub fn reference(&mut self, root: &str, span: Range<usize>) -> NodeId {
        let id = self.builder.add(Node::Input(0), span);
        self.references.push((id, root.into()));
        id
    }

    /// Makes the first steps after a term a part of its address, if it has one, and gives where that ends.
    /// A call's address also names the one output that is read, though those steps stay.
    pub fn extend_address(
        &mut self,
        term: NodeId,
        start: usize,
        steps: &mut Vec<(Traversal<'_>, usize)>,
    ) -> Option<usize> {
        let found = self.references.binary_search_by_key(&term.index(), |(id, _)| id.index()).ok()?;
        let address: &mut Text = &mut self.references[found].1;
        if self.builder.tree.span(term).start as usize != start || address.contains('.') {
            return None;
        }
        let name = |at: usize| {
            if let Some((Traversal::Attribute(name), _)) = steps.get(at) { Some(*name) } else { None }
        };
        // The iterator of a block `dynamic "data"` has only `key` and `value`.
        let has_type =
            matches!(address.as_str(), "data" | "ephemeral") && !matches!(name(0), Some("key" | "value"));
        let count = (0..if has_type { 2 } else { 1 }).map_while(name).count();
        let is_call = *address == "module";
        (0..count).filter_map(name).for_each(|name| address.extend([".", name]));
        match steps.get(count).filter(|_| is_call && count == 1) {
            Some((Traversal::Attribute(output), _)) => address.extend([".", output]),
            Some(&(Traversal::Index(key) | Traversal::Position(key), _))
                if self.builder.tree.constant(key).is_some() =>
            {
                name(2).into_iter().for_each(|output| address.extend(["[].", output]));
            }
            _ => {}
        }
        let end = steps.drain(..count).next_back()?.1;
        self.builder.tree.set_span(term, (start..end).into());
        Some(end)
    }

    /// Gives each reference its input, now that all addresses are whole.
    pub fn name_inputs(&mut self) {
        for (id, address) in self.references.drain(..) {
            let input = self.builder.input_index(&address);
            self.builder.tree.replace(id, Node::Input(input));
        }
    }

    pub fn place(&self, span: Range<usize>) -> Place {
        Place { file: self.file.unwrap_or_default(), span: span.into() }
    }

    /// Ends an expression of a file.
    pub fn take(&mut self, root: NodeId, span: Range<usize>) -> Parsed {
        self.name_inputs();
        self.uniform_conditionals.clear();
        let wrong_calls = self.omitted_calls.drain(..).chain(self.wrong_calls.drain(..)).collect();
        let has_calls = std::mem::take(&mut self.has_calls);
        Parsed { tree: self.builder.take_tree(), root, place: self.place(span), wrong_calls, has_calls }
    }
}
