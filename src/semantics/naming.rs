//! What a story needs of a system's states: who takes part, and where each machine stands in the user's words.

use std::collections::BTreeSet;

use super::sides::{Runner, Running};
use crate::design::{MachineId, VariableId};
use crate::model::{EventId, Model, Side, Sides, Stand, Steps};
use crate::system::{DEAD_END, Party, Seat, Valuation};

/// A state is named by so many variables.
const MOST_NAMED: usize = 4;

impl Runner<'_> {
    fn parties(&self, machine: MachineId) -> impl Iterator<Item = &Party> {
        self.system.alphabet(machine).filter_map(move |event| self.system.party(machine, event))
    }

    /// Its location, if it has several, and what it writes.
    fn variables(&self, machine: MachineId) -> BTreeSet<VariableId> {
        let own = &self.system.network.machines[machine.0];
        let written = self.parties(machine).flat_map(|party| &party.writes).copied();
        written.chain((own.locations.len() > 1).then_some(own.location)).collect()
    }
}

impl Steps for Runner<'_> {
    type Local = i64;

    fn start(&self) -> Valuation {
        self.start.clone()
    }

    fn allows(&self, state: &[i64], event: EventId) -> bool {
        self.next(state, event).is_some()
    }

    fn advance(&self, state: &mut [i64], event: EventId) -> bool {
        self.next(state, event).map(|next| state.copy_from_slice(&next)).is_some()
    }

    fn knowing(&self, event: EventId) -> Vec<usize> {
        let binding = self.view.parties(event).iter().filter(|party| !party.follows);
        binding.map(|party| party.machine.0).collect()
    }

    fn blocks(&self, component: usize, state: &[i64], event: EventId) -> bool {
        let party = self.system.party(MachineId(component), event);
        party.is_some_and(|party| self.stepper.blocks(party, state))
    }

    fn tells_apart(&self, component: usize, state: &[i64], [one, other]: [EventId; 2]) -> bool {
        let disabled =
            |first, second| self.after(state, &[first]).is_some_and(|it| self.blocks(component, &it, second));
        let end = |order: [EventId; 2]| self.after(state, &order).map(|end| self.stand(component, &end).state);
        disabled(one, other)
            || disabled(other, one)
            || end([one, other]).zip(end([other, one])).is_some_and(|it| it.0 != it.1)
    }

    fn changes(&self, component: usize) -> bool {
        !self.variables(MachineId(component)).is_empty()
    }

    fn is_told(&self, component: usize) -> bool {
        self.changes(component)
    }

    fn stand(&self, component: usize, state: &[i64]) -> Stand<'_> {
        let (network, id) = (&self.system.network, MachineId(component));
        let machine = &network.machines[component];
        let location = &machine.locations[state[machine.location.0] as usize];
        let mut variables = Vec::from_iter(self.variables(id));
        // One that has no state of its own, as a `needs` has not, stands as what it reads does.
        if variables.is_empty() {
            variables.extend(BTreeSet::from_iter(self.parties(id).flat_map(|party| &party.reads)));
        }
        let flags = &self.system.dead_ends;
        let has_failed = variables.iter().any(|it| flags.contains_key(it) && state[it.0] != 0);
        variables.retain(|variable| !flags.contains_key(variable));
        let is_cut = variables.len() > MOST_NAMED;
        variables.sort_by_key(|&it| (it != machine.location, is_cut && self.start.get(it.0) == Some(&state[it.0])));
        let mut names: Vec<String> =
            variables.iter().take(MOST_NAMED).map(|&it| network.show(it, state[it.0], Some(id))).collect();
        names.extend(is_cut.then(|| "…".to_owned()));
        let state = match names.is_empty() {
            _ if has_failed => DEAD_END.to_owned(),
            true => location.name.to_string(),
            false => names.join(", "),
        };
        Stand { component: &machine.name, declared: &machine.place, state, line: location.line }
    }

    fn alphabet(&self, component: usize) -> Vec<EventId> {
        self.system.alphabet(MachineId(component)).collect()
    }

    fn bearing_on(&self, event: EventId) -> Vec<EventId> {
        let mut events = Vec::new();
        for variable in self.view.uses(event) {
            for &writer in self.system.writers(variable) {
                let writes =
                    |&it: &EventId| self.system.party(writer, it).is_some_and(|it| it.writes.contains(&variable));
                events.extend(self.system.alphabet(writer).filter(writes));
            }
        }
        events
    }
}

impl<'a> Sides for Running<'a> {
    type Side = Runner<'a>;

    fn outline(&self) -> &Model {
        &self.plant.system.outline
    }

    fn steps_of(&self, side: Side) -> &Runner<'a> {
        match side {
            Side::Supervisor => &self.supervisor,
            Side::Plant => &self.plant,
        }
    }

    fn home(&self, _: Option<Side>, component: usize) -> Side {
        if self.plant.system.seats[component] == Seat::Plant { Side::Plant } else { Side::Supervisor }
    }

    fn start_named(&self) -> Vec<String> {
        let Runner { system, start, .. } = &self.plant;
        self.open.iter().map(|&variable| system.network.show(variable, start[variable.0], None)).collect()
    }
}
