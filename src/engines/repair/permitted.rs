//! What a repair stays within: the closed loop in lockstep with the requirements, enumerated.

use std::ops::{Deref, Range};

use rayon::prelude::*;

use crate::engines::closed_loop::{Lockstep, Product};
use crate::model::{Composition, Direction, EventId, Limit, Model, Side, StateId};
use crate::search::{Budget, ByTarget};
use crate::semantics::Objective;

/// For each transition: the lists of sources, and the causes in a few copies of the ceiling.
const BYTES_PER_TRANSITION: usize = 64;

pub struct Permitted<'a> {
    pub model: &'a Model,
    pub objective: &'a Objective<'a>,
    lockstep: &'a Lockstep,
    /// The components of the lockstep, then the watchers.
    composition: Composition,
    product: Product,
    pub marked: Vec<bool>,
    /// Per state, a response that the plant can send, and that has no transition.
    pub unaccepted: Vec<Option<EventId>>,
    /// Per state, the number of its first transition.
    firsts: Vec<usize>,
    /// The source and the number of each transition.
    pub incoming: ByTarget<(StateId, u32)>,
}

/// Who rules out an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blocker {
    /// With its component, unless none knows the event.
    Side(Side, Option<usize>),
    Requirement(usize),
}

impl<'a> Permitted<'a> {
    pub fn new(
        model: &'a Model,
        lockstep: &'a Lockstep,
        objective: &'a Objective<'a>,
        mut budget: Budget,
    ) -> Result<Self, Limit> {
        let components = [lockstep.components(), objective.watchers.components()].concat();
        let mut composition = Composition::new(components, model.events.len());
        model.event_ids().filter(|&event| lockstep.owners(event).is_empty()).for_each(|it| composition.forbid(it));
        let product = Product::new(&composition, budget)?;
        budget.spend(product.bytes() + product.transition_count() * BYTES_PER_TRANSITION)?;
        u32::try_from(product.transition_count()).map_err(|_| Limit::Memory)?;

        let (components, plant) = (composition.components(), lockstep.indices(Side::Plant));
        let watchers = lockstep.components().len()..components.len();
        let marking: Vec<usize> = plant.iter().copied().chain(watchers).collect();
        let is_response = |&event: &EventId| model.direction(event) == Direction::Response;
        let responses: Vec<EventId> =
            model.event_ids().filter(is_response).filter(|&event| !model.plant.owners(event).is_empty()).collect();
        let inspect = |state: usize| {
            let (state, locals) = (StateId::new(state), product.locals(StateId::new(state)));
            let can_send = |response: EventId| {
                let mut owners = lockstep.owners_on(model, Side::Plant, response);
                owners.all(|owner| components[owner].step(locals.of(owner), response).is_some())
            };
            let unaccepted = responses.iter().copied().find(|&it| can_send(it) && product.step(state, it).is_none());
            (marking.iter().all(|&index| components[index].state(locals.of(index)).marked), unaccepted)
        };
        let (marked, unaccepted) = (0..product.state_count()).into_par_iter().map(inspect).unzip();

        let mut firsts = vec![0];
        product.state_ids().for_each(|state| firsts.push(firsts[state.index()] + product.edges(state).len()));
        let incoming = ByTarget::new(product.state_count(), |visit| {
            (0..).zip(product.transitions()).for_each(|(number, (from, _, to))| visit(to.index(), (from, number)));
        });
        Ok(Self { model, objective, lockstep, composition, product, marked, unaccepted, firsts, incoming })
    }

    /// The numbers of the transitions of `state`.
    pub fn numbers(&self, state: StateId) -> Range<usize> {
        self.firsts[state.index()]..self.firsts[state.index() + 1]
    }

    pub fn number(&self, state: StateId, event: EventId) -> Option<usize> {
        let at = self.edges(state).binary_search_by_key(&event, |edge| edge.0).ok()?;
        Some(self.firsts[state.index()] + at)
    }

    /// The event and the target of a transition of `state`.
    pub fn transition(&self, state: StateId, number: usize) -> (EventId, StateId) {
        self.edges(state)[number - self.firsts[state.index()]]
    }

    pub fn is_command(&self, event: EventId) -> bool {
        self.model.direction(event) == Direction::Command
    }

    /// The plant comes first. Then a command is blamed on a requirement, and a response on the supervisor, if both block it.
    pub fn blocker(&self, state: StateId, event: EventId) -> Blocker {
        let locals = self.locals(state);
        let blocks = |index: usize| self.composition.components()[index].step(locals.of(index), event).is_none();
        let on = |side: Side| {
            let owners = self.model.side(side).owners(event);
            let component = owners.iter().copied().find(|&owner| blocks(self.lockstep.indices(side)[owner]));
            (owners.is_empty() || component.is_some()).then_some(Blocker::Side(side, component))
        };
        let watcher =
            self.objective.blockers(event, |watcher| locals.of(self.lockstep.components().len() + watcher)).next();
        let requirement = watcher.map(|watcher| Blocker::Requirement(self.objective.owners[watcher]));
        let others = match self.model.direction(event) {
            Direction::Command => requirement.or(on(Side::Supervisor)),
            Direction::Response => on(Side::Supervisor).or(requirement),
        };
        on(Side::Plant).or(others).unwrap_or(Blocker::Side(Side::Supervisor, None))
    }
}

impl Deref for Permitted<'_> {
    type Target = Product;

    fn deref(&self) -> &Product {
        &self.product
    }
}
