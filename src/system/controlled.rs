//! The closed loop as a network to be written.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Party, Seat, System, View};
use crate::design::{Condition, Demand, Edge, MachineId, Network};
use crate::model::{InputError, Role};

impl System {
    /// What takes no part in the closed loop is left out, unless it is read.
    pub fn controlled(&self) -> Result<Network, InputError> {
        let mut network = self.with_followers_bound(&self.closed_loop())?;
        let (members, _) = self.cone(&self.in_loop());
        for (index, machine) in network.machines.iter_mut().enumerate() {
            if self.seats[index] == Seat::Outside && !members.contains(&MachineId(index)) {
                (machine.edges, machine.alphabet) = (Vec::new(), Vec::new());
            }
            if self.seats[index] == Seat::Outside {
                machine.role = Some(Role::Supervisor);
                machine.locations.iter_mut().for_each(|location| (location.marked, location.forbidden) = (true, false));
            }
        }
        let takes_part = |condition: &Condition| match condition.kind {
            Demand::Invariant => condition.role != Some(Role::Property),
            Demand::Marked => condition.of.is_none_or(|machine| self.seats[machine.0] != Seat::Outside),
            Demand::Initial | Demand::Unforbidden | Demand::Reachable => true,
        };
        network.conditions.retain(takes_part);
        Ok(network)
    }

    /// The network in which each machine that only follows in `view` has a self loop where it would stay behind.
    pub(super) fn with_followers_bound(&self, view: &View) -> Result<Network, InputError> {
        let mut network = self.network.clone();
        for (&event, parties) in &view.events {
            for follower in parties.iter().filter(|party| party.follows) {
                let machine = &self.network.machines[follower.machine.0];
                let assigns = |party: &Party, variable| {
                    let updates = party.moves.iter().flat_map(|own| &own.updates);
                    updates.filter(|it| it.0 == variable).map(|it| it.1).collect::<BTreeSet<_>>()
                };
                let may_disagree = |other: &Arc<Party>| {
                    let mut shared = follower.writes.iter().filter(|it| other.writes.contains(it));
                    other.machine != follower.machine
                        && shared
                            .any(|&it| other.has_primes || (&assigns(follower, it) | &assigns(other, it)).len() > 1)
                };
                if follower.has_primes || parties.iter().any(may_disagree) {
                    let message = format!(
                        "`{}` cannot be written as guards that only follow the plant: on `{}` it reads a next value, \
                         or may disagree with another automaton on one",
                        machine.name,
                        self.outline.name(event)
                    );
                    let remedy = "write the guard over present values, and let one automaton assign each variable";
                    return Err(InputError::at(machine.place.clone(), message, remedy));
                }
                let mut possible = Vec::new();
                for own in follower.moves.iter() {
                    let mut demands = vec![own.guard];
                    demands.extend(own.updates.iter().map(|&(variable, value)| network.is_in_range(variable, value)));
                    possible.push(network.exprs.and(demands));
                }
                let can_move = network.exprs.or(possible);
                let (guard, line) = (network.exprs.not(can_move), machine.place.line);
                for from in 0..machine.locations.len() {
                    network
                        .add_edge(follower.machine, Edge { from, event, to: from, guard, updates: Vec::new(), line });
                }
            }
        }
        Ok(network)
    }
}
