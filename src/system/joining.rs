//! Joins the networks of all files, and the plain automata beside them, into one system.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::copies::{RealVariables, Translation, copied_variables, key, namesakes};
use super::likeness::refuse_other_definitions;
use super::outline::{FileNetwork, Original, Outlines};
use super::{Rule, Seat, System};
use crate::design::{Condition, Demand, Edge, Expr, Initial, Machine, MachineId, Op, OutOfRange, Variable, VariableId};
use crate::model::{Automaton, EventId, InputError, Model, Role, StateId};
use crate::unfold::Needs;

/// Where the things of one file's network are in the joint one. A copy of the plant is nowhere.
#[derive(Default)]
struct Places {
    machines: Vec<Option<MachineId>>,
    variables: Vec<Option<VariableId>>,
    exprs: Vec<Expr>,
}

struct Joint {
    system: System,
    /// Per file.
    places: Vec<Places>,
    conditions: Vec<(Seat, Condition)>,
    /// The machine of each plain automaton, by its address.
    tables: FxHashMap<usize, MachineId>,
}

impl System {
    /// `numbers` gives, per file, what its events are in the outline.
    pub fn join(
        (outline, outlines): (Model, Outlines),
        files: &[Option<FileNetwork>],
        numbers: &[Vec<Option<EventId>>],
    ) -> Result<Self, InputError> {
        let is_strict = files.iter().flatten().any(|file| file.network.out_of_range == OutOfRange::Fault);
        let mut system = Self::of_tables(outline, outlines);
        system.network.out_of_range = if is_strict { OutOfRange::Fault } else { OutOfRange::Disables };
        (system.is_encoded, system.has_data) = (true, files.iter().any(Option::is_some));
        let mut joint = Joint { system, places: Vec::new(), conditions: Vec::new(), tables: FxHashMap::default() };

        let is_copy = copied_variables(files);
        for (file, is_copy) in files.iter().zip(&is_copy) {
            let places = file.as_ref().map(|file| joint.declare(file, is_copy));
            joint.places.push(places.unwrap_or_default());
        }
        joint.add_tables();
        let real = joint.variables_of_the_plant(files);
        for (index, file) in files.iter().enumerate().filter_map(|(index, file)| Some((index, file.as_ref()?))) {
            let own = joint.places[index].variables.clone();
            let translation = Translation::new((file, &is_copy[index]), own, &joint.system.network, &real)?;
            joint.define(index, file, &translation, &numbers[index]);
            let warnings = namesakes(file, &is_copy[index], &joint.system.network, &real);
            joint.system.outline.warnings.extend(warnings);
        }
        let imported = files.iter().zip(&joint.places).filter_map(|(file, it)| Some((file.as_ref()?, &*it.exprs)));
        refuse_other_definitions(&imported.collect::<Vec<_>>(), &joint.system.network)?;
        Ok(joint.finish())
    }
}

fn seat(role: Option<Role>, needs: &Needs) -> Seat {
    match role {
        _ if !needs.takes(role) => Seat::Outside,
        Some(Role::Plant) => Seat::Plant,
        Some(Role::Supervisor | Role::Specification) => Seat::Controller,
        Some(Role::Property | Role::Requirement) | None => Seat::Outside,
    }
}

impl Joint {
    /// Adds the variables and machines of `file`, without their edges.
    fn declare(&mut self, file: &FileNetwork, is_copy: &[bool]) -> Places {
        let System { network, seats, tables, .. } = &mut self.system;
        let mut places = Places { machines: vec![None; file.network.machines.len()], ..Places::default() };
        for ((own, _), index) in file.machines().zip(network.machines.len()..) {
            places.machines[own.0] = Some(MachineId(index));
        }
        for (variable, is_copy) in file.network.variables.iter().zip(is_copy) {
            places.variables.push((!is_copy).then_some(VariableId(network.variables.len())));
            let location_of = variable.location_of.and_then(|own| places.machines[own.0]);
            network.variables.extend((!is_copy).then(|| Variable { location_of, ..variable.clone() }));
        }
        for (own, machine) in file.machines() {
            seats.push(seat(machine.role, &file.needs));
            tables.push(None);
            network.machines.push(Machine {
                name: machine.name.clone(),
                place: machine.place.clone(),
                role: machine.role,
                location: places.variables[machine.location.0].expect("only a copy has a copied location"),
                locations: machine.locations.clone(),
                // Nothing needs or reads one whose start is at fault.
                initial: machine.initial.clone().filter(|_| file.start_error(own).is_none()),
                alphabet: Vec::new(),
                edges: Vec::new(),
            });
        }
        places
    }

