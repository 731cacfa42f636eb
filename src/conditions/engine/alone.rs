//! The questions about one side, or one plant component, run on its own.

use std::collections::BTreeSet;

use super::inquiry::{self, LazyInvariants};
use super::outcome::{Fault, Outcome, Subject};
use super::pattern::Pattern;
use super::scanner::Scanner;
use super::scope::{Effort, Scope};
use crate::engines::closed_loop::{ClosedLoop, Lockstep};
use crate::model::{Part, Side};

/// The states of a product of components that are enumerated: at least so many beside an enumerated closed loop, and
/// at most so many without one.
const STATES_BESIDE_LOOP: usize = 200_000;
const STATES_WITHOUT_LOOP: usize = 5_000;

pub struct Alone<'a> {
    pub scope: Scope<'a>,
    /// For a product that is too large to enumerate. `None` leaves it undecided.
    pub effort: Option<Effort>,
}

impl Alone<'_> {
    pub fn no_self_loop(&self, side: Side) -> Outcome {
        let own = self.scope.model.side(side);
        // An event is a self loop of the side only where it is one of every component that knows it.
        let mut loopers = vec![0; own.event_count()];
        for component in own.components() {
            let loops = component.transitions().filter(|(from, _, to)| from == to).map(|(_, event, _)| event);
            for event in loops.collect::<BTreeSet<_>>() {
                loopers[event.index()] += 1;
            }
        }
        let may_loop = |&member: &usize| {
            own.components()[member].alphabet().iter().any(|&event| loopers[event.index()] == own.owners(event).len())
        };
        let mut clusters = own.clusters();
        clusters.retain(|cluster| cluster.iter().any(may_loop));
        let outcomes = self.scope.map(&clusters, |cluster| self.nowhere(side, cluster, &[Pattern::SelfLoop]));
        Outcome::all(outcomes).map(|fault| Fault { subject: Subject::Side(side), ..fault })
    }

    pub fn nowhere_in_plant_components(&self, patterns: &[Pattern]) -> Outcome {
        let components = self.scope.model.plant.components();
        let branches =
            |&index: &usize| components[index].state_ids().any(|state| components[index].edges(state).len() > 1);
        let branching: Vec<usize> = (0..components.len()).filter(branches).collect();
        Outcome::all(self.scope.map(&branching, |&index| {
            let outcome = self.nowhere(Side::Plant, &[index], patterns);
            outcome.map(|fault| Fault { subject: Subject::PlantComponent(index), ..fault })
        }))
    }

    /// Whether the product of `members` of one side shows none of `patterns`.
    fn nowhere(&self, side: Side, members: &[usize], patterns: &[Pattern]) -> Outcome {
        let Scope { model, link, closed_loop, limits, .. } = self.scope;
        if limits.monitor.stopped().is_some() {
            return Outcome::Undecided;
        }
        let components = model.side(side).components();
        let part = Part::mirror(model, link, members.iter().map(|&member| &components[member]));
        let lockstep = Lockstep::new(&part.model);
        let mut budget = match closed_loop {
            Some(closed_loop) => limits.budget(STATES_BESIDE_LOOP.max(2 * closed_loop.state_count())),
            None => limits.at_most(STATES_WITHOUT_LOOP),
        };
        // One component is enumerated already, so no limit should stand in its way.
        if let [only] = *members {
            (budget.states, budget.work) = (components[only].state_count(), u64::MAX);
        }
        let product = ClosedLoop::new(&part.model, &lockstep, budget).ok();
        let (scope, invariants) = (Scope::new(&part.model, &part.link, &lockstep, limits), LazyInvariants::new());
        let decide = |&pattern: &Pattern| match (&product, self.effort) {
            (Some(product), _) => Scanner::new(pattern, product, &part.link, limits).outcome(),
            (None, Some(effort)) => inquiry::nowhere(&scope, pattern, effort, &invariants),
            (None, None) => Outcome::Undecided,
        };
        Outcome::all(patterns.iter().map(decide)).map(|fault| fault.in_whole(&part))
    }
}
