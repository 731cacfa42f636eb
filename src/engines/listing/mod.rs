//! Compiles a system into plain automata, for the engines that work state by state.
//!
//! Plain automata stay as they are. Each machine with data becomes one or more components, and each component tracks a
//! *cone*: a set of variables whose next values depend on nothing outside it. It enforces those guards that read only
//! its cone, and every guard has a component that does, so the product of the components is the system. `owner` says
//! for whom a component may block. A step that is undefined in a component is one that the system never takes.

mod clauses;
mod clusters;
mod components;
mod explore;
mod influence;
mod owner;
mod pieces;
mod plan;
mod sets;
mod step;

use std::sync::Arc;

pub use components::{Component, Components, Thresholds};
pub use plan::Supervision;

use crate::engines::synthesis;
use crate::model::{Automaton, EventId, InputError, Model, Requirement, RequirementKind, Role, Side, Stage, StateId};
use crate::search::Limits;
use crate::system::System;
use crate::system::outline::Original;

/// The system from one of its initial states. Its events and its requirements keep their numbers.
pub fn list(system: &System, start: &[i64], supervision: Supervision, limits: &Limits) -> Result<Model, InputError> {
    list_with(system, start, supervision, Thresholds::default(), limits)
}

pub fn list_with(
    system: &System,
    start: &[i64],
    supervision: Supervision,
    thresholds: Thresholds,
    limits: &Limits,
) -> Result<Model, InputError> {
    limits.monitor.begin(Stage::Unfolding);
    let outline = &system.outline;
    let Components { in_loop, watchers, markings } = Components::new(system, start, supervision, thresholds, limits)?;
    let synthesises = outline.origin.synthesised && supervision == Supervision::Synthesised;
    let mut plant = in_place_of_outlines(system, outline.plant.components(), &in_loop);
    let mut own = in_place_of_outlines(system, outline.own_supervisor(), &in_loop);
    plant.extend(unknown_to(Side::Plant, outline, &plant));
    // No outline stands for a marking, a forbidden value, or a variable that is only tracked.
    let is_apart = |it: &&Component| it.role != Role::Plant && !own.iter().any(|own| Arc::ptr_eq(own, &it.automaton));
    own.extend(in_loop.iter().filter(is_apart).map(|it| it.automaton.clone()).collect::<Vec<_>>());
    let mut synthesised = None;
    if synthesises {
        let problem = synthesis::Problem { events: &outline.events, plant: &plant, specifications: &own };
        let supervisor = Arc::new(synthesis::supervisor(&problem, limits)?);
        (own, synthesised) = (vec![supervisor.clone()], Some(supervisor));
    } else {
        let is_specification =
            |automaton: &Arc<Automaton>| match in_loop.iter().find(|it| Arc::ptr_eq(&it.automaton, automaton)) {
                Some(component) => component.role == Role::Specification,
                None => outline.origin.synthesised,
            };
        for automaton in own.iter_mut().filter(|it| it.has_forbidden_states() && is_specification(it)) {
            *automaton = enforcing(automaton)?;
        }
        own.extend(unknown_to(Side::Supervisor, outline, &own));
    }
    let tracked = tracked(system, &plant, &in_loop, synthesises);
    let mut model = outline.with_sides(plant, own, tracked);
    for (requirement, listed) in model.requirements.iter_mut().zip(watchers) {
        let Ok(outlined) = &requirement.watchers else { continue };
        let is_synthesised =
            |it: &Arc<Automaton>| system.outlines.of(it).is_some_and(|it| it.0 == Original::Synthesised);
        let supervisor = synthesised.clone().filter(|_| outlined.iter().any(is_synthesised));
        let plain: Vec<_> = outlined.iter().filter(|it| !system.outlines.has(it)).cloned().chain(supervisor).collect();
        requirement.watchers = listed.map(|listed| [listed, plain].concat());
    }
    for (condition, listed) in markings {
        match listed {
            Ok(listed) => model.markings.extend(listed),
            // A marking that cannot be followed must stop whoever asks what is marked.
            Err(error) => model.requirements.push(Requirement {
                name: condition.name,
                place: condition.place,
                kind: RequirementKind::Specification,
                watchers: Err(error),
            }),
        }
    }
    Ok(model)
}

/// The components of a role stand where its first outline does.
fn in_place_of_outlines(system: &System, side: &[Arc<Automaton>], in_loop: &[Component]) -> Vec<Arc<Automaton>> {
    let (mut automata, mut placed) = (Vec::new(), Vec::new());
    for automaton in side {
        match system.outlines.of(automaton) {
            None => automata.push(automaton.clone()),
            Some((_, role)) if placed.contains(&role) => {}
            Some((_, role)) => {
                placed.push(role);
                automata.extend(in_loop.iter().filter(|it| Some(it.role) == role).map(|it| it.automaton.clone()));
            }
        }
    }
    automata
}

/// Blocks the events that `automata` follow, though their side never takes part in them. A side is never empty.
fn unknown_to(side: Side, outline: &Model, automata: &[Arc<Automaton>]) -> Option<Arc<Automaton>> {
    let known = automata.iter().flat_map(|automaton| automaton.alphabet()).copied();
    let unknown: Vec<EventId> = known.filter(|&event| outline.side(side).owners(event).is_empty()).collect();
    let place = &outline.side(side).components()[0].place;
    let idle = automata.is_empty().then(|| Automaton::allowing(&outline.side(side).components()[0].name, place, &[]));
    idle.or_else(|| Automaton::blocking(&format!("never in the {side}"), place, &unknown))
}

/// The components of the plant of which the controller has a copy.
fn tracked(system: &System, plant: &[Arc<Automaton>], in_loop: &[Component], synthesises: bool) -> Vec<usize> {
    if !system.outline.tracked.is_empty() || system.tracks_the_plant() && !synthesises {
        return (0..plant.len()).collect();
    } else if synthesises || !system.has_data {
        return Vec::new();
    }
    let view = system.side(Side::Supervisor);
    let tables = system.tables.iter().zip(&system.network.machines);
    let tables = tables.filter(|(_, machine)| view.variables.contains(&machine.location)).flat_map(|it| it.0);
    let read: Vec<_> = in_loop.iter().filter(|it| it.is_copied).map(|it| &it.automaton).chain(tables).collect();
    (0..plant.len()).filter(|&at| read.iter().any(|it| Arc::ptr_eq(it, &plant[at]))).collect()
}

/// A specification as a part of the controller, which keeps out of its forbidden states.
pub fn enforcing(specification: &Arc<Automaton>) -> Result<Arc<Automaton>, InputError> {
    if specification.state(StateId::INITIAL).forbidden {
        let message = format!("the model has no initial state: `{}` forbids it", specification.name);
        return Err(InputError::at(specification.place.clone(), message, "check the initial locations and values"));
    }
    let forbids = specification.has_forbidden_states();
    Ok(if forbids { Arc::new(specification.without_forbidden_states()) } else { specification.clone() })
}
