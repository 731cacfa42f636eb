//! The buffered loop with its watchers, by the definition. It replays every fault, and is the twin of `machine`.

use super::objective::Objective;
use crate::buffered::plain::{BufferedLoop, BufferedState};
use crate::model::{Action, Composition, Direction, EventId, Side, StateId, Step};

/// Which runs of the buffered loop are followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// At most one message is on its way.
    Lockstep,
    /// The supervisor receives each response in the step that sends it. A queue holds so many commands.
    Prompt(usize),
    /// A queue holds so many messages.
    Buffered(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct WatchedState {
    pub buffered: BufferedState,
    pub watchers: Vec<StateId>,
}

/// What becomes of a step that can be taken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// With the steps that were taken: it, and those that are one with it.
    Taken(Vec<Step>),
    /// These watchers forbid it.
    Breaks(Vec<usize>),
    /// A queue is full, or the prompt supervisor refuses a response.
    NotFollowed,
}

#[derive(Clone, Copy)]
pub struct WatchedLoop<'a> {
    /// Its buffers are queues.
    pub system: BufferedLoop<'a>,
    pub objective: &'a Objective<'a>,
    pub pace: Pace,
}

impl WatchedState {
    pub fn is_at_rest(&self) -> bool {
        self.buffered.buffers.iter().all(Vec::is_empty)
    }

    fn heads(&self) -> impl Iterator<Item = EventId> {
        self.buffered.buffers.iter().filter_map(|queue| queue.first().copied())
    }
}

impl WatchedLoop<'_> {
    /// The real loop.
    pub fn unbounded(self) -> Self {
        Self { pace: Pace::Buffered(usize::MAX), ..self }
    }

    pub fn initial(self) -> WatchedState {
        WatchedState { buffered: self.system.initial(), watchers: self.objective.watchers.initial() }
    }

    pub fn allows(self, state: &WatchedState, step: Step) -> bool {
        self.system.allows(&state.buffered, step)
            && (step.action == Action::Receive || self.may_send(state, step.event))
    }

    fn may_send(self, state: &WatchedState, event: EventId) -> bool {
        // An acknowledgement is sent only in the step that receives its command.
        !self.objective.is_acknowledgement(event)
            && (self.pace != Pace::Lockstep || state.is_at_rest())
            && (!self.system.link.is_slow(event) || self.is_quiet(state))
    }

    /// Whether no head can be received. A head that waits may do so for any time, so it holds no slow response back.
    pub fn is_quiet(self, state: &WatchedState) -> bool {
        let can_be_received = |head| self.system.allows(&state.buffered, self.system.step(head, Action::Receive));
        !state.heads().any(can_be_received)
    }

    pub fn steps(self, state: &WatchedState) -> Vec<Step> {
        let both = |event| [Action::Send, Action::Receive].map(|action| self.system.step(event, action));
        self.system.model.event_ids().flat_map(both).filter(|&step| self.allows(state, step)).collect()
    }

    /// `step` must be allowed. After a break the state is as it was; after a step that is not followed it is of no use.
    pub fn take(self, state: &mut WatchedState, step: Step) -> Outcome {
        let Self { system, objective, pace } = self;
        if step.side == Side::Plant {
            let blockers: Vec<usize> = objective.blockers(step.event, |watcher| state.watchers[watcher]).collect();
            if !blockers.is_empty() {
                return Outcome::Breaks(blockers);
            }
            for &watcher in objective.watchers.owners(step.event) {
                let own = &mut state.watchers[watcher];
                *own = objective.watchers.components()[watcher].step(*own, step.event).unwrap_or(*own);
            }
        }
        let mut steps = vec![step];
        if step.action == Action::Receive {
            steps.extend(objective.acknowledgement(step.event).map(|response| system.step(response, Action::Send)));
        }
        let bound = match pace {
            Pace::Lockstep => 1,
            Pace::Prompt(bound) | Pace::Buffered(bound) => bound,
        };
        for &step in &steps {
            if system.holds_back(&state.buffered, step, bound) {
                return Outcome::NotFollowed;
            }
            let taken = system.advance(&mut state.buffered, step);
            debug_assert!(taken, "the plant can always acknowledge");
        }
        let last = steps[steps.len() - 1];
        let is_prompt = matches!(pace, Pace::Prompt(_));
        if (last.side, last.action) == (Side::Plant, Action::Send) && (is_prompt || system.link.is_slow(last.event)) {
            // A slow response that is not alone in its queue stands behind a head that waits, so this fails.
            let receive = system.step(last.event, Action::Receive);
            if system.advance(&mut state.buffered, receive) {
                steps.push(receive);
            } else if is_prompt {
                return Outcome::NotFollowed;
            }
        }
        Outcome::Taken(steps)
    }

    /// The commands at the head of a queue that the plant cannot receive.
    pub fn stale(self, state: &WatchedState) -> Vec<EventId> {
        let model = self.system.model;
        let commands = state.heads().filter(|&head| model.direction(head) == Direction::Command);
        commands.filter(|&head| !model.plant.allows(&state.buffered.plant, head)).collect()
    }

    pub fn is_marked_rest(self, state: &WatchedState) -> bool {
        let marked = |all: &Composition, states: &[StateId]| {
            all.components().iter().zip(states).all(|(one, &state)| one.state(state).marked)
        };
        state.is_at_rest()
            && marked(&self.system.model.plant, &state.buffered.plant)
            && marked(&self.objective.watchers, &state.watchers)
    }
}
