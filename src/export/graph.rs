//! A loop's states and transitions, listed by the definition.
//!
//! This shares nothing with the packed engine, so another tool's verdict on an export is a check of that engine.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Loop;
use crate::model::{Action, EventId, Limit, Model, Stage, StateId, Step};
use crate::search::Limits;
use crate::semantics::{BufferedLoop, BufferedState};

#[derive(Clone, Copy)]
pub struct Transition {
    pub from: StateId,
    pub to: StateId,
    /// A step of the closed loop is listed as the send of its event.
    pub step: Step,
    pub visible: bool,
}

/// States are numbered breadth first from 0, and transitions are sorted by their source.
pub struct Graph {
    pub transitions: Vec<Transition>,
    initial: BufferedState,
    /// State `s` is encoded in `bytes[starts[s]..starts[s + 1]]`.
    bytes: Vec<u8>,
    starts: Vec<usize>,
}

impl Graph {
    pub fn list(model: &Model, subject: Loop, limits: &Limits) -> Result<Self, Limit> {
        let most_states = limits.max_states.unwrap_or(usize::MAX).min(u32::MAX as usize);
        let initial = subject.initial(model);
        let (mut state, mut next) = (initial.clone(), initial.clone());
        let mut graph = Self { transitions: Vec::new(), initial, bytes: Vec::new(), starts: vec![0] };
        let mut numbers: HashTable<StateId> = HashTable::new();
        let mut key = Vec::new();
        let mut number = |graph: &mut Self, state: &BufferedState| {
            encode(state, &mut key);
            let hash = FxBuildHasher.hash_one(key.as_slice());
            if let Some(&known) = numbers.find(hash, |&known| graph.key(known) == key) {
                return Ok(known);
            }
            if graph.state_count() >= most_states {
                return Err(Limit::States);
            }
            if graph.memory() + numbers.allocation_size() > limits.max_memory {
                return Err(Limit::Memory);
            }
            let new = StateId::new(graph.state_count());
            graph.bytes.extend_from_slice(&key);
            graph.starts.push(graph.bytes.len());
            numbers.insert_unique(hash, new, |&known| FxBuildHasher.hash_one(graph.key(known)));
            limits.monitor.count(1);
            Ok(new)
        };
        limits.monitor.begin(Stage::Listing);
        let mut from = number(&mut graph, &state)?;
        while from.index() < graph.state_count() {
            limits.monitor.proceed()?;
            decode(graph.key(from), &mut state);
            for (step, visible) in subject.steps(model, &state) {
                limits.monitor.proceed()?;
                decode(graph.key(from), &mut next);
                subject.advance(model, &mut next, step);
                let to = number(&mut graph, &next)?;
                graph.transitions.push(Transition { from, to, step, visible });
            }
            from.0 += 1;
        }
        Ok(graph)
    }

    pub fn state_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// A state of the closed loop has no buffers.
    pub fn state(&self, id: StateId) -> BufferedState {
        let mut state = self.initial.clone();
        decode(self.key(id), &mut state);
        state
    }

    fn key(&self, id: StateId) -> &[u8] {
        &self.bytes[self.starts[id.index()]..self.starts[id.index() + 1]]
    }

    fn memory(&self) -> usize {
        self.bytes.len() + size_of_val(self.starts.as_slice()) + size_of_val(self.transitions.as_slice())
    }
}

impl Loop<'_> {
    fn initial(self, model: &Model) -> BufferedState {
        match self {
            Self::Closed => {
                BufferedState { supervisor: model.supervisor.initial(), plant: model.plant.initial(), buffers: vec![] }
            }
            Self::Buffered(bounded) => BufferedLoop { model, link: bounded.link }.initial(),
        }
    }

    /// Each with whether it is visible.
    fn steps(self, model: &Model, state: &BufferedState) -> Vec<(Step, bool)> {
        match self {
            Self::Closed => model
                .event_ids()
                .filter(|&event| model.supervisor.allows(&state.supervisor, event))
                .filter(|&event| model.plant.allows(&state.plant, event))
                .map(|event| (Step::new(event, model.direction(event), Action::Send), true))
                .collect(),
            Self::Buffered(bounded) => {
                let buffered = BufferedLoop { model, link: bounded.link };
                let free = buffered.steps(state).filter(|&step| !buffered.holds_back(state, step, bounded.bound));
                free.map(|step| (step, bounded.method.shows(step))).collect()
            }
        }
    }

    fn advance(self, model: &Model, state: &mut BufferedState, step: Step) {
        match self {
            Self::Closed => {
                model.supervisor.advance(&mut state.supervisor, step.event);
                model.plant.advance(&mut state.plant, step.event);
            }
            Self::Buffered(bounded) => {
                BufferedLoop { model, link: bounded.link }.advance(state, step);
            }
        }
    }
}

/// The components' states, then each buffer's length and messages, seven bits a byte.
fn encode(state: &BufferedState, bytes: &mut Vec<u8>) {
    bytes.clear();
    let mut put = |mut number: usize| {
        while number >= 0x80 {
            bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        bytes.push(number as u8);
    };
    state.supervisor.iter().chain(&state.plant).for_each(|local| put(local.index()));
    for buffer in &state.buffers {
        put(buffer.len());
        buffer.iter().for_each(|event| put(event.index()));
    }
}

fn decode(bytes: &[u8], state: &mut BufferedState) {
    let mut numbers = bytes.split_inclusive(|&byte| byte < 0x80);
    let mut take = || {
        let digits = numbers.next().unwrap_or_default();
        digits.iter().rev().fold(0, |number, &byte| number << 7 | usize::from(byte & 0x7f))
    };
    state.supervisor.iter_mut().chain(&mut state.plant).for_each(|local| *local = StateId::new(take()));
    for buffer in &mut state.buffers {
        let length = take();
        buffer.clear();
        buffer.extend((0..length).map(|_| EventId::new(take())));
    }
}
