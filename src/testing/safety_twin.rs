//! The faults of a watched loop by their definition, and random models that have requirements.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;
use indexmap::IndexSet;

use super::random;
use crate::engines::closed_loop::Lockstep;
use crate::model::{Automaton, Deployed, Direction, Event, EventId, Model, Place, Requirement, RequirementKind, Side};
use crate::semantics::{FaultId, Outcome, WatchedLoop, WatchedSides};

pub struct Literal {
    pub fault_ids: BTreeSet<FaultId>,
    pub states: usize,
    /// Every step but a breaking one was followed.
    pub complete: bool,
    /// A slow response was sent while a head waited.
    pub slow_past_waiting_head: bool,
    /// One was sent into a queue that was not empty.
    pub slow_queued: bool,
}

/// `None` past `most` states.
pub fn faults<S: WatchedSides>(subject: WatchedLoop<S>, most: usize) -> Option<Literal> {
    let (objective, link) = (subject.objective, subject.system.link);
    let mut states = IndexSet::from([subject.initial()]);
    let (mut fault_ids, mut complete) = (BTreeSet::new(), true);
    let (mut targets, mut open, mut performs) = (Vec::new(), Vec::new(), Vec::new());
    let (mut slow_past_waiting_head, mut slow_queued) = (false, false);
    while let Some(state) = states.get_index(targets.len()).cloned() {
        (states.len() <= most).then_some(())?;
        let (mut next, mut is_open, mut events) = (Vec::new(), false, Vec::new());
        fault_ids.extend((!subject.stale(&state).is_empty()).then_some(FaultId::Stale));
        for step in subject.steps(&state) {
            if step.side == Side::Plant && link.is_slow(step.event) {
                slow_past_waiting_head |= !state.is_at_rest();
                slow_queued |= !state.buffered.buffers[link.channel_of(step.event).index()].is_empty();
            }
            let mut target = state.clone();
            match subject.take(&mut target, step) {
                Outcome::Taken(_) => next.push(states.insert_full(target).0),
                Outcome::Breaks(forbidding) => {
                    fault_ids.extend(forbidding.into_iter().map(FaultId::Broken));
                    is_open = true;
                }
                Outcome::NotFollowed => (is_open, complete) = (true, false),
            }
            events.extend((step.side == Side::Plant).then_some(step.event));
        }
        targets.push(next);
        open.push(is_open);
        performs.push(events);
    }
    let is_met = |goal| all_reach(&targets, |state| open[state] || subject.is_rest_in(goal, &states[state]));
    if !(0..subject.system.model.goal_count()).all(is_met) {
        fault_ids.insert(FaultId::Blocking);
    }
    let is_lost = |event: &EventId| !all_reach(&targets, |state| open[state] || performs[state].contains(event));
    if objective.live.iter().flatten().any(is_lost) {
        fault_ids.insert(FaultId::Dying);
    }
    fault_ids.retain(|&id| objective.counts(id));
    Some(Literal { fault_ids, states: states.len(), complete, slow_past_waiting_head, slow_queued })
}

pub fn all_reach(targets: &[Vec<usize>], goal: impl Fn(usize) -> bool) -> bool {
    let mut reaches: Vec<bool> = (0..targets.len()).map(goal).collect();
    loop {
        let mut grew = false;
        for state in (0..targets.len()).rev() {
            if !reaches[state] && targets[state].iter().any(|&target| reaches[target]) {
                (reaches[state], grew) = (true, true);
            }
        }
        if !grew {
            return !reaches.contains(&false);
        }
    }
}

/// The events that can still happen from every state of the closed loop.
pub fn live_events(model: &Model) -> Vec<EventId> {
    let lockstep = Lockstep::new(model);
    let (mut states, mut targets) = (IndexSet::from([lockstep.initial()]), Vec::new());
    while let Some(state) = states.get_index(targets.len()).cloned() {
        let next = model.event_ids().filter_map(|event| lockstep.step(&state, event));
        targets.push(next.map(|target| states.insert_full(target).0).collect());
    }
    model.event_ids().filter(|&event| all_reach(&targets, |state| lockstep.allows(&states[state], event))).collect()
}

/// Its requirements are parts of its supervisor or random. Now and then another supervisor is deployed.
pub fn model(rng: &mut Rng) -> Model {
    let base = if rng.u8(..4) == 0 { random::modular_model(rng) } else { random::model(rng) };
    let plant = base.plant.components().iter().map(|component| remarked(rng, component, 0.0)).collect();
    let mut model = Model::new(
        base.events.clone(),
        plant,
        base.own_supervisor().to_vec(),
        base.tracked.clone(),
        base.origin.clone(),
    );
    for number in 0..rng.usize(..=3) {
        let watcher = match rng.u8(..4) {
            0 => {
                let alphabet = rng.choose_multiple(model.event_ids(), 2);
                let watcher = random::automaton(rng, String::new(), &alphabet, |event| event.0 % 2 == 0);
                remarked(rng, &watcher, 0.1)
            }
            1 => {
                let own = model.own_supervisor()[rng.usize(..model.own_supervisor().len())].clone();
                remarked(rng, &own, 0.0)
            }
            _ => model.own_supervisor()[rng.usize(..model.own_supervisor().len())].clone(),
        };
        let (name, place) = (format!("R{number}"), Place::new("random", 1));
        model.requirements.push(Requirement {
            name,
            place,
            kind: RequirementKind::Property,
            watchers: Ok(vec![watcher]),
        });
    }
    if rng.u8(..5) == 0 {
        model.deployed = Some(Box::new(deployed(rng, &model)));
    }
    model
}

/// With some states unmarked, and so many of those after the first forbidden.
fn remarked(rng: &mut Rng, automaton: &Automaton, forbidden: f32) -> Arc<Automaton> {
    let mut builder = automaton.rebuilt(Some);
    let unmarked = if rng.bool() { 0.0 } else { 0.4 };
    for state in builder.states_mut().iter_mut().skip(1) {
        (state.marked, state.forbidden) = (rng.f32() >= unmarked, rng.f32() < forbidden);
    }
    Arc::new(builder.finish_deterministic())
}

/// The model's controller with one more restriction, which may wait for an acknowledgement of the first event.
fn deployed(rng: &mut Rng, model: &Model) -> Deployed {
    let (mut events, mut plant) = (model.events.clone(), model.plant.components().to_vec());
    let (command, mut alphabet, mut acknowledgements) =
        (EventId(0), rng.choose_multiple(model.event_ids(), 2), Vec::new());
    if rng.bool() {
        let response = EventId::new(events.len());
        events.push(Event {
            name: "ack_e0".to_owned(),
            channel: "response0".to_owned(),
            direction: Direction::Response,
        });
        plant.push(Automaton::allowing("acknowledgements", &Place::new("random", 1), &[response]));
        acknowledgements.push((command, response));
        alphabet = vec![command, response];
    }
    let mut own = model.supervisor.components().to_vec();
    own.push(random::automaton(rng, "deployed".to_owned(), &alphabet, |event| {
        events[event.index()].direction == Direction::Response
    }));
    Deployed { model: Model::new(events, plant, own, Vec::new(), model.origin.clone()), acknowledgements }
}
