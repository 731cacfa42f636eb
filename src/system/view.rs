//! Some machines of a system, run together: a side, the closed loop, or one component.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::party::Party;
use crate::design::{Expr, Exprs, Support, VariableId};
use crate::model::EventId;

const LARGE: usize = 10_000;

/// A predicate, with the variables that it reads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    pub predicate: Expr,
    pub variables: Vec<VariableId>,
    /// It has thousands of operations, as the invariant of a synthesised supervisor may.
    pub is_large: bool,
}

impl Clause {
    pub(super) fn new(exprs: &Exprs, predicate: Expr) -> Self {
        let Support { variables, nodes, .. } = exprs.support(predicate);
        Self { predicate, variables, is_large: nodes > LARGE }
    }
}

/// An event takes one move of each of its parties, into a state that meets the invariants.
#[derive(Clone, Debug, Default)]
pub struct View {
    /// Those that can occur.
    pub events: BTreeMap<EventId, Vec<Arc<Party>>>,
    /// All that the events and the clauses use.
    pub variables: BTreeSet<VariableId>,
    pub invariants: Vec<Clause>,
    /// The initial states meet these, and the invariants.
    pub initial: Vec<Clause>,
}

impl View {
    pub fn parties(&self, event: EventId) -> &[Arc<Party>] {
        self.events.get(&event).map_or(&[], Vec::as_slice)
    }

    pub fn writes(&self, event: EventId) -> BTreeSet<VariableId> {
        self.parties(event).iter().flat_map(|party| &party.writes).copied().collect()
    }

    /// The invariants that a step of `event` could break.
    pub fn invariants_at(&self, event: EventId) -> impl Iterator<Item = &Clause> {
        let writes = if self.invariants.is_empty() { BTreeSet::new() } else { self.writes(event) };
        self.invariants.iter().filter(move |clause| clause.variables.iter().any(|variable| writes.contains(variable)))
    }

    /// The variables on which it depends whether `event` occurs, and those that it changes.
    pub fn uses(&self, event: EventId) -> BTreeSet<VariableId> {
        let in_invariants = self.invariants_at(event).flat_map(|clause| &clause.variables).copied();
        self.parties(event).iter().flat_map(|party| party.variables()).chain(in_invariants).collect()
    }

    /// Whether the two have the same steps from the same states.
    pub fn is_same(&self, other: &Self) -> bool {
        let same =
            |one: &[Arc<Party>], other: &[Arc<Party>]| one.iter().map(Arc::as_ptr).eq(other.iter().map(Arc::as_ptr));
        (&self.variables, &self.invariants, &self.initial) == (&other.variables, &other.invariants, &other.initial)
            && self.events.keys().eq(other.events.keys())
            && self.events.iter().all(|(&event, parties)| same(parties, other.parties(event)))
    }
}
