//! Whether the closed loop is strongly bisimilar to the requirement.
//!
//! Both are deterministic, so they are bisimilar when every pair of states that one trace reaches enables the same
//! events. The search follows the requirement, and so needs no enumeration of a closed loop that is much larger.

use super::Lockstep;
use crate::model::{Automaton, EventId, Limit, StateId};
use crate::search::{Budget, Trail};

/// After `trace`, a shortest one, only one of the two has `event`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub trace: Vec<EventId>,
    pub event: EventId,
    pub in_closed_loop: bool,
    pub requirement_state: StateId,
}

pub fn compare(lockstep: &Lockstep, requirement: &Automaton, budget: Budget) -> Result<Option<Difference>, Limit> {
    let pair_bytes = 4 * lockstep.components().len() + 160;
    let mut pairs = Trail::new((lockstep.initial(), StateId::INITIAL));
    let mut next = 0;
    while let Some((state, requirement_state)) = pairs.get(next).cloned() {
        for event in lockstep.events() {
            match (lockstep.step(&state, event), requirement.step(requirement_state, event)) {
                (Some(own), Some(required)) => {
                    pairs.insert((own, required), next, event);
                }
                (None, None) => {}
                (own, _) => {
                    let trace = pairs.path(next);
                    return Ok(Some(Difference { trace, event, in_closed_loop: own.is_some(), requirement_state }));
                }
            }
        }
        budget.admits(pairs.len(), pair_bytes)?;
        next += 1;
    }
    Ok(None)
}
