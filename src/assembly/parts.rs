//! The automata of all files over the model's events, by role.

use std::sync::Arc;

use indexmap::IndexMap;

use super::alphabets::Alphabets;
use super::events::{Events, Part};
use crate::formats::Format;
use crate::model::{Automaton, Doubt, EventId, InputError, Requirement, Role, Warning};
use crate::system::outline::Outlines;
use crate::unfold::{Unfolded, Watcher};

#[derive(Default)]
pub struct Joined {
    pub plant: Vec<Arc<Automaton>>,
    pub supervisors: Vec<Arc<Automaton>>,
    /// Those that take part in the loop or in its synthesis.
    pub specifications: Vec<Arc<Automaton>>,
    pub required_process: Option<Arc<Automaton>>,
    pub requirements: Vec<Requirement>,
    pub outlines: Outlines,
    /// Some events that only requirements know have no number, or have one only as free events of the plant.
    pub has_strangers: bool,
}

pub fn join(
    parts: Vec<Part>,
    events: &Events,
    alphabets: &Alphabets,
    warnings: &mut Vec<Warning>,
) -> Result<Joined, InputError> {
    let mut joined = Joined::default();
    let named = |&event: &EventId| (events.name(event).to_owned(), events.places[event.index()].clone());
    let mut outside_loop: IndexMap<_, _> = events.freed.iter().map(named).collect();
    for (Part { format, unfolded, originals, .. }, numbers) in parts.into_iter().zip(&events.numbers) {
        let Unfolded { events: declared, automata, watchers, .. } = unfolded;
        let mut shared = Vec::with_capacity(automata.len());
        for (role, automaton) in automata {
            for event in automaton.alphabet().iter().filter(|event| numbers[event.index()].is_none()) {
                outside_loop
                    .entry(declared.name(*event).to_owned())
                    .or_insert_with(|| declared[event.index()].place.clone());
            }
            let mut automaton = renumbered(automaton, numbers);
            if format == Format::Tct {
                let disabled = alphabets.disabled_by_tct(role, &automaton, events);
                automaton = disabling(automaton, disabled, events, warnings);
            }
            let automaton = Arc::new(automaton);
            originals.get(&shared.len()).into_iter().for_each(|&it| joined.outlines.add(&automaton, it, role));
            joined.add(role, automaton.clone())?;
            shared.push(automaton);
        }
        for Watcher { name, place, kind, automata } in watchers {
            let watchers = automata.map(|indices| indices.into_iter().map(|index| shared[index].clone()).collect());
            joined.requirements.push(Requirement { name, place, kind, watchers });
        }
    }
    joined.has_strangers = !outside_loop.is_empty();
    if let Some((_, place)) = outside_loop.first() {
        let strangers = events.strangers(outside_loop.keys().map(String::as_str), alphabets.in_plant());
        let is_free = !alphabets.plant_blocks_the_rest;
        warnings.push(Doubt::EventNotInLoop { events: strangers, is_free }.at(place.clone()));
    }
    Ok(joined)
}

impl Joined {
    fn add(&mut self, role: Option<Role>, automaton: Arc<Automaton>) -> Result<(), InputError> {
        let group = match role {
            Some(Role::Plant) => &mut self.plant,
            Some(Role::Supervisor) => &mut self.supervisors,
            Some(Role::Specification) => &mut self.specifications,
            Some(Role::Property) | None => return Ok(()),
            Some(Role::Requirement) => {
                let place = automaton.place.clone();
                let Some(first) = self.required_process.replace(automaton) else { return Ok(()) };
                return Err(InputError::at(
                    place,
                    format!("a second requirement; the first is at {}", first.place),
                    "keep one of them",
                ));
            }
        };
        group.push(automaton);
        Ok(())
    }
}

/// An event without a number is one that only watchers know, and that is left out.
fn renumbered(automaton: Automaton, numbers: &[Option<EventId>]) -> Automaton {
    if automaton.alphabet().iter().all(|&event| numbers[event.index()] == Some(event)) {
        return automaton;
    }
    automaton.rebuilt(|event| numbers[event.index()]).finish_deterministic()
}

/// Puts `unmentioned` in the alphabet, with no transition.
fn disabling(
    automaton: Automaton,
    unmentioned: Vec<EventId>,
    events: &Events,
    warnings: &mut Vec<Warning>,
) -> Automaton {
    if unmentioned.is_empty() {
        return automaton;
    }
    let names = unmentioned.iter().map(|&event| events.name(event).to_owned()).collect();
    warnings.push(
        Doubt::UnmentionedEventsDisabled { automaton: automaton.name.clone(), events: names }
            .at(automaton.place.clone()),
    );
    let mut builder = automaton.rebuilt(Some);
    unmentioned.into_iter().for_each(|event| builder.add_to_alphabet(event));
    builder.finish_deterministic()
}
