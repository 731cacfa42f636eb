//! Confirms that an event starves. The packed search for starvation uses none of this.
//!
//! A message that is sent in hiding is never received in hiding. So a buffer that hidden steps fill is cut down to what
//! its next receive would find, and the hidden steps then reach finitely many states.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::model::{Action, Discipline, EventId, Method, Sides, Step, Steps};
use crate::semantics::{BufferedLoop, StateOf};

/// Whether no number of hidden steps from `start` makes the visible step of `event` possible.
pub fn starves<S: Sides>(system: BufferedLoop<S>, method: Method, start: &StateOf<S>, event: EventId) -> bool {
    StarvationCheck::new(system, method, event).starves(start, &mut { usize::MAX }) == Some(true)
}

/// The question whether one event starves, to be asked of many states.
pub struct StarvationCheck<'a, S> {
    system: BufferedLoop<'a, S>,
    method: Method,
    wanted: Step,
    steps: std::cell::OnceCell<Vec<Step>>,
}

impl<'a, S: Sides> StarvationCheck<'a, S> {
    pub fn new(system: BufferedLoop<'a, S>, method: Method, event: EventId) -> Self {
        Self { system, method, wanted: system.visible_step(event, method), steps: Default::default() }
    }

    /// `None` once it has tried as many steps as are `left`.
    pub fn starves(&self, start: &StateOf<S>, left: &mut usize) -> Option<bool> {
        let Self { system, wanted, .. } = *self;
        if system.allows(start, wanted) {
            return Some(false);
        }
        if self.is_out_of_reach(start) {
            return Some(true);
        }
        let steps = self.steps.get_or_init(|| self.steps_that_matter());
        let mut reached = IndexSet::<_, FxBuildHasher>::from_iter([start.clone()]);
        let mut next = 0;
        while let Some(state) = reached.get_index(next).cloned() {
            *left = left.checked_sub(steps.len())?;
            for &step in steps.iter().filter(|&&step| system.allows(&state, step)) {
                let mut target = state.clone();
                system.advance(&mut target, step);
                if step.action == Action::Send {
                    self.cut_down(&mut target, step.event);
                }
                if system.allows(&target, wanted) {
                    return Some(false);
                }
                reached.insert(target);
            }
            next += 1;
        }
        Some(true)
    }

    /// Two cases need no search, however large the model: another message heads the queue, or one component cannot get
    /// there.
    fn is_out_of_reach(&self, start: &StateOf<S>) -> bool {
        let Self { system, method, wanted, .. } = *self;
        let head = start.buffers[system.link.channel_of(wanted.event).index()].first();
        let is_queued = wanted.action == Action::Receive && system.link.buffer.is_ordered();
        let is_hidden = |event| system.hidden_step(event, method).side == wanted.side;
        is_queued && head.is_some_and(|&head| head != wanted.event)
            || system.model.steps_of(wanted.side).rules_out(start.side(wanted.side), wanted.event, &is_hidden)
    }

    /// The hidden steps that change a component or a buffer which the wanted step, or another of these, looks at.
    fn steps_that_matter(&self) -> Vec<Step> {
        let BufferedLoop { model, link } = self.system;
        let hidden = |event: EventId| self.system.hidden_step(event, self.method);
        if link.half_duplex {
            return model.outline().event_ids().map(hidden).collect();
        }
        let (mut steps, mut channels) = (IndexSet::from([self.wanted]), IndexSet::new());
        let mut next = 0;
        while let Some(&step) = steps.get_index(next) {
            let bearing = model.steps_of(step.side).bearing_on(step.event);
            steps.extend(bearing.into_iter().map(hidden).filter(|other| other.side == step.side));
            if step.action == Action::Receive && channels.insert(link.channel_of(step.event)) {
                steps.extend(link.channel(step.event).events.iter().map(|&event| hidden(event)));
            }
            next += 1;
        }
        steps.into_iter().skip(1).collect()
    }

    /// Leaves one message in the buffer of `sent`: the wanted one if a receive would find it, and else any other.
    fn cut_down(&self, state: &mut StateOf<S>, sent: EventId) {
        let (link, wanted) = (self.system.link, self.wanted.event);
        let buffer = &mut state.buffers[link.channel_of(sent).index()];
        let is_found = match link.buffer.discipline() {
            Discipline::Fifo => buffer.first() == Some(&wanted),
            Discipline::Lifo => buffer.last() == Some(&wanted),
            Discipline::Unordered => buffer.contains(&wanted),
        };
        let other = link.channel(sent).events.iter().find(|&&event| event != wanted);
        *buffer = vec![if is_found { wanted } else { *other.expect("the buffer holds another event") }];
    }
}
