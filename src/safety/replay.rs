//! Replays a fault on the plain loop, which shares no code with the packed search.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::fault::{Fault, FaultId};
use super::plain::{Outcome, WatchedLoop, WatchedState};
use crate::model::{Limit, Side, Step};
use crate::search::Budget;

/// How far some steps lead in the real loop.
pub struct Walk {
    /// The steps that were taken, with those that are one with them.
    pub steps: Vec<Step>,
    pub state: WatchedState,
    /// The next step, if it breaks a requirement, with the watchers that forbid it.
    pub breaking: Option<(Step, Vec<usize>)>,
}

impl WatchedLoop<'_> {
    /// Takes `steps` for as long as the real loop can. A step that was one with an earlier one may be listed or not.
    pub fn walk(self, mut steps: &[Step]) -> Walk {
        let real = self.unbounded();
        let mut walk = Walk { steps: Vec::new(), state: real.initial(), breaking: None };
        while let Some(&step) = steps.first().filter(|&&step| real.allows(&walk.state, step)) {
            match real.take(&mut walk.state, step) {
                Outcome::Taken(taken) => {
                    steps = &steps[taken.iter().zip(steps).take_while(|(one, other)| one == other).count()..];
                    walk.steps.extend(taken);
                }
                Outcome::Breaks(watchers) => {
                    walk.breaking = Some((step, watchers));
                    break;
                }
                Outcome::NotFollowed => unreachable!("the real loop follows every step"),
            }
        }
        walk
    }

    /// The faults that show where `walk` ends, without looking further.
    pub fn faults_at(self, walk: &Walk) -> Vec<Fault> {
        let mut faults = Vec::new();
        if let Some((step, watchers)) = &walk.breaking {
            let steps = [&walk.steps[..], &[*step]].concat();
            let broken = |&watcher: &usize| Fault {
                id: FaultId::Broken(self.objective.owners[watcher]),
                steps: steps.clone(),
                events: vec![step.event],
            };
            faults.extend(watchers.iter().map(broken));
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
        let walk = self.walk(&fault.steps);
        match (fault.id, fault.steps.split_last(), &walk.breaking) {
            (FaultId::Broken(requirement), None, _) => {
                Ok(self.objective.forbidding_the_start().any(|watcher| self.objective.owners[watcher] == requirement))
            }
            (FaultId::Broken(requirement), Some((last, before)), Some((step, watchers))) => Ok(walk.steps == before
                && step == last
                && watchers.iter().any(|&watcher| self.objective.owners[watcher] == requirement)),
            (FaultId::Broken(_), ..) => Ok(false),
            _ if walk.steps != fault.steps => Ok(false),
            (FaultId::Stale, ..) => Ok(self.stale(&walk.state).contains(&fault.events[0])),
            (FaultId::Blocking | FaultId::Dying, ..) => self.never_reaches_goal(walk.state, fault, budget),
        }
    }

    fn never_reaches_goal(self, start: WatchedState, fault: &Fault, budget: Budget) -> Result<bool, Limit> {
        let bytes = 4 * (start.watchers.len() + start.buffered.plant.len() + start.buffered.supervisor.len())
            + 32 * start.buffered.buffers.len()
            + 128;
        let budget = Budget { states: usize::MAX, work: u64::MAX, ..budget };
        let mut reached = IndexSet::<_, FxBuildHasher>::from_iter([start]);
        let mut next = 0;
        while let Some(state) = reached.get_index(next).cloned() {
            budget.admits(reached.len(), bytes)?;
            if fault.id == FaultId::Blocking && self.is_marked_rest(&state) {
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
