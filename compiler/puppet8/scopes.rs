//! Which variables have been assigned at a point of the source: surely, or only on some ways there.

use std::collections::HashMap;

use crate::tree::{Local, Tree};

/// A variable of one scope.
#[derive(Clone, Copy)]
pub struct Variable {
    pub value: Local,
    /// Holds true once a branch has assigned it.
    pub flag: Local,
    pub is_sure: bool,
}

/// The input's own scope, or that of a lambda.
#[derive(Default)]
pub struct Scope<'s> {
    assigned: HashMap<&'s str, Variable>,
    /// The locals of each name, which the arms of a branch share.
    locals: HashMap<&'s str, (Local, Local)>,
    /// What each change inside an open branch has replaced.
    journal: Vec<(&'s str, Option<Variable>)>,
    open_branches: usize,
    /// The locals that may be read without being set, and so must start each call as null.
    pub unset: Vec<Local>,
}

/// What an arm of a branch has assigned.
pub type Assigned<'s> = Vec<(&'s str, Variable)>;

impl<'s> Scope<'s> {
    pub fn get(&self, name: &str) -> Option<Variable> {
        self.assigned.get(name).copied()
    }

    /// Notes an assignment. A parameter brings its local along.
    pub fn assign(&mut self, name: &'s str, own: Option<Local>, tree: &mut Tree) -> Variable {
        let (value, flag) = *self
            .locals
            .entry(name)
            .or_insert_with(|| (own.unwrap_or_else(|| tree.new_local()), tree.new_local()));
        let variable = Variable { value, flag, is_sure: true };
        self.set(name, variable);
        variable
    }

    fn set(&mut self, name: &'s str, variable: Variable) {
        self.journal.push((name, self.assigned.insert(name, variable)));
    }

    pub fn is_in_branch(&self) -> bool {
        self.open_branches > 0
    }

    /// Starts an arm, and gives what [`leave_arm`](Self::leave_arm) takes.
    pub fn enter_arm(&mut self) -> usize {
        self.open_branches += 1;
        self.journal.len()
    }

    /// Forgets what an arm has assigned, until that is [joined](Self::join).
    pub fn leave_arm(&mut self, mark: usize) -> Assigned<'s> {
        self.open_branches -= 1;
        let mut changes = HashMap::new();
        for (name, earlier) in self.journal.drain(mark..).rev() {
            let latest = match earlier {
                Some(earlier) => self.assigned.insert(name, earlier),
                None => self.assigned.remove(name),
            };
            changes.entry(name).or_insert(latest);
        }
        changes.into_iter().filter_map(|(name, variable)| Some((name, variable?))).collect()
    }

    /// Goes on after one of these arms has run.
    pub fn join(&mut self, arms: &[Assigned<'s>]) {
        let mut sure_in = HashMap::<_, usize>::new();
        arms.iter()
            .flatten()
            .for_each(|(name, variable)| *sure_in.entry(name).or_default() += usize::from(variable.is_sure));
        for (name, variable) in arms.iter().flatten() {
            let was_sure = self.get(name).is_some_and(|earlier| earlier.is_sure);
            self.set(name, Variable { is_sure: was_sure || sure_in[name] == arms.len(), ..*variable });
        }
    }
}
