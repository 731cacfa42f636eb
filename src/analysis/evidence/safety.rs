//! A fault of `verify`, with the components that are to blame.

use indexmap::IndexSet;

use super::in_lockstep::watched_in_lockstep;
use super::position::position_on;
use super::run::{movers, run};
use crate::analysis::failure::Failure;
use crate::analysis::findings::{Cause, Position, SafetyFault};
use crate::model::{Action, EventId, Side};
use crate::safety::{Fault, FaultId, WatchedLoop, WatchedState};

/// A closing sentence names so many components.
pub const MOST_AT_FAULT: usize = 4;

pub fn safety_fault(subject: WatchedLoop, fault: &Fault, cause: Option<Cause>) -> Result<SafetyFault, Failure> {
    let WatchedLoop { system, objective, .. } = subject;
    let (model, walk) = (system.model, subject.walk(&fault.steps));
    let is_whole = walk.steps.len() + usize::from(walk.breaking.is_some()) == fault.steps.len();
    let run = run(system, &fault.steps).filter(|_| is_whole);
    let run =
        run.ok_or_else(|| Failure::Internal(format!("the witness of a fault, {:?}, does not replay", fault.id)))?;
    let requirement = match fault.id {
        FaultId::Broken(index) => Some((index, objective.requirements[index])),
        FaultId::Stale | FaultId::Blocking | FaultId::Dying => None,
    };
    let blockers = walk.breaking.iter().flat_map(|breaking| &breaking.1).copied();
    let watcher = blockers
        .chain(objective.forbidding_the_start())
        .find(|&watcher| FaultId::Broken(objective.owners[watcher]) == fault.id);

    let mut waiting = walk.state.buffered.buffers.concat();
    if let (Some((step, _)), FaultId::Broken(_)) = (&walk.breaking, fault.id)
        && step.action == Action::Receive
        && let Some(at) = waiting.iter().position(|&event| event == step.event)
    {
        waiting.remove(at);
    }
    let at_fault = at_fault(subject, fault, &walk.state, &waiting, watcher);
    let at = |&(side, index): &(Side, usize)| position_on(model, side, index, walk.state.buffered.side(side));
    let positions: Vec<Position> = at_fault.iter().take(MOST_AT_FAULT).map(at).collect();
    let own_state = |watcher: usize| {
        let automaton = &objective.watchers.components()[watcher];
        (automaton.state_count() > 1).then(|| automaton.state(walk.state.watchers[watcher]).name.to_string())
    };
    Ok(SafetyFault {
        kind: fault.id.kind(),
        requirement: requirement.map(|(_, requirement)| requirement.name.clone()),
        event: fault.events.first().map(|&event| model.name(event).to_owned()),
        cause,
        in_lockstep: watched_in_lockstep(subject, &fault.steps, run.uneventful),
        run: run.showing(&positions),
        place: requirement
            .map(|(_, requirement)| requirement.place.clone())
            .or(positions.first().map(|first| first.place.clone())),
        positions,
        requirement_state: watcher.and_then(own_state),
        waiting: model.names(&waiting),
        goal: None,
        lost: if fault.id == FaultId::Dying { model.names(&fault.events) } else { Vec::new() },
        stuck: requirement.is_none() && subject.unbounded().steps(&walk.state).is_empty(),
    })
}

/// The most to blame come first.
fn at_fault(
    subject: WatchedLoop,
    fault: &Fault,
    state: &WatchedState,
    waiting: &[EventId],
    watcher: Option<usize>,
) -> IndexSet<(Side, usize)> {
    let (system, model) = (subject.system, subject.system.model);
    let in_plant = |event: EventId| model.plant.owners(event).iter().map(|&owner| (Side::Plant, owner));
    let blocking = |event: EventId, action: Action| {
        let step = system.step(event, action);
        let (side, states) = (model.side(step.side), state.buffered.side(step.side));
        let owners = movers(system, step).into_iter();
        owners
            .filter(move |&owner| side.components()[owner].step(states[owner], event).is_none())
            .map(move |owner| (step.side, owner))
    };
    let unreceivable = waiting.iter().flat_map(|&event| blocking(event, Action::Receive));
    let mut found = IndexSet::new();
    match fault.id {
        FaultId::Broken(_) => {
            let watched =
                watcher.map_or(&[][..], |watcher| subject.objective.watchers.components()[watcher].alphabet());
            let missed = waiting.iter().filter(|event| watched.binary_search(event).is_ok());
            found.extend(missed.chain(&fault.events).flat_map(|&event| in_plant(event)));
            // A requirement that looks at little is explained by all that it looks at.
            let seen: IndexSet<_> = watched.iter().flat_map(|&event| in_plant(event)).collect();
            if seen.len() <= MOST_AT_FAULT {
                found.extend(seen);
            }
        }
        FaultId::Stale => found.extend(blocking(fault.events[0], Action::Receive)),
        FaultId::Blocking => {
            found.extend(unreceivable);
            let plant = model.plant.components().iter().zip(&state.buffered.plant).enumerate();
            found.extend(
                plant
                    .filter(|(_, (component, own))| !component.state(**own).marked)
                    .map(|(index, _)| (Side::Plant, index)),
            );
        }
        FaultId::Dying => {
            found.extend(unreceivable);
            found.extend(blocking(fault.events[0], Action::Send).chain(blocking(fault.events[0], Action::Receive)));
        }
    }
    found.retain(|&(side, index)| model.side(side).components()[index].state_count() > 1);
    found
}
