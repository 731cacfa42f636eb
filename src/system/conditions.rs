//! Sorts the conditions of a system by what they ask, and of whom.

use std::collections::BTreeSet;

use super::party::parties;
use super::{Clause, Rule, Seat, System};
use crate::design::{Condition, Demand, Expr, MachineId, VariableId};
use crate::model::{InputError, Role, State};

impl System {
    /// For a system that has all its machines. Each condition comes with the seat of whoever states it.
    pub(super) fn complete(&mut self, conditions: Vec<(Seat, Condition)>, rules: Vec<Result<Rule, InputError>>) {
        let machines = (0..self.seats.len()).map(MachineId);
        machines.clone().for_each(|id| self.add_parties(id));
        let of_the_plant = self.variables_of_the_plant();
        for (seat, condition) in conditions {
            match (condition.kind, seat) {
                (Demand::Initial, Seat::Controller | Seat::Outside) => self.add_start(seat, condition, &of_the_plant),
                _ => self.add_condition(seat, condition),
            }
        }
        machines.for_each(|id| self.add_locations(id));
        self.rules = rules.into_iter().map(|rule| Ok(self.with_invariants(rule?))).collect();
    }

    /// For the last machine that was added.
    pub(super) fn add_parties(&mut self, id: MachineId) {
        let own = parties(&mut self.network, id, self.seats[id.0]);
        self.writers.resize(self.network.variables.len(), Vec::new());
        let written: BTreeSet<_> = own.values().flat_map(|party| &party[0].writes).collect();
        written.into_iter().for_each(|variable| self.writers[variable.0].push(id));
        self.parties.push(own);
    }

    /// Those that the plant declares or writes, and those that nobody does.
    pub fn variables_of_the_plant(&self) -> BTreeSet<VariableId> {
        let is_plant = |machine: &MachineId| self.seats[machine.0] == Seat::Plant;
        let is_own = |(variable, owner): &(VariableId, Option<MachineId>)| match owner {
            Some(owner) => is_plant(owner),
            None => self.writers(*variable).is_empty() || self.writers(*variable).iter().any(is_plant),
        };
        (0..).map(VariableId).zip(self.network.owners()).filter(is_own).map(|it| it.0).collect()
    }

    /// A machine outside the plant says how it starts itself. What it says about the plant rules out starts of the
    /// closed loop, if it is part of the controller, and never changes the plant.
    fn add_start(&mut self, seat: Seat, condition: Condition, of_the_plant: &BTreeSet<VariableId>) {
        let is_restriction = |clause: &Clause| clause.variables.iter().any(|variable| of_the_plant.contains(variable));
        let is_declaration =
            condition.of.is_none() && self.network.variables.iter().any(|it| it.name == condition.name);
        let (restrictions, own): (Vec<_>, Vec<_>) =
            self.clauses(condition.predicate).into_iter().partition(is_restriction);
        if restrictions.is_empty() || is_declaration {
            return self.add_condition(Seat::Plant, condition);
        }
        let [own, restrictions] =
            [own, restrictions].map(|it| self.network.exprs.and(it.iter().map(|it| it.predicate)));
        self.add_condition(Seat::Plant, Condition { predicate: own, ..condition.clone() });
        if seat == Seat::Controller {
            self.add_condition(seat, Condition { predicate: restrictions, role: Some(Role::Supervisor), ..condition });
        }
    }

    pub(super) fn clauses(&mut self, predicate: Expr) -> Vec<Clause> {
        let exprs = &mut self.network.exprs;
        // One conjunct may guard the division in another.
        if exprs.may_divide_by_zero(predicate) {
            return vec![Clause::new(exprs, predicate)];
        }
        let conjuncts = exprs.conjuncts(predicate).0.into_iter();
        conjuncts.map(|predicate| Clause::new(exprs, predicate)).collect()
    }

    pub(super) fn add_condition(&mut self, seat: Seat, condition: Condition) {
        if condition.kind == Demand::Reachable {
            self.goals.push(Clause::new(&self.network.exprs, condition.predicate));
        } else {
            for clause in self.clauses(condition.predicate) {
                match condition.kind {
                    Demand::Initial => self.initial.push((seat, clause)),
                    Demand::Marked => self.markings.push((condition.of, clause)),
                    Demand::Invariant => self.invariants.push((seat, clause)),
                    Demand::Unforbidden | Demand::Reachable => self.hazards.push(clause),
                }
            }
        }
        self.condition_seats.push(seat);
        self.network.conditions.push(condition);
    }

    /// Where the machine is in none of the locations that `avoid` picks.
    fn outside(&mut self, id: MachineId, avoid: impl Fn(&State) -> bool) -> Option<Clause> {
        let predicate = self.network.avoiding(id, avoid);
        (predicate != Expr::TRUE).then(|| Clause::new(&self.network.exprs, predicate))
    }

    pub(super) fn add_locations(&mut self, id: MachineId) {
        let marked = self.outside(id, |location| !location.marked);
        self.markings.extend(marked.map(|clause| (Some(id), clause)));
        let allowed = self.outside(id, |location| location.forbidden);
        match (self.seats[id.0], self.network.machines[id.0].role) {
            (Seat::Outside, _) => {}
            (seat, Some(Role::Specification)) => self.invariants.extend(allowed.map(|it| (seat, it))),
            _ => self.hazards.extend(allowed),
        }
    }

    pub(super) fn with_invariants(&mut self, rule: Rule) -> Rule {
        let mut invariants: Vec<Clause> = rule.predicates.iter().flat_map(|&it| self.clauses(it)).collect();
        invariants.extend(rule.machines.iter().filter_map(|&id| self.outside(id, |location| location.forbidden)));
        Rule { invariants, ..rule }
    }
}
