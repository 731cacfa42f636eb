//! What runs at each end of the link: the plant, and the supervisor with what is to be enforced and tracked.

use std::sync::Arc;

use super::alphabets::{Alphabets, only};
use super::casting::Mode;
use super::events::Events;
use super::parts::Joined;
use super::request::ModelFiles;
use super::requirements;
use crate::engines::listing::enforcing;
use crate::model::{Automaton, Controller, EventId, Input, InputError, Model, Origin, RequirementKind, Role};
use crate::system::outline::{Original, Outlines, future_supervisor};

/// Each side learns here what to do with an event that it never mentions (`docs/formats.md`, "The controller").
pub fn choose(
    mut joined: Joined,
    (events, alphabets): (Events, &Alphabets),
    request: &ModelFiles,
    mode: Mode,
    inputs: Vec<Input>,
) -> Result<(Model, Outlines), InputError> {
    let is_process = alphabets.supervisor_is_process();
    let controller = request.controller.unwrap_or(if is_process { Controller::AsGiven } else { Controller::Tracking });
    let tracks = controller == Controller::Tracking;
    let synthesised = mode == Mode::Synthesised;
    let mut own = joined.supervisors.clone();
    for specification in &joined.specifications {
        own.push(if synthesised { specification.clone() } else { enforcing(specification)? });
    }

    let mut plant = joined.plant.clone();
    plant.extend(events.freed.iter().map(|&event| free(&events, event)));
    let known_to = |automata: &[Arc<Automaton>]| events.known_to(automata.iter().map(Arc::as_ref));
    let (in_plant, in_control) = (known_to(&plant), known_to(&own));
    let in_supervisors = known_to(&joined.supervisors);

    let control_only = only(&in_control, &in_plant);
    if !alphabets.plant_blocks_the_rest {
        plant.extend(control_only.iter().map(|&event| free(&events, event)));
    } else if tracks || synthesised {
        plant.extend(Automaton::blocking("never in the plant", &plant[0].place, &control_only));
    }

    let unmentioned = only(&in_plant, &in_supervisors);
    if synthesised {
        let (place, known) = (&own.first().unwrap_or(&plant[0]).place, known_to(&plant));
        let supervisor = future_supervisor(place, &events.ids().filter(|it| known[it.index()]).collect::<Vec<_>>());
        joined.outlines.add(&supervisor, Original::Synthesised, Some(Role::Supervisor));
        joined.supervisors = vec![supervisor.clone()];
        own.push(supervisor);
    } else if is_process {
        // Without a copy or a specification that knows them, they are blocked as it is.
        let blocked = unmentioned.iter().copied().filter(|event| tracks || in_control[event.index()]);
        own.extend(Automaton::blocking("never in the supervisor", &own[0].place, &blocked.collect::<Vec<_>>()));
    } else if !tracks {
        own.extend(only(&in_plant, &in_control).into_iter().map(|event| free(&events, event)));
    }

    let requirements = requirements::complete(&mut joined, mode, if is_process { &unmentioned } else { &[] }, &events);
    let ModelFiles { controllable, observe_all, enforce_specs, .. } = request.clone();
    let origin = Origin { inputs, controller, synthesised, controllable, observe_all, enforce_specs, deploy: None };
    let tracked = if tracks { (0..plant.len()).collect() } else { Vec::new() };
    let model = Model::new(events.events, plant, own, tracked, origin);
    let lacks_free_events = joined.has_strangers && !alphabets.plant_blocks_the_rest;
    let stated = requirements.iter().filter(|it| it.kind == RequirementKind::Specification).count();
    // Where the plant blocks the events that only a specification knows, enforcing it would give them numbers.
    let can_enforce_specs = tracks
        && stated > joined.specifications.len()
        && joined.required_process.is_none()
        && (lacks_free_events || !joined.has_strangers);
    let required_process = joined.required_process;
    Ok((Model { required_process, requirements, lacks_free_events, can_enforce_specs, ..model }, joined.outlines))
}

fn free(events: &Events, event: EventId) -> Arc<Automaton> {
    Automaton::allowing(&format!("free {}", events.name(event)), &events.places[event.index()], &[event])
}
