//! The supremal controllable nonblocking supervisor (Ramadge and Wonham), as a part of plant × specifications.

mod explanation;
mod fixpoint;
mod hazard;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use fixpoint::Removals;
use hazard::Hazards;

use crate::engines::closed_loop::{Locals, Product};
use crate::model::{
    Automaton, AutomatonBuilder, Composition, Event, InputError, Limit, Place, Stage, State, StateId, Stop,
};
use crate::search::Limits;

/// States of the product that synthesis visits unless it is given a limit.
const USUAL_STATES: usize = 2_000_000;
/// A state whose components' names take more bytes than this is named by its number.
const LONGEST_NAME: usize = 120;

/// What the supervisor takes while it is built, apart from its names.
const BYTES_PER_STATE: usize = 96;
const BYTES_PER_TRANSITION: usize = 16;

/// The plant is not empty, and knows every event of the specifications.
pub struct Problem<'a> {
    pub events: &'a [Event],
    pub plant: &'a [Arc<Automaton>],
    pub specifications: &'a [Arc<Automaton>],
}

/// Not minimised. Its alphabet is the plant's, so it disables an event by having no transition for it.
pub fn supervisor(problem: &Problem, limits: &Limits) -> Result<Automaton, InputError> {
    limits.monitor.begin(Stage::Synthesis);
    let place = &problem.specifications.first().unwrap_or(&problem.plant[0]).place;
    let stopped = |limit| stopped(limit, limits.max_states, place);
    let joint = Composition::new([problem.plant, problem.specifications].concat(), problem.events.len());
    let hazards = Hazards::new(problem, &joint);
    // Nothing beyond a hazard can be part of the supervisor.
    let is_hazard = |locals: Locals| hazards.at(locals).is_some();
    let product = Product::pruned(&joint, limits.budget(USUAL_STATES), Some(&is_hazard)).map_err(stopped)?;
    let is_marked = |state| {
        let locals = product.locals(state);
        joint.components().iter().enumerate().all(|(at, component)| component.state(locals.of(at)).marked)
    };
    let removals =
        Removals::find(&product, problem.events, |state| is_hazard(product.locals(state)), is_marked, limits)
            .map_err(stopped)?;
    if removals.of(StateId::INITIAL).is_some() {
        return Err(explanation::no_supervisor(problem, &joint, &product, &hazards, &removals));
    }

    let mut builder = AutomatonBuilder::new("synthesised", place.clone());
    joint.events().filter(|&event| !joint.owners(event).is_empty()).for_each(|event| builder.add_to_alphabet(event));
    let mut numbers = vec![None; product.state_count()];
    numbers[0] = Some(StateId::INITIAL);
    let mut found = vec![StateId::INITIAL];
    let (mut next, mut bytes) = (0, product.bytes());
    while let Some(&state) = found.get(next) {
        let name = state_name(&joint, product.locals(state)).unwrap_or_else(|| next.to_string());
        bytes += BYTES_PER_STATE + name.len() + BYTES_PER_TRANSITION * product.edges(state).len();
        limits.admit(bytes, Stage::Synthesis, || Some(place.clone()))?;
        let from = builder.add_state(State { marked: is_marked(state), ..State::new(name, place.line) });
        for &(event, to) in product.edges(state).iter().filter(|edge| removals.of(edge.1).is_none()) {
            let to = *numbers[to.index()].get_or_insert_with(|| {
                found.push(to);
                StateId::new(found.len() - 1)
            });
            builder.add_transition(from, event, to);
        }
        next += 1;
    }
    drop(product);
    Ok(builder.finish_deterministic())
}

/// The states of the components that have more than one, joined by dots.
fn state_name(joint: &Composition, locals: Locals) -> Option<String> {
    let mut name = String::new();
    for (at, component) in joint.components().iter().enumerate().filter(|(_, component)| component.state_count() > 1) {
        let part = &component.state(locals.of(at)).name;
        if name.len() + part.len() > LONGEST_NAME {
            return None;
        }
        name.extend([if name.is_empty() { "" } else { "." }, part]);
    }
    (!name.is_empty()).then_some(name)
}

fn stopped(limit: Limit, max_states: Option<usize>, place: &Place) -> InputError {
    let error = InputError::stopped(Stop { limit, stage: Stage::Synthesis }, Some(place.clone()));
    if limit != Limit::States {
        return error;
    }
    let size = match max_states {
        Some(states) => format!("has more than {states} states"),
        None => format!("is larger than the default limit, which is {USUAL_STATES} states of ordinary size"),
    };
    let message = format!("{}: the product of the plant and the specifications {size}", error.message);
    let remedy =
        "raise --max-states, or synthesise modular supervisors in your own tool and give them with --supervisor";
    InputError { message, remedy: remedy.to_owned(), ..error }
}
