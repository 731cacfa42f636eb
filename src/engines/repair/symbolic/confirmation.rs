//! Checks the three rules of the ceiling afresh: on new diagrams, from the guards as they will be written.

use super::permitted::{Permitted, Steps, relations};
use crate::design::Expr;
use crate::engines::repair::goals::Goal;
use crate::engines::symbolic::{Bdd, BooleanFunction, Bounded, Part, Size, Way, without};
use crate::model::{Direction, EventId};

/// What the guards fail to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breach {
    /// This event can occur where it is not permitted, or has no single successor.
    Unpermitted(EventId),
    /// A response that is not slow can make the guard of this command false.
    Race(EventId),
    Start,
    Goal,
}

/// A command without a guard is never sent. Gives the size of the loop under the guards.
pub fn confirm(
    permitted: &Permitted,
    guards: &[(EventId, Expr)],
    slow: &[EventId],
    goals: &[Goal],
) -> Bounded<Result<Size, Breach>> {
    let Permitted { space, work, initial, .. } = permitted;
    let responses = permitted.events(Direction::Response);
    let mut enabled: Vec<(EventId, Bdd)> = responses.iter().map(|&it| (it, space.enabled(it).clone())).collect();
    let mut steps: Steps = responses.iter().map(|&it| (it, space.transition(it).unfenced.clone())).collect();
    for &(command, guard) in guards {
        let (guard, own) = (space.encoder.holds(guard)?, &space.transition(command).unfenced);
        steps.push((command, work.relation(own.pairs.and(&guard)?, own.written.clone())?));
        enabled.push((command, guard));
    }
    steps.sort_by_key(|step| step.0);
    let allowed = |of: fn(&Part) -> &Bdd| work.diagrams.all(space.parts.iter().map(of).cloned());
    if without(initial, &allowed(|part| &part.initial)?)?.satisfiable() {
        return Ok(Err(Breach::Start));
    }
    let reached = work.closure(initial, &relations(&steps), Way::Forward, &allowed(|part| &part.fence)?)?;

    for (event, guard) in &enabled {
        let unpermitted = match permitted.system.outline.direction(*event) {
            Direction::Command => without(guard, space.enabled(*event))?,
            Direction::Response => permitted.unaccepted(*event)?,
        };
        if work.meets(&reached, &unpermitted.or(&space.transition(*event).ambiguous)?)? {
            return Ok(Err(Breach::Unpermitted(*event)));
        }
    }
    for (command, guard) in &enabled[responses.len()..] {
        // Only a response that writes what the guard reads can change it.
        let writers = space.writing(&work.support(guard)?).into_iter();
        for response in writers.filter(|event| responses.binary_search(event).is_ok() && !slow.contains(event)) {
            if work.meets(&reached, &work.image(&guard.not()?, space.relation(response), Way::Backward, guard)?)? {
                return Ok(Err(Breach::Race(*command)));
            }
        }
    }
    if permitted.coreachable(&reached, &steps, goals)? != reached {
        return Ok(Err(Breach::Goal));
    }
    permitted.size(&reached, &enabled.into_iter().map(|it| it.1).collect::<Vec<_>>()).map(Ok)
}
