//! The automata of one file on their own, with no other file to join.

use std::sync::Arc;

use super::casting::CastFile;
use super::examination::{Effort, Use, examine};
use crate::design::{Declarations, DeclaredEvent};
use crate::engines::listing::{Component, Components, Supervision, Thresholds};
use crate::model::{Automaton, Controller, Direction, Event, EventId, InputError, Model, Origin, Place, Role, Warning};
use crate::search::Limits;
use crate::system::System;
use crate::system::outline::{FileNetwork, Outlines};
use crate::unfold::{self, Unfolded};

/// Those that `file` needs. Where they read automata of a plant that the file holds, they come with what they read.
pub fn unfold(mut file: CastFile, limits: &Limits, warnings: &mut Vec<Warning>) -> Result<Unfolded, InputError> {
    let network = FileNetwork::take(&mut file.design, &file.needs, &file.copies);
    let mut unfolded = unfold::unfold(file.design, &file.needs, limits, warnings)?;
    let Some(mut network) = network else { return Ok(unfolded) };
    network.outline(0, &mut Unfolded::default())?;
    network.needs.in_loop.push(Role::Plant);
    let mut system = system(network, &unfolded.events)?;
    examine(&mut system, Effort::None, Use::Analysis, limits).map_err(|unfit| unfit.into_error(&system))?;
    warnings.extend(system.plants_that_read_others().into_iter().filter(|_| file.needs.takes(Some(Role::Plant))));
    let listed = Components::new(&system, &system.only_start()?, Supervision::AsGuards, Thresholds::default(), limits)?;
    let is_needed = |component: &&Component| file.needs.takes(Some(component.role)) || component.is_copied;
    let needed = listed.in_loop.iter().filter(is_needed);
    unfolded.automata.extend(needed.map(|component| (Some(component.role), Automaton::clone(&component.automaton))));
    Ok(unfolded)
}

/// Each event may occur on either side.
fn system(file: FileNetwork, declared: &Declarations) -> Result<System, InputError> {
    let place = file.network.variables.first().map(|first| first.place.clone());
    let place = place.or(file.network.conditions.first().map(|first| first.place.clone()));
    let event = |(name, declared): (&String, &DeclaredEvent)| Event {
        name: name.clone(),
        channel: name.clone(),
        direction: declared.direction.unwrap_or(Direction::Response),
    };
    let (events, ids): (Vec<Event>, Vec<EventId>) = declared.iter().map(event).zip((0..).map(EventId::new)).unzip();
    let free: Vec<Arc<Automaton>> = vec![Automaton::allowing("", &place.unwrap_or_else(|| Place::new("", 0)), &ids)];
    let outline = Model::new(events, free.clone(), free, Vec::new(), Origin::without_files(Controller::AsGiven));
    System::join((outline, Outlines::default()), &[Some(file)], &[ids.into_iter().map(Some).collect()])
}
