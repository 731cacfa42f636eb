//! Supremica leaves out a step that would take a variable out of its range. Where the step is a supervisor's, the user is
//! told, since code that is made from the supervisor need not do the same.

use super::{Seat, System};
use crate::design::{Edge, Expr, MachineId, VariableId};
use crate::model::{Doubt, EventId, Role, Warning};

/// An update of a supervisor that its guard does not keep in range.
#[derive(Clone, Debug)]
pub struct Overflow {
    pub event: EventId,
    /// Where only the range holds the edge back.
    pub states: Expr,
    machine: MachineId,
    variable: VariableId,
    line: u32,
}

impl System {
    /// `edge` is from a Supremica module, with its guard as the user wrote it.
    pub(super) fn note_overflows(&mut self, machine: MachineId, edge: &Edge) {
        let network = &mut self.network;
        let supervises =
            (self.seats[machine.0], network.machines[machine.0].role) == (Seat::Controller, Some(Role::Supervisor));
        // A guard that reads next values says itself which of them it admits.
        if !supervises || network.exprs.has_primes(edge.guard) {
            return;
        }
        for &(variable, value) in &edge.updates {
            let (here, fits) = (network.at(machine, edge.from), network.is_in_range(variable, value));
            let leaves = network.exprs.not(fits);
            let states = network.exprs.and([here, edge.guard, leaves]);
            if states != Expr::FALSE {
                self.overflows.push(Overflow { event: edge.event, states, machine, variable, line: edge.line });
            }
        }
    }
}

impl Overflow {
    pub fn warning(&self, system: &System) -> Warning {
        let (supervisor, event) = (system.name(self.machine).to_owned(), system.outline.name(self.event).to_owned());
        let variable = system.network.variables[self.variable.0].name.clone();
        let place = system.network.machines[self.machine.0].place.at_line(self.line);
        Doubt::RangeAsGuard { supervisor, event, variable }.at(place)
    }
}
