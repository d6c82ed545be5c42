//! Links a tree of OpenTofu modules, and evaluates it.
//!
//! Each thing that a module declares is an *item*. An item in one scope is a *node* of one graph over
//! the whole tree, so two modules may feed each other. A node is evaluated for all instances at once.

mod assume;
mod bind;
mod console;
mod graph;
mod instances;
mod resources;
mod run;

use std::sync::Arc;

pub use assume::Assumptions;
pub use graph::Target;
pub use resources::ListedResource;
pub use run::Run;

use self::bind::{Layout, Reference};
use self::graph::Graph;
use crate::base::{Error, Limit, Limits};
use crate::bytecode::module::{Definition, ModuleTree};
use crate::dialects::opentofu::fraction_fuel;
use crate::link::Linked;
use crate::threaded::Executable;

/// A tree of modules that is ready to run.
pub struct LinkedModule {
    pub tree: ModuleTree,
    pub limits: Limits,
    /// Whether a variable of the root that has no value is unknown, and no error.
    pub is_missing_unknown: bool,
    /// One for each expression, as are the next.
    pub programs: Vec<Arc<Executable>>,
    /// The fuel for one run of its instructions, since instances repeat them as a loop would.
    prices: Vec<u64>,
    /// What each input of an expression stands for.
    references: Vec<Vec<Reference>>,
    /// One for each definition.
    layouts: Vec<Layout>,
    /// For each scope, the scope of each of its calls that is loaded.
    children: Vec<Vec<Option<usize>>>,
    graph: Graph,
}

impl LinkedModule {
    /// Resolves every reference and orders the nodes, or gives all that stands in the way.
    pub fn new(tree: ModuleTree, programs: Vec<Linked>, limits: Limits) -> Result<Self, Vec<Error>> {
        check_size(&tree, &programs, &limits).map_err(|refusal| vec![refusal])?;
        let calls_of = |definition: usize| vec![None; tree.definitions[definition].calls.len()];
        let mut children: Vec<_> = tree.scopes.iter().map(|scope| calls_of(scope.definition)).collect();
        for (index, scope) in tree.scopes.iter().enumerate() {
            scope.caller.into_iter().for_each(|(caller, call)| children[caller][call] = Some(index));
        }
        let (layouts, references, mut faults) = bind::bind(&tree, &programs);
        let price = |program: &Linked| program.code.iter().map(|&instr| 1 + fraction_fuel(instr)).sum();
        let prices = programs.iter().map(price).collect();
        let programs = programs.into_iter().map(|program| Arc::new(Executable::new(program))).collect();
        let mut module = Self {
            tree,
            limits,
            is_missing_unknown: false,
            programs,
            prices,
            references,
            layouts,
            children,
            graph: Graph::default(),
        };
        module.graph = Graph::new(&module, &mut faults);
        if faults.is_empty() { Ok(module) } else { Err(faults) }
    }

    pub fn definition(&self, scope: usize) -> &Definition {
        &self.tree.definitions[self.tree.scopes[scope].definition]
    }

    fn layout(&self, scope: usize) -> &Layout {
        &self.layouts[self.tree.scopes[scope].definition]
    }

    /// The calls that are not loaded, each as its scope and its index there.
    pub fn unloaded_calls(&self) -> impl Iterator<Item = (usize, usize)> {
        let calls = self.children.iter().enumerate();
        calls.flat_map(|(scope, calls)| {
            (0..calls.len()).filter(|&call| calls[call].is_none()).map(move |call| (scope, call))
        })
    }
}

/// Each scope has a copy of its definition's nodes and edges.
fn check_size(tree: &ModuleTree, programs: &[Linked], limits: &Limits) -> Result<(), Error> {
    const BYTES_PER_PART: usize = 96;
    let mut depths = Vec::with_capacity(tree.scopes.len());
    tree.scopes
        .iter()
        .for_each(|scope| depths.push(scope.caller.map_or(0, |(caller, _)| depths[caller] + 1)));
    let parts: Vec<_> =
        tree.definitions.iter().map(|definition| bind::part_count(definition, programs)).collect();
    let parts = tree.scopes.iter().map(|scope| parts[scope.definition]).fold(0, usize::saturating_add);
    match () {
        () if tree.scopes.len() > limits.instances().saturating_add(1) => {
            Err(Limit::Instances.exceeded(limits))
        }
        () if depths.iter().any(|&depth| depth > limits.module_depth()) => {
            Err(Limit::ModuleDepth.exceeded(limits))
        }
        () if parts > limits.memory() / BYTES_PER_PART => Err(Limit::Memory.exceeded(limits)),
        () => Ok(()),
    }
}
