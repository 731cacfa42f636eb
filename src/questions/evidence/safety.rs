//! A fault of `verify`, told in the user's names.

use super::blame::{Blame, MOST_AT_FAULT, Scene};
use super::in_lockstep::watched_in_lockstep;
use super::position::position_on;
use super::run::run;
use crate::model::{Action, Side};
use crate::questions::failure::Failure;
use crate::questions::findings::{Cause, Position, SafetyFault};
use crate::semantics::{Fault, FaultId, WatchedLoop};

/// `goal` is the number of the one that a blocking fault loses.
pub fn safety_fault<S: Blame>(
    subject: WatchedLoop<S>,
    (fault, goal): (&Fault, usize),
    cause: Option<Cause>,
) -> Result<SafetyFault, Failure> {
    let WatchedLoop { system, objective, .. } = subject;
    let (model, walk) = (system.model.outline(), subject.walk(&fault.steps));
    let is_whole = walk.steps.len() + usize::from(walk.breaking.is_some()) == fault.steps.len();
    let run = run(system, &fault.steps).filter(|_| is_whole).ok_or_else(|| Failure::unreplayed(fault))?;
    let requirement = match fault.id {
        FaultId::Broken(index) => Some(objective.requirements[index]),
        FaultId::Stale | FaultId::Blocking | FaultId::Dying => None,
    };
    let mut waiting = walk.state.buffered.buffers.concat();
    if let (Some((step, _)), FaultId::Broken(_)) = (&walk.breaking, fault.id)
        && step.action == Action::Receive
        && let Some(at) = waiting.iter().position(|&event| event == step.event)
    {
        waiting.remove(at);
    }
    let scene = Scene { subject, fault, state: &walk.state, waiting: &waiting, goal };
    let at = |(side, index): (Side, usize)| position_on(system.model, side, index, walk.state.buffered.side(side));
    let positions: Vec<Position> = S::at_fault(&scene).into_iter().take(MOST_AT_FAULT).map(at).collect();
    Ok(SafetyFault {
        kind: fault.id.kind(),
        requirement: requirement.map(|requirement| requirement.name.clone()),
        event: fault.events.first().map(|&event| model.name(event).to_owned()),
        cause,
        in_lockstep: watched_in_lockstep(subject, &fault.steps, run.uneventful),
        run: run.showing(&positions),
        place: requirement.map(|it| it.place.clone()).or(positions.first().map(|first| first.place.clone())),
        positions,
        requirement_state: S::requirement_state(&scene),
        waiting: model.names(&waiting),
        goal: None,
        lost: if fault.id == FaultId::Dying { model.names(&fault.events) } else { Vec::new() },
        stuck: requirement.is_none() && subject.unbounded().steps(&walk.state).is_empty(),
    })
}
