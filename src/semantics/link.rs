//! The two sides with buffers between them. A side takes an event when it sends it, or when it receives it.

use crate::model::{Action, Discipline, EventId, Link, Local, Method, Model, Side, Sides, StateId, Step, Steps};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BufferedState<L = StateId> {
    pub supervisor: Vec<L>,
    pub plant: Vec<L>,
    /// Per channel, oldest first; a bag is sorted.
    pub buffers: Vec<Vec<EventId>>,
}

pub type StateOf<S> = BufferedState<Local<S>>;

impl<L> BufferedState<L> {
    pub fn side(&self, side: Side) -> &[L] {
        match side {
            Side::Supervisor => &self.supervisor,
            Side::Plant => &self.plant,
        }
    }

    pub fn side_mut(&mut self, side: Side) -> &mut [L] {
        match side {
            Side::Supervisor => &mut self.supervisor,
            Side::Plant => &mut self.plant,
        }
    }
}

pub struct BufferedLoop<'a, S = Model> {
    pub model: &'a S,
    pub link: &'a Link,
}

impl<S> Clone for BufferedLoop<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for BufferedLoop<'_, S> {}

impl<'a, S: Sides> BufferedLoop<'a, S> {
    pub fn initial(self) -> StateOf<S> {
        BufferedState {
            supervisor: self.model.steps_of(Side::Supervisor).start(),
            plant: self.model.steps_of(Side::Plant).start(),
            buffers: vec![Vec::new(); self.link.channels.len()],
        }
    }

    pub fn step(self, event: EventId, action: Action) -> Step {
        Step::new(event, self.model.outline().direction(event), action)
    }

    /// Of an event's send and receive, every method shows one and hides the other.
    pub fn visible_step(self, event: EventId, method: Method) -> Step {
        let send = self.step(event, Action::Send);
        if method.shows(send) { send } else { self.step(event, Action::Receive) }
    }

    pub fn hidden_step(self, event: EventId, method: Method) -> Step {
        let send = self.step(event, Action::Send);
        if method.shows(send) { self.step(event, Action::Receive) } else { send }
    }

    /// The steps of `state` when buffers have no bound, by event and then send before receive.
    pub fn steps(self, state: &'a StateOf<S>) -> impl Iterator<Item = Step> + 'a {
        let all = self
            .model
            .outline()
            .event_ids()
            .flat_map(move |event| [Action::Send, Action::Receive].map(|action| self.step(event, action)));
        let may_send = Side::BOTH.map(|side| self.may_send(state, side));
        all.filter(move |&step| self.allows_if(state, step, || may_send[step.side as usize]))
    }

    pub fn allows(self, state: &StateOf<S>, step: Step) -> bool {
        self.allows_if(state, step, || self.may_send(state, step.side))
    }

    fn may_send(self, state: &StateOf<S>, side: Side) -> bool {
        !self.link.half_duplex || !self.has_mail(state, side)
    }

    fn allows_if(self, state: &StateOf<S>, step: Step, may_send: impl FnOnce() -> bool) -> bool {
        let link_allows = match step.action {
            Action::Send => may_send(),
            Action::Receive => self.position(state, step.event).is_some(),
        };
        link_allows && self.model.steps_of(step.side).allows(state.side(step.side), step.event)
    }

    /// Whether `step` is a send into a buffer that already holds `bound` messages.
    pub fn holds_back(self, state: &StateOf<S>, step: Step, bound: usize) -> bool {
        step.action == Action::Send
            && self.link.buffer.holds_messages()
            && state.buffers[self.link.channel_of(step.event).index()].len() >= bound
    }

    /// Takes `step` in place if it is allowed, and says whether it was.
    pub fn advance(self, state: &mut StateOf<S>, step: Step) -> bool {
        if !self.allows(state, step) {
            return false;
        }
        let position = self.position(state, step.event);
        self.model.steps_of(step.side).advance(state.side_mut(step.side), step.event);
        let buffer = &mut state.buffers[self.link.channel_of(step.event).index()];
        let kind = self.link.buffer;
        match (step.action, kind.discipline()) {
            (Action::Send, _) if !kind.holds_messages() => *buffer = vec![step.event],
            (Action::Send, Discipline::Fifo | Discipline::Lifo) => buffer.push(step.event),
            (Action::Send, Discipline::Unordered) => {
                buffer.insert(buffer.partition_point(|&held| held < step.event), step.event)
            }
            (Action::Receive, _) => {
                if let Some(position) = position.filter(|_| kind.holds_messages()) {
                    buffer.remove(position);
                }
            }
        }
        true
    }

    /// The steps of `state` at `bound`, each with its target.
    #[cfg(test)]
    pub fn successors(self, state: &StateOf<S>, bound: usize) -> Vec<(Step, StateOf<S>)> {
        let follow = |step| {
            let mut next = state.clone();
            self.advance(&mut next, step);
            (step, next)
        };
        let this: BufferedLoop<'_, S> = self;
        this.steps(state).filter(|&step| !self.holds_back(state, step, bound)).map(follow).collect()
    }

    /// Where in its buffer a receive would find `event`.
    fn position(self, state: &StateOf<S>, event: EventId) -> Option<usize> {
        let buffer = &state.buffers[self.link.channel_of(event).index()];
        match self.link.buffer.discipline() {
            Discipline::Fifo => (buffer.first() == Some(&event)).then_some(0),
            Discipline::Lifo => (buffer.last() == Some(&event)).then(|| buffer.len() - 1),
            Discipline::Unordered => buffer.iter().position(|&held| held == event),
        }
    }

    fn has_mail(self, state: &StateOf<S>, side: Side) -> bool {
        let mut channels = self.link.channels.iter().zip(&state.buffers);
        channels.any(|(channel, buffer)| channel.direction.receiver() == side && !buffer.is_empty())
    }
}
