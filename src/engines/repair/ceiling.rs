//! The ceiling: what any repair could keep (`docs/repair.md`).
//!
//! Removals spread backwards through a queue, and each is made once, so the first two rules cost the transitions times
//! the commands of a state. The third costs a pass over the graph for each round. Every removal keeps its cause and its
//! time, and a cause is always older than its effect.

use std::collections::VecDeque;

use super::goals::{Goal, Narrowing, first_out_of_reach};
use super::permitted::Permitted;
use crate::model::{EventId, Limit, StateId};
use crate::search::Monitor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    /// A requirement forbids the first state.
    Start,
    /// The plant can send this response, which is missing or removed.
    Response(EventId),
    OutOfReach(Goal),
    /// For a command: this response leads to a state where it is missing or removed.
    Race(EventId),
    /// For a transition: its target is removed.
    Target,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Removal {
    pub cause: Cause,
    pub time: u32,
}

#[derive(Clone, Copy)]
enum Removed {
    State(StateId),
    Command(StateId, EventId),
}

#[derive(Clone)]
pub struct Ceiling<'a> {
    pub permitted: &'a Permitted<'a>,
    /// Sorted.
    pub slow: &'a [EventId],
    pub goals: Vec<Goal>,
    monitor: &'a Monitor,
    pub(super) states: Vec<Option<Removal>>,
    pub(super) transitions: Vec<Option<Removal>>,
    time: u32,
    queue: VecDeque<Removed>,
}

impl<'a> Ceiling<'a> {
    /// For no goal.
    pub fn new(permitted: &'a Permitted<'a>, slow: &'a [EventId], monitor: &'a Monitor) -> Result<Self, Limit> {
        let (states, transitions) = (vec![None; permitted.state_count()], vec![None; permitted.transition_count()]);
        let (goals, queue) = Default::default();
        let mut ceiling = Self { permitted, slow, goals, monitor, states, transitions, time: 0, queue };
        if permitted.objective.forbidding_the_start().next().is_some() {
            ceiling.remove_state(StateId::INITIAL, Cause::Start);
        }
        for (state, response) in permitted.state_ids().zip(&permitted.unaccepted) {
            response.iter().for_each(|&response| ceiling.remove_state(state, Cause::Response(response)));
        }
        for (state, response, next) in permitted.transitions() {
            monitor.proceed()?;
            if !ceiling.can_race(response) {
                continue;
            }
            for (number, &(command, _)) in permitted.numbers(state).zip(permitted.edges(state)) {
                if permitted.is_command(command) && permitted.step(next, command).is_none() {
                    ceiling.remove_transition(state, number, Cause::Race(response));
                }
            }
        }
        ceiling.propagate()?;
        Ok(ceiling)
    }

    pub fn is_slow(&self, event: EventId) -> bool {
        self.slow.binary_search(&event).is_ok()
    }

    fn can_race(&self, event: EventId) -> bool {
        !self.permitted.is_command(event) && !self.is_slow(event)
    }

    fn removal(&mut self, cause: Cause) -> Option<Removal> {
        self.time += 1;
        Some(Removal { cause, time: self.time })
    }

    fn remove_state(&mut self, state: StateId, cause: Cause) {
        if self.states[state.index()].is_none() {
            self.states[state.index()] = self.removal(cause);
            self.queue.push_back(Removed::State(state));
        }
    }

    fn remove_transition(&mut self, state: StateId, number: usize, cause: Cause) {
        if self.transitions[number].is_some() {
            return;
        }
        self.transitions[number] = self.removal(cause);
        match self.permitted.transition(state, number) {
            (command, _) if self.permitted.is_command(command) => {
                self.queue.push_back(Removed::Command(state, command))
            }
            (response, _) => self.remove_state(state, Cause::Response(response)),
        }
    }

