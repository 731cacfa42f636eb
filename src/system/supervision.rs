//! Adds the supervisor that synthesis gives, as guards or as an automaton.

use super::{Rule, Seat, System};
use crate::design::{Condition, Demand, Edge, Expr, MachineId};
use crate::model::{Automaton, EventId, RequirementKind, Role, State};

/// What synthesis adds to the specifications.
pub struct Supervisor<T> {
    /// For the commands that need one.
    pub guards: Vec<(EventId, T)>,
    /// The initial states that it keeps.
    pub start: T,
    /// In the place of guards that would each repeat much of it: the states that it keeps.
    pub invariant: T,
}

impl System {
    pub fn awaits_synthesis(&self) -> bool {
        self.outline.origin.synthesised && self.supervisor.is_none() && !self.is_plain()
    }

    pub fn add_guards(&mut self, Supervisor { guards, start, invariant }: Supervisor<Expr>) {
        let (place, role) = (self.place(), Some(Role::Supervisor));
        let id = self.network.add_machine("synthesised", place.clone(), role, vec![State::new("*", place.line)]);
        for (event, guard) in guards {
            self.network.add_edge(id, Edge { from: 0, event, to: 0, guard, updates: Vec::new(), line: place.line });
        }
        self.seat_supervisor(id, start, invariant);
    }

    pub fn add_supervisor(&mut self, automaton: &Automaton) {
        let id = self.network.add_listed(&automaton.rebuilt(Some), Some(Role::Supervisor));
        let start = self.network.at(id, 0);
        self.seat_supervisor(id, start, Expr::TRUE);
    }

    fn seat_supervisor(&mut self, id: MachineId, start: Expr, invariant: Expr) {
        self.order.iter_mut().for_each(|order| order.push(self.network.location(id)));
        self.seats.push(Seat::Controller);
        self.tables.push(None);
        self.add_parties(id);
        self.supervisor = Some(id);
        let (role, of) = (Some(Role::Supervisor), Some(id));
        for (kind, predicate) in [(Demand::Initial, start), (Demand::Invariant, invariant)] {
            if predicate != Expr::TRUE {
                let condition = Condition { kind, predicate, name: "supervised".into(), place: self.place(), role, of };
                self.add_condition(Seat::Controller, condition);
            }
        }
        let rule = self.with_invariants(Rule { machines: vec![id], predicates: vec![invariant], ..Rule::default() });
        for (requirement, own) in self.outline.requirements.iter().zip(&mut self.rules) {
            if requirement.kind == RequirementKind::Supervisor {
                *own = Ok(rule.clone());
            }
        }
    }
}
