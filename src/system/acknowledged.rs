//! A supervisor that has one command on its way at most, and follows the plant by its acknowledgements.

use std::collections::{BTreeMap, BTreeSet};

use super::{System, View};
use crate::design::{Condition, Demand, Edge, Expr, Initial, MachineId, Network};
use crate::model::{Direction, EventId, InputError, Role, State, StateId};

impl System {
    /// A copy of `view` that takes each command at its acknowledgement, and a machine that sends it under its guard.
    /// The acknowledgements have the numbers after the events, in the order of `guards`.
    pub fn acknowledged(&self, view: &View, guards: &[(EventId, Expr)]) -> Result<Network, InputError> {
        let (model, mut network) = (&self.outline, self.with_followers_bound(view)?);
        let answers: BTreeMap<EventId, EventId> = guards
            .iter()
            .enumerate()
            .map(|(index, guard)| (guard.0, EventId::new(model.events.len() + index)))
            .collect();
        let heard = |event: EventId| match model.direction(event) {
            Direction::Command => answers.get(&event).copied(),
            Direction::Response => Some(event),
        };
        let members: BTreeSet<MachineId> = view.events.values().flatten().map(|party| party.machine).collect();
        for (index, machine) in network.machines.iter_mut().enumerate() {
            if !members.contains(&MachineId(index)) {
                (machine.edges, machine.alphabet) = (Vec::new(), Vec::new());
            }
            let edges = std::mem::take(&mut machine.edges).into_iter();
            machine.edges = edges.filter_map(|edge| Some(Edge { event: heard(edge.event)?, ..edge })).collect();
            machine.alphabet = machine.alphabet.iter().filter_map(|&event| heard(event)).collect();
            machine.role = Some(Role::Supervisor);
            machine.locations.iter_mut().for_each(|location| (location.marked, location.forbidden) = (true, false));
        }
        network.conditions.retain(|condition| condition.kind == Demand::Initial);
        let place = self.place();
        for clause in &view.invariants {
            let (kind, role, name) = (Demand::Invariant, Some(Role::Supervisor), "permitted".to_owned());
            network.add_condition(Condition {
                kind,
                predicate: clause.predicate,
                name,
                place: place.clone(),
                role,
                of: None,
            });
        }
        self.add_sender(&mut network, guards, &answers);
        Ok(network)
    }

    fn add_sender(&self, network: &mut Network, guards: &[(EventId, Expr)], answers: &BTreeMap<EventId, EventId>) {
        let (model, place) = (&self.outline, self.place());
        let waiting = guards.iter().map(|guard| format!("sent_{}", model.name(guard.0)));
        let locations = ["ready".to_owned()].into_iter().chain(waiting).map(|name| State::new(name, place.line));
        let line = place.line;
        let id = network.add_machine("repaired", place.clone(), Some(Role::Supervisor), locations.collect());
        network.machines[id.0].initial = Some(vec![Initial { state: StateId::INITIAL, line }]);
        for (sent, &(command, guard)) in (1..).zip(guards) {
            network.add_edge(id, Edge { from: 0, event: command, to: sent, guard, updates: Vec::new(), line });
            let (event, guard) = (answers[&command], Expr::TRUE);
            network.add_edge(id, Edge { from: sent, event, to: 0, guard, updates: Vec::new(), line });
        }
        for command in model.event_ids().filter(|&event| model.direction(event) == Direction::Command) {
            network.add_to_alphabet(id, command);
        }
    }
}
