//! A supervisor from another file, run as given against a model's plant.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::request::ModelFiles;
use super::{alone, roles};
use crate::design::DeclaredEvent;
use crate::engines::listing::enforcing;
use crate::formats::{Files, Format, Library, SupervisorFormat};
use crate::model::{
    ACKNOWLEDGEMENT, Automaton, Deployed, Direction, Doubt, Event, EventId, InputError, Model, Role, Stage, Stranger,
    Warning, nearest,
};
use crate::search::Limits;
use crate::system::outcomes::Split;

/// The model's responses were split into their outcomes by `splits`, and so are the supervisor's.
pub fn add(
    model: &mut Model,
    (path, splits): (&Path, &[Split]),
    files: &dyn Files,
    limits: &Limits,
    warnings: &mut Vec<Warning>,
) -> Result<(), InputError> {
    limits.monitor.begin(Stage::Reading);
    let mut library = Library::new(files, limits);
    let request = ModelFiles { supervisor: vec![path.to_owned()], ..ModelFiles::default() };
    let mut doubts = Vec::new();
    let mut file = roles::read(&request, &mut library, &mut doubts)?
        .remove(0)
        .into_controller(model.origin.enforce_specs, warnings);
    // The file may hold the plant too, which the model gives.
    let is_news = |doubt: &Doubt| !matches!(doubt, Doubt::NoMarkedState { .. } | Doubt::AutomataLeftOut { .. });
    warnings.extend(doubts.into_iter().filter(|warning| is_news(&warning.doubt)));
    splits.iter().for_each(|split| split.apply(&mut file.design));
    let format = file.format;
    let unfolded = alone::unfold(file, limits, warnings)?;

    let mut names = Names::new(model, format);
    let mut own = Vec::new();
    for (role, automaton) in &unfolded.automata {
        let mut numbers = FxHashMap::default();
        for &event in automaton.alphabet() {
            numbers.insert(event, names.number(unfolded.events.name(event), &unfolded.events[event.index()])?);
        }
        let automaton = Arc::new(automaton.rebuilt(|event| numbers.get(&event).copied()).finish_deterministic());
        own.push(if *role == Some(Role::Specification) { enforcing(&automaton)? } else { automaton });
    }
    let acknowledged = names.acknowledged;
    let place = own[0].place.clone();
    // A process never does what it does not mention, and a TCT supervisor sends no such command. The rest is free.
    if format != Format::Tcp {
        let is_free = |event| format != Format::Tct || model.direction(event) == Direction::Response;
        let unknown: Vec<EventId> =
            model.event_ids().filter(|&event| is_free(event) && !own.iter().any(|it| it.knows(event))).collect();
        let commands = unknown.iter().filter(|&&event| model.direction(event) == Direction::Command);
        let events: Vec<Stranger> =
            commands.map(|&it| Stranger { event: model.name(it).to_owned(), nearest: None }).collect();
        warnings.extend((!events.is_empty()).then(|| Doubt::EventNotInSupervisor { events }.at(place.clone())));
        own.extend((!unknown.is_empty()).then(|| Automaton::allowing("free events", &place, &unknown)));
    }

    for input in std::mem::take(&mut library.inputs) {
        if !model.origin.inputs.contains(&input) {
            model.origin.inputs.push(input);
        }
    }
    model.origin.deploy = Some(path.to_string_lossy().into_owned());
    model.deployed = Some(Box::new(Deployed::new(model, acknowledged, own)));
    Ok(())
}

/// The model's events and their acknowledgements, by name.
struct Names<'a> {
    model: &'a Model,
    possible: Vec<(EventId, Event)>,
    /// Each indexes the model's events, followed by the `possible` acknowledgements.
    indices: FxHashMap<String, usize>,
    /// Those that were met so far.
    acknowledged: Vec<(EventId, Event)>,
}

impl<'a> Names<'a> {
    /// An event also goes by the name that `repair` gives it in a file of this format.
    fn new(model: &'a Model, format: Format) -> Self {
        let possible = model.possible_acknowledgements();
        let all = model.possible_events();
        let spelled = SupervisorFormat::of(format).map(|format| format.spelled(&all)).unwrap_or_default();
        let indices = spelled.into_iter().zip(0..).chain(all.into_iter().map(|event| event.name).zip(0..)).collect();
        Self { model, possible, indices, acknowledged: Vec::new() }
    }

    fn number(&mut self, name: &str, declared: &DeclaredEvent) -> Result<EventId, InputError> {
        let (index, own_events) =
            (*self.indices.get(name).ok_or_else(|| self.unknown(name, declared))?, self.model.events.len());
        let (event, direction) = match index.checked_sub(own_events).map(|index| &self.possible[index]) {
            None => (EventId::new(index), self.model.events[index].direction),
            Some(answer) => {
                let known = self.acknowledged.iter().position(|known| known.0 == answer.0);
                self.acknowledged.extend(known.is_none().then(|| answer.clone()));
                (EventId::new(own_events + known.unwrap_or(self.acknowledged.len() - 1)), Direction::Response)
            }
        };
        if self.model.origin.controllable.is_empty() && declared.direction.is_some_and(|own| own != direction) {
            let message = format!("`{name}` is a {direction} in the model, but not in the deployed supervisor");
            return Err(InputError::at(
                declared.place.clone(),
                message,
                "make the files agree, or name all the commands with --controllable a,b",
            ));
        }
        Ok(event)
    }

    fn unknown(&self, name: &str, declared: &DeclaredEvent) -> InputError {
        let remedy = match nearest(name, self.model.events.iter().map(|event| event.name.as_str())) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("use the model's events, or `{ACKNOWLEDGEMENT}a` for the acknowledgement of a command `a`"),
        };
        let message = format!("the deployed supervisor knows `{name}`, which is no event of the model");
        InputError::at(declared.place.clone(), message, remedy)
    }
}
