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
use crate::questions::failure::Failure;

/// Without the closed loop, races are found one at a time.
const MOST_RACES: usize = 32;

impl Verifier<'_> {
    pub fn answer(&self, question: Question) -> Result<Judgement, Failure> {
        if question.in_lockstep { self.lockstep().cloned() } else { self.judge(question.link, question.aim) }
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
