//! A newly synthesised supervisor, in the form in which it is to be written.

use std::io::{self, Write};
use std::sync::Arc;

use indexmap::IndexSet;

use super::casting::Purpose;
use super::examination::{ClosedLoop, Use};
use super::loaded::{Form, LISTED_STATES};
use super::request::ModelFiles;
use super::source::Source;
use crate::design::Network;
use crate::formats::{Files, SupervisorFormat, write_cif};
use crate::model::{Automaton, AutomatonBuilder, Count, InputError, Limit, Model, Stage, State, StateId, Stop};
use crate::search::Limits;
use crate::semantics::{Stepper, Successor};
use crate::system::System;

#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the command line prints the sizes"))]
pub struct Synthesised {
    /// The events, the origin and the warnings.
    pub outline: Model,
    pub states: Count,
    pub transitions: Count,
    pub marked: Count,
    automaton: Option<Arc<Automaton>>,
    /// The plant, the specifications, and the supervisor as guards.
    network: Option<Network>,
}

impl Synthesised {
    /// `to` is the format that it was synthesised for.
    pub fn write(&self, out: &mut dyn Write, to: SupervisorFormat) -> io::Result<()> {
        match (&self.network, &self.automaton) {
            (Some(network), _) => write_cif(out, network, &self.outline.events),
            (None, Some(automaton)) => to.write(out, std::slice::from_ref(automaton), &self.outline.events),
            (None, None) => unreachable!("only its size was asked for"),
        }
    }
}

/// Without a format to write it in, only the size of the supervisor is found.
pub fn synthesise(
    request: &ModelFiles,
    files: &dyn Files,
    to: Option<SupervisorFormat>,
    limits: &Limits,
) -> Result<Synthesised, InputError> {
    let limits = &request.limits(limits);
    let mut source = Source::read(request, files, Purpose::Synthesis, limits)?;
    let as_guards = to == Some(SupervisorFormat::Cif);
    let (loaded, closed_loop) = match to {
        Some(SupervisorFormat::Cif) => source.load(Form::Diagrams, Use::Writing, limits)?,
        Some(_) => source.load(Form::Any, Use::Analysis, limits)?,
        None => source.load(Form::Any, Use::Counting, limits)?,
    };
    // An automaton whose states are named after those of the plant is worth listing, even past a quick size.
    let is_listed =
        |it: &ClosedLoop| to.is_some() && !as_guards && it.explored.small().is_some_and(|it| it <= LISTED_STATES);
    let listed_anew = closed_loop.as_ref().filter(|it| loaded.prefers_diagrams() && is_listed(it));
    let listed_anew = listed_anew.and_then(|_| source.load(Form::Automata, Use::Analysis, limits).ok());
    let loaded =
        listed_anew.map(|it| it.0).filter(|it| !it.prefers_diagrams() && source.goal().is_none()).unwrap_or(loaded);
    let Some(ClosedLoop { size, marked, .. }) = closed_loop.filter(|_| loaded.prefers_diagrams()) else {
        let outline = loaded.outline().clone();
        let supervisor = outline.own_supervisor()[0].clone();
        let marked = supervisor.state_ids().filter(|&state| supervisor.state(state).marked).count().into();
        let (states, transitions) = (supervisor.state_count().into(), supervisor.transition_count().into());
        return Ok(Synthesised { outline, states, transitions, marked, automaton: Some(supervisor), network: None });
    };
    let system = loaded.system();
    let automaton = (to.is_some() && !as_guards).then(|| listed(&system, &size.states, limits));
    Ok(Synthesised {
        automaton: automaton.transpose()?.map(Arc::new),
        network: as_guards.then(|| system.controlled()).transpose()?,
        outline: system.outline.clone(),
        states: size.states,
        transitions: size.transitions,
        marked,
    })
}

/// The closed loop, state by state.
fn listed(system: &System, states: &Count, limits: &Limits) -> Result<Automaton, InputError> {
    let (place, remedy) = (system.place(), "write it as guards, with --to cif");
    let stopped = |limit| InputError::stopped(Stop { limit, stage: Stage::Listing }, Some(place.clone()));
    let most = limits.max_states.unwrap_or(LISTED_STATES);
    if states.small().is_none_or(|states| states > most) {
        let message = format!("the supervisor has {states} states, and at most {most} are listed");
        let remedy = format!("{remedy}; or raise --max-states");
        return Err(InputError { message, remedy, ..stopped(Limit::States) });
    }
    limits.monitor.begin(Stage::Listing);
    let (view, (_, marking)) = (system.closed_loop(), system.problem());
    let several = |_| InputError::at(place.clone(), "the supervisor has several initial states", remedy);
    let mut found = IndexSet::from([system.only_start().map_err(several)?]);
    let (stepper, mut builder) = (Stepper::new(&system.network), AutomatonBuilder::new("synthesised", place.clone()));
    view.events.keys().for_each(|&event| builder.add_to_alphabet(event));
    while let Some(state) = found.get_index(builder.states().len()).cloned() {
        limits.admit(found.len() * (8 * state.len() + 200), Stage::Listing, || Some(place.clone()))?;
        let name = builder.states().len().to_string();
        let from = builder.add_state(State { marked: stepper.meets(&marking, &state), ..State::new(name, place.line) });
        for &event in view.events.keys() {
            if let Successor::Next(next) = stepper.successor(&view, &state, event) {
                builder.add_transition(from, event, StateId::new(found.insert_full(next).0));
            }
        }
    }
    Ok(builder.finish_deterministic())
}