    fn add_tables(&mut self) {
        let outline = &self.system.outline;
        let control = if outline.origin.synthesised { Role::Specification } else { Role::Supervisor };
        let plant = outline.plant.components().iter().map(|it| (it.clone(), Seat::Plant, Role::Plant));
        let own = outline.own_supervisor().iter().map(|it| (it.clone(), Seat::Controller, control));
        for (automaton, seat, role) in plant.chain(own).collect::<Vec<_>>() {
            if !self.system.outlines.has(&automaton) {
                self.add_table(&automaton, seat, role);
            }
        }
    }

    /// One that only watches may be in the loop already.
    fn add_table(&mut self, automaton: &Arc<Automaton>, seat: Seat, role: Role) -> MachineId {
        let address = Arc::as_ptr(automaton).addr();
        if let Some(&id) = self.tables.get(&address).filter(|_| seat == Seat::Outside) {
            return id;
        }
        let System { network, seats, tables, .. } = &mut self.system;
        let id = network.add_listed(&automaton.rebuilt(Some), Some(role));
        network.machines[id.0].initial = Some(vec![Initial { state: StateId::INITIAL, line: automaton.place.line }]);
        seats.push(seat);
        tables.push(Some(automaton.clone()));
        self.tables.insert(address, id);
        id
    }

    fn variables_of_the_plant(&self, files: &[Option<FileNetwork>]) -> RealVariables {
        let System { network, seats, .. } = &self.system;
        let has_plant = |file: &Option<FileNetwork>| file.as_ref().is_some_and(|it| it.needs.takes(Some(Role::Plant)));
        let declared = files.iter().zip(&self.places).filter(|it| has_plant(it.0)).flat_map(|it| &it.1.variables);
        let data = declared.flatten().copied().filter(|id| network.variables[id.0].location_of.is_none());
        let plants = network.machines.iter().zip(seats).filter(|(_, seat)| **seat == Seat::Plant);
        let all: Vec<VariableId> = data.chain(plants.map(|(machine, _)| machine.location)).collect();
        // The first of a name stands.
        all.into_iter().rev().map(|id| (key(&network.variables[id.0]), id)).collect()
    }

    /// Adds the edges and the conditions of the file with this index.
    fn define(&mut self, index: usize, file: &FileNetwork, translation: &Translation, numbers: &[Option<EventId>]) {
        let (system, places) = (&mut self.system, &mut self.places[index]);
        places.exprs = translation.import(&mut system.network);
        for (own, machine) in file.machines() {
            let id = places.machines[own.0].expect("it was declared");
            let alphabet = machine.alphabet.iter().filter_map(|it| numbers[it.index()]);
            system.network.machines[id.0].alphabet = alphabet.collect();
            for edge in &machine.edges {
                let Some(event) = numbers[edge.event.index()] else { continue };
                let update = |&(variable, value): &(VariableId, Expr)| {
                    let value = translation.assigned(&mut system.network.exprs, variable, places.exprs[value.index()]);
                    Some((translation.variable(variable)?, value))
                };
                let updates = edge.updates.iter().filter_map(update).collect();
                let mut edge = Edge { event, guard: places.exprs[edge.guard.index()], updates, ..*edge };
                if file.network.out_of_range == OutOfRange::Disables {
                    system.note_overflows(id, &edge);
                }
                let network = &mut system.network;
                if file.network.out_of_range != network.out_of_range {
                    let mut demands = vec![edge.guard];
                    demands.extend(edge.updates.iter().map(|&(variable, value)| network.is_in_range(variable, value)));
                    edge.guard = network.exprs.and(demands);
                }
                network.add_edge(id, edge);
            }
        }
        for condition in file.network.conditions.iter().filter(|it| !translation.is_about_copy(it)) {
            let predicate = places.exprs[condition.predicate.index()];
            let of = condition.of.and_then(|own| places.machines[own.0]);
            let seat = match (condition.kind, of) {
                (Demand::Invariant, _) => seat(condition.role, &file.needs),
                (Demand::Initial, Some(owner)) => system.seats[owner.0],
                (Demand::Initial, None) if !file.needs.takes(Some(Role::Plant)) => Seat::Controller,
                _ => Seat::Plant,
            };
            self.conditions.push((seat, Condition { predicate, of, ..condition.clone() }));
        }
    }

