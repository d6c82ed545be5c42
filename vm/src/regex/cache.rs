//! Compiles each pattern once, and charges for it as if no earlier evaluation had.

use std::hash::BuildHasher;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use hashbrown::{DefaultHashBuilder, HashTable};

use super::{Flags, Flavor, Footprint, Regex};
use crate::base::{Budget, ErrorKind, Result};

/// What a shelf may hold, if all its automata grew to their full size.
const MAX_BYTES: usize = 64 << 20;

/// Spares a fresh evaluator from compiling what another has compiled.
static SHARED: LazyLock<Mutex<Shelf>> = LazyLock::new(Mutex::default);

type Key<'p> = (Flavor, Flags, &'p str);

fn key_of(regex: &Regex) -> Key<'_> {
    (regex.flavor, regex.flags, &regex.source)
}

/// The patterns that one evaluator has compiled at run time.
#[derive(Debug, Default)]
pub struct RegexCache {
    /// The first pattern of an evaluation, which is nearly always that of the last one too.
    first: Option<Arc<Regex>>,
    /// The evaluation that has paid for `first` and `others`.
    paid_in: Option<u64>,
    others: Option<Box<Others>>,
}

#[derive(Debug, Default)]
struct Others {
    /// Starts empty in each evaluation, so that what it forgets, and what is therefore charged
    /// again, depends on that evaluation alone.
    paid: Shelf,
    /// Saves taking the lock of the shared shelf.
    known: Shelf,
}

impl RegexCache {
    /// The compiled pattern, charged to `budget` once in each evaluation.
    #[inline]
    pub fn get(
        &mut self,
        flavor: Flavor,
        pattern: &str,
        flags: Flags,
        budget: &mut Budget,
    ) -> Result<Arc<Regex>> {
        let key = (flavor, flags, pattern);
        let is_first = self.paid_in != Some(budget.evaluation());
        if is_first && let Some(others) = &mut self.others {
            others.paid.clear();
        }
        let regex = match &self.first {
            Some(first) if key_of(first) == key => {
                if is_first {
                    first.footprint.charge(budget)?;
                }
                first.clone()
            }
            _ if is_first => {
                let regex = self.others.get_or_insert_default().known.fetch(key, budget)?;
                self.first.insert(regex).clone()
            }
            _ => self.others.get_or_insert_default().get(key, budget)?,
        };
        self.paid_in = Some(budget.evaluation());
        Ok(regex)
    }
}

impl RegexCache {
    /// Charges for a pattern that is compiled already, as [`get`](Self::get) would.
    #[inline]
    pub fn pay_for(&mut self, regex: &Arc<Regex>, budget: &mut Budget) -> Result<()> {
        match &self.first {
            Some(first) if Arc::ptr_eq(first, regex) => {
                if self.paid_in != Some(budget.evaluation()) {
                    self.others
                        .iter_mut()
                        .filter(|it| !it.paid.regexes.is_empty())
                        .for_each(|it| it.paid.clear());
                    regex.footprint.charge(budget)?;
                    self.paid_in = Some(budget.evaluation());
                }
                Ok(())
            }
            _ => {
                self.get(regex.flavor, &regex.source, regex.flags, budget)?;
                // Another copy of the pattern would be compared by its text each time.
                self.first
                    .iter_mut()
                    .filter(|first| key_of(first) == key_of(regex))
                    .for_each(|first| *first = regex.clone());
                Ok(())
            }
        }
    }
}

impl Others {
    fn get(&mut self, key: Key<'_>, budget: &mut Budget) -> Result<Arc<Regex>> {
        match self.paid.find(key) {
            Some(regex) => Ok(regex),
            None => Ok(self.paid.add(self.known.fetch(key, budget)?)),
        }
    }
}

/// A bounded set of compiled patterns, which forgets them all when it is full.
#[derive(Debug, Default)]
struct Shelf {
    regexes: HashTable<Arc<Regex>>,
    hasher: DefaultHashBuilder,
    bytes: usize,
}

impl Shelf {
    /// The pattern from this shelf, from the shared one, or newly compiled, and charged in any case.
    fn fetch(&mut self, key: Key<'_>, budget: &mut Budget) -> Result<Arc<Regex>> {
        let regex = match self.find(key) {
            Some(regex) => regex,
            None => self.add(shared_or_compiled(key, budget)?),
        };
        regex.footprint.charge(budget)?;
        Ok(regex)
    }

    fn find(&self, key: Key<'_>) -> Option<Arc<Regex>> {
        self.regexes.find(self.hasher.hash_one(key), |regex| key_of(regex) == key).cloned()
    }

    fn add(&mut self, regex: Arc<Regex>) -> Arc<Regex> {
        if self.bytes + regex.footprint.bytes() > MAX_BYTES {
            self.clear();
        }
        self.bytes += regex.footprint.bytes();
        let hash = |regex: &Arc<Regex>| self.hasher.hash_one(key_of(regex));
        self.regexes.insert_unique(hash(&regex), regex, hash).get().clone()
    }

    #[inline]
    fn clear(&mut self) {
        self.regexes.clear();
        self.bytes = 0;
    }
}

fn shared() -> MutexGuard<'static, Shelf> {
    SHARED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn shared_or_compiled(key: Key<'_>, budget: &mut Budget) -> Result<Arc<Regex>> {
    if let Some(regex) = shared().find(key) {
        return Ok(regex);
    }
    let ((flavor, flags, pattern), mut footprint) = (key, Footprint::default());
    match Regex::compile(flavor, pattern, flags, budget.limits(), &mut footprint) {
        Ok(regex) => Ok(shared().add(Arc::new(regex))),
        Err(error) if error.kind() == ErrorKind::Limit => Err(error),
        // An expression can catch a syntax error and try again.
        Err(error) => budget.spend(footprint.fuel()).and(Err(error)),
    }
}
