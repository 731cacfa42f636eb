//! The witness of a negative verdict.

use indexmap::IndexSet;

use super::in_lockstep::in_lockstep;
use super::position::{position, position_on};
use super::run::{movers, run};
use crate::engines::buffered::{Counterexample, Replayed, ViolationKind};
use crate::model::{Action, Method, Side, Sides, Steps};
use crate::questions::Failure;
use crate::questions::findings::{Obstacle, Violation};
use crate::semantics::BufferedLoop;

const MOST_LAGGING: usize = 3;

pub fn violation<S: Sides>(
    system: BufferedLoop<S>,
    closed: &S::Side,
    method: Method,
    found: &Counterexample,
) -> Result<Violation, Failure> {
    let (sides, model) = (system.model, system.model.outline());
    let replayed = found.replay(system, closed, method).zip(run(system, &found.steps));
    let (Replayed { pair, events }, run) = replayed.ok_or_else(|| {
        Failure::Internal(format!("the witness of a {:?} under {method} does not replay", found.kind))
    })?;
    let event = events[0];

    let mut owners: Vec<(Side, usize)> = Vec::new();
    for step in [Action::Send, Action::Receive].map(|action| system.step(event, action)) {
        owners.extend(movers(system, step).into_iter().map(|owner| (step.side, owner)));
    }
    let blocks = |&(side, owner): &(Side, usize)| sides.steps_of(side).blocks(owner, pair.buffered.side(side), event);
    owners.sort_by_key(|owner| !blocks(owner));

    let at = |&(side, owner): &(Side, usize)| position_on(sides, side, owner, pair.buffered.side(side));

    let receive = system.step(event, Action::Receive);
    let is_on_its_way = pair.buffered.buffers[system.link.channel_of(event).index()].contains(&event);
    let is_awaited = sides.steps_of(receive.side).allows(pair.buffered.side(receive.side), event);
    let obstacle = if found.kind == ViolationKind::UnexpectedEvent {
        let blocker = closed.knowing(event).into_iter().find(|&owner| closed.blocks(owner, &pair.closed, event));
        blocker.map(|blocker| Obstacle::Component {
            position: position(model, sides.home(None, blocker), closed.stand(blocker, &pair.closed)),
        })
    } else if is_on_its_way && is_awaited && !system.allows(&pair.buffered, receive) {
        Some(Obstacle::Buried)
    } else {
        owners.first().filter(|owner| blocks(owner)).map(|owner| Obstacle::Component { position: at(owner) })
    };
    let mut waiting = pair.buffered.buffers.concat();
    let mut lagging = IndexSet::new();
    if let (ViolationKind::UnexpectedEvent, Some(last)) = (found.kind, found.steps.last()) {
        if last.action == Action::Receive
            && let Some(own) = waiting.iter().position(|&other| other == event)
        {
            waiting.remove(own);
        }
        let receives =
            waiting.iter().map(|&other| system.step(other, Action::Receive)).filter(|step| step.side == last.side);
        lagging.extend(receives.flat_map(|step| movers(system, step)).map(|owner| (last.side, owner)));
        // The table shows those that take part in the last step as they stand after it.
        let side = sides.steps_of(last.side);
        lagging.retain(|&(_, owner)| side.changes(owner) && !side.knowing(event).contains(&owner));
    }
    let lagging: Vec<_> = lagging.iter().take(MOST_LAGGING).map(at).collect();
    let blocker = owners.first().filter(|owner| found.kind != ViolationKind::UnexpectedEvent && blocks(owner));
    let run = run.showing(&lagging).showing(blocker.map(at).as_slice());
    Ok(Violation {
        kind: found.kind,
        method,
        in_lockstep: in_lockstep(system, &found.steps, run.uneventful, None),
        run,
        event: model.name(event).to_owned(),
        missing: if found.kind == ViolationKind::UnexpectedEvent { Vec::new() } else { model.names(&events) },
        shortest: found.shortest,
        positions: owners.iter().map(at).collect(),
        waiting: model.names(&waiting),
        lagging,
        obstacle,
    })
}
