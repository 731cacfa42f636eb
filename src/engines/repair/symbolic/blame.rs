//! The races and the forbidden responses at which removals start. The diagrams keep no chain from there.

use super::permitted::Permitted;
use crate::engines::repair::blame::{Chain, Obstruction, Reason};
use crate::engines::symbolic::{Bdd, BooleanFunction, Bounded, Way};
use crate::model::{Direction, EventId, Side};
use crate::semantics::{Stepper, Successor};
use crate::system::{Rule, Seat};

/// A command, the response that takes it away, and the states in which that happens.
pub struct Race {
    pub command: EventId,
    pub response: EventId,
    states: Bdd,
}

impl Permitted<'_> {
    pub fn races(&self, slow: &[EventId]) -> Bounded<Vec<Race>> {
        let (Self { space, work, .. }, mut races) = (self, Vec::new());
        let can_race = |&it: &EventId| self.system.outline.direction(it) == Direction::Response && !slow.contains(&it);
        for command in self.events(Direction::Command) {
            let enabled = space.enabled(command);
            for response in space.writing(&work.support(enabled)?).into_iter().filter(can_race) {
                let states = work.image(&enabled.not()?, space.relation(response), Way::Backward, enabled)?;
                races.extend(space.reaches(work, &states)?.then_some(Race { command, response, states }));
            }
        }
        Ok(races)
    }

    /// `None` if it does not replay.
    pub fn blame_race(&self, race: &Race) -> Bounded<Option<Chain>> {
        let reason = Reason::Race { command: race.command, responses: vec![race.response] };
        self.chain(&race.states, reason, &[race.response], race.command)
    }

    /// The first few responses that the plant can send where they are not permitted.
    pub fn blame_responses(&self, most: usize) -> Bounded<Vec<Chain>> {
        let mut chains = Vec::new();
        for response in self.events(Direction::Response) {
            if chains.len() < most {
                chains.extend(self.chain(
                    &self.unaccepted(response)?,
                    Reason::Responses(vec![response]),
                    &[],
                    response,
                )?);
            }
        }
        Ok(chains)
    }

    /// From one of `states`, the `first` events lead to where `blocked` is not permitted.
    fn chain(&self, states: &Bdd, reason: Reason, first: &[EventId], blocked: EventId) -> Bounded<Option<Chain>> {
        let Some(trace) = self.space.trace(&self.work, states)? else { return Ok(None) };
        let (stepper, mut state) = (Stepper::new(&self.system.network), trace.start);
        for &event in trace.events.iter().chain(first) {
            let Successor::Next(next) = stepper.successor(&self.space.view, &state, event) else { return Ok(None) };
            state = next;
        }
        let is_blocked = !matches!(stepper.successor(&self.space.view, &state, blocked), Successor::Next(_));
        let obstruction = Some(self.obstruction(&stepper, &state, blocked));
        Ok(is_blocked.then(|| Chain { reasons: vec![(trace.events, reason)], obstruction }))
    }

    fn obstruction(&self, stepper: &Stepper, state: &[i64], event: EventId) -> Obstruction {
        let system = self.system;
        let blocks = |machine| system.party(machine, event).is_some_and(|party| stepper.blocks(party, state));
        let blocker_at = |seat: Seat| {
            let machines = self.space.view.parties(event).iter().map(|party| party.machine);
            let blocker = machines.filter(|machine| system.seats[machine.0] == seat).find(|&machine| blocks(machine));
            blocker.map(|id| (system.name(id).to_owned(), system.network.machines[id.0].place.clone()))
        };
        let Successor::Next(next) = stepper.successor(&self.plant.view, state, event) else {
            return Obstruction::Side(Side::Plant, blocker_at(Seat::Plant));
        };
        let forbids =
            |rule: &Rule| rule.machines.iter().any(|&it| blocks(it)) || !stepper.meets(&rule.invariants, &next);
        let mut requirements = system.outline.requirements.iter().zip(&system.rules);
        let requirement = requirements.find(|(_, rule)| rule.as_ref().is_ok_and(forbids));
        match (requirement, blocker_at(Seat::Controller), system.outline.direction(event)) {
            (None, blocker, _) | (_, blocker @ Some(_), Direction::Response) => {
                Obstruction::Side(Side::Supervisor, blocker)
            }
            (Some((requirement, _)), ..) => {
                Obstruction::Requirement(requirement.name.clone(), requirement.place.clone())
            }
        }
    }
}
