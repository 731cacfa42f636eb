//! A step that the closed loop never takes may still overflow, divide by zero or have two outcomes once messages are
//! delayed. It then leads its machine to a dead end. That of the plant is forbidden, and that of the controller blocks.

use std::collections::BTreeSet;

use super::party::parties;
use super::{Clause, Rule, Seat, System};
use crate::design::{Condition, Demand, Domain, Edge, Expr, Exprs, MachineId, VariableId};
use crate::model::{EventId, Requirement, RequirementKind, Role};

/// The state of a machine at its dead end.
pub const DEAD_END: &str = "a value out of range or undefined";

impl System {
    /// `faults` has the states in which each event of the machine fails. The closed loop must reach none of them.
    pub fn add_dead_end(&mut self, id: MachineId, faults: &[(EventId, Expr)]) {
        let (failed, preventer) = (self.add_flag(id), self.preventer(id, faults));
        let [is_sound, yes] = [self.network.exprs.equals(failed, 0), self.network.exprs.constant(1)];
        let mut edges = std::mem::take(&mut self.network.machines[id.0].edges);
        let mut failing = Vec::new();
        for edge in &mut edges {
            let exprs = &mut self.network.exprs;
            let fails = faults.iter().find(|fault| fault.0 == edge.event).map_or(Expr::FALSE, |fault| fault.1);
            if fails != Expr::FALSE {
                let guard = exprs.and([is_sound, fails]);
                failing.push(Edge { to: edge.from, guard, updates: vec![(failed, yes)], ..*edge });
            }
            let works = exprs.not(fails);
            edge.guard = exprs.and([is_sound, works, edge.guard]);
        }
        failing.sort_by_key(|edge| (edge.from, edge.event));
        failing.dedup_by_key(|edge| (edge.from, edge.event));
        self.network.machines[id.0].edges = [edges, failing].concat();
        self.parties[id.0] = parties(&mut self.network, id, self.seats[id.0]);

        self.lift_invariants(id, faults, is_sound);

        let machine = &self.network.machines[id.0];
        let (name, place) = (machine.name.clone(), machine.place.clone());
        let condition = Condition { kind: Demand::Initial, predicate: is_sound, name, place, role: None, of: None };
        if preventer.is_some() {
            self.add_condition(
                Seat::Controller,
                Condition { kind: Demand::Invariant, role: preventer, ..condition.clone() },
            );
        }
        self.add_condition(Seat::Plant, condition);
        self.forbid(id, Clause::new(&self.network.exprs, is_sound));
    }

    /// The role of a part of the controller that may prevent a failing step of the plant by its target, with an
    /// invariant or an update. The step to the dead end has another target, which the controller must keep out of too.
    fn preventer(&self, id: MachineId, faults: &[(EventId, Expr)]) -> Option<Role> {
        let parties = |machine| faults.iter().filter_map(move |fault| self.party(machine, fault.0));
        let written: BTreeSet<VariableId> = parties(id).flat_map(|party| &party.writes).copied().collect();
        let is_touched = |variables: &[VariableId]| variables.iter().any(|variable| written.contains(variable));
        let machines = (0..self.seats.len()).map(MachineId).filter(|it| self.seats[it.0] == Seat::Controller);
        let machines = machines.filter(|&machine| parties(machine).any(|party| is_touched(&party.writes)));
        let conditions = self.network.conditions.iter().zip(&self.condition_seats);
        let invariants = conditions.filter(|(it, seat)| it.kind == Demand::Invariant && **seat == Seat::Controller);
        let invariants = invariants.filter(|(it, _)| is_touched(&self.network.exprs.support(it.predicate).variables));
        let mut roles = machines.map(|it| self.network.machines[it.0].role).chain(invariants.map(|it| it.0.role));
        roles.next().flatten().filter(|_| self.seats[id.0] == Seat::Plant)
    }

    /// A step that fails has no target for an invariant to rule out, whatever the other machines do in it.
    fn lift_invariants(&mut self, id: MachineId, faults: &[(EventId, Expr)], is_sound: Expr) {
        let others = self.parties.iter().enumerate().filter(|(machine, _)| *machine != id.0).map(|it| it.1);
        let parties = others.flat_map(|parties| faults.iter().filter_map(|fault| parties.get(&fault.0)));
        let written: BTreeSet<VariableId> = parties.flat_map(|party| &party[0].writes).copied().collect();
        let (exprs, binds) = (&mut self.network.exprs, |seat: Seat| seat == self.seats[id.0]);
        let lifted = |exprs: &mut Exprs, conjunct: Expr| {
            let is_touched = exprs.support(conjunct).variables.iter().any(|variable| written.contains(variable));
            if is_touched { exprs.implies(is_sound, conjunct) } else { conjunct }
        };
        for (_, clause) in self.invariants.iter_mut().filter(|it| binds(it.0)) {
            let predicate = lifted(exprs, clause.predicate);
            *clause = Clause::new(exprs, predicate);
        }
        let conditions = self.network.conditions.iter_mut().zip(&self.condition_seats);
        for (condition, _) in conditions.filter(|(it, seat)| it.kind == Demand::Invariant && binds(**seat)) {
            let conjuncts: Vec<Expr> =
                exprs.conjuncts(condition.predicate).0.into_iter().map(|it| lifted(exprs, it)).collect();
            condition.predicate = exprs.and(conjuncts);
        }
    }

    fn add_flag(&mut self, id: MachineId) -> VariableId {
        let machine = &self.network.machines[id.0];
        let (name, place) = (format!("{}.failed", machine.name), machine.place.clone());
        let domain = Domain::range(0, 1, &place).expect("two values are few");
        let flag = self.network.add_variable(name, place, domain);
        let is_own = |variable: &VariableId| self.writers[variable.0].contains(&id);
        if let Some(order) = &mut self.order {
            order.insert(order.iter().position(is_own).unwrap_or(order.len()), flag);
        }
        self.writers.push(vec![id]);
        self.dead_ends.insert(flag, id);
        flag
    }

    /// The dead end is one more forbidden state of the machine.
    fn forbid(&mut self, id: MachineId, clause: Clause) {
        let (machine, requirements) = (&self.network.machines[id.0], &mut self.outline.requirements);
        let kind = RequirementKind::ForbiddenState;
        let add = |rule: &mut Rule| {
            rule.predicates.push(clause.predicate);
            rule.invariants.push(clause.clone());
        };
        if self.seats[id.0] != Seat::Plant {
            return self.rules.iter_mut().flatten().filter(|rule| rule.machines.contains(&id)).for_each(add);
        }
        let is_own = |it: &Requirement| (it.kind, &it.name, &it.place) == (kind, &machine.name, &machine.place);
        if let Some(index) = requirements.iter().position(is_own) {
            return self.rules[index].iter_mut().for_each(add);
        }
        let numbered = (2..).map(|number| format!("{} #{number}", machine.name));
        let mut names = [machine.name.clone()].into_iter().chain(numbered);
        let name = names.find(|name| requirements.iter().all(|it| it.name != *name)).expect("there are more numbers");
        requirements.push(Requirement { name, place: machine.place.clone(), kind, watchers: Ok(Vec::new()) });
        self.rules.push(Ok(Rule {
            machines: Vec::new(),
            predicates: vec![clause.predicate],
            invariants: vec![clause],
        }));
    }
}
