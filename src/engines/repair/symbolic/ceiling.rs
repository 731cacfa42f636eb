//! The three rules of the ceiling, on sets of states.

use std::collections::BTreeMap;

use super::permitted::{Permitted, Steps, relations};
use crate::engines::repair::goals::{Goal, Narrowing};
use crate::engines::symbolic::{Bdd, BooleanFunction, Bounded, Size, Way, without};
use crate::model::{Direction, EventId, Limit};

#[derive(Clone)]
pub struct Ceiling<'a> {
    pub permitted: &'a Permitted<'a>,
    slow: &'a [EventId],
    pub goals: Vec<Goal>,
    /// All are reachable.
    pub states: Bdd,
    /// For the commands that lose a race: where they are left. Each is right only in `states`.
    pub guards: BTreeMap<EventId, Bdd>,
}

impl<'a> Ceiling<'a> {
    /// For no goal.
    pub fn new(permitted: &'a Permitted<'a>, slow: &'a [EventId]) -> Bounded<Self> {
        let (goals, guards) = Default::default();
        let mut ceiling = Self { permitted, slow, goals, states: permitted.reached()?, guards };
        let hazards = permitted.events(Direction::Response).into_iter().map(|it| permitted.unaccepted(it));
        let hazards = hazards.map(|hazard| Ok(hazard?.and(&ceiling.states)?)).collect::<Bounded<Vec<_>>>()?;
        ceiling.remove(&permitted.work.diagrams.any(hazards)?)?;
        Ok(ceiling)
    }

    /// Takes `states` away, and applies the first two rules.
    fn remove(&mut self, states: &Bdd) -> Bounded<()> {
        let Permitted { space, work, initial, .. } = self.permitted;
        let mut responses = self.permitted.events(Direction::Response);
        let losing = work.closure(states, &space.relations(&responses), Way::Backward, &self.states)?;
        self.states = without(&self.states, &losing)?;
        if without(initial, &self.states)?.satisfiable() {
            self.states = work.diagrams.nothing.clone();
            return Ok(());
        }
        responses.retain(|response| !self.slow.contains(response));
        let racing = space.relations(&responses);
        for command in self.permitted.events(Direction::Command) {
            let possible = self.permitted.stays(&space.transition(command).unfenced, &self.states)?;
            let lost = work.closure(&without(&self.states, &possible)?, &racing, Way::Backward, &self.states)?;
            let left = without(&possible, &lost)?;
            if left != possible {
                self.guards.insert(command, work.simplified(&left, &possible)?);
            } else {
                self.guards.remove(&command);
            }
        }
        self.states = work.closure(initial, &relations(&self.steps()?), Way::Forward, &self.states)?;
        Ok(())
    }

    /// They hold between its states.
    fn steps(&self) -> Bounded<Steps> {
        let Permitted { space, work, .. } = self.permitted;
        let step = |event: EventId| {
            let own = &space.transition(event).unfenced;
            match self.guards.get(&event) {
                Some(guard) => Ok((event, work.relation(own.pairs.and(guard)?, own.written.clone())?)),
                None => Ok((event, own.clone())),
            }
        };
        space.events().map(step).collect()
    }

    /// Each event that is left, with the states in which it is.
    pub fn enabled(&self) -> Bounded<BTreeMap<EventId, Bdd>> {
        let mut enabled = BTreeMap::new();
        for (event, relation) in self.steps()? {
            let states = self.permitted.stays(&relation, &self.states)?;
            enabled.extend(states.satisfiable().then_some((event, states)));
        }
        Ok(enabled)
    }

    pub fn size(&self, enabled: &BTreeMap<EventId, Bdd>) -> Bounded<Size> {
        let filters = enabled.iter().map(|(&event, states)| self.short_guard(event, states));
        self.permitted.size(&self.states, &filters.collect::<Bounded<Vec<_>>>()?)
    }

    /// A small predicate that picks out, of its states, the `enabled` ones for `event`.
    pub fn short_guard(&self, event: EventId, enabled: &Bdd) -> Bounded<Bdd> {
        let permitted = self.permitted.space.enabled(event);
        let care = self.states.and(permitted)?;
        if care == *enabled {
            return Ok(permitted.clone());
        }
        Ok(self.permitted.work.simplified(enabled, &care)?.and(permitted)?)
    }
}

impl Narrowing for Ceiling<'_> {
    fn with_goals(&self, more: &[Goal]) -> Result<Self, Limit> {
        let mut ceiling = self.clone();
        ceiling.goals.extend(more);
        while !ceiling.is_empty() {
            let coreachable = self.permitted.coreachable(&ceiling.states, &ceiling.steps()?, &ceiling.goals)?;
            if coreachable == ceiling.states {
                break;
            }
            ceiling.remove(&without(&ceiling.states, &coreachable)?)?;
        }
        Ok(ceiling)
    }

    fn is_empty(&self) -> bool {
        !self.states.satisfiable()
    }
}
