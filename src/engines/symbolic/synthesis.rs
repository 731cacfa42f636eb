//! The supremal controllable nonblocking supervisor, as a set of states and a guard for each command.

use rayon::prelude::*;

use super::diagrams::{Bdd, BooleanFunction, Bounded, Way, Work, without};
use super::space::{Size, Space};
use crate::model::{Count, Direction, EventId, Model};
use crate::system::{Clause, Supervisor, View};

/// Guards with more nodes than this, and than the closed loop itself, give way to an invariant.
const GUARD_NODES: usize = 30_000;

pub struct Problem<'a> {
    pub model: &'a Model,
    pub plant: &'a View,
    /// The plant with its specifications.
    pub joint: &'a Space<'a>,
    pub marking: &'a [Clause],
    /// Each must stay within reach.
    pub goals: &'a [Clause],
    /// For each part.
    pub steps: u64,
}

/// What synthesis makes of one part.
pub struct Solved {
    /// The states that it looked at.
    pub explored: Bdd,
    /// The closed loop. It is empty if there is no supervisor.
    pub kept: Bdd,
    pub marked: Bdd,
    /// No command had to be disabled.
    is_whole: bool,
}

impl Problem<'_> {
    pub fn solve(&self) -> Bounded<Vec<Solved>> {
        let solved: Vec<_> = (0..self.joint.parts.len()).into_par_iter().map(|part| self.solve_part(part)).collect();
        solved.into_iter().collect()
    }

    fn events(&self, part: usize, direction: Direction) -> Vec<EventId> {
        self.joint.parts[part]
            .events
            .iter()
            .copied()
            .filter(|&event| self.model.direction(event) == direction)
            .collect()
    }

    fn in_part(&self, clauses: &[Clause], part: usize) -> Bounded<Vec<Bdd>> {
        let own = clauses.iter().filter(|clause| self.joint.part_of_clause(clause) == part);
        own.map(|clause| self.joint.encoder.holds(clause.predicate)).collect()
    }

    /// Where the plant can send `response`, and a specification rules it out or an update fails.
    pub fn refused(&self, response: EventId) -> Bounded<Bdd> {
        let plant = self.joint.encoder.transition(self.plant, response)?;
        without(&plant.enabled.or(&plant.faulty)?, self.joint.enabled(response))
    }

    fn solve_part(&self, part: usize) -> Bounded<Solved> {
        let (joint, diagrams) = (self.joint, &self.joint.encoder.diagrams);
        let (work, initial) = (diagrams.work(self.steps), &joint.parts[part].initial);
        let responses = self.events(part, Direction::Response);
        let (all, uncontrollable) = (joint.relations(&joint.parts[part].events), joint.relations(&responses));
        let mut hazards = Vec::new();
        for &response in &responses {
            hazards.extend(Some(self.refused(response)?).filter(Bdd::satisfiable));
        }
        // Nothing beyond a hazard can be part of the supervisor.
        let harmless = diagrams.any(hazards)?.not()?;
        let explored = work.closure(initial, &all, Way::Forward, &harmless.and(&joint.parts[part].fence)?)?;
        let (mut kept, mut is_whole) = (explored.clone(), true);
        if !harmless.valid() {
            let mut uncontrollably_bad = Vec::new();
            for &event in &joint.parts[part].events {
                let over = work.image(&harmless.not()?, joint.relation(event), Way::Backward, &explored)?;
                is_whole &= !over.satisfiable();
                uncontrollably_bad.extend(responses.contains(&event).then_some(over));
            }
            kept = without(
                &kept,
                &work.closure(&diagrams.any(uncontrollably_bad)?, &uncontrollable, Way::Backward, &kept)?,
            )?;
        }
        let marked = self.in_part(self.marking, part)?.into_iter().try_fold(kept.clone(), |all, clause| {
            diagrams.proceed()?;
            Bounded::Ok(all.and(&clause)?)
        })?;
        let goals = [vec![marked.clone()], self.in_part(self.goals, part)?].concat();
        let mut met = 0;
        for goal in goals.iter().cycle() {
            if met == goals.len() {
                break;
            }
            let coreachable = work.closure(goal, &all, Way::Backward, &kept)?;
            met += 1;
            if coreachable != kept {
                let losing = work.closure(&without(&kept, &coreachable)?, &uncontrollable, Way::Backward, &kept)?;
                (kept, is_whole) = (without(&kept, &losing)?, false);
                met = usize::from(kept == coreachable);
            }
        }
        if kept != explored {
            kept = work.closure(initial, &all, Way::Forward, &kept)?;
        }
        Ok(Solved { marked: marked.and(&kept)?, explored, kept, is_whole })
    }

    /// Where `event` keeps to the closed loop, for the states of that loop.
    fn allowed(&self, work: &Work, solved: &[Solved], event: EventId) -> Bounded<Bdd> {
        let Solved { kept, is_whole, .. } = &solved[self.joint.part_of_event(event)];
        if *is_whole || self.model.direction(event) == Direction::Response {
            return Ok(self.joint.enabled(event).clone());
        }
        work.image(kept, self.joint.relation(event), Way::Backward, kept)
    }

    /// The initial states that each part keeps.
    pub fn starts(&self, solved: &[Solved]) -> Bounded<Vec<Bdd>> {
        self.joint.parts.iter().zip(solved).map(|(part, solved)| Ok(part.initial.and(&solved.kept)?)).collect()
    }

    /// The size of the closed loop, and the number of its marked states.
    pub fn size(&self, solved: &[Solved]) -> Bounded<(Size, Count)> {
        let work = self.joint.encoder.diagrams.unmetered();
        let sets = |of: fn(&Solved) -> &Bdd| solved.iter().map(of).cloned().collect::<Vec<_>>();
        let size = self.joint.size_of(&sets(|it| &it.kept), &|event| self.allowed(&work, solved, event))?;
        Ok((size, self.joint.count(&sets(|it| &it.marked))?))
    }

    /// What the supervisor adds to the guards of `unrestricted`, the closed loop without it: a guard for each command
    /// that needs one, and a demand on the initial state. Each is right only in the states of the closed loop.
    pub fn supervisor(&self, solved: &[Solved], unrestricted: &Space) -> Bounded<Supervisor<Bdd>> {
        let (diagrams, mut guards) = (&self.joint.encoder.diagrams, Vec::new());
        let work = diagrams.unmetered();
        let mut invariants = Vec::new();
        for (part, Solved { kept, .. }) in solved.iter().enumerate() {
            let (first, size) = (guards.len(), work.branches(&[kept])?.0.len());
            let mut nodes = 0;
            for command in self.events(part, Direction::Command) {
                let own = unrestricted.transition(command);
                let (tried, allowed) = (own.enabled.or(&own.faulty)?, self.allowed(&work, solved, command)?);
                let care = if allowed == tried { diagrams.constant(false) } else { kept.and(&tried)? };
                if without(&care, &allowed)?.satisfiable() {
                    let guard = work.simplified(&allowed.and(&care)?, &care)?;
                    nodes += work.branches(&[&guard])?.0.len();
                    guards.push((command, guard));
                }
                // An invariant is asked only about a step that has been taken, so it cannot keep one from failing.
                if nodes > GUARD_NODES.max(size) && self.is_faultless(part, unrestricted) {
                    guards.truncate(first);
                    invariants.push(kept.clone());
                    break;
                }
            }
        }
        let all = diagrams.all(unrestricted.parts.iter().map(|part| part.initial.clone()))?;
        let mut starts = Vec::new();
        for start in self.starts(solved)? {
            if without(&all, &start)?.satisfiable() {
                starts.push(work.simplified(&start, &all)?);
            }
        }
        Ok(Supervisor { guards, start: diagrams.all(starts)?, invariant: diagrams.all(invariants)? })
    }

    fn is_faultless(&self, part: usize, unrestricted: &Space) -> bool {
        self.joint.parts[part].events.iter().all(|&event| !unrestricted.transition(event).faulty.satisfiable())
    }
}
