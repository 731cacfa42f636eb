//! Which variables must be known to follow which: the cone of influence.
//!
//! To follow a variable one needs what its updates read. Locations and guards are needed only where they choose
//! between edges that treat it differently; a guard that merely blocks is left to its own machine.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::clauses;
use super::owner::{Owner, Participation};
use super::sets::{sorted, tidy};
use crate::design::{Edge, Expr, Exprs, MachineId, Network, Node, OutOfRange, Support, VariableId};
use crate::model::{EventId, InputError, Side};
use crate::system::{Seat, System, without_repeats};
use crate::unfold::{Budget, Exhausted};

/// An edge with its guard in conjuncts, and its change of location as one more update.
pub(super) struct Rule {
    pub event: EventId,
    pub from: usize,
    pub line: u32,
    pub conjuncts: Vec<Expr>,
    pub updates: Vec<(VariableId, Expr)>,
    pub primed: Vec<VariableId>,
    /// The invariants that decide between it and another edge, as they read after the step.
    pub deciding: Vec<Expr>,
}

impl Rule {
    fn written(&self) -> impl Iterator<Item = VariableId> {
        self.updates.iter().map(|update| update.0).chain(self.primed.iter().copied())
    }
}

#[derive(Default)]
pub(super) struct Behaviour {
    /// Sorted by event, then by location.
    pub rules: Vec<Rule>,
    /// Sorted.
    pub alphabet: Vec<EventId>,
    /// Its location, if it has several, and the variables that it writes.
    pub own: Vec<VariableId>,
    /// `own`, and what its guards read.
    pub all: Vec<VariableId>,
}

impl Behaviour {
    pub fn rules_on(&self, event: EventId) -> &[Rule] {
        let rest = &self.rules[self.rules.partition_point(|rule| rule.event < event)..];
        &rest[..rest.partition_point(|rule| rule.event == event)]
    }
}

pub(super) struct Influence {
    /// By machine.
    pub behaviours: Vec<Behaviour>,
    /// By variable, sorted.
    pub writers: Vec<Vec<(MachineId, EventId)>>,
    supports: FxHashMap<Expr, Support>,
    /// By variable, indices of `bundles`. Many variables may need the same many others.
    needs: Vec<Vec<usize>>,
    bundles: Vec<Vec<VariableId>>,
    /// By guard: many edges often have the same.
    clauses: FxHashMap<Expr, Vec<Expr>>,
    small: u64,
}

impl Influence {
    /// Takes the edges out of `network`.
    pub fn new(network: &mut Network, system: &System, small: u64, budget: &mut Budget) -> Result<Self, InputError> {
        let count = network.variables.len();
        let mut influence = Self {
            behaviours: Vec::new(),
            writers: vec![Vec::new(); count],
            supports: FxHashMap::default(),
            needs: vec![Vec::new(); count],
            bundles: Vec::new(),
            clauses: FxHashMap::default(),
            small,
        };
        let mut deciding: FxHashMap<(MachineId, EventId), Vec<Expr>> = FxHashMap::default();
        if !system.settled_by_invariants.is_empty() {
            for (seat, view) in [(Seat::Plant, system.side(Side::Plant)), (Seat::Controller, system.closed_loop())] {
                for &event in &system.settled_by_invariants {
                    let after: Vec<_> =
                        view.invariants_at(event).map(|it| network.exprs.after_step(it.predicate)).collect();
                    let choosing =
                        view.parties(event).iter().filter(|it| it.may_choose && system.seats[it.machine.0] == seat);
                    deciding.extend(choosing.map(|party| ((party.machine, event), after.clone())));
                }
            }
        }
        for id in (0..network.machines.len()).map(MachineId) {
            influence.add_machine(network, id, &deciding, budget).map_err(|full| {
                let machine = &network.machines[id.0];
                full.at(&machine.name, &machine.place)
            })?;
        }
        Ok(influence)
    }

    /// For a conjunct or a right-hand side of a rule.
    pub fn support(&self, expr: Expr) -> &Support {
        &self.supports[&expr]
    }