    fn finish(mut self) -> System {
        let requirements: Vec<_> = self.system.outline.requirements.iter().map(|it| it.watchers.clone()).collect();
        let rules: Vec<_> = requirements.into_iter().map(|watchers| Ok(self.rule(&watchers?))).collect();
        for marking in self.system.outline.markings.clone() {
            let id = self.add_table(&marking, Seat::Outside, Role::Property);
            let predicate = self.system.network.avoiding(id, |state| !state.marked);
            self.demand(Demand::Marked, predicate, id);
        }
        self.pin_starts();
        self.equate_twins();
        let Self { mut system, conditions, .. } = self;
        system.complete(conditions, rules);
        system
    }

    fn rule(&mut self, watchers: &[Arc<Automaton>]) -> Rule {
        let mut rule = Rule::default();
        for watcher in watchers {
            let joined =
                |file: usize, own: MachineId| self.places[file].machines[own.0].expect("a copy has no outline");
            match self.system.outlines.of(watcher).map(|found| found.0) {
                None => rule.machines.push(self.add_table(watcher, Seat::Outside, Role::Property)),
                Some(Original::Machine { file, machine }) => rule.machines.push(joined(file, machine)),
                Some(Original::Invariant { file, predicate }) => {
                    rule.predicates.push(self.places[file].exprs[predicate.index()]);
                }
                Some(Original::ForbiddenLocations { file, machine }) => {
                    let id = joined(file, machine);
                    rule.predicates.push(self.system.network.avoiding(id, |state| state.forbidden));
                }
                Some(Original::Synthesised) => {}
            }
        }
        rule
    }

    fn demand(&mut self, kind: Demand, predicate: Expr, about: MachineId) {
        let Machine { name, place, .. } = &self.system.network.machines[about.0];
        let condition = Condition { kind, predicate, name: name.clone(), place: place.clone(), role: None, of: None };
        self.conditions.push((Seat::Plant, condition));
    }

    /// Turns the listed initial locations into conditions.
    fn pin_starts(&mut self) {
        for id in (0..self.system.seats.len()).map(MachineId) {
            let network = &mut self.system.network;
            let Some(initial) = network.machines[id.0].initial.take() else { continue };
            let starts: Vec<Expr> = initial.iter().map(|start| network.at(id, start.state.index())).collect();
            let predicate = network.exprs.or(starts);
            self.demand(Demand::Initial, predicate, id);
            if let (Some((_, condition)), Some(last)) = (self.conditions.last_mut(), initial.last()) {
                condition.place.line = last.line;
            }
        }
    }

    /// One file may be given in two roles. Both sides then start in the same state.
    fn equate_twins(&mut self) {
        let (mut firsts, mut twins) = (FxHashMap::default(), Vec::new());
        for (file, places) in self.places.iter().enumerate() {
            for &id in places.variables.iter().flatten() {
                let Variable { name, place, .. } = &self.system.network.variables[id.0];
                let (first, its_file) = *firsts.entry((name, place)).or_insert((id, file));
                twins.extend((its_file != file).then_some([first, id]));
            }
        }
        for pair in twins {
            let exprs = &mut self.system.network.exprs;
            let [one, other] = pair.map(|id| exprs.variable(id));
            let predicate = exprs.binary(Op::Equal, one, other);
            self.demand(Demand::Initial, predicate, MachineId(0));
        }
    }
}
