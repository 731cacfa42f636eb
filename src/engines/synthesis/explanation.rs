//! Why no supervisor exists, in the user's names.

use indexmap::IndexMap;

use super::Problem;
use super::fixpoint::{Cause, Removals};
use super::hazard::{Hazard, Hazards};
use crate::engines::closed_loop::Product;
use crate::model::{Composition, Direction, EventId, InputError, StateId, event_list};

/// Follows the causes from the initial state to the first one. Each step leads to a state that was removed earlier.
pub fn no_supervisor(
    problem: &Problem,
    joint: &Composition,
    product: &Product,
    hazards: &Hazards,
    removals: &Removals,
) -> InputError {
    let is_response = |event: EventId| problem.events[event.index()].direction == Direction::Response;
    let (mut state, mut trace, mut forced) = (StateId::INITIAL, Vec::new(), true);
    loop {
        match removals.of(state) {
            Some(Cause::Response(to)) => {
                trace.extend(product.edges(state).iter().find(|e| e.1 == to && is_response(e.0)).map(|edge| edge.0));
                state = to;
            }
            Some(cause @ Cause::Blocking { .. }) if let Some((path, to)) = way_out(product, removals, state, cause) => {
                trace.extend(path);
                (state, forced) = (to, false);
            }
            _ => break,
        }
    }
    let names: Vec<&str> = trace.iter().map(|event| problem.events[event.index()].name.as_str()).collect();
    let when = match (names.is_empty(), forced) {
        (true, _) => "at the start".to_owned(),
        (false, true) => format!("after the uncontrollable trace {}", event_list::summary(&names)),
        (false, false) => {
            format!(
                "the loop cannot be kept both safe and nonblocking; for example, after {}",
                event_list::summary(&names)
            )
        }
    };
    let locals = product.locals(state);
    let component = |at: usize| (&joint.components()[at], locals.of(at));
    let stands = |at| {
        let (automaton, state) = component(at);
        format!("`{}` in state `{}`", automaton.name, automaton.state(state).name)
    };
    let (culprit, what, remedy) = match hazards.at(locals) {
        Some(Hazard::Forbidden { component }) => (
            component,
            format!("the loop has {}, which is forbidden", stands(component)),
            "make one of the events that lead there controllable, or allow the state",
        ),
        Some(Hazard::Refused { component, response }) => {
            let response = &problem.events[response.index()].name;
            (
                component,
                format!("the plant can do the uncontrollable `{response}`, which {} rules out", stands(component)),
                "allow the event there, or check which events are commands (--controllable)",
            )
        }
        None => {
            let unmarked = (0..joint.components().len()).filter(|&at| !component(at).0.state(locals.of(at)).marked);
            let unmarked: Vec<usize> = unmarked.collect();
            let list: Vec<String> = unmarked.iter().map(|&at| stands(at)).collect();
            let list = event_list::summary(&list.iter().map(String::as_str).collect::<Vec<_>>());
            (
                unmarked.first().copied().unwrap_or(0),
                format!("the loop is blocking: with {list}, no marked state can be reached"),
                "check the marked states, and the events that each automaton blocks",
            )
        }
    };
    let (automaton, state) = component(culprit);
    InputError::at(automaton.place_of(state), format!("no supervisor exists: {when}, {what}"), remedy)
}

/// A shortest path from `start` to a state that was removed before the round of `cause`.
fn way_out(product: &Product, removals: &Removals, start: StateId, cause: Cause) -> Option<(Vec<EventId>, StateId)> {
    let mut found: IndexMap<StateId, Option<(usize, EventId)>> = IndexMap::from([(start, None)]);
    let mut next = 0;
    while let Some((&state, &parent)) = found.get_index(next) {
        if removals.of(state) != Some(cause) {
            let steps = std::iter::successors(parent, |&(from, _)| found[from]);
            let mut path: Vec<EventId> = steps.map(|(_, event)| event).collect();
            path.reverse();
            return Some((path, state));
        }
        for &(event, to) in product.edges(state) {
            found.entry(to).or_insert(Some((next, event)));
        }
        next += 1;
    }
    None
}
