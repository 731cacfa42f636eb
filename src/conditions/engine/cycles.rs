//! Finds cycles of the closed loop that stay in one direction.

use super::bursts::{Bursts, recurrent_events};
use super::planner::{Goal, Plan, Planner};
use super::{Cycles, Fault, Flaw, Outcome, Scope};
use crate::engines::closed_loop::ClosedLoop;
use crate::model::{Direction, EventId, StateId};

/// Without the closed loop: how many events are tried, and how often each in a row.
const EVENTS_TRIED: usize = 16;
const REPEATS: usize = 3;
const PLAN_WORK: usize = 1_000_000;

type Allowed<'a> = &'a dyn Fn(EventId) -> bool;

/// Lets `search` look for a cycle among the events of each direction that could lie on one.
pub fn in_each_direction(scope: &Scope, search: impl Fn(Allowed) -> Outcome) -> Outcome {
    Outcome::all(Direction::BOTH.map(|direction| {
        if scope.limits.monitor.stopped().is_some() {
            return Outcome::Undecided;
        }
        let recurrent = recurrent_events(scope.model, scope.lockstep, direction);
        if recurrent.contains(&true) { search(&|event| recurrent[event.index()]) } else { Outcome::Holds }
    }))
}

pub fn enumerated(closed: &ClosedLoop, cycles: Cycles, allowed: Allowed) -> Outcome {
    let state = match cycles {
        Cycles::ThroughStart => Some(StateId::INITIAL),
        Cycles::Anywhere => {
            let bursts = Bursts::new(closed.transitions().filter(|transition| allowed(transition.1)));
            bursts.cyclic().next().map(|transition| transition.0)
        }
    };
    let fault = |state| Some(Fault::new(Flaw::Cycle, closed.trace(state), cycle(closed, state, allowed)?));
    state.and_then(fault).map_or(Outcome::Holds, Outcome::Fails)
}

impl Scope<'_> {
    pub(super) fn planned_cycle(&self, cycles: Cycles, allowed: Allowed) -> Outcome {
        if cycles == Cycles::ThroughStart {
            return self.plan_initial_cycle(allowed);
        }
        let planner = Planner::new(self.lockstep);
        let mut events = self.model.event_ids().filter(|&event| allowed(event)).take(EVENTS_TRIED);
        events.find_map(|event| self.plan_cycle(&planner, event, allowed)).map_or(Outcome::Undecided, Outcome::Fails)
    }

    fn plan_initial_cycle(&self, allowed: &dyn Fn(EventId) -> bool) -> Outcome {
        let (planner, initial) = (Planner::new(self.lockstep), self.lockstep.initial());
        let mut outcome = Outcome::Holds;
        let first_events =
            self.model.event_ids().filter(|&event| allowed(event) && self.lockstep.allows(&initial, event));
        for (tried, event) in first_events.enumerate() {
            if tried == 16 * EVENTS_TRIED {
                return Outcome::Undecided;
            }
            match self.plan_return(&planner, &initial, event, allowed) {
                Plan::Found(cycle) => return Outcome::Fails(Fault::new(Flaw::Cycle, Vec::new(), cycle)),
                Plan::Unknown => outcome = Outcome::Undecided,
                Plan::Impossible => {}
            }
        }
        outcome
    }

    fn plan_cycle(&self, planner: &Planner, event: EventId, allowed: &dyn Fn(EventId) -> bool) -> Option<Fault> {
        let mut goal = Goal::default();
        goal.enable(self.lockstep, event, self.lockstep.owners(event).iter().copied());
        let (mut state, mut trace) = (self.lockstep.initial(), Vec::new());
        // The first state that enables the event may lie before the cycle, not on it.
        for _ in 0..REPEATS {
            let path = planner.reach(&state, &goal, &|_| true, PLAN_WORK).found()?;
            path.iter().all(|&step| self.lockstep.advance(&mut state, step)).then_some(())?;
            trace.extend(path);
            if let Plan::Found(cycle) = self.plan_return(planner, &state, event, allowed) {
                return Some(Fault { shortest: trace.is_empty(), ..Fault::new(Flaw::Cycle, trace, cycle) });
            }
            self.lockstep.advance(&mut state, event);
            trace.push(event);
        }
        None
    }

    /// A cycle from `state` that starts with `event`.
    fn plan_return(
        &self,
        planner: &Planner,
        state: &[StateId],
        event: EventId,
        allowed: &dyn Fn(EventId) -> bool,
    ) -> Plan {
        let Some(next) = self.lockstep.step(state, event) else { return Plan::Impossible };
        match planner.reach(&next, &Goal::exactly(state), allowed, PLAN_WORK) {
            Plan::Found(back) => Plan::Found([vec![event], back].concat()),
            other => other,
        }
    }
}

/// A shortest cycle of `allowed` events through `state`.
fn cycle(closed: &ClosedLoop, state: StateId, allowed: impl Fn(EventId) -> bool) -> Option<Vec<EventId>> {
    let closing = |from| closed.edges(from).iter().find(|edge| edge.1 == state && allowed(edge.0)).map(|edge| edge.0);
    let mut cycle = closed.path(state, &allowed, |from| closing(from).is_some())?;
    let last = cycle.iter().try_fold(state, |from, &event| closed.step(from, event))?;
    cycle.push(closing(last)?);
    Some(cycle)
}
