//! The buffered loop under the eyes of its requirements, which watch the plant's own sends and receives.

use super::link::{BufferedLoop, BufferedState};
use super::objective::Objective;
use super::sides::WatchedSides;
use crate::model::{Action, Direction, EventId, Local, Model, Side, StateId, Step, Steps};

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
pub struct WatchedState<L = StateId> {
    pub buffered: BufferedState<L>,
    /// Those of plain automata. A system keeps the state of its requirements with that of its plant.
    pub watchers: Vec<StateId>,
}

/// What becomes of a step that can be taken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// With the steps that were taken: it, and those that are one with it.
    Taken(Vec<Step>),
    /// These requirements forbid it.
    Breaks(Vec<usize>),
    /// A queue is full, or the prompt supervisor refuses a response.
    NotFollowed,
}

pub struct WatchedLoop<'a, S = Model> {
    /// Its buffers are queues.
    pub system: BufferedLoop<'a, S>,
    pub objective: &'a Objective<'a>,
    pub pace: Pace,
}

impl<S> Clone for WatchedLoop<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for WatchedLoop<'_, S> {}

impl<L> WatchedState<L> {
    pub fn is_at_rest(&self) -> bool {
        self.buffered.buffers.iter().all(Vec::is_empty)
    }

    pub fn messages(&self) -> usize {
        self.buffered.buffers.iter().map(Vec::len).sum()
    }

    fn heads(&self) -> impl Iterator<Item = EventId> {
        self.buffered.buffers.iter().filter_map(|queue| queue.first().copied())
    }
}

impl<S: WatchedSides> WatchedLoop<'_, S> {
    /// The real loop.
    pub fn unbounded(self) -> Self {
        Self { pace: Pace::Buffered(usize::MAX), ..self }
    }

    pub fn initial(self) -> WatchedState<Local<S>> {
        WatchedState { buffered: self.system.initial(), watchers: self.system.model.watchers_at_start(self.objective) }
    }

    pub fn allows(self, state: &WatchedState<Local<S>>, step: Step) -> bool {
        self.system.allows(&state.buffered, step)
            && (step.action == Action::Receive || self.may_send(state, step.event))
    }

    fn may_send(self, state: &WatchedState<Local<S>>, event: EventId) -> bool {
        // An acknowledgement is sent only in the step that receives its command.
        !self.objective.is_acknowledgement(event)
            && (self.pace != Pace::Lockstep || state.is_at_rest())
            && (!self.system.link.is_slow(event) || self.is_quiet(state))
    }

    /// Whether no head can be received. A head that waits may do so for any time, so it holds no slow response back.
    pub fn is_quiet(self, state: &WatchedState<Local<S>>) -> bool {
        let can_be_received = |head| self.system.allows(&state.buffered, self.system.step(head, Action::Receive));
        !state.heads().any(can_be_received)
    }

    pub fn steps(self, state: &WatchedState<Local<S>>) -> Vec<Step> {
        let both = |event| [Action::Send, Action::Receive].map(|action| self.system.step(event, action));
        self.system.model.outline().event_ids().flat_map(both).filter(|&step| self.allows(state, step)).collect()
    }

    /// `step` must be allowed. After a break the state is as it was; after a step that is not followed it is of no use.
    pub fn take(self, state: &mut WatchedState<Local<S>>, step: Step) -> Outcome {
        let Self { system, objective, pace } = self;
        if step.side == Side::Plant {
            let forbidding = system.model.watch(objective, state, step.event);
            if !forbidding.is_empty() {
                return Outcome::Breaks(forbidding);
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
    pub fn stale(self, state: &WatchedState<Local<S>>) -> Vec<EventId> {
        let (model, plant) = (self.system.model.outline(), self.system.model.steps_of(Side::Plant));
        let commands = state.heads().filter(|&head| model.direction(head) == Direction::Command);
        commands.filter(|&head| !plant.allows(&state.buffered.plant, head)).collect()
    }

    /// Whether every buffer is empty, the controller has not failed, and the plant and the requirements are marked.
    pub fn is_marked_rest(self, state: &WatchedState<Local<S>>) -> bool {
        self.is_rest_in(0, state)
    }

    /// The same for the goal with this number. The first is the marking.
    pub fn is_rest_in(self, goal: usize, state: &WatchedState<Local<S>>) -> bool {
        let sides = self.system.model;
        state.is_at_rest() && !sides.has_failed(&state.buffered.supervisor) && sides.meets(self.objective, state, goal)
    }
}
