//! The techniques of `verify` that work on plain automata, state by state or component by component.

mod lockstep;
mod routes;
mod verifier;

pub use routes::CONDITIONS;
pub use verifier::Verifier;

use super::judgement::Judgement;
use super::links::Races;
use super::question::{Question, one_queue_each_way};
use crate::conditions::{Condition, Explicit, Outcome};
use crate::model::{Direction, Link};
use crate::questions::failure::Failure;
use crate::semantics::FaultId;

/// Without the closed loop, races are found one at a time.
const MOST_RACES: usize = 32;
/// Past so many states of the closed loop, exploring its buffers costs more than the diagrams do.
const LONG_SEARCH: usize = 500;
/// The same, where the buffers can fill without end.
const LONG_ENDLESS_SEARCH: usize = 4;

impl Verifier<'_> {
    pub fn answer(&self, question: Question) -> Result<Judgement, Failure> {
        if question.in_lockstep { self.lockstep().cloned() } else { self.judge(question.link, question.aim) }
    }

    /// Whether the conditions settle all but `stale`, and a search for that would be long or could not end.
    pub fn would_search_long_for_stale(&self, link: &Link) -> bool {
        let Some(closed) = &self.synchronous.closed_loop else { return false };
        let holds = |condition| self.outcome(condition, link) == Outcome::Holds;
        self.objective.counts(FaultId::Stale)
            && !link.keeps_order(Direction::Command)
            && self.is_well_posed(link)
            && CONDITIONS.into_iter().all(holds)
            && closed.state_count() > if holds(Condition::BoundedBursts) { LONG_SEARCH } else { LONG_ENDLESS_SEARCH }
    }

    pub fn races(&self) -> Result<Races, Failure> {
        let mut link = self.link(&one_queue_each_way(), &[])?;
        let mut races = Races::new();
        if let Some(pairs) = Explicit(self.scope(&link)).races() {
            for [command, response] in pairs {
                races.entry(response).or_default().insert(command);
            }
            return Ok(races);
        }
        while races.len() < MOST_RACES
            && let Outcome::Fails(fault) = self.outcome(Condition::Crossing, &link)
        {
            races.entry(fault.events[1]).or_default().insert(fault.events[0]);
            link.slow = races.keys().copied().collect();
        }
        Ok(races)
    }
}
