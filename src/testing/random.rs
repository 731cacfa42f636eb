//! Random models. Wholly random ones are nearly all ill posed, so most supervisors are made to fit their plant.

use std::sync::Arc;

use fastrand::Rng;

use crate::model::{
    Automaton, AutomatonBuilder, Buffer, Controller, Direction, Event, EventId, Layout, LinkOptions, Model, Origin,
    Place, State, StateId,
};

/// Up to five events, and up to three components a side that share some of them.
pub fn model(rng: &mut Rng) -> Model {
    let events = rng.usize(2..=5);
    sized_model(rng, events, 3, events)
}

/// Up to twelve events, and up to six components a side of which each knows few.
pub fn modular_model(rng: &mut Rng) -> Model {
    let events = rng.usize(6..=12);
    sized_model(rng, events, 6, 4)
}

fn sized_model(rng: &mut Rng, event_count: usize, most_components: usize, largest_alphabet: usize) -> Model {
    let event = |number: usize| {
        let direction = if number == 0 || number > 1 && rng.bool() { Direction::Command } else { Direction::Response };
        Event { name: format!("e{number}"), channel: format!("{direction}{}", rng.usize(0..3)), direction }
    };
    let events: Vec<Event> = (0..event_count).map(event).collect();
    let mut ids: Vec<EventId> = (0..event_count).map(EventId::new).collect();
    let some_events = |rng: &mut Rng| {
        let count = rng.usize(2..=largest_alphabet);
        rng.choose_multiple((0..event_count).map(EventId::new), count)
    };

    rng.shuffle(&mut ids);
    let shares = rng.usize(event_count.div_ceil(largest_alphabet)..=most_components.min(event_count.div_ceil(2)));
    let mut plant = Vec::new();
    for (number, share) in ids.chunks(event_count.div_ceil(shares)).enumerate() {
        let mut alphabet = share.to_vec();
        alphabet.extend((rng.u8(0..4) == 0).then(|| ids[rng.usize(0..event_count)]));
        plant.push(automaton(rng, format!("P{number}"), &alphabet, |_| false));
    }

    let style = rng.u8(0..8);
    let controllable = style >= 3;
    let is_kept = |event: EventId| controllable && events[event.index()].direction == Direction::Response;
    let own = |number| {
        let alphabet = if style == 0 && number == 0 { ids.clone() } else { some_events(rng) };
        automaton(rng, format!("S{number}"), &alphabet, is_kept)
    };
    let mut supervisor: Vec<_> = (0..1 + (event_count + style as usize) % most_components).map(own).collect();
    let tracking = style % 2 == 1;
    if style != 0 && !tracking {
        // Copies that the model does not state to be copies, now and then with one left out.
        supervisor.extend(plant.iter().filter(|_| rng.u8(0..6) > 0).cloned());
    }
    let tracked = if tracking { (0..plant.len()).collect() } else { Vec::new() };
    let controller = if tracking { Controller::Tracking } else { Controller::AsGiven };
    Model::new(events, plant, supervisor, tracked, Origin::without_files(controller))
}

/// A ring of states with a few chords. Every state has a transition for the events that are `kept`.
pub fn automaton(rng: &mut Rng, name: String, alphabet: &[EventId], kept: impl Fn(EventId) -> bool) -> Arc<Automaton> {
    let mut builder = AutomatonBuilder::new(name, Place::new("random", 1));
    let count = rng.usize(1..=alphabet.len().min(3) + 1);
    let states: Vec<StateId> =
        (0..count).map(|number| builder.add_state(State::new(format!("s{number}"), 1))).collect();
    let (chords, offset) = (rng.f32() * 0.5, rng.usize(0..alphabet.len()));
    for (number, &from) in states.iter().enumerate() {
        let on_ring = alphabet[(number + offset) % alphabet.len()];
        builder.add_transition(from, on_ring, states[(number + 1) % count]);
        let others: std::collections::BTreeSet<_> =
            alphabet.iter().copied().filter(|&event| event != on_ring).collect();
        for event in others {
            builder.add_to_alphabet(event);
            if rng.f32() < chords {
                builder.add_transition(from, event, states[rng.usize(0..count)]);
            } else if kept(event) {
                builder.add_transition(from, event, from);
            }
        }
    }
    Arc::new(builder.finish(states[0]).expect("each state has one transition per event"))
}

pub fn link(rng: &mut Rng, buffers: &[Buffer]) -> LinkOptions {
    let buffer = buffers[rng.usize(0..buffers.len())];
    let channels = [Layout::Declared, Layout::Event, Layout::Event, Layout::Direction][rng.usize(0..4)];
    LinkOptions { buffer, channels, shared: Vec::new(), half_duplex: buffer.holds_messages() && rng.u8(0..5) == 0 }
}

pub const ALL_BUFFERS: &[Buffer] = &[Buffer::Queue, Buffer::Queue, Buffer::Bag, Buffer::Stack, Buffer::Wire];
