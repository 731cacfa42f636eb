//! The reachable states of a composition, enumerated.

use std::ops::Deref;

use crate::model::{Composition, EventId, Limit, StateId};
use crate::search::{
    Budget, Effects, EffectsBuilder, Field, Graph, Guards, GuardsBuilder, Packer, Sink, Space, Trail, Width, set_bits,
    table_bytes,
};

/// A [`Graph`] whose edges are sorted by event.
#[derive(Debug)]
pub struct Product {
    graph: Graph<EventId>,
    pub(super) fields: Vec<Field>,
}

/// The states of the components, within one state of their product.
#[derive(Clone, Copy)]
pub struct Locals<'a> {
    packed: &'a [u64],
    fields: &'a [Field],
}

impl Locals<'_> {
    pub fn of(self, component: usize) -> StateId {
        StateId::new(self.fields[component].get(self.packed))
    }
}

type Prune<'a> = &'a (dyn Fn(Locals) -> bool + Sync);

impl Product {
    pub fn new(composition: &Composition, budget: Budget) -> Result<Self, Limit> {
        Self::pruned(composition, budget, None)
    }

    /// A state for which `prune` is true gets no edges.
    pub fn pruned(composition: &Composition, mut budget: Budget, prune: Option<Prune>) -> Result<Self, Limit> {
        let steps = composition.event_count();
        let tables = composition.components().iter().map(|component| table_bytes(component, steps)).sum();
        budget.memory = budget.memory.checked_sub(tables).ok_or(Limit::Memory)?;

        let mut packer = Packer::default();
        let known = composition.events().filter(|&event| !composition.owners(event).is_empty());
        let mut guards = GuardsBuilder::new(steps, known.map(EventId::index));
        let mut effects = EffectsBuilder::new(steps);
        let mut fields = Vec::new();
        for component in composition.components() {
            let field = packer.field(component.state_count());
            guards.follow(field, component, EventId::index, budget.monitor)?;
            effects.follow(field, component, EventId::index);
            fields.push(field);
        }
        let (guards, effects) = (guards.finish(packer.words(), budget.monitor)?, effects.finish(packer.words()));
        let space = Packed { initial: packer.zero(), steps, guards, effects, fields: &fields, prune };
        Ok(Self { graph: Graph::explore(&space, budget, EventId::new)?, fields })
    }

    pub fn locals(&self, state: StateId) -> Locals<'_> {
        Locals { packed: self.packed(state), fields: &self.fields }
    }

    pub fn step(&self, state: StateId, event: EventId) -> Option<StateId> {
        let edges = self.edges(state);
        edges.binary_search_by_key(&event, |edge| edge.0).ok().map(|at| edges[at].1)
    }

    pub fn transitions(&self) -> impl Iterator<Item = (StateId, EventId, StateId)> + '_ {
        self.state_ids().flat_map(|from| self.edges(from).iter().map(move |&(event, to)| (from, event, to)))
    }

    /// A shortest path of `allowed` events from `start` to a state that meets `goal`.
    pub fn path(
        &self,
        start: StateId,
        allowed: impl Fn(EventId) -> bool,
        goal: impl Fn(StateId) -> bool,
    ) -> Option<Vec<EventId>> {
        let mut found = Trail::new(start);
        let mut next = 0;
        while !goal(*found.get(next)?) {
            for &(event, to) in self.edges(*found.get(next)?).iter().filter(|edge| allowed(edge.0)) {
                found.insert(to, next, event);
            }
            next += 1;
        }
        Some(found.path(next))
    }
}

impl Deref for Product {
    type Target = Graph<EventId>;

    fn deref(&self) -> &Self::Target {
        &self.graph
    }
}

struct Packed<'a> {
    initial: Vec<u64>,
    steps: usize,
    guards: Guards,
    effects: Effects,
    fields: &'a [Field],
    prune: Option<Prune<'a>>,
}

impl Space for Packed<'_> {
    type Notes = ();

    fn initial(&self) -> &[u64] {
        &self.initial
    }

    fn step_count(&self) -> usize {
        self.steps
    }

    #[inline(always)]
    fn expand<W: Width>(&self, width: W, state: &[u64], _: usize, next: &mut [u64], (): &mut (), sink: &mut impl Sink) {
        let state = &state[..width.words()];
        if self.prune.is_some_and(|prune| prune(Locals { packed: state, fields: self.fields })) {
            return;
        }
        for word in 0..self.guards.word_count() {
            for step in set_bits(word, self.guards.word(state, word)) {
                self.effects.apply(width, step, state, next);
                sink.accept(step, next);
            }
        }
    }
}
