//! Replays a fault that the diagrams suggest on single states, and tells it in the user's names.

use indexmap::IndexSet;

use super::judging::Judge;
use crate::analysis::evidence::{self, MOST_AT_FAULT};
use crate::analysis::failure::Failure;
use crate::analysis::findings::{Cause, SafetyFault};
use crate::buffered::plain::{BufferedLoop, BufferedState};
use crate::design::MachineId;
use crate::model::{Action, EventId, Link, Side, Step, Steps};
use crate::safety::{Fault, FaultId};
use crate::semantics::{Runner, Running, Stepper};
use crate::system::{Clause, Rule, Seat};

/// Whether `rule` forbids the plant to take `event`, which it can.
fn forbids(plant: &Runner, rule: &Rule, state: &[i64], event: EventId) -> bool {
    rule.machines.iter().any(|machine| plant.blocks(machine.0, state, event))
        || !rule.invariants.is_empty()
            && plant.after(state, &[event]).is_some_and(|next| !plant.stepper.meets(&rule.invariants, &next))
}

impl Judge<'_> {
    /// Takes `steps` up to the first that is impossible or breaks a requirement. Gives the state, and how many it took.
    fn walk(&self, system: BufferedLoop<Running>, steps: &[Step]) -> (BufferedState<i64>, usize) {
        let (mut state, plant) = (system.initial(), &system.model.plant);
        let taken = steps.iter().take_while(|&&step| {
            let breaks = |rule: &&Rule| step.side == Side::Plant && forbids(plant, rule, &state.plant, step.event);
            may_take(system, &state, step) && !self.rules.iter().any(breaks) && system.advance(&mut state, step)
        });
        let taken = taken.count();
        (state, taken)
    }

    /// Away from lockstep, a step may have two successors, or none that is defined. No witness can pass such a step.
    pub fn is_determinate(&self, link: &Link, start: &[i64], fault: &Fault) -> bool {
        let stepper = Stepper::new(&self.spaces.system.network);
        let running = self.running(&stepper, start);
        let (state, _) = self.walk(BufferedLoop { model: &running, link }, &fault.steps);
        if fault.id == FaultId::Stale {
            running.plant.allows(&state.plant, fault.events[0]);
        }
        !stepper.take_doubt()
    }

    fn running<'s>(&'s self, stepper: &'s Stepper<'s>, start: &[i64]) -> Running<'s> {
        Running {
            plant: self.spaces.runner(stepper, &self.followed.view, start),
            ..self.spaces.running(stepper, start)
        }
    }

    pub fn safety_fault(
        &self,
        link: &Link,
        start: &[i64],
        fault: &Fault,
        cause: Option<Cause>,
    ) -> Result<SafetyFault, Failure> {
        let unreal = || Failure::Internal(format!("the witness of a fault, {:?}, does not replay", fault.id));
        let (spaces, stepper) = (self.spaces, Stepper::new(&self.spaces.system.network));
        let running = self.running(&stepper, start);
        let lost_goal = self.lockstep(link).lost_goal.filter(|_| fault.id == FaultId::Blocking);
        let goal = lost_goal.map_or(self.marking(), |index| std::slice::from_ref(&spaces.system.goals[index]));
        let (system, plant, model) = (BufferedLoop { model: &running, link }, &running.plant, &spaces.system.outline);
        let (state, taken) = self.walk(system, &fault.steps);
        let mut waiting = state.buffers.concat();
        let is_real = match (fault.id, &fault.steps[taken..]) {
            (FaultId::Broken(index), []) => {
                fault.steps.is_empty() && !stepper.meets(&self.rules[index].invariants, start)
            }
            (FaultId::Broken(index), &[last]) => {
                let own = waiting.iter().position(|&event| last.action == Action::Receive && event == last.event);
                own.into_iter().for_each(|own| _ = waiting.remove(own));
                may_take(system, &state, last) && forbids(plant, self.rules[index], &state.plant, last.event)
            }
            (FaultId::Stale, []) => {
                let command = fault.events[0];
                state.buffers[link.channel_of(command).index()].first() == Some(&command)
                    && !plant.allows(&state.plant, command)
            }
            // That no marked state can be reached is known from the diagrams alone.
            (FaultId::Blocking, []) => !stepper.meets(goal, &state.plant),
            _ => false,
        };
        let is_real = is_real && stepper.is_initial(&spaces.closed.view, start);
        let run = evidence::run(system, &fault.steps).filter(|_| is_real).ok_or_else(unreal)?;

        let at_fault = self.at_fault(plant, (fault, goal), &state.plant, &waiting).into_iter().take(MOST_AT_FAULT);
        let positions: Vec<_> =
            at_fault.map(|it| evidence::position_on(&running, Side::Plant, it, &state.plant)).collect();
        let broken = if let FaultId::Broken(index) = fault.id {
            Some((self.objective.requirements[index], self.rules[index]))
        } else {
            None
        };
        let has_states = |machine: &&MachineId| spaces.system.network.machines[machine.0].locations.len() > 1;
        let watcher = broken.and_then(|(_, rule)| rule.machines.iter().find(has_states));
        let sends = fault.steps.iter().filter(|step| step.action == Action::Send);
        let one_by_one: Vec<Step> = sends.flat_map(|&send| [send, self.step(send.event, Action::Receive)]).collect();
        let (halted, passed) = self.walk(system, &one_by_one);
        let forbidden = one_by_one.get(passed).filter(|&&step| system.allows(&halted, step)).map(|_| passed / 2);
        Ok(SafetyFault {
            kind: fault.id.kind(),
            requirement: broken.map(|(requirement, _)| requirement.name.clone()),
            event: fault.events.first().map(|&event| model.name(event).to_owned()),
            cause,
            in_lockstep: evidence::in_lockstep(system, &fault.steps, run.uneventful, forbidden),
            run: run.showing(&positions),
            place: broken
                .map(|(requirement, _)| requirement.place.clone())
                .or(positions.first().map(|it| it.place.clone())),
            positions,
            requirement_state: watcher.map(|watcher| plant.stand(watcher.0, &state.plant).state),
            waiting: model.names(&waiting),
            lost: Vec::new(),
            goal: lost_goal.map(|index| spaces.system.stated_goal(index).place.clone()),
            stuck: broken.is_none() && system.steps(&state).next().is_none(),
        })
    }

    /// The machines of the plant that explain `fault`, the most to blame first.
    fn at_fault(
        &self,
        plant: &Runner,
        (fault, goal): (&Fault, &[Clause]),
        state: &[i64],
        waiting: &[EventId],
    ) -> IndexSet<usize> {
        let system = self.spaces.system;
        let writers = |variables: &[crate::design::VariableId]| {
            variables.iter().flat_map(|&variable| system.writers(variable)).map(|writer| writer.0).collect::<Vec<_>>()
        };
        let mut found = IndexSet::new();
        match fault.id {
            FaultId::Broken(index) => {
                let Rule { machines, invariants, .. } = self.rules[index];
                let parties = machines.iter().filter_map(|&machine| system.party(machine, *fault.events.first()?));
                let mut read: Vec<usize> = parties.flat_map(|party| writers(&party.reads)).collect();
                read.extend(invariants.iter().flat_map(|clause| writers(&clause.variables)));
                let missed: IndexSet<usize> = waiting.iter().flat_map(|&event| plant.knowing(event)).collect();
                found.extend(missed.iter().filter(|machine| read.is_empty() || read.contains(machine)));
                found.extend(fault.events.iter().flat_map(|&event| plant.knowing(event)));
                // A requirement that looks at little is explained by all that it looks at.
                found.extend(read.iter().filter(|_| read.len() <= MOST_AT_FAULT));
            }
            FaultId::Stale => found.extend(
                plant.knowing(fault.events[0]).into_iter().filter(|&it| plant.blocks(it, state, fault.events[0])),
            ),
            FaultId::Blocking | FaultId::Dying => {
                let unmet = goal.iter().filter(|clause| !plant.stepper.holds(clause.predicate, state));
                found.extend(unmet.flat_map(|clause| writers(&clause.variables)));
            }
        }
        found.retain(|&machine| system.seats[machine] == Seat::Plant && plant.changes(machine));
        found
    }
}

/// A slow response comes only at a rest.
fn may_take(system: BufferedLoop<Running>, state: &BufferedState<i64>, step: Step) -> bool {
    let is_early =
        step.action == Action::Send && system.link.is_slow(step.event) && state.buffers.iter().any(|it| !it.is_empty());
    !is_early && system.allows(state, step)
}
