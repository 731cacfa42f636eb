//! The parts of a system that have nothing to do with one another, and a system with only some of them.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;

use super::{Clause, Party, System};
use crate::design::{Demand, Expr, Exprs, VariableId};
use crate::model::EventId;

/// Events and variables that no machine, requirement or marking ties to any others.
#[derive(Clone, Debug, Default)]
pub struct Group {
    /// Sorted, and never empty.
    pub events: Vec<EventId>,
    pub variables: Vec<VariableId>,
}

impl Group {
    pub fn joining<'a>(groups: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let mut events: Vec<EventId> = groups.clone().flat_map(|group| &group.events).copied().collect();
        events.sort_unstable();
        Self { events, variables: groups.flat_map(|group| &group.variables).copied().collect() }
    }
}

impl System {
    /// In the order of their first events. A variable that no event uses goes with the first, if it is asked about.
    pub fn groups(&self) -> Vec<Group> {
        let events = self.outline.events.len();
        let node = |variable: VariableId| events + variable.0;
        let mut sets = UnionFind::<usize>::new(events + self.network.variables.len());
        let mut tie = |nodes: Vec<usize>| nodes.windows(2).for_each(|pair| _ = sets.union(pair[0], pair[1]));
        for parties in &self.parties {
            let used = |(event, party): (&EventId, &[Arc<Party>; 2])| {
                party[0].variables().map(node).chain([event.index()]).collect::<Vec<_>>()
            };
            // A machine with a state of its own is one automaton, once it is listed.
            match parties.values().any(|party| !party[0].writes.is_empty()) {
                true => tie(parties.iter().flat_map(used).collect()),
                false => parties.iter().map(used).for_each(&mut tie),
            }
        }
        let stated = self.invariants.iter().map(|it| &it.1).chain(self.markings.iter().map(|it| &it.1));
        let required = self.rules.iter().flatten().flat_map(|rule| &rule.invariants);
        let asked: Vec<&Clause> = stated.chain(required).chain(&self.hazards).chain(&self.goals).collect();
        for clause in asked.iter().copied().chain(self.initial.iter().map(|it| &it.1)) {
            tie(clause.variables.iter().copied().map(node).collect());
        }
        let with_events: BTreeSet<usize> = (0..events).map(|event| sets.find(event)).collect();
        let idle = asked.iter().flat_map(|clause| clause.variables.first()).map(|&variable| node(variable));
        for variable in idle.filter(|&it| !with_events.contains(&sets.find(it))).collect::<Vec<_>>() {
            sets.union(0, variable);
        }
        let mut groups = IndexMap::<usize, Group>::new();
        self.outline
            .event_ids()
            .for_each(|event| groups.entry(sets.find(event.index())).or_default().events.push(event));
        for variable in (0..self.network.variables.len()).map(VariableId) {
            groups.get_mut(&sets.find(node(variable))).into_iter().for_each(|group| group.variables.push(variable));
        }
        groups.into_values().collect()
    }

    /// The system in which only the events of `groups` occur, and nothing is asked of the rest. All keep their numbers,
    /// and the views need no expression that this system lacks.
    pub fn restricted_to(&self, groups: &[&Group]) -> Self {
        let events: BTreeSet<EventId> = groups.iter().flat_map(|group| &group.events).copied().collect();
        let variables: BTreeSet<VariableId> = groups.iter().flat_map(|group| &group.variables).copied().collect();
        let mut part = self.clone();
        for event in self.outline.event_ids().filter(|event| !events.contains(event)) {
            part.outline.plant.forbid(event);
            part.outline.supervisor.forbid(event);
        }
        for machine in &mut part.network.machines {
            let others = machine.edges.extract_if(.., |edge| !events.contains(&edge.event));
            machine.alphabet.extend(others.map(|edge| edge.event));
        }
        let is_own = |read: &[VariableId]| read.first().is_none_or(|variable| variables.contains(variable));
        let own_share = |exprs: &mut Exprs, predicate: Expr| {
            let (mut conjuncts, _) = exprs.conjuncts(predicate);
            conjuncts.retain(|&conjunct| is_own(&exprs.support(conjunct).variables));
            exprs.and(conjuncts)
        };
        for condition in part.network.conditions.iter_mut().filter(|it| it.kind != Demand::Initial) {
            condition.predicate = own_share(&mut part.network.exprs, condition.predicate);
        }
        for rule in part.rules.iter_mut().flatten() {
            rule.invariants.retain(|clause| is_own(&clause.variables));
            rule.predicates.iter_mut().for_each(|it| *it = own_share(&mut part.network.exprs, *it));
        }
        part.markings.retain(|(_, clause)| is_own(&clause.variables));
        for goal in part.goals.iter_mut().filter(|goal| !is_own(&goal.variables)) {
            *goal = Clause::new(&self.network.exprs, Expr::TRUE);
        }
        part
    }
}