    fn learn(&mut self, exprs: &Exprs, expr: Expr, budget: &mut Budget) -> Result<&Support, Exhausted> {
        let support = match self.supports.entry(expr) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let support = new.insert(exprs.support(expr));
                budget.slow_work(support.nodes)?;
                support
            }
        };
        budget.keep(16 * (1 + support.variables.len()))?;
        Ok(support)
    }

    fn rule(&mut self, network: &mut Network, edge: Edge, budget: &mut Budget) -> Result<Rule, Exhausted> {
        let Edge { from, event, guard, updates, line, .. } = edge;
        let mut rule =
            Rule { event, from, line, conjuncts: Vec::new(), updates, primed: Vec::new(), deciding: Vec::new() };
        let conjuncts = match self.clauses.entry(guard) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => new.insert(clauses(network, guard, self.small, budget)?).clone(),
        };
        let exprs = &network.exprs;
        for conjunct in conjuncts {
            let primed = self.learn(exprs, conjunct, budget)?.primed.clone();
            // `x' = e` as an update spares trying every value of `x`.
            if let [variable] = primed[..]
                && let Some(value) = exprs.equated_with(conjunct, &Node::Primed(variable))
                && !exprs.has_primes(value)
            {
                rule.updates.push((variable, value));
            } else {
                rule.primed.extend(primed);
                rule.conjuncts.push(conjunct);
            }
        }
        tidy(&mut rule.primed);
        tidy(&mut rule.updates);
        for &(_, value) in &rule.updates {
            self.learn(exprs, value, budget)?;
        }
        Ok(rule)
    }

    fn add_machine(
        &mut self,
        network: &mut Network,
        id: MachineId,
        deciding: &FxHashMap<(MachineId, EventId), Vec<Expr>>,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let machine = &mut network.machines[id.0];
        let (location, several) = (machine.location, machine.locations.len() > 1);
        let mut behaviour = Behaviour { alphabet: std::mem::take(&mut machine.alphabet), ..Behaviour::default() };
        let edges = std::mem::take(&mut machine.edges);
        for mut edge in without_repeats(edges, &mut network.exprs) {
            if edge.to != edge.from {
                edge.updates.reserve_exact(1);
                edge.updates.push((location, network.exprs.constant(edge.to as i64)));
            }
            behaviour.alphabet.push(edge.event);
            let deciding = deciding.get(&(id, edge.event)).cloned().unwrap_or_default();
            deciding.iter().try_for_each(|&invariant| self.learn(&network.exprs, invariant, budget).map(drop))?;
            behaviour.rules.push(Rule { deciding, ..self.rule(network, edge, budget)? });
        }

        for run in behaviour.rules.chunk_by(|one, other| one.event == other.event) {
            for variable in sorted(run.iter().flat_map(Rule::written)) {
                self.writers[variable.0].push((id, run[0].event));
            }
            for &(variable, value) in run.iter().flat_map(|rule| &rule.updates) {
                self.need(&[variable], self.support(value).variables.clone());
            }
            if several {
                self.need(&varying(run), vec![location]);
            }
            for group in run.chunk_by(|one, other| one.from == other.from) {
                let mut choosers = self.read_by_guards(group);
                choosers.extend(group[0].deciding.iter().flat_map(|&it| &self.support(it).variables));
                if network.out_of_range == OutOfRange::Disables && group.len() > 1 {
                    // An update can rule its edge out, by its range or by disagreeing with another machine.
                    choosers.extend(group.iter().flat_map(Rule::written));
                }
                self.need(&varying(group), choosers);
            }
        }
        behaviour.own = sorted(behaviour.rules.iter().flat_map(Rule::written).chain(several.then_some(location)));
        behaviour.all = sorted(self.read_by_guards(&behaviour.rules).into_iter().chain(behaviour.own.iter().copied()));
        tidy(&mut behaviour.alphabet);
        self.behaviours.push(behaviour);
        Ok(())
    }

    pub fn read_by_guards(&self, rules: &[Rule]) -> Vec<VariableId> {
        let conjuncts = rules.iter().flat_map(|rule| &rule.conjuncts);
        sorted(conjuncts.flat_map(|&conjunct| &self.support(conjunct).variables).copied())
    }

    fn need(&mut self, variables: &[VariableId], bundle: Vec<VariableId>) {
        if !variables.is_empty() && !bundle.is_empty() {
            variables.iter().for_each(|variable| self.needs[variable.0].push(self.bundles.len()));
            self.bundles.push(bundle);
        }
    }

    /// All that a component of `owner` must track to know `seeds`, sorted.
    pub fn cone(
        &self,
        network: &Network,
        seeds: &[VariableId],
        owner: Owner,
        budget: &mut Budget,
    ) -> Result<Vec<VariableId>, Exhausted> {
        let (mut cone, mut bundles, mut machines) = (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
        let mut open = seeds.to_vec();
        while let Some(variable) = open.pop() {
            budget.work(4)?;
            if !cone.insert(variable) {
                continue;
            }
            let (needs, writers) = (&self.needs[variable.0], &self.writers[variable.0]);
            budget.slow_work(1 + needs.len() + writers.len())?;
            open.extend(needs.iter().filter(|&&bundle| bundles.insert(bundle)).flat_map(|&at| &self.bundles[at]));
            for &(writer, _) in writers {
                // Its blocking cannot be relied on, so one must know exactly when it moves.
                if owner.participation(network, writer) == Participation::Follows && machines.insert(writer) {
                    open.extend(&self.behaviours[writer.0].all);
                }
            }
        }
        budget.keep(16 * cone.len())?;
        Ok(sorted(cone))
    }
}

/// The variables whose next value depends on which of `rules` is taken, or on a guard.
fn varying(rules: &[Rule]) -> Vec<VariableId> {
    let mut updates: Vec<_> = rules.iter().flat_map(|rule| &rule.updates).collect();
    updates.sort_unstable();
    let in_some = updates.chunk_by(|one, other| one == other).filter(|same| same.len() < rules.len());
    sorted(in_some.map(|same| same[0].0).chain(rules.iter().flat_map(|rule| rule.primed.iter().copied())))
}
