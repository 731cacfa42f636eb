//! Whether hidden steps, with no bound on their number, can bring a state to offer an event.
//!
//! Under every method an event has one hidden and one visible step. So hidden receives only use up what is on its way,
//! and what is sent in hiding is never received in hiding: of those messages only the one that the visible receive
//! would find matters. That leaves finitely many states to search (`docs/deciding.md`).

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Action, Discipline, EventId, Method, Side, Step};
use crate::semantics::{BufferedLoop, BufferedState};

/// Words of hidden states that one question may look at.
const WORK_PER_QUESTION: usize = 4_000_000;
/// What it costs, in words, to find that one hidden step bears on an event.
const WORK_PER_INFLUENCE: usize = 100;

/// Remembers its answers, which depend on only a part of the state.
pub struct Offers<'a> {
    system: BufferedLoop<'a>,
    method: Method,
    influences: FxHashMap<EventId, Rc<Influence>>,
    answers: FxHashMap<Vec<u32>, Option<bool>>,
    work_left: usize,
}

/// The hidden steps that can bear on one visible step, and what they read and write.
#[derive(Default)]
struct Influence {
    steps: BTreeSet<Step>,
    components: BTreeSet<(Side, usize)>,
    channels: BTreeSet<usize>,
}

impl<'a> Offers<'a> {
    /// `work` bounds the words of hidden states that all questions together look at.
    pub fn new(system: BufferedLoop<'a>, method: Method, work: usize) -> Self {
        Self { system, method, influences: FxHashMap::default(), answers: FxHashMap::default(), work_left: work }
    }

    pub fn exhausted(&self) -> bool {
        self.work_left == 0
    }

    /// `None` where the search grew too large.
    pub fn can_offer(&mut self, state: &BufferedState, event: EventId) -> Option<bool> {
        let (system, method) = (self.system, self.method);
        let target = system.visible_step(event, method);
        if system.allows(state, target) {
            return Some(true);
        }
        if self.exhausted() {
            return None;
        }
        let influence = self.influences.entry(event).or_insert_with(|| {
            let influence = Influence::of(system, method, target);
            self.work_left = self.work_left.saturating_sub(WORK_PER_INFLUENCE * influence.steps.len());
            Rc::new(influence)
        });
        let influence = influence.clone();
        let side = system.model.side(target.side);
        let blocked_for_good = |&owner: &usize| {
            !influence.components.contains(&(target.side, owner))
                && side.components()[owner].step(state.side(target.side)[owner], event).is_none()
        };
        let queued_behind = target.action == Action::Receive
            && system.link.buffer.is_ordered()
            && state.buffers[system.link.channel_of(event).index()].first().is_some_and(|&head| head != event);
        if queued_behind || side.owners(event).iter().any(blocked_for_good) {
            return Some(false);
        }
        let key = influence.key(state, event);
        self.work_left = self.work_left.saturating_sub(key.len());
        if let Some(&answer) = self.answers.get(&key) {
            return answer;
        }
        let answer = self.search(state, target, &influence);
        self.answers.insert(key, answer);
        answer
    }

    fn search(&mut self, start: &BufferedState, target: Step, influence: &Influence) -> Option<bool> {
        let system = self.system;
        let state_words = start.plant.len() + start.supervisor.len() + 3 * start.buffers.len();
        let mut work = 0;
        let mut seen = FxHashSet::from_iter([influence.key(start, target.event)]);
        let mut waiting = VecDeque::from([start.clone()]);
        let mut answer = Some(false);
        'search: while let Some(state) = waiting.pop_front() {
            work += 4 * influence.steps.len();
            for &step in influence.steps.iter().filter(|&&step| system.allows(&state, step)) {
                let mut next = state.clone();
                system.advance(&mut next, step);
                if step.action == Action::Send {
                    self.forget(&mut next, step.event, target.event);
                }
                work += state_words;
                if system.allows(&next, target) {
                    answer = Some(true);
                    break 'search;
                } else if work > WORK_PER_QUESTION.min(self.work_left) {
                    answer = None;
                    break 'search;
                } else if seen.insert(influence.key(&next, target.event)) {
                    waiting.push_back(next);
                }
            }
        }
        self.work_left = self.work_left.saturating_sub(work);
        answer
    }

    /// Cuts the buffer that `sent` went into down to the one message that can still matter.
    fn forget(&self, state: &mut BufferedState, sent: EventId, wanted: EventId) {
        let link = self.system.link;
        let buffer = &mut state.buffers[link.channel_of(sent).index()];
        let kept = match link.buffer.discipline() {
            _ if link.channel_of(sent) != link.channel_of(wanted) => link.channel(sent).events[0],
            Discipline::Unordered if buffer.contains(&wanted) => wanted,
            Discipline::Fifo | Discipline::Unordered => buffer[0],
            Discipline::Lifo => sent,
        };
        *buffer = vec![kept];
    }
}

impl Influence {
    fn of(system: BufferedLoop, method: Method, target: Step) -> Self {
        let (model, link) = (system.model, system.link);
        let hidden = |event: &EventId| system.hidden_step(*event, method);
        let mut influence = Self::default();
        let mut waiting = vec![target];
        if link.half_duplex {
            waiting.extend(model.event_ids().map(|event| hidden(&event)));
            influence.channels.extend(0..link.channels.len());
        }
        while let Some(step) = waiting.pop() {
            if step != target && !influence.steps.insert(step) {
                continue;
            }
            if step.action == Action::Receive && influence.channels.insert(link.channel_of(step.event).index()) {
                waiting.extend(link.channel(step.event).events.iter().map(hidden));
            }
            let side = model.side(step.side);
            for &owner in side.owners(step.event) {
                let mut own =
                    side.components()[owner].alphabet().iter().map(hidden).filter(|own| own.side == step.side);
                if let Some(first) = own.next()
                    && influence.components.insert((step.side, owner))
                {
                    waiting.extend(own.chain([first]));
                }
            }
        }
        influence
    }

    fn key(&self, state: &BufferedState, event: EventId) -> Vec<u32> {
        let mut key = vec![event.0];
        key.extend(self.components.iter().map(|&(side, component)| state.side(side)[component].0));
        for &channel in &self.channels {
            key.push(state.buffers[channel].len() as u32);
            key.extend(state.buffers[channel].iter().map(|event| event.0));
        }
        key
    }
}
