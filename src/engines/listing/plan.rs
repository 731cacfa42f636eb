//! Which machines and conditions of a system become pieces, in the loop or as watchers.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::influence::Influence;
use super::owner::Owner;
use super::pieces::{Piece, Planner};
use crate::design::{Condition, Demand, MachineId, Network};
use crate::model::{InputError, Role, Side};
use crate::system::{Seat, System, View};
use crate::unfold::Budget;

/// What becomes of a supervisor that the files do not give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supervision {
    /// It is synthesised from the listed automata, as one automaton.
    Synthesised,
    /// The guards that the system has for it are listed, like any other machine.
    AsGuards,
}

/// Indices of [`Plan::pieces`].
pub type Planned = Result<Range<usize>, InputError>;

pub struct Plan {
    pub pieces: Vec<Piece>,
    pub in_loop: Range<usize>,
    /// Per requirement.
    pub watchers: Vec<Planned>,
    pub markings: Vec<(Condition, Planned)>,
}

/// Whether the machine gives pieces of its own.
fn is_listed(system: &System, id: MachineId, supervision: Supervision) -> bool {
    system.tables[id.0].is_none() && (supervision == Supervision::AsGuards || system.supervisor != Some(id))
}

/// The network, in which the role of a machine tells its seat.
pub fn network_by_seats(system: &System, supervision: Supervision) -> Network {
    let mut network = system.network.clone();
    let listed = (0..).map(MachineId).zip(&network.machines).filter(|it| is_listed(system, it.0, supervision));
    let read = listed.flat_map(|(_, machine)| machine.exprs());
    let required = system.rules.iter().flatten().flat_map(|rule| rule.predicates.iter().copied());
    let stated = network.conditions.iter().filter(|it| it.kind != Demand::Initial).map(|it| it.predicate);
    let read = network.exprs.support_of(read.chain(required).chain(stated).collect()).variables;
    for (id, machine) in (0..).map(MachineId).zip(&mut network.machines) {
        if system.seats[id.0] == Seat::Outside {
            machine.role = Some(Role::Property);
        }
        if !is_listed(system, id, supervision) && read.binary_search(&machine.location).is_err() {
            (machine.edges, machine.alphabet) = (Vec::new(), Vec::new());
        }
    }
    network
}

