//! The components that explain a fault of `verify`, in a system and in its listed automata.

use indexmap::IndexSet;

use super::run::movers;
use crate::design::{MachineId, VariableId};
use crate::model::{Action, EventId, Local, Model, Side, Steps};
use crate::semantics::{Fault, FaultId, Running, WatchedLoop, WatchedSides, WatchedState};
use crate::system::{Rule, Seat};

/// A closing sentence names so many components.
pub const MOST_AT_FAULT: usize = 4;

/// The end of a fault's run, before a breaking step.
pub struct Scene<'a, S: WatchedSides> {
    pub subject: WatchedLoop<'a, S>,
    pub fault: &'a Fault,
    pub state: &'a WatchedState<Local<S>>,
    /// The messages that are on their way.
    pub waiting: &'a [EventId],
    /// The number of the goal that a blocking fault loses.
    pub goal: usize,
}

pub trait Blame: WatchedSides + Sized {
    /// The most to blame come first.
    fn at_fault(scene: &Scene<Self>) -> IndexSet<(Side, usize)>;

    /// The state of the requirement that is broken, if it has states of its own.
    fn requirement_state(scene: &Scene<Self>) -> Option<String>;
}

impl Scene<'_, Model> {
    /// The automaton by which the broken requirement forbids the last step, or the start.
    fn watcher(&self) -> Option<usize> {
        let objective = self.subject.objective;
        let blockers =
            self.fault.events.iter().flat_map(|&event| objective.blockers(event, |it| self.state.watchers[it]));
        blockers
            .chain(objective.forbidding_the_start())
            .find(|&it| FaultId::Broken(objective.owners[it]) == self.fault.id)
    }
}

impl Blame for Model {
    fn at_fault(scene: &Scene<Self>) -> IndexSet<(Side, usize)> {
        let (&Scene { subject, fault, state, waiting, .. }, watcher) = (scene, scene.watcher());
        let (system, model) = (subject.system, subject.system.model);
        let in_plant = |event: EventId| model.plant.owners(event).iter().map(|&owner| (Side::Plant, owner));
        let blocking = |event: EventId, action: Action| {
            let step = system.step(event, action);
            let (side, states) = (model.side(step.side), state.buffered.side(step.side));
            let owners = movers(system, step).into_iter();
            owners
                .filter(move |&owner| side.components()[owner].step(states[owner], event).is_none())
                .map(move |owner| (step.side, owner))
        };
        let unreceivable = waiting.iter().flat_map(|&event| blocking(event, Action::Receive));
        let own = model.own_supervisor().iter().zip(&state.buffered.supervisor).enumerate();
        let failed = own.filter(|(_, (component, at))| component.state(**at).failed);
        let mut found: IndexSet<_> = failed.map(|(index, _)| (Side::Supervisor, index)).collect();
        match fault.id {
            FaultId::Broken(_) => {
                let watched =
                    watcher.map_or(&[][..], |watcher| subject.objective.watchers.components()[watcher].alphabet());
                let missed = waiting.iter().filter(|event| watched.binary_search(event).is_ok());
                found.extend(missed.chain(&fault.events).flat_map(|&event| in_plant(event)));
                // A requirement that looks at little is explained by all that it looks at.
                let seen: IndexSet<_> = watched.iter().flat_map(|&event| in_plant(event)).collect();
                if seen.len() <= MOST_AT_FAULT {
                    found.extend(seen);
                }
            }
            FaultId::Stale => found.extend(blocking(fault.events[0], Action::Receive)),
            FaultId::Blocking => {
                found.extend(unreceivable);
                let plant = model.plant.components().iter().zip(&state.buffered.plant).enumerate();
                found.extend(
                    plant
                        .filter(|(_, (component, own))| !component.state(**own).marked)
                        .map(|(index, _)| (Side::Plant, index)),
                );
            }
            FaultId::Dying => {
                found.extend(unreceivable);
                found.extend(blocking(fault.events[0], Action::Send).chain(blocking(fault.events[0], Action::Receive)));
            }
        }
        found.retain(|&(side, index)| model.side(side).components()[index].state_count() > 1);
        found
    }

    fn requirement_state(scene: &Scene<Self>) -> Option<String> {
        let watcher = scene.watcher()?;
        let automaton = &scene.subject.objective.watchers.components()[watcher];
        (automaton.state_count() > 1).then(|| automaton.state(scene.state.watchers[watcher]).name.to_string())
    }
}

impl Blame for Running<'_> {
    fn at_fault(scene: &Scene<Self>) -> IndexSet<(Side, usize)> {
        let (&Scene { subject, fault, waiting, goal, .. }, state) = (scene, &scene.state.buffered.plant);
        let running = subject.system.model;
        let (plant, system) = (&running.plant, running.plant.system);
        let writers = |variables: &[VariableId]| {
            variables.iter().flat_map(|&variable| system.writers(variable)).map(|writer| writer.0).collect::<Vec<_>>()
        };
        let blocking =
            |event: EventId| plant.knowing(event).into_iter().filter(move |&it| plant.blocks(it, state, event));
        let mut found = IndexSet::new();
        match fault.id {
            FaultId::Broken(index) => {
                let Rule { machines, invariants, .. } = running.rules[index];
                let parties = machines.iter().filter_map(|&machine| system.party(machine, *fault.events.first()?));
                let mut read: Vec<usize> = parties.flat_map(|party| writers(&party.reads)).collect();
                read.extend(invariants.iter().flat_map(|clause| writers(&clause.variables)));
                let missed: IndexSet<usize> = waiting.iter().flat_map(|&event| plant.knowing(event)).collect();
                found.extend(missed.iter().filter(|machine| read.is_empty() || read.contains(machine)));
                found.extend(fault.events.iter().flat_map(|&event| plant.knowing(event)));
                // A requirement that looks at little is explained by all that it looks at.
                found.extend(read.iter().filter(|_| read.len() <= MOST_AT_FAULT));
            }
            FaultId::Stale | FaultId::Dying => found.extend(blocking(fault.events[0])),
            FaultId::Blocking => {
                let unmet = running.goal(goal).iter().filter(|clause| !plant.stepper.holds(clause.predicate, state));
                found.extend(unmet.flat_map(|clause| writers(&clause.variables)));
            }
        }
        found.retain(|&machine| system.seats[machine] == Seat::Plant && plant.changes(machine));
        let flags = system.dead_ends.iter().filter(|(flag, _)| scene.state.buffered.supervisor[flag.0] != 0);
        let failed =
            flags.filter(|(_, it)| system.seats[it.0] == Seat::Controller).map(|(_, it)| (Side::Supervisor, it.0));
        failed.chain(found.into_iter().map(|machine| (Side::Plant, machine))).collect()
    }

    fn requirement_state(scene: &Scene<Self>) -> Option<String> {
        let (Running { plant, rules, .. }, FaultId::Broken(index)) = (scene.subject.system.model, scene.fault.id)
        else {
            return None;
        };
        let has_states = |machine: &&MachineId| plant.system.network.machines[machine.0].locations.len() > 1;
        Some(plant.stand(rules[index].machines.iter().find(has_states)?.0, &scene.state.buffered.plant).state)
    }
}
