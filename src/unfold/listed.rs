//! An automaton that is listed state by state needs only one start and one target for each event.

use super::unfolded::{Needs, Unfolded};
use crate::design::{Initial, Listing};
use crate::model::{InputError, Place, Role, Stage, State, StateId, brief};
use crate::search::Limits;

pub fn unfold(listing: Listing, needs: &Needs, limits: &Limits, unfolded: &mut Unfolded) -> Result<(), InputError> {
    let Listing { role, initial, body } = listing;
    if !needs.takes(role) && !needs.watches(role) {
        return Ok(());
    }
    let (name, place) = (body.name().to_owned(), body.place().clone());
    limits.admit(0, Stage::Unfolding, || Some(place.clone()))?;
    let automaton = only_start(&name, &place, role, body.states(), &initial)
        .and_then(|start| body.finish(start).map_err(|fault| unfolded.nondeterministic(&fault)));
    match automaton {
        Ok(automaton) => unfolded.add(role, automaton, needs),
        Err(error) => unfolded.postpone(role, name, place, error, needs)?,
    }
    Ok(())
}

pub fn only_start(
    name: &str,
    place: &Place,
    role: Option<Role>,
    states: &[State],
    initial: &[Initial],
) -> Result<StateId, InputError> {
    let name = brief(name);
    let Some(first) = initial.first() else {
        let (message, remedy) = match role {
            _ if !states.is_empty() => (format!("`{name}` has no initial state"), "make one state initial"),
            Some(Role::Supervisor) => (
                format!("the supervisor `{name}` has no states, which is how tools save a synthesis that failed"),
                "delete it, or run `desync synth` on the plant and the specifications, which says why no supervisor exists",
            ),
            _ => (
                format!("`{name}` has no states"),
                "add one; if a tool synthesised this automaton, it found no supervisor",
            ),
        };
        return Err(InputError::at(place.clone(), message, remedy));
    };
    let Some(second) = initial.iter().find(|other| other.state != first.state) else { return Ok(first.state) };
    let [one, other] = [first, second].map(|initial| &states[initial.state.index()].name);
    let message = format!("`{name}` is nondeterministic: both `{one}` and `{other}` are initial states");
    Err(InputError::at(place.at_line(second.line), message, "keep one initial state"))
}