impl Plan {
    pub fn new(
        system: &System,
        network: &mut Network,
        influence: &Influence,
        supervision: Supervision,
        whole: u64,
        budget: &mut Budget,
    ) -> Result<Self, InputError> {
        let (model, plant) = (&system.outline, system.side(Side::Plant));
        let conditions: &Vec<Condition> =
            &system.network.conditions.iter().map(|it| apart_from_the_plant(system, &plant, it)).collect();
        let is_listed = |id: &MachineId| is_listed(system, *id, supervision);
        let synthesises = model.origin.synthesised && supervision == Supervision::Synthesised;
        let mut planner = Planner::new(influence, model, whole, budget);
        if !system.tracks_the_plant() {
            planner.copied = system.side(Side::Supervisor).variables;
        }
        for id in (0..system.seats.len()).map(MachineId).filter(is_listed) {
            if let Some(role) = network.machines[id.0].role.filter(|_| system.seats[id.0] != Seat::Outside) {
                planner.add_machine(network, id, Owner::Loop(role))?;
            }
        }
        for (condition, &seat) in conditions.iter().zip(&system.condition_seats) {
            let role = role_in_loop(system, condition, seat, synthesises);
            if let Some(role) = role.filter(|_| condition.of.is_none_or(|id| is_listed(&id))) {
                planner.add_condition(network, condition, Owner::Loop(role))?;
            }
        }
        // The listed states must be those of the views, also in a variable on which no step depends.
        let (whole_loop, control) = match synthesises {
            true => (system.problem().0, Role::Specification),
            false => (system.closed_loop(), Role::Supervisor),
        };
        let tables = |seats: &[Seat]| {
            let in_seats = (0..system.seats.len()).map(MachineId).filter(|id| seats.contains(&system.seats[id.0]));
            in_seats.filter(|id| !is_listed(id)).map(|id| system.network.location(id)).collect::<Vec<_>>()
        };
        planner.track(network, &plant.variables, &tables(&[Seat::Plant]), Role::Plant)?;
        planner.track(network, &whole_loop.variables, &tables(&[Seat::Plant, Seat::Controller]), control)?;
        let pieces = planner.finish(network)?;
        let mut plan = Self { in_loop: 0..pieces.len(), pieces, watchers: Vec::new(), markings: Vec::new() };

        let mut markings: FxHashMap<Option<MachineId>, Vec<&Condition>> = FxHashMap::default();
        for condition in conditions.iter().filter(|condition| condition.kind == Demand::Marked) {
            markings.entry(condition.of).or_default().push(condition);
        }
        for (requirement, rule) in model.requirements.iter().zip(&system.rules) {
            let mut planner = Planner::new(influence, model, whole, budget);
            let planned = rule.as_ref().map_err(InputError::clone).and_then(|rule| {
                if synthesises && rule.machines.iter().any(|&id| system.supervisor == Some(id)) {
                    return Ok(());
                }
                for &id in rule.machines.iter().filter(|id| is_listed(id)) {
                    planner.add_machine(network, id, Owner::Watcher(Some(id)))?;
                    for marking in markings.get(&Some(id)).into_iter().flatten() {
                        planner.add_condition(network, marking, Owner::Watcher(Some(id)))?;
                    }
                }
                rule.predicates.iter().try_for_each(|&predicate| {
                    let (name, place) = (requirement.name.clone(), requirement.place.clone());
                    let condition = Condition { kind: Demand::Invariant, predicate, name, place, role: None, of: None };
                    planner.add_condition(network, &condition, Owner::Watcher(None))
                })
            });
            let planned = plan.add(planned.and_then(|()| planner.finish(network)));
            plan.watchers.push(planned);
        }
        for &marking in markings.get(&None).into_iter().flatten() {
            let mut planner = Planner::new(influence, model, whole, budget);
            let planned = planner.add_condition(network, marking, Owner::Watcher(None));
            let planned = plan.add(planned.and_then(|()| planner.finish(network)));
            plan.markings.push((marking.clone(), planned));
        }
        Ok(plan)
    }

    fn add(&mut self, pieces: Result<Vec<Piece>, InputError>) -> Planned {
        let first = self.pieces.len();
        self.pieces.extend(pieces?);
        Ok(first..self.pieces.len())
    }
}

/// A marking of the plant that reads more than the plant knows belongs to no machine: it adds no states to the plant.
fn apart_from_the_plant(system: &System, plant: &View, condition: &Condition) -> Condition {
    let is_foreign = |machine: &MachineId| {
        let read = || system.network.exprs.support(condition.predicate).variables;
        (condition.kind, system.seats[machine.0]) == (Demand::Marked, Seat::Plant)
            && read().iter().any(|variable| !plant.variables.contains(variable))
    };
    Condition { of: condition.of.filter(|machine| !is_foreign(machine)), ..condition.clone() }
}

/// Outside synthesis, only the plant's own marking is of use in the loop.
fn role_in_loop(system: &System, condition: &Condition, seat: Seat, synthesises: bool) -> Option<Role> {
    match (condition.kind, condition.of) {
        (Demand::Initial | Demand::Reachable, _) => None,
        (Demand::Invariant, _) => condition.role.filter(|_| seat != Seat::Outside),
        (Demand::Marked, Some(machine)) => match system.seats[machine.0] {
            Seat::Plant => Some(Role::Plant),
            Seat::Controller => system.network.machines[machine.0].role.filter(|_| synthesises),
            Seat::Outside => None,
        },
        (Demand::Marked, None) | (Demand::Unforbidden, _) => synthesises.then_some(Role::Specification),
    }
}
