//! The ways in which a loop can be unsafe, and whether a run shows one.
//!
//! A step that breaks a requirement is not followed, and counts as reaching every goal. So does a step that the pace of
//! a search does not follow.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use super::sides::WatchedSides;
use super::watched::{Outcome, WatchedLoop, WatchedState};
use crate::model::{EventId, Limit, Local, Side, Step};
use crate::search::Budget;

/// A search for a lost goal gives up where the queues have grown by so many, since they may grow for ever.
const MORE_MESSAGES: usize = 16;

/// How a loop is unsafe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FaultKind {
    /// The plant can send or receive an event that a requirement forbids.
    Broken,
    /// The oldest command of a queue is one that the plant cannot receive now.
    Stale,
    /// No marked state with empty buffers can be reached.
    Blocking,
    /// The plant can never again perform an event that it always can in lockstep.
    Dying,
}

impl FaultKind {
    pub(crate) const ALL: [Self; 4] = [Self::Broken, Self::Stale, Self::Blocking, Self::Dying];
}

/// What tells one fault of a list from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FaultId {
    /// With the index of the requirement.
    Broken(usize),
    Stale,
    Blocking,
    Dying,
}

impl FaultId {
    pub fn kind(self) -> FaultKind {
        match self {
            Self::Broken(_) => FaultKind::Broken,
            Self::Stale => FaultKind::Stale,
            Self::Blocking => FaultKind::Blocking,
            Self::Dying => FaultKind::Dying,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub id: FaultId,
    /// From the start. For a broken requirement they end with the breaking step, unless it forbids the start.
    pub steps: Vec<Step>,
    /// The breaking event, the stale command, or the live events that are lost.
    pub events: Vec<EventId>,
}

/// How far some steps lead in the real loop.
pub struct Walk<L> {
    /// The steps that were taken, with those that are one with them.
    pub steps: Vec<Step>,
    pub state: WatchedState<L>,
    /// The next step, if it breaks a requirement, with the requirements that forbid it.
    pub breaking: Option<(Step, Vec<usize>)>,
}

impl<S: WatchedSides> WatchedLoop<'_, S> {
    /// Takes `steps` for as long as the real loop can. A step that was one with an earlier one may be listed or not.
    pub fn walk(self, mut steps: &[Step]) -> Walk<Local<S>> {
        let real = self.unbounded();
        let mut walk = Walk { steps: Vec::new(), state: real.initial(), breaking: None };
        while let Some(&step) = steps.first().filter(|&&step| real.allows(&walk.state, step)) {
            match real.take(&mut walk.state, step) {
                Outcome::Taken(taken) => {
                    steps = &steps[taken.iter().zip(steps).take_while(|(one, other)| one == other).count()..];
                    walk.steps.extend(taken);
                }
                Outcome::Breaks(forbidding) => {
                    walk.breaking = Some((step, forbidding));
                    break;
                }
                Outcome::NotFollowed => unreachable!("the real loop follows every step"),
            }
        }
        walk
    }

    /// The faults that show where `walk` ends, without looking further.
    pub fn faults_at(self, walk: &Walk<Local<S>>) -> Vec<Fault> {
        let mut faults = Vec::new();
        if let Some((step, forbidding)) = &walk.breaking {
            let steps = [&walk.steps[..], &[*step]].concat();
            let broken = |&requirement: &usize| Fault {
                id: FaultId::Broken(requirement),
                steps: steps.clone(),
                events: vec![step.event],
            };
            faults.extend(forbidding.iter().map(broken));
        }
        let stale = self.stale(&walk.state).into_iter().next().filter(|_| self.objective.counts(FaultId::Stale));
        faults.extend(stale.map(|command| Fault {
            id: FaultId::Stale,
            steps: walk.steps.clone(),
            events: vec![command],
        }));
        faults
    }

    /// Whether `fault` is real. That a goal is lost is confirmed by exploring from there at this loop's pace.
    pub fn confirms(self, fault: &Fault, budget: Budget) -> Result<bool, Limit> {
        let (walk, at_start) = (self.walk(&fault.steps), self.system.model.broken_at_start(self.objective));
        match (fault.id, fault.steps.split_last(), &walk.breaking) {
            (FaultId::Broken(requirement), None, _) => Ok(at_start.contains(&requirement)),
            _ if !at_start.is_empty() => Ok(false),
            (FaultId::Broken(requirement), Some((last, before)), Some((step, forbidding))) => {
                Ok(walk.steps == before && step == last && forbidding.contains(&requirement))
            }
            (FaultId::Broken(_), ..) => Ok(false),
            _ if walk.steps != fault.steps => Ok(false),
            (FaultId::Stale, ..) => Ok(self.stale(&walk.state).contains(&fault.events[0])),
            (FaultId::Blocking | FaultId::Dying, ..) => self.loses_a_goal(walk.state, fault, budget),
        }
    }

    /// For `blocking`: no rest in one of the goals can be reached. For `dying`: the plant can perform none of the events.
    fn loses_a_goal(self, start: WatchedState<Local<S>>, fault: &Fault, budget: Budget) -> Result<bool, Limit> {
        let locals = start.watchers.len() + start.buffered.plant.len() + start.buffered.supervisor.len();
        let bytes = size_of::<Local<S>>() * locals + 32 * start.buffered.buffers.len() + 128;
        let mut missed = Vec::from_iter(0..self.system.model.goal_count());
        let most_messages = start.messages() + MORE_MESSAGES;
        let mut reached = IndexSet::<_, FxBuildHasher>::from_iter([start]);
        let mut next = 0;
        while let Some(state) = reached.get_index(next).cloned() {
            budget.admits(reached.len(), bytes)?;
            if state.messages() > most_messages {
                return Err(Limit::States);
            }
            missed.retain(|&goal| fault.id != FaultId::Blocking || !self.is_rest_in(goal, &state));
            if missed.is_empty() {
                return Ok(false);
            }
            for step in self.steps(&state) {
                let mut target = state.clone();
                let is_goal = step.side == Side::Plant && fault.events.contains(&step.event);
                if is_goal || !matches!(self.take(&mut target, step), Outcome::Taken(_)) {
                    return Ok(false);
                }
                reached.insert(target);
            }
            next += 1;
        }
        Ok(true)
    }
}