    fn propagate(&mut self) -> Result<(), Limit> {
        let permitted = self.permitted;
        while let Some(removed) = self.queue.pop_front() {
            self.monitor.proceed()?;
            let (Removed::State(state) | Removed::Command(state, _)) = removed;
            for &(source, number) in permitted.incoming.of(state.index()) {
                let (event, _) = permitted.transition(source, number as usize);
                match removed {
                    Removed::State(_) => self.remove_transition(source, number as usize, Cause::Target),
                    Removed::Command(_, command) => {
                        if let Some(earlier) = permitted.number(source, command).filter(|_| self.can_race(event)) {
                            self.remove_transition(source, earlier, Cause::Race(event));
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// The transitions of `state` that are left, each with its number.
    pub fn edges(&self, state: StateId) -> impl Iterator<Item = (usize, EventId, StateId)> {
        let all = self.permitted.numbers(state).zip(self.permitted.edges(state));
        all.filter(|edge| self.transitions[edge.0].is_none()).map(|(number, &(event, to))| (number, event, to))
    }

    pub fn step(&self, state: StateId, event: EventId) -> Option<StateId> {
        let number = self.permitted.number(state, event).filter(|&number| self.transitions[number].is_none())?;
        Some(self.permitted.transition(state, number).1)
    }

    /// What the start reaches.
    pub fn extent(&self) -> Extent {
        let mut extent = Extent::nothing(self.permitted.model.events.len());
        let mut is_found = vec![false; self.states.len()];
        let mut open = Vec::from_iter((!self.is_empty()).then_some(StateId::INITIAL));
        is_found[0] = true;
        while let Some(state) = open.pop() {
            extent.states += 1;
            for (_, event, to) in self.edges(state) {
                extent.transitions += 1;
                extent.occurs[event.index()] = true;
                open.extend((!std::mem::replace(&mut is_found[to.index()], true)).then_some(to));
            }
        }
        extent
    }

    /// The events that are permitted somewhere, and that do not occur in `extent`.
    pub fn lost_in(&self, extent: &Extent) -> Vec<EventId> {
        let mut is_lost = vec![false; extent.occurs.len()];
        self.permitted.transitions().for_each(|(_, event, _)| is_lost[event.index()] = !extent.occurs[event.index()]);
        self.permitted.model.event_ids().filter(|event| is_lost[event.index()]).collect()
    }
}

impl Narrowing for Ceiling<'_> {
    fn with_goals(&self, more: &[Goal]) -> Result<Self, Limit> {
        let (mut ceiling, permitted) = (self.clone(), self.permitted);
        ceiling.goals.extend(more);
        while !ceiling.is_empty() {
            let meets = |state: usize, visit: &mut dyn FnMut(Goal)| {
                if ceiling.states[state].is_none() {
                    permitted.marked[state].then(|| visit(Goal::Marked));
                    ceiling.edges(StateId::new(state)).for_each(|(_, event, _)| visit(Goal::Event(event)));
                }
            };
            let is_left = |&&(source, number): &&(StateId, u32)| {
                ceiling.transitions[number as usize].is_none() && ceiling.states[source.index()].is_none()
            };
            let sources = |state: usize| permitted.incoming.of(state).iter().filter(is_left).map(|it| it.0.index());
            let missed = first_out_of_reach(permitted.state_count(), &ceiling.goals, meets, sources, self.monitor)?;
            // The removals of one round have one time, so none is taken for the cause of another.
            let time = ceiling.time + 1;
            for (state, goal) in permitted.state_ids().zip(missed) {
                if let (Some(goal), None) = (goal, ceiling.states[state.index()]) {
                    ceiling.states[state.index()] = Some(Removal { cause: Cause::OutOfReach(goal), time });
                    ceiling.queue.push_back(Removed::State(state));
                }
            }
            if ceiling.queue.is_empty() {
                break;
            }
            ceiling.time = time;
            ceiling.propagate()?;
        }
        Ok(ceiling)
    }

    fn is_empty(&self) -> bool {
        self.states[StateId::INITIAL.index()].is_some()
    }
}

/// How much of what is permitted the plant can do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extent {
    pub states: usize,
    pub transitions: usize,
    /// Per event.
    pub occurs: Vec<bool>,
}

impl Extent {
    pub(super) fn nothing(events: usize) -> Self {
        Self { states: 0, transitions: 0, occurs: vec![false; events] }
    }
}
