//! What should have happened: the sends of a witness, passed one at a time for as long as that replays.

use super::position::{MOST_POSITIONS, position_on};
use super::run::movers;
use crate::questions::findings::{Delivery, Halt, HaltReason, InLockstep, Position};
use crate::semantics::{BufferedLoop, StateOf, WatchedLoop, WatchedSides};

use crate::model::{Action, EventId, Side, Sides, Step, Steps};

/// For a witness whose first `uneventful` steps are in lockstep already. `forbidden` is the index of a send that would
/// break a requirement there.
pub fn in_lockstep<S: Sides>(
    system: BufferedLoop<S>,
    steps: &[Step],
    uneventful: usize,
    forbidden: Option<usize>,
) -> Option<InLockstep> {
    replay(system, &sends(steps).collect::<Vec<_>>(), uneventful / 2, forbidden)
}

/// The same for a fault of `verify`, where the requirements watch, and an acknowledgement follows its command.
pub fn watched_in_lockstep<S: WatchedSides>(
    subject: WatchedLoop<S>,
    steps: &[Step],
    uneventful: usize,
) -> Option<InLockstep> {
    let WatchedLoop { system, objective, .. } = subject;
    let mut messages = Vec::new();
    for event in sends(steps).filter(|&event| !objective.is_acknowledgement(event)) {
        messages.push(event);
        messages.extend(objective.acknowledgement(event));
    }
    let both = |&event: &EventId| [Action::Send, Action::Receive].map(|action| system.step(event, action));
    let walk = subject.walk(&messages.iter().flat_map(both).collect::<Vec<_>>());
    let forbidden = walk.breaking.map(|_| walk.steps.len() / 2);
    let overlaps = sends(&steps[uneventful..]).count() > 1;
    replay(system, &messages, uneventful / 2, forbidden).filter(|_| overlaps)
}

fn sends(steps: &[Step]) -> impl Iterator<Item = EventId> {
    steps.iter().filter(|step| step.action == Action::Send).map(|step| step.event)
}

/// Leaves the first `known` messages out of the result. `forbidden` is the index of one that breaks a requirement.
fn replay<S: Sides>(
    system: BufferedLoop<S>,
    messages: &[EventId],
    known: usize,
    forbidden: Option<usize>,
) -> Option<InLockstep> {
    if messages.len() < known + 2 {
        return None;
    }
    let (sides, model) = (system.model, system.model.outline());
    let mut state = system.initial();
    let mut found = InLockstep { messages: Vec::new(), halt: None };
    for (index, &event) in messages.iter().enumerate() {
        let (sender, name) = (system.step(event, Action::Send).side, model.name(event).to_owned());
        let can = |side: Side| sides.steps_of(side).allows(state.side(side), event);
        let reason = if !can(sender) {
            Some(HaltReason::NotSent)
        } else if forbidden == Some(index) {
            Some(HaltReason::Forbidden)
        } else if !can(sender.other()) {
            Some(HaltReason::NotReceived)
        } else {
            None
        };
        if let Some(reason) = reason {
            found.halt = Some(Halt { sender, event: name, reason, position: blocker(system, &state, event) });
            break;
        }
        for side in Side::BOTH {
            sides.steps_of(side).advance(state.side_mut(side), event);
        }
        if index >= known {
            let plant = sides.steps_of(Side::Plant);
            let changing = plant.knowing(event).into_iter().filter(|&owner| plant.changes(owner)).take(MOST_POSITIONS);
            let moved = changing.map(|owner| position_on(sides, Side::Plant, owner, &state.plant)).collect();
            found.messages.push(Delivery { sender, event: name, moved });
        }
    }
    Some(found)
}

/// The sender's components come first.
fn blocker<S: Sides>(system: BufferedLoop<S>, state: &StateOf<S>, event: EventId) -> Option<Position> {
    [Action::Send, Action::Receive].map(|action| system.step(event, action)).into_iter().find_map(|step| {
        let (side, own) = (system.model.steps_of(step.side), state.side(step.side));
        let blocker = movers(system, step).into_iter().find(|&owner| side.blocks(owner, own, event))?;
        Some(position_on(system.model, step.side, blocker, own))
    })
}
