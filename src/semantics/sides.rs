//! The two ends of the link, and what the requirements make of the plant's steps.
//!
//! Each end has a state of its own. The requirements follow the plant's. One *forbids* a step that the plant can take if
//! a machine of it is left behind, or if the step ends where one of its invariants does not hold.

use std::collections::BTreeSet;

use super::objective::Objective;
use super::step::{Stepper, Successor};
use super::watched::WatchedState;
use crate::design::VariableId;
use crate::model::{Composition, EventId, Local, Model, Side, Sides, StateId};
use crate::system::{Clause, Rule, Seat, System, Valuation, View, Watched};

/// A view that runs from one initial state. Its components are the machines of the system.
#[derive(Clone)]
pub struct Runner<'a> {
    pub system: &'a System,
    pub stepper: &'a Stepper<'a>,
    pub view: &'a View,
    pub start: Valuation,
}

impl Runner<'_> {
    pub(super) fn next(&self, state: &[i64], event: EventId) -> Option<Valuation> {
        match self.stepper.successor(self.view, state, event) {
            Successor::Next(next) => Some(next),
            // Each machine has a dead end in the place of the undefined steps that its own side can reach. Only the
            // controller's copy of the plant can still come to one, and it then takes no step.
            Successor::Blocked | Successor::Undefined(_) => None,
        }
    }
}

/// The two ends, from one initial state.
pub struct Running<'a> {
    pub plant: Runner<'a>,
    pub supervisor: Runner<'a>,
    /// The requirements that count, which follow in the plant's view, and what they and the plant mark.
    pub rules: &'a [&'a Rule],
    pub marking: &'a [Clause],
    /// The variables that have another value in some other initial state.
    pub open: &'a [VariableId],
}

/// The two ends of a system under some of its requirements, from whichever initial state.
pub struct Ends<'a> {
    pub system: &'a System,
    stepper: Stepper<'a>,
    rules: Vec<&'a Rule>,
    watched: Watched,
    supervisor: View,
    starts: View,
    open: &'a [VariableId],
}

impl<'a> Ends<'a> {
    pub fn new(system: &'a System, objective: &Objective, open: &'a [VariableId]) -> Self {
        let (stepper, rules) = (Stepper::new(&system.network), objective.rules(system));
        let (watched, supervisor) = (system.watched(&rules), system.side(Side::Supervisor));
        let starts = system.initial_states(&watched.kept, &system.closed_loop());
        Self { system, stepper, rules, watched, supervisor, starts, open }
    }

    /// `None` unless `start` is an initial state. Both ends start in the same.
    pub fn from(&self, start: &[i64]) -> Option<Running<'_>> {
        let runner = |view| Runner { system: self.system, stepper: &self.stepper, view, start: start.to_vec() };
        self.stepper.is_initial(&self.starts, start).then(|| Running {
            plant: runner(&self.watched.followed),
            supervisor: runner(&self.supervisor),
            rules: &self.rules,
            marking: &self.watched.marking,
            open: self.open,
        })
    }
}

/// Requirements are given by their index in the objective.
pub trait WatchedSides: Sides {
    fn watchers_at_start(&self, objective: &Objective) -> Vec<StateId>;

    fn broken_at_start(&self, objective: &Objective) -> Vec<usize>;

    /// The requirements that forbid `event`, which the plant is about to take. If none does, they follow it.
    fn watch(&self, objective: &Objective, state: &mut WatchedState<Local<Self>>, event: EventId) -> Vec<usize>;

    /// The marking, and then each state that must stay within reach.
    fn goal_count(&self) -> usize;

    fn meets(&self, objective: &Objective, state: &WatchedState<Local<Self>>, goal: usize) -> bool;

    /// Whether the controller is at a dead end.
    fn has_failed(&self, supervisor: &[Local<Self>]) -> bool;
}

impl WatchedSides for Running<'_> {
    fn watchers_at_start(&self, _: &Objective) -> Vec<StateId> {
        Vec::new()
    }

    fn broken_at_start(&self, _: &Objective) -> Vec<usize> {
        let Runner { stepper, start, .. } = &self.plant;
        (0..self.rules.len()).filter(|&index| !stepper.meets(&self.rules[index].invariants, start)).collect()
    }

    fn watch(&self, _: &Objective, state: &mut WatchedState<i64>, event: EventId) -> Vec<usize> {
        let (Runner { stepper, view, .. }, now) = (&self.plant, &state.buffered.plant);
        let followers = view.parties(event).iter().filter(|party| party.follows);
        let behind = followers.filter(|party| stepper.stays_behind(view, now, event, party)).map(|party| party.machine);
        let (behind, next) = (BTreeSet::from_iter(behind), self.plant.next(now, event));
        let forbids = |rule: &Rule| {
            rule.machines.iter().any(|machine| behind.contains(machine))
                || next.as_ref().is_some_and(|next| !stepper.meets(&rule.invariants, next))
        };
        (0..self.rules.len()).filter(|&index| forbids(self.rules[index])).collect()
    }

    fn goal_count(&self) -> usize {
        1 + self.plant.system.goals.len()
    }

    fn meets(&self, _: &Objective, state: &WatchedState<i64>, goal: usize) -> bool {
        self.plant.stepper.meets(self.goal(goal), &state.buffered.plant)
    }

    fn has_failed(&self, supervisor: &[i64]) -> bool {
        let System { dead_ends, seats, .. } = self.supervisor.system;
        dead_ends.iter().any(|(flag, machine)| seats[machine.0] == Seat::Controller && supervisor[flag.0] != 0)
    }
}

impl Running<'_> {
    pub fn goal(&self, number: usize) -> &[Clause] {
        number.checked_sub(1).map_or(self.marking, |index| std::slice::from_ref(&self.plant.system.goals[index]))
    }
}

/// Plain automata, whose steps are looked up in their tables.
impl WatchedSides for Model {
    fn watchers_at_start(&self, objective: &Objective) -> Vec<StateId> {
        objective.watchers.initial()
    }

    fn broken_at_start(&self, objective: &Objective) -> Vec<usize> {
        objective.forbidding_the_start().map(|watcher| objective.owners[watcher]).collect()
    }

    fn watch(&self, objective: &Objective, state: &mut WatchedState, event: EventId) -> Vec<usize> {
        let blockers = objective.blockers(event, |watcher| state.watchers[watcher]);
        let forbidding: Vec<usize> = blockers.map(|watcher| objective.owners[watcher]).collect();
        for &watcher in objective.watchers.owners(event).iter().filter(|_| forbidding.is_empty()) {
            let own = &mut state.watchers[watcher];
            *own = objective.watchers.components()[watcher].step(*own, event).unwrap_or(*own);
        }
        forbidding
    }

    fn goal_count(&self) -> usize {
        1
    }

    fn meets(&self, objective: &Objective, state: &WatchedState, _: usize) -> bool {
        let is_marked = |all: &Composition, states: &[StateId]| {
            all.components().iter().zip(states).all(|(one, &state)| one.state(state).marked)
        };
        is_marked(&self.plant, &state.buffered.plant) && is_marked(&objective.watchers, &state.watchers)
    }

    fn has_failed(&self, supervisor: &[StateId]) -> bool {
        self.own_supervisor().iter().zip(supervisor).any(|(one, &state)| one.state(state).failed)
    }
}
